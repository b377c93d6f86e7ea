"""The man pages, completions and service files that a build installs, and its hardening."""

import contextlib
import plistlib
import re
import shutil
import subprocess

import pytest

from harness.daemon import Daemon
from harness.proxy import ROOT, SOAPDISH, environment, soapdish
from harness.shell import Shell
from harness.waiting import wait_until

BUILD = SOAPDISH.parent
PROGRAMS = ["soapdish", "soapdish-hub", "soapdish-merchant"]

pytestmark = pytest.mark.skipif(not (BUILD / "config.status").exists(),
                                reason="the program is not in a build directory")


def is_left_out(program):
    return program != "soapdish" and not (BUILD / program).exists()


def built(program):
    if is_left_out(program):
        pytest.skip(f"{program} was not built")
    return BUILD / program


def need(program):
    if not shutil.which(program):
        pytest.skip(f"there is no {program}")
    return program


def declared(path, pattern):
    """The names in a table in the source, so that none can be lost on the way through --help."""
    names = re.findall(pattern, (ROOT / path).read_text(), re.MULTILINE)
    assert len(names) >= 3
    return set(names)


def entries(program):
    """The terms that its man page explains."""
    page = (BUILD / f"man/{built(program).name}.1").read_text().replace("\\-", "-")
    assert not re.search("@[A-Za-z_]+@", page)
    return {term.strip() for term in re.findall(r"^\.TP\n\\fB(.*?)\\fI.*\n\\&\w", page, re.M)}


def test_the_man_page_has_every_command_and_option():
    commands = declared("src/cli/main.c", r'^    \{"([a-z ]+)", ')
    options = declared("src/cli/options.c", r'^    \{"([a-z-]+)", ')
    assert entries("soapdish") == commands | {f"--{name}" for name in options}


@pytest.mark.parametrize("name", ["hub", "merchant"])
def test_the_catalog_man_pages_have_every_option(name):
    options = declared(f"src/{name}/main.c", r'^ +\{"([a-z-]+)", \.') | {"log-level"}
    assert entries(f"soapdish-{name}") == {f"--{option}" for option in options}


COMPLETED = {
    "soapdish que": "soapdish queue",
    "soapdish queue ret": "soapdish queue retry",
    "soapdish --state cache cache pu": "soapdish --state cache cache purge",
    "soapdish --vers": "soapdish --version",
    "soapdish queue retry 7 --sw": "soapdish queue retry 7 --swap",
    "soapdish status --sw": "soapdish status --sw",
    "soapdish serve --listen 127.0.0.1:0 --pat": "soapdish serve --listen 127.0.0.1:0 --patience",
    "soapdish serve --eviction fa": "soapdish serve --eviction fa-lru",
    "soapdish serve --unannotated=tu": "soapdish serve --unannotated=tunnel",
    "soapdish serve --state ta": "soapdish serve --state tapes",
    "soapdish serve --threads tar": "soapdish serve --threads tar",
    "soapdish annotate -o tar": "soapdish annotate -o tariff.wsdl",
    "soapdish har import --keep-field x tar": "soapdish har import --keep-field x tariff.wsdl",
    "soapdish har import tariff.wsdl ta": "soapdish har import tariff.wsdl tapes",
    "soapdish replay tapes -- cat tar": "soapdish replay tapes -- cat tariff.wsdl",
    "soapdish-hub --log-level i": "soapdish-hub --log-level info",
    "soapdish-merchant --uni": "soapdish-merchant --uninstall",
}


@pytest.mark.parametrize("name", ["bash", "zsh"])
def test_tab_completes(name, tmp_path):
    (tmp_path / "tapes").mkdir()
    (tmp_path / "tariff.wsdl").touch()
    wanted = {line: end for line, end in COMPLETED.items() if not is_left_out(line.split()[0])}
    with contextlib.closing(Shell(need(name), tmp_path)) as shell:
        assert {line: shell.complete(line) for line in wanted} == wanted


def test_the_systemd_unit_is_sound(tmp_path):
    unit = tmp_path / "soapdish.service"
    unit.write_text(re.sub(r'ExecStart="[^"]+"', f'ExecStart="{SOAPDISH}"',
                           (BUILD / unit.name).read_text()))
    done = subprocess.run([need("systemd-analyze"), "--user", "--man=no", "verify", unit],
                          env=environment(XDG_RUNTIME_DIR=str(tmp_path)), capture_output=True,
                          text=True)
    assert done.returncode == 0 and unit.name not in done.stderr, done.stderr


def test_the_command_of_the_launchd_agent_runs_the_proxy(tmp_path):
    plist = plistlib.loads((BUILD / "local.soapdish.plist").read_bytes())
    *command, _ = plist["ProgramArguments"]
    home = tmp_path / "a home"
    (home / ".config/soapdish").mkdir(parents=True)
    (home / ".config/soapdish/soapdish.ini").write_text("listen = 127.0.0.1:0\n")
    log = home / "Library/Logs/soapdish.log"
    agent = Daemon()
    agent.launch([*command, SOAPDISH], environment(HOME=str(home)))
    try:
        wait_until(lambda: log.exists() and "listening on" in log.read_text(), "it listens")
        soapdish("status")
    finally:
        agent.stop()


@pytest.mark.parametrize("program", PROGRAMS)
def test_the_programs_are_hardened(program):
    settings = subprocess.check_output([BUILD / "config.status", "--config"], text=True)
    if re.search("--disable-hardening|FLAGS=", settings):
        pytest.skip("the build has flags of its own")
    elf = subprocess.check_output([need("readelf"), "-Wld", "--dyn-syms", built(program)],
                                  env=environment(LC_ALL="C"), text=True)
    for sign in ["Flags: NOW PIE", "GNU_RELRO", "GNU_STACK .* RW ", "__stack_chk_fail"]:
        assert re.search(sign, elf), sign
    if "--enable-sanitizers" not in settings:
        assert "__snprintf_chk" in elf

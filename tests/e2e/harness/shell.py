"""An interactive bash or zsh on a terminal, with soapdish's completion loaded."""

import os
import pty
import re
import select
import shlex
import subprocess

from .proxy import ROOT, SOAPDISH, environment
from .waiting import TIME_LIMIT

COMPLETION = shlex.quote(str(ROOT / "contrib/completion"))
# Control-T prints the line so far, and clears it.
SETUP = {
    "bash": f"""source {COMPLETION}/soapdish.bash
        report() {{ printf '<%s%s>' LINE "$READLINE_LINE"; READLINE_LINE=; }}
        bind -x '"\\C-t": report'""",
    "zsh": f"""fpath=({COMPLETION} $fpath)
        autoload -U compinit && compinit -u -D
        report() {{ zle -I; printf '<%s%s>' LINE "$BUFFER"; BUFFER=; }}
        zle -N report; bindkey -e; bindkey '^T' report""",
}
FLAGS = {"bash": ["--norc", "-i"], "zsh": ["-f", "-i"]}


class Shell:
    def __init__(self, name, directory):
        setup = directory / ".setup"
        setup.write_text(SETUP[name])
        self.terminal, far_end = pty.openpty()
        env = environment(HOME=str(directory), TERM="vt100", PS1="ready> ", INPUTRC=os.devnull,
                          PATH=f"{SOAPDISH.parent}:{os.environ['PATH']}")
        self.process = subprocess.Popen([name, *FLAGS[name]], cwd=directory, env=env,
                                        stdin=far_end, stdout=far_end, stderr=far_end,
                                        start_new_session=True)
        os.close(far_end)
        self._type("source ./.setup; PS1=$((6 * 7))'> '\n", "42> ")

    def _type(self, keys, awaited):
        os.write(self.terminal, keys.encode())
        seen = ""
        while not (found := re.search(awaited, seen)):
            assert select.select([self.terminal], [], [], TIME_LIMIT)[0], seen
            seen += os.read(self.terminal, 65536).decode()
        return found

    def complete(self, line):
        """The line after a press of Tab."""
        return self._type(line + "\t\x14", r"(?s)<LINE(.*?)>.*42> ")[1].rstrip(" =/")

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.terminal)

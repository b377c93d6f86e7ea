"""Runs fuzz targets, one after the other: run.py BUILD-DIRECTORY [SECONDS] [TARGET]."""

import base64
import json
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
CORPUS = Path(os.environ.get("SOAPDISH_CORPUS", ROOT.parent / "shared/corpus"))
TARGETS = sorted(path.name for path in (HERE / "seeds").iterdir())
MORE_SEEDS = {
    "feed": [CORPUS / "feeds"],
    "wsdl": [ROOT / "wsdl-annotations", CORPUS / "wsdl"],
}
# Short inputs run much faster, and reach nearly as far.
LONGEST = {"envelope": 4096, "wsdl": 8192}
READS_XML = {"envelope", "feed", "tape", "wsdl"}


def unpack_exchanges(into):
    """Writes the captured messages in the form that the envelope target reads."""
    for path in CORPUS.glob("exchanges/*.jsonl"):
        for number, line in enumerate(path.read_text().splitlines()):
            exchange = json.loads(line)
            for side in "request", "response":
                head = "".join(f"{name}: {value}\n"
                               for name, value in exchange[f"{side}_headers"].items())
                body = base64.b64decode(exchange[f"{side}_body_b64"])
                (into / f"{path.stem}-{number}-{side}").write_bytes(f"{head}\n".encode() + body)


def fuzz(build, target, seconds):
    """Returns whether nothing was found. What it learns is kept for the next run."""
    learnt = build / "inputs" / target
    learnt.mkdir(parents=True, exist_ok=True)
    if target == "envelope":
        unpack_exchanges(learnt)
    seeds = [HERE / "seeds" / target, *filter(Path.exists, MORE_SEEDS.get(target, []))]
    options = [f"-max_total_time={seconds}", f"-max_len={LONGEST.get(target, 2048)}",
               "-timeout=60", "-print_final_stats=1", f"-artifact_prefix={build}/{target}-"]
    if target in READS_XML:
        options.append(f"-dict={HERE / 'xml.dict'}")
    return subprocess.run([build / "tests/fuzz" / target, *options, learnt, *seeds]).returncode == 0


def main(build, seconds="60", target=None):
    if not seconds.isdigit() or int(seconds) == 0 or target not in (None, *TARGETS):
        sys.exit(f"usage: contrib/dev fuzz [SECONDS] [{'|'.join(TARGETS)}]")
    chosen = [target] if target else TARGETS
    failed = [name for name in chosen if not fuzz(Path(build), name, seconds)]
    if failed:
        sys.exit(f"findings in {', '.join(failed)}: the inputs are in {build}")


if __name__ == "__main__":
    main(*sys.argv[1:])

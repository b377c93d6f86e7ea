#!/usr/bin/env python3
"""Precision and recall of what soapdish infers from operation names alone.

usage: tests/bench/inference.py [--errors]

Puts each name of operation-labels.txt in a WSDL whose messages give no clue, and reads the types
that `soapdish annotate` proposes. The program is $SOAPDISH, or else build/soapdish.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
SOAPDISH = os.environ.get("SOAPDISH", str(HERE.parents[1] / "build/soapdish"))
WSDL = "http://schemas.xmlsoap.org/wsdl/"
CLASSES = {"query": "read", "set": "write", "replace": "write", "delete": "write"}


def read_labels() -> dict[str, str]:
    labels: dict[str, str] = {}
    label = ""
    for line in (HERE / "operation-labels.txt").read_text().splitlines():
        if line.startswith("["):
            label = line.strip("[]")
        elif not line.startswith("#"):
            labels.update(dict.fromkeys(line.split(), label))
    return labels


def infer(names: list[str]) -> dict[str, str]:
    operations = "".join(f'<operation name="{name}"><input message="m"/><output message="m"/>'
                         "</operation>" for name in names)
    with tempfile.NamedTemporaryFile("w", suffix=".wsdl") as file:
        file.write(f'<definitions xmlns="{WSDL}" xmlns:xs="http://www.w3.org/2001/XMLSchema">'
                   '<message name="m"><part name="value" type="xs:string"/></message>'
                   f'<portType name="All">{operations}</portType></definitions>')
        file.flush()
        done = subprocess.run([SOAPDISH, "annotate", file.name], capture_output=True, check=True)
    return {operation.attrib["name"]:
            CLASSES.get(operation.attrib["{urn:soapdish:annotations:1}type"], "undefined")
            for operation in ElementTree.fromstring(done.stdout).iter(f"{{{WSDL}}}operation")}


def main() -> None:
    labels = read_labels()
    inferred = infer(list(labels))
    print(f"{len(labels)} model-labelled names")
    for kind in ["read", "write"]:
        said = {name for name in labels if inferred[name] == kind}
        true = {name for name in labels if labels[name] == kind}
        right = len(said & true)
        print(f"{kind:5}  precision {right}/{len(said)} = {right / len(said):.1%}"
              f"  recall {right}/{len(true)} = {right / len(true):.1%}")
        for name in sorted(said - true):
            print(f"       {name} is labelled {labels[name]}")
        if "--errors" in sys.argv:
            print("       missed:", *sorted(true - said))


if __name__ == "__main__":
    main()

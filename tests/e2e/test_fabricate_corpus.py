"""Real WSDLs. They name real hosts, which nothing here contacts."""

import re

import pytest

from harness.corpus import CORPUS, needs_corpus
from harness.description import Description
from harness.proxy import SOAPDISH, soapdish

pytestmark = needs_corpus

WSDLS = sorted(CORPUS.glob("wsdl*/*/service.wsdl"))
each_wsdl = pytest.mark.parametrize("wsdl", WSDLS, ids=[path.parent.name for path in WSDLS])

# The operations that get no right reply. This one's reply element is defined nowhere.
EXCEPTIONS = {"amazon-fps": {"GetRecipientVerificationStatus"}}

# With the sanitizers a process is slow to start, so that build gets a sample.
STRIDE = 10 if SOAPDISH.parent.name == "sanitized" else 1


@each_wsdl
def test_replies_are_valid(wsdl, tmp_path, record_property):
    description = Description(wsdl, tmp_path)
    operations = description.operations[::STRIDE]
    replies, wrong = [], {}
    for operation in operations:
        done = soapdish("fabricate", wsdl, operation.name, "--binding", operation.binding,
                        expect=(0, 1))
        if done.returncode == 0:
            replies.append((operation, done.stdout))
        else:
            wrong[operation.name] = done.stderr
    wrong |= {operation.name: verdict
              for (operation, _), verdict in zip(replies, description.judge(replies)) if verdict}
    record_property("operations", len(operations))
    assert replies
    tried = {operation.name for operation in operations}
    assert set(wrong) == EXCEPTIONS.get(wsdl.parent.name, set()) & tried, wrong


def without_additions(annotated, original):
    """Takes out the comments and attributes that the original does not have."""
    addition = r'<!-- type: .*?-->\s*| (?:sd\d*:\w+|xmlns:(?:sd|msg)\d*)="[^"]*"'
    return re.sub(addition.encode(), lambda found: found[0] if found[0] in original else b"",
                  annotated, flags=re.DOTALL)


@each_wsdl
def test_proposals_pass_the_check_and_change_nothing_else(wsdl, tmp_path):
    for file in wsdl.parent.iterdir():
        (tmp_path / file.name).symlink_to(file)
    output = tmp_path / "annotated"
    done = soapdish("annotate", wsdl, "-o", output, expect=(0, 1))
    if done.returncode:
        wsdl = wsdl.with_name(re.search(r"([^/]+):\d+: .* annotate it instead", done.stderr)[1])
        soapdish("annotate", wsdl, "-o", output)
    annotated, original = output.read_bytes(), wsdl.read_bytes()
    assert b"sd:type=" in annotated and b"sd:identifier" not in annotated
    assert without_additions(annotated, original) == original
    soapdish("check", output)

"""The harness must notice a proxy that goes wrong behind a test's back."""

import pytest

import harness.proxy


@pytest.mark.parametrize("last_words, complaint", [
    ("exit 1", "unclean exit"),
    ("echo ERROR: LeakSanitizer >&2; exit 0", "LeakSanitizer"),
    ("echo a.c:1:1: runtime error: overflow >&2; exit 0", "overflow")])
def test_a_bad_ending_fails_the_test(new_proxy, tmp_path, monkeypatch, last_words, complaint):
    impostor = tmp_path / "impostor"
    impostor.write_text(f"#!/bin/sh\ntrap '{last_words}' TERM\necho listening on 127.0.0.1:1 >&2\n"
                        "while sleep 0.01; do :; done\n")
    impostor.chmod(0o700)
    monkeypatch.setattr(harness.proxy, "SOAPDISH", impostor)
    proxy = new_proxy()
    proxy.start()
    with pytest.raises(AssertionError, match=complaint):
        proxy.stop()

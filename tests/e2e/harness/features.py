"""Marks for tests of what a build with the fallbacks does without."""

import pytest

from .proxy import SOAPDISH

CONFIG = SOAPDISH.parent / "config.h"


def needs(feature):
    is_lacking = CONFIG.exists() and f"#undef HAVE_{feature} " in CONFIG.read_text()
    return pytest.mark.skipif(is_lacking, reason=f"this build does without {feature}")

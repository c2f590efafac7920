"""The manual's word is one file and one test."""

import re
import sys

from helpers import ROOT

import sspjax.plan.words
from sspjax.plan.word import words


def test_the_word_in_the_manual_works(tmp_path, monkeypatch, request):
    word, test = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs" / "add-a-rule.md").read_text())[:2]
    (tmp_path / "no_quick_return.py").write_text(word)
    monkeypatch.setattr(sspjax.plan.words, "__path__", [*sspjax.plan.words.__path__, str(tmp_path)])
    words.cache_clear()
    request.addfinalizer(words.cache_clear)
    exec(test, scope := {})
    scope["test_no_quick_return"]()
    assert sys.modules.pop("sspjax.plan.words.no_quick_return")

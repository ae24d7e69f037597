import re

import pytest

import ppplugin
from ppplugin import InvalidInputError
from ppplugin.pipeline.reading import shop_from
from ppplugin.settings import ReadSettings
from tests.formats.native.documents import document, read
from tests.support import ROOT


def blocks(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return dict(re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL))


def test_the_two_example_networks_are_one():
    examples = blocks("documents.md")
    assert read(examples["json"]) == read(examples["xml"])
    assert ppplugin.solve(read(examples["xml"])).result.value == 5.5


def test_the_two_example_shops_are_one():
    examples = blocks("shop-file.md")
    first, second = (shop_from(document(examples[f]), ReadSettings()) for f in ("json", "xml"))
    assert first == second


def test_the_example_faults_are_what_ppplugin_says():
    examples = blocks("documents.md")
    text = examples["json"].replace('"time": 2', '"tiem": 2').replace('"ream"],', '"reem"],')
    with pytest.raises(InvalidInputError) as raised:
        read(text)
    assert str(raised.value).splitlines()[1:] == examples["text"].splitlines()[1:]

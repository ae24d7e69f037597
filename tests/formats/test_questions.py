"""A reader's questions are data: each answer can be given without reading the sentence."""

import pickle

import pytest

import ppplugin
from ppplugin import InvalidInputError
from ppplugin.formats import registry
from ppplugin.questions import Question
from ppplugin.settings import LIST
from tests.support import CASES

FILES = [
    path
    for folder in ("reading", "tables", "b2mml", "vendor")
    for path in sorted((CASES / folder).iterdir())
]


def faults(path, **keywords):
    try:
        ppplugin.read_all(path, **keywords)
    except InvalidInputError as error:
        return error.faults
    return ()


def keywords_of(flags):
    settings, keywords = {each.key: each for each in registry.all_settings()}, {}
    for key, value in flags.settings:
        name = settings[key].keyword
        keywords[name] = [*keywords.get(name, ()), value] if settings[key].kind == LIST else value
    return keywords


def assert_answers_settle(path):
    """Return the questions that a file earns."""
    asked = [each.message for each in faults(path) if "pass --" in each.message]
    for message in asked:
        assert isinstance(message, Question) and "--" not in message.doubt
        for flags in (each for each, _ in message.answers if not each.open):
            assert message not in [each.message for each in faults(path, **keywords_of(flags))]
    return asked


def test_each_answer_to_the_cases_settles_its_question():
    assert sum(len(assert_answers_settle(path)) for path in FILES) >= 10


@pytest.mark.parametrize(
    ("data", "keys"),
    [
        (b"Op;Machine;Time\n10;SAW;1,250\n", ["decimal", "decimal"]),
        (b"Op,Machine,Time,Predecesor\n10,SAW,1,\n20,SAW,1,10\n", ["column", "column"]),
        (b"Op,Machine,Time\n10,SAW,1,5\n", ["column"]),
        ("Op,Machine,Time\n10,车床和铣床,1\n".encode("gbk"), None),
        ('<?xml version="1.0" encoding="cp1252"?><a b="é"/>'.encode(), ["encoding", "encoding"]),
    ],
)
def test_numbers_columns_and_encodings_are_asked_about(data, keys, tmp_path):
    (tmp_path / "part").write_bytes(data)
    (asked,) = assert_answers_settle(tmp_path / "part")
    settings = [each for flags, _ in asked.answers for each in flags.settings]
    assert [key for key, _ in settings] == keys if keys else ("encoding", "gbk") in settings


def test_the_records_of_an_export_are_offered(tmp_path):
    (tmp_path / "a.xml").write_text('<a><x p="1" q="2"/><x p="3" q="4"/></a>')
    (fault,) = faults(tmp_path / "a.xml")
    assert fault.message.answers[0][0].settings == (("rows", "/a/x"),)


def test_a_question_reaches_another_process_whole(tmp_path):
    (tmp_path / "a.csv").write_text("Op;Machine;Time\n10;SAW;1,250\n")
    (fault,) = faults(tmp_path / "a.csv")
    copy = pickle.loads(pickle.dumps(fault))
    assert copy == fault and copy.message.answers == fault.message.answers
    assert [reading for _, reading in copy.message.answers] == ["for 1250", "for 1.25"]

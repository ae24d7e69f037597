import codecs
import os

import pytest

from ppplugin import InvalidInputError
from ppplugin.io.xmltree import parse_xml, read_xml
from tests.formats.native.documents import cap, document, read, spelled


def xml(name, declared=None):
    start = f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else ""
    return f'{start}<part name="{name}"/>'


def refusal(content, encoding=None):
    with pytest.raises(InvalidInputError) as raised:
        parse_xml(document(content, encoding))
    return raised.value.faults[0]


@pytest.mark.parametrize(
    ("name", "declared", "saved_as", "flag"),
    [
        ("Fräser", None, "utf-8", None),
        ("Fräser", "UTF-8", "utf-8-sig", None),
        ("Fräser", "UTF-16", "utf-16", None),
        ("Fräser", "UTF-16", "utf-16-be", None),
        ("Fräser", "UTF-8", "utf-16", None),
        ("Fräser", "UTF-8", "utf-32", None),
        ("Fräser", "utf-16", "utf-8", None),
        ("Fräser", "ISO-8859-1", "utf-8-sig", None),
        ("Fräser", "ISO-8859-1", "latin-1", None),
        ("Fräser – 5 €", "ISO-8859-1", "cp1252", None),
        ("Fräser", "US-ASCII", "utf-8", None),
        ("Cutter", "ANSI", "ascii", None),
        ("Фреза", "windows-1251", "cp1251", None),
        ("铣刀", "GBK", "gbk", None),
        ("フライス", "Shift_JIS", "shift_jis", None),
        ("铣刀", None, "gbk", "gbk"),
        ("铣刀", "UTF-8", "gbk", "gbk"),
        ("Фреза", "ISO-8859-1", "cp1251", "cp1251"),
        ("Fräser", "ISO-8859-1", "utf-8", "utf-8"),
        ("Fräser", "UTF-8", "utf-8", "cp1252"),
        ("Fräser", None, "utf-16", "cp1252"),
    ],
)
def test_text_survives_its_encoding(name, declared, saved_as, flag):
    root, notes = read_xml(document(xml(name, declared).encode(saved_as), flag))
    assert (root.get("name"), notes) == (name, ())


_NOT_ON_WINDOWS = pytest.mark.skipif(os.name == "nt", reason="there it names the local code page")


@pytest.mark.parametrize(
    ("name", "declared", "saved_as"),
    [
        ("铣刀", None, "gbk"),
        ("Фреза", "UTF-8", "cp1251"),
        ("Fräser", "ISO-8859-1", "utf-8"),
        pytest.param("Fräser", "ANSI", "cp1252", marks=_NOT_ON_WINDOWS),
        ("Fräser", "zlib", "cp1252"),
    ],
)
def test_an_encoding_in_doubt_is_not_guessed(name, declared, saved_as):
    assert "--encoding" in refusal(xml(name, declared).encode(saved_as)).message


@pytest.mark.parametrize("form", ["json", "xml"])
def test_western_text_with_no_mark_is_read_with_a_warning(form):
    text = spelled(cap(), form).decode().replace("Bearing cap", "Gehäuse")
    network = read(text.encode("cp1252"))
    assert network.part.name == "Gehäuse"
    assert "cp1252" in network.source.notes[0]


@pytest.mark.parametrize("form", ["json", "xml"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: b"\r\n \r\n" + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: codecs.BOM_UTF8 * 2 + text.encode(),
        lambda text: ("\n" + text).encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode() + b"\x1a",
    ],
)
def test_a_network_as_windows_saves_it_is_the_same_network(form, save):
    assert read(save(spelled(cap(), form).decode())) == read(cap())


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_blank_lines_and_a_doctype_still_count_as_lines(end):
    lines = ["", "", '<?xml version="1.0"?>', "<!DOCTYPE a", ' SYSTEM "a.dtd">', "<a/>"]
    assert parse_xml(document(end.join(lines))).sourceline == 6


def test_comments_instructions_and_character_references_stay():
    root = parse_xml(document('<a b="&lt;&#228;"><!-- <!DOCTYPE x [ --><?go on?></a>'))
    assert root.get("b") == "<ä"
    assert [each.text for each in root] == [" <!DOCTYPE x [ ", "on"]


def test_a_named_dtd_is_not_loaded(tmp_path):
    dtd = tmp_path / "a.dtd"
    dtd.write_text('<!ATTLIST a b CDATA "loaded"><!ENTITY e "loaded">')
    doctype = f'<!DOCTYPE a SYSTEM "{dtd.as_uri()}">'
    assert parse_xml(document(f"{doctype}<a/>")).get("b") is None
    for body in ('<a b="&e;"/>', "<a>&e;</a>"):
        assert "entities are not loaded" in refusal(doctype + body).message


@pytest.mark.parametrize("saved_as", ["utf-8", "utf-16"])
@pytest.mark.parametrize("before", ["", "<!-- x --><?go on?>\n", "<!DOCTYPE a>", " \ufeff"])
@pytest.mark.parametrize(
    "rest",
    [
        '<!ENTITY e "x">]><a b="&e;"/>',
        '<!ENTITY e SYSTEM "{file}">]><a>&e;</a>',
        '<!ENTITY % e SYSTEM "{file}">%e;]><a/>',
        '<!ENTITY e "xx"><!ENTITY f "&e;&e;&e;">]><a>&f;</a>',
        '<!ATTLIST a b CDATA "x">]><a/>',
    ],
)
def test_declarations_are_refused(before, rest, saved_as, tmp_path):
    (tmp_path / "text").write_text("private")
    text = f"{before}<!DOCTYPE a [" + rest.format(file=(tmp_path / "text").as_uri())
    assert "remove the DOCTYPE" in refusal(text.encode(saved_as)).message


def test_depth_has_a_limit():
    assert len(list(parse_xml(document("<a>" * 200 + "</a>" * 200)).iter())) == 200
    assert "past the limit" in refusal("<a>" * 300 + "</a>" * 300).message


def test_a_file_that_is_cut_short_says_so():
    assert "cut short" in refusal("<a>\n<b/>\n").message

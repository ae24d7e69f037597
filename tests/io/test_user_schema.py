import socket

import pytest

import ppplugin
from ppplugin.errors import InvalidInputError, UnavailableError
from tests.formats.b2mml.schema_order import schema_file
from tests.support import SAMPLES, run

PUMP = SAMPLES / "pump-housing.b2mml.xml"
NATIVE = SAMPLES / "bracket.xml"


def schema(path, body):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{body}</schema>', "utf-8")
    return path


def test_the_official_schema_passes_the_sample_and_names_the_line_of_a_fault(tmp_path):
    official = schema_file("0700", "OperationsDefinition")
    assert ppplugin.read(PUMP, schema=official) == ppplugin.read(PUMP)
    (tmp_path / "in.xml").write_bytes(PUMP.read_bytes().replace(b">Production<", b">Milling<"))
    done = run("convert", tmp_path / "in.xml", "-", "--schema", official)
    assert (done.returncode, done.stdout) == (3, b"")
    assert "line 8: against B2MML-OperationsDefinition.xsd: Element 'OperationsType'" in done.stderr


def test_it_holds_for_native_xml_with_includes_in_other_folders(tmp_path):
    folder = tmp_path / "Qualität 100%"
    main = schema(folder / "main.xsd", '<include schemaLocation="more/a.xsd"/>')
    schema(folder / "more/a.xsd", '<include schemaLocation="../b.xsd"/>')
    schema(folder / "b.xsd", '<element name="ppplugin-network"/>')
    assert ppplugin.read(NATIVE, schema=main) == ppplugin.read(NATIVE)
    schema(folder / "b.xsd", '<element name="other"/>')
    with pytest.raises(InvalidInputError, match=r"against main\.xsd"):
        ppplugin.read(NATIVE, schema=main)
    assert ppplugin.read(SAMPLES / "bracket.json", schema=main) == ppplugin.read(NATIVE)


@pytest.mark.parametrize(
    "reference", ['include schemaLocation="{}"', 'import namespace="urn:x" schemaLocation="{}"']
)
@pytest.mark.parametrize("start", ["http://", "ftp://", "file://", "//"])
def test_nothing_is_fetched_from_a_server(tmp_path, reference, start):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"{start}127.0.0.1:{server.getsockname()[1]}/x.xsd"
        schema(tmp_path / "inner.xsd", f"<{reference.format(address)}/>")
        main = schema(tmp_path / "main.xsd", '<include schemaLocation="inner.xsd"/>')
        with pytest.raises(InvalidInputError, match="nothing is loaded from the network"):
            ppplugin.read(NATIVE, schema=main)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_schema_that_is_missing_or_is_none(tmp_path):
    with pytest.raises(UnavailableError, match=r"gone\.xsd"):
        ppplugin.read(
            NATIVE, schema=schema(tmp_path / "a.xsd", '<include schemaLocation="gone.xsd"/>')
        )
    with pytest.raises(InvalidInputError, match="no usable XML schema"):
        ppplugin.read(NATIVE, schema=PUMP)


@pytest.mark.parametrize(
    ("file", "location"),
    [
        ("common types.xsd", "common types.xsd"),
        ("common types.xsd", "common%20types.xsd"),
        ("Maße/零件.xsd", "Maße/零件.xsd"),
        ("more/a.xsd", "more\\a.xsd"),
        ("100% #1.xsd", "100% #1.xsd"),
    ],
)
def test_an_include_is_followed_however_its_name_is_written(tmp_path, file, location):
    included = schema(tmp_path / file, '<element name="other"/>')
    schema(tmp_path / "second.xsd", f'<include schemaLocation="{location}"/>')
    for name in (location, "second.xsd", included):
        main = schema(tmp_path / "main.xsd", f'<include schemaLocation="{name}"/>')
        with pytest.raises(InvalidInputError, match=r"against main\.xsd"):
            ppplugin.read(NATIVE, schema=main)

"""Builds tables and workbooks, and reads them as the program does."""

import csv
import io
import re
import shlex
import shutil
import subprocess
import zipfile

import pytest
from openpyxl import Workbook

from ppplugin import InvalidInputError
from ppplugin.formats import Document, ReadSettings
from ppplugin.pipeline.reading import networks_from, only_network, routing_from
from tests.support import SAMPLES

COVER = SAMPLES / "gearbox-cover.xlsx"
COVER_CSV = SAMPLES / "gearbox-cover.csv"
WORKSHOP = SAMPLES / "workshop.xlsx"
IN_USE = SAMPLES / "gearbox-cover-in-use.csv"
SHAFTS = SAMPLES / "two-shafts.tsv"


def document(data, encoding=None):
    return Document("part.csv", data.encode() if isinstance(data, str) else data, encoding)


def read_all(data, **settings):
    return networks_from(document(data, settings.get("encoding")), ReadSettings(**settings))


def read(data, **settings):
    return only_network(read_all(data, **settings))


def check(network, data):
    return routing_from(document(data), network, ReadSettings())


def fault(data, **settings):
    with pytest.raises(InvalidInputError) as caught:
        read_all(data, **settings)
    return str(caught.value)


def flags_in(message):
    """The values of the `--column` flags that a refusal offers."""
    return [shlex.split(each)[0] for each in re.findall(r'--column ("[^"]*"|\S+)', message)]


def notes(network):
    return "\n".join(network.source.notes)


def times(network):
    return [option.time for each in network.operations for option in each.options]


def ids(network):
    return [each.id for each in network.operations]


def rows_of(text, separator=","):
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))


def as_text(rows, separator=",", **keywords):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **keywords).writerows(rows)
    return out.getvalue()


def book(**sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
    return workbook


def saved(workbook):
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(contents):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in contents.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def edited(data, old, new, member="xl/worksheets/sheet1.xml"):
    contents = members(data)
    assert old in contents[member]
    return zipped(contents | {member: contents[member].replace(old, new, 1)})


def libreoffice(folder, files, to, *options):
    """Open the files in LibreOffice Calc, and save them into the folder."""
    program = shutil.which("soffice")
    if program is None:
        pytest.skip("LibreOffice (soffice) is not installed")
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = [program, profile, "--headless", *options, "--convert-to", to, "--outdir", folder]
    subprocess.run([*command, *files], check=True, capture_output=True, timeout=300)
    return [folder / f"{each.stem}.{to.partition(':')[0]}" for each in files]

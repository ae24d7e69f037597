"""`--to source`, faulty parts and another part's routing, as users meet them."""

import shutil

import pytest
from typer.testing import CliRunner

import ppplugin
from ppplugin.cli.app import build_app
from ppplugin.service.job_settings import JobSettingsSource
from ppplugin.service.task import Task, task_steps
from tests.formats.table.support import check, read
from tests.support import CASES, SAMPLES, run, shared

EXPORT = SAMPLES / "capp-export.xml"
ONE_FAULTY = "part,id,machine,time\nP,a,A,1\nQ,a,A,slow\nR,a,A,3\nR,a,B,2\n"


def outcome(name, data, *formats, trial=False):
    return list(task_steps(Task(name, data, JobSettingsSource({}, formats).current(), trial)))[-1]


@pytest.mark.parametrize(
    ("source", "target", "to", "sign"),
    [
        ("in.xml", "out.XML", None, "<ProcessPlan"),
        ("in.plan", "out.plan", None, "<ProcessPlan"),
        ("in.xml", "out.json", "source", "<ProcessPlan"),
        ("in.xml", "out.json", None, "ppplugin-routing"),
        ("in.xml", "out.xml", "xml", "ppplugin-routing"),
    ],
)
def test_an_export_comes_back_under_its_own_extension(tmp_path, source, target, to, sign):
    shutil.copy(EXPORT, tmp_path / source)
    routing = ppplugin.convert(tmp_path / source, tmp_path / target, to_format=to)
    assert sign in (tmp_path / target).read_text()
    assert ppplugin.check(routing.network, tmp_path / target).result.value == routing.result.value


@pytest.mark.parametrize("name", ["pump-housing.b2mml.xml", "cam-plate.FCStd", "bracket.json"])
def test_other_formats_write_as_they_always_do(tmp_path, name):
    routing = ppplugin.convert(SAMPLES / name, tmp_path / name)
    ppplugin.write(routing, tmp_path / "source.out", format="source")
    assert (tmp_path / "source.out").read_bytes() == (tmp_path / name).read_bytes()


def test_a_format_that_is_only_read_is_refused(tmp_path):
    with pytest.raises(ppplugin.UsageError, match="cannot be handed back"):
        ppplugin.convert(
            SAMPLES / "two-brackets.ipps", tmp_path / "a", part="1", to_format="source"
        )


@pytest.mark.parametrize(
    "name", ["alternative-machines", "hours-per-batch", "job-shop", "odoo-german"]
)
def test_other_peoples_tables_come_back_whole(tmp_path, name):
    source, target = shared(f"interop/tables/{name}.csv"), tmp_path / "out.csv"
    arguments = ["convert", str(source), str(target), "--to", "source"]
    assert CliRunner().invoke(build_app(arguments), arguments).exit_code == 0
    before, after = ([ppplugin.solve(e) for e in ppplugin.read_all(f)] for f in (source, target))
    assert [each.steps for each in after] == [each.steps for each in before]
    assert all(len(each.options) == 1 for part in after for each in part.network.operations)
    assert set(target.read_bytes().splitlines()) <= set(source.read_bytes().splitlines())


def test_a_faulty_part_does_not_stop_the_others(tmp_path):
    (source := tmp_path / "parts.csv").write_text(ONE_FAULTY)
    done = run("convert", source, tmp_path / "out", "--to", "source")
    assert (done.returncode, "row 3, column D" in done.stderr) == (3, True)
    written = {each.name: each.read_text() for each in (tmp_path / "out").iterdir()}
    assert written == {
        f"{row[0]}.csv": f"part,id,machine,time\n{row}\n" for row in ("P,a,A,1", "R,a,B,2")
    }
    assert run("convert", source, tmp_path / "all.csv", "--to", "source").returncode == 3
    assert not (tmp_path / "all.csv").exists()
    assert ppplugin.read(source, part="R").part.id == "R"
    with pytest.raises(ppplugin.InvalidInputError, match="'slow' is not a time"):
        ppplugin.read_all(source)


@pytest.mark.parametrize("trial", [False, True])
def test_batch_and_watch_convert_the_valid_parts(trial):
    done = outcome("parts.csv", ONE_FAULTY.encode(), "source", trial=trial)
    assert list(done.outputs) == ["parts.csv.parts/P.csv", "parts.csv.parts/R.csv"]
    assert [each.exit_code for each in done.failures] == [3]


def test_batch_and_watch_hand_an_export_back_unasked():
    data = (CASES / "vendor" / "plan.json").read_bytes()
    assert outcome("plan.json", data).outputs == {"plan.json.routing.json": data}
    both = outcome("plan.json", data, "source", "json").outputs
    assert list(both) == ["plan.json.routing.source.json", "plan.json.routing.json"]


@pytest.mark.parametrize("routing", ["part,id,machine\nQ,a,A\n", "Part: Q\nid,machine\na,A\n"])
def test_a_routing_of_another_part_is_noticed(routing):
    network = read("part,id,machine,time\nP,a,A,1\n")
    assert "is of part 'Q', but the network of 'P'" in check(network, routing).notes[0]
    assert not check(network, routing.replace("Q", "P")).notes
    with pytest.raises(ppplugin.InvalidInputError, match="is of part 'Q'"):
        check(network, routing.replace(",A", ",B"))


def test_our_own_table_names_its_part(tmp_path):
    ppplugin.write(ppplugin.solve(read("part,id,machine,time\nQ,a,A,1\n")), tmp_path / "q.csv")
    checked = ppplugin.check(read("part,id,machine,time\nP,a,A,1\n"), tmp_path / "q.csv")
    assert "is of part 'Q'" in checked.notes[0]

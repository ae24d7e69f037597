import pytest

import ppplugin
from ppplugin import Changeover, InvalidInputError, Machine, Rates, Shop, Tool
from ppplugin.pipeline.shops import shop_from
from ppplugin.settings import ReadSettings
from tests.formats.native.documents import (
    both_forms,
    cap,
    document,
    fault,
    line_with,
    read,
    sample,
    spelled,
)
from tests.support import SAMPLES


def bare(**changes):
    """The part as an export gives it: no machines, no tools and no changeovers."""
    return cap(machines=[], changeover={}) | changes


def test_both_forms_of_the_sample_are_one_shop():
    paths = [SAMPLES / "shop.json", SAMPLES / "shop.xml"]
    first, second = (shop_from(document(path.read_bytes()), ReadSettings()) for path in paths)
    assert first == second
    assert first.machines[9] == Machine("HARDEN", "Induction hardener", None, 2.5, 84)


def test_the_shop_prices_a_part_that_has_only_times():
    network = ppplugin.read(SAMPLES / "shaft.xml", shop=SAMPLES / "shop.json", objective="cost")
    routing = ppplugin.solve(network)
    assert (routing.result.value, routing.notes) == (62.2, ())


def test_what_the_part_states_wins_field_by_field_even_if_it_is_zero():
    shop = Shop([Machine("VMC", "Mill", hourly_rate=99)], [], Changeover(Rates(1, 2, 3)))
    network = read(cap(changeover={"time": {"tool": 0}}), shop=shop)
    assert network.machines[0] == Machine("VMC", "Mill", hourly_rate=60)
    assert network.changeover.time == Rates(1, 0, 3)


def test_transfers_merge_pair_by_pair_unless_the_part_has_a_flat_rate():
    table = {"VMC": {"DRILL": 9}, "DRILL": {"VMC": 8, "SAW": 1}}
    shop = Shop(changeover=Changeover(Rates(transfer=table)))
    own = {"transfer": {"VMC": {"DRILL": 4}}}
    rates = read(cap(changeover={"time": own}), shop=shop).changeover.time
    assert (rates.move("VMC", "DRILL"), rates.move("DRILL", "VMC")) == (4, 8)
    rates = read(cap(changeover={"time": own | {"machine": 6}}), shop=shop).changeover.time
    assert (rates.move("VMC", "DRILL"), rates.move("DRILL", "VMC")) == (4, 6)


def test_times_are_converted_and_costs_are_not():
    rates = Rates(120, 30, None, {"VMC": {"DRILL": 90}})
    network = read(bare(), shop=Shop(changeover=Changeover(rates, rates), time_unit="s"))
    assert network.changeover == Changeover(Rates(2, 0.5, None, {"VMC": {"DRILL": 1.5}}), rates)


def test_a_part_that_lists_no_tools_may_use_tools_that_the_shop_lacks():
    shop = Shop([Machine("VMC", hourly_rate=60)], [Tool("T1", cost=10)])
    assert read(bare(), shop=shop).source.notes == ()
    routing = ppplugin.solve(read(bare(), shop=shop, objective="cost"))
    assert routing.result.value == 14.5
    assert "the shop does not list the tool 'T2', 'T3', 'T4'" in routing.notes[0]


def test_a_machine_that_neither_lists_is_a_fault_of_the_part():
    tree = bare(operations=cap()["operations"][:1], arcs=[], orNodes=[])
    message = fault(tree, shop=Shop([Machine("VMC1")])).message
    assert "(did you mean 'VMC1'?)" in message
    assert "the part or the shop file" in message


@pytest.mark.parametrize(
    "shop",
    [Shop([Machine("vmc")]), Shop(changeover=Changeover(Rates(transfer={"vmc": {"saw": 1}})))],
)
def test_a_shop_that_misses_the_part_s_machine_gets_a_warning(shop):
    (note,) = read(cap(), shop=shop).source.notes
    assert "does not know the machine 'VMC' (did you mean 'vmc'?)" in note


@both_forms
def test_the_faults_of_a_shop_are_blamed_on_the_shop_file(form, tmp_path):
    tree = sample("shop")
    tree["machines"][1]["id"] = "SAW"
    tree["tools"][0]["cost"] = -3
    tree["changeover"]["time"]["transfer"]["SAW"]["LATH"] = 1
    path, data = tmp_path / f"shop.{form}", spelled(tree, form)
    path.write_bytes(data)
    with pytest.raises(InvalidInputError) as raised:
        ppplugin.read(SAMPLES / "shaft.json", shop=path)
    assert raised.value.file == str(path)
    twice, negative, unknown = raised.value.faults
    assert "'SAW' already names a machine" in twice.message
    assert "tool 'ROUGH': 'cost' is out of range" in negative.message
    assert "(did you mean 'LATHE'?)" in unknown.message
    assert unknown.place.startswith(f"""line {line_with(data, '"LATH"')}""")


@pytest.mark.parametrize("shop", [Shop(time_unit="d"), Shop([Machine("VMC", cost=-1)])])
def test_a_shop_built_in_a_script_is_blamed_too(shop):
    with pytest.raises(InvalidInputError, match=r"^the shop: \$\."):
        read(cap(), shop=shop)


def test_a_network_is_no_shop():
    with pytest.raises(InvalidInputError, match="this is a network, not a shop file"):
        ppplugin.read(SAMPLES / "shaft.json", shop=SAMPLES / "bracket.xml")


@pytest.mark.parametrize("saved_as", ["gbk", "utf-8"])
def test_the_encoding_flag_reaches_a_shop_that_needs_it(saved_as, tmp_path):
    text = (SAMPLES / "shop.json").read_text().replace("Laser cutter", "激光")
    (tmp_path / "shop.json").write_bytes(text.encode(saved_as))
    network = ppplugin.read(SAMPLES / "shaft.json", shop=tmp_path / "shop.json", encoding="gbk")
    assert "激光" in [machine.name for machine in network.machines]


def test_with_no_changeover_at_all_the_order_cannot_matter():
    assert "cannot matter" in ppplugin.solve(read(bare())).notes[0]
    assert ppplugin.solve(read(bare(), shop=Shop(changeover=Changeover(Rates(1))))).notes == ()

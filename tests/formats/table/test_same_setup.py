from tests.formats.table.support import notes, read


def test_a_label_groups_its_operations():
    network = read(
        "id,machine,time,Same setup\nface,A,1,datum\n,B,1,\nslot,A,1,no\n"
        "bore,A,1,Datum; pins\ndowel,A,1,pins\nmark,A,1,alone\n"
    )
    assert network.same_setup == (("face", "bore"), ("bore", "dowel"))
    assert "row 7, column D: only one operation has the label 'alone'" in notes(network)


def test_records_and_flags_give_groups_too():
    records = '<Plan><Op id="a" machine="A" time="1" X="1"/><Op id="b" machine="A" time="1" X="1"/>'
    assert read(f"{records}</Plan>".replace("X", "sameSetup")).same_setup == (("a", "b"),)
    assert read(f"{records}</Plan>", columns=["same setup=@X"]).same_setup == (("a", "b"),)

"""The contents of the template: a made-up part, its shop, and what each column means."""

from collections.abc import Mapping, Sequence

from ppplugin.formats.spreadsheet.layout import Value

_OPERATIONS = """\
operation|name|machine|tools|setups|time (min)|cost|after|choice|branch|notes
base|Face the base|VMC|T1|-Z|3|||||One row for each machine
||MILL|T1|-Z|4.5|||||A blank id continues the row above
top|Face the top|VMC|T1|+Z|2.5||base|||
||MILL|T1|+Z|4|||||
pocket|Mill the pocket|VMC|T2; T3|+Z|6||top|||Either tool will do
holes|Drill 4 bolt holes|VMC|T4|+Z; -Z|2||base|||From either side
||DRILL|T4|+Z; -Z|1.5|||||
predrill|Drill the seat|VMC|T5|+Z|1.5||top|seat|reamed|The seat is drilled and reamed ...
||DRILL|T5|+Z|1|||||
ream|Ream the seat|VMC|T6|+Z|1||predrill|seat|reamed|
helix|Mill the seat|VMC|T3|+Z|3.25||top|seat|milled|... or milled, never both
chamfer|Chamfer the seat|VMC|T7|+Z|0.5||seat|||After whichever branch is taken
deburr|Deburr|BENCH|||2||pocket; holes; chamfer|||
"""
OPERATIONS: Sequence[Sequence[Value]] = [
    [float(text) if text[:1].isdigit() else text or None for text in line.split("|")]
    for line in _OPERATIONS.splitlines()
]

SHOP: Mapping[str, Sequence[Sequence[Value]]] = {
    "Machines": (
        ("machine", "name", "hourly rate", "cost"),
        ("VMC", "Vertical machining centre", 85, None),
        ("MILL", "Knee mill", 45, None),
        ("DRILL", "Pillar drill", 30, None),
        ("BENCH", "Fitter's bench", 24, None),
    ),
    "Tools": (
        ("tool", "name", "cost"),
        ("T1", "Face mill 63", 0.4),
        ("T2", "End mill 16", 0.5),
        ("T3", "End mill 12", 0.6),
        ("T4", "Drill 9", 0.1),
        ("T5", "Drill 19.7", 0.2),
        ("T6", "Reamer 20 H7", 0.7),
        ("T7", "Chamfer mill 90", 0.1),
    ),
    "Changeover": (
        ("change", "time (min)", "cost"),
        ("machine", 6, 4),
        ("tool", 0.5, 0.6),
        ("setup", 3, 3.5),
    ),
    "Transfer": (
        ("from", "to", "time (min)", "cost"),
        ("VMC", "BENCH", 2, 1),
        ("MILL", "DRILL", 1.5, 1),
        ("DRILL", "MILL", 1.5, 1),
        ("MILL", "VMC", 4, 2.5),
    ),
}

OPERATIONS_HELP = (
    (
        "How to start",
        "Replace this made-up example with your own part, on every sheet. Then run:"
        " ppplugin convert part.xlsx routing.xlsx",
    ),
    (
        "Operations",
        "One row for each way of doing an operation. Only operation, machine, and time or cost are"
        " required. The order of the rows binds nothing: only 'after' does.",
    ),
    ("Objective", "'time' finds the fastest route, 'cost' the cheapest."),
    (
        "operation, name",
        "An id of your choice, and a name for the routing sheet. Repeat the id, or leave it blank,"
        " in the operation's further rows. Exactly one of its rows is used.",
    ),
    (
        "tools, setups",
        "Any one of those listed will do; part them with semicolons. A setup is a fixture or an"
        " approach direction. Work that needs two tools is two operations.",
    ),
    (
        "time, cost",
        "For one piece, without changeovers. The header gives the unit: (s), (min) or (h). The cost"
        " comes on top of what the machine and the tool cost.",
    ),
    (
        "after",
        "The operations or choices that must be done earlier, parted by semicolons. Direct"
        " predecessors are enough, even where one of them is in a branch that is not taken.",
    ),
    (
        "choice, branch",
        "Rows with the same choice and different branches are alternative processes. One branch is"
        " taken, with all its operations; other work may come between them. A row with nothing but"
        " a choice and a branch is a branch that does nothing.",
    ),
    ("notes", "For people only."),
    ("Several parts", "Add a column 'part', or copy the sheet and change its Part."),
)
SHOP_HELP = (
    (
        "Machines, Tools",
        "Optional. An operation that names a machine or a tool that is not listed is reported. The"
        " hourly rate is charged for a step's time, the cost once for each step.",
    ),
    (
        "Changeover",
        "What a change of machine, tool or setup takes. A change of machine also takes a tool"
        " change and a setup change. Without changeovers, the order cannot matter.",
    ),
    (
        "Transfer",
        "Optional. Replaces the changeover 'machine' for one pair of machines, in one direction.",
    ),
    (
        "One shop for all parts",
        "Keep the sheets Machines, Tools, Changeover and Transfer in a workbook of their own, and"
        " pass it with --shop. What a part's own workbook states wins.",
    ),
)

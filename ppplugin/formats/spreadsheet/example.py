"""The contents of the template: a made-up part, its shop, and what each column means."""

from collections.abc import Mapping, Sequence

from ppplugin.formats.spreadsheet.layout import Value

LABELS: Sequence[tuple[str, Value]] = (
    ("Part", "SH-40"),
    ("Part name", "Drive shaft"),
    ("Revision", "A"),
    ("Lot size", 1),
    ("Objective", "time"),
)
_OPERATIONS = """\
operation|name|machine|setup time (min)|time (min)|after|tools|setups|choice|branch|notes
saw|Saw the bar|SAW|5|1.5||||||Type your own part over these rows
turn|Turn both ends|MANUAL|15|12|saw|||||One row for each machine
turn|Turn both ends|CNC|60|4|saw|||||
keyway|Mill the keyway|MILL|20|5|turn|||||
keyway|Mill the keyway|CNC|25|2|turn|||||
deburr|Deburr|BENCH|0|2|keyway|||||
"""
OPERATIONS: Sequence[Sequence[Value]] = [
    [float(text) if text[:1].isdigit() else text or None for text in line.split("|")]
    for line in _OPERATIONS.splitlines()
]

_MACHINE_TIMES = ("setup time (min)", "load time (min)", "tool change time (min)")
_STAND_IN_COLUMNS = (
    *("alternatives", "groups", "efficiency (%)"),
    *("step setup time (min)", "pieces per cycle", "hours"),
)
_UNUSED = (None, None, None)
SHOP: Mapping[str, Sequence[Sequence[Value]]] = {
    "Machines": (
        ("machine", "name", "hourly rate", "cost", *_MACHINE_TIMES, *_STAND_IN_COLUMNS),
        ("VMC", "Vertical machining centre", 85, None, 30, 1, 0.1, None, "MILLING", 100, *_UNUSED),
        ("MILL", "Knee mill", 45, None, 10, 1.5, 1, "VMC", "MILLING", 100, *_UNUSED),
        ("DRILL", "Pillar drill", 30, None, 5, 0.5, 0.5, "MILL; VMC", None, 100, *_UNUSED),
        ("BENCH", "Fitter's bench", 24, None, 0, 0, None, None, None, 100, *_UNUSED),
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

# Beside a part the shop's sheets are blank, so that no made-up figure is left in a real plan.
BLANK_SHOP = {name: rows[:1] for name, rows in SHOP.items()} | {
    "Changeover": [SHOP["Changeover"][0], *((row[0], None, None) for row in SHOP["Changeover"][1:])]
}

OPERATIONS_HELP = (
    (
        "How to start",
        "Type your own part over the made-up one on the sheet Operations. The other sheets may stay"
        " blank. Then run: ppplugin convert part.xlsx routing.xlsx",
    ),
    (
        "Operations",
        "One row for each way of doing an operation. Only the machine and a time or cost are"
        " required. If 'after' is blank in every row, the operations keep the order of the rows.",
    ),
    ("Lot size", "How many pieces are made together. Set-up is shared among them."),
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
        "setup time, time",
        "The set-up is for the whole lot, the time for one piece. The header gives the unit: (s),"
        " (min) or (h). You can add the columns 'cost' for one piece, 'setup cost' for the lot, and"
        " 'capacity' where one cycle takes several pieces.",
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
    (
        "same setup",
        "Add this column where a tolerance needs work done without unclamping. Operations with the"
        " same label in it, such as A, are done in one clamping.",
    ),
    (
        "fixed machines",
        "Add this column, with 'yes' beside an operation that no other machine may take over.",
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
        "A machine's own times",
        "Each time the part is clamped on the machine, its setup time counts once for the lot and"
        " its load time for each piece. The tool change time counts for each piece.",
    ),
    (
        "alternatives, groups",
        "Work on this machine may also be done on its alternatives; part them with semicolons. An"
        " operation may name a group in place of a machine, and then any member will do.",
    ),
    (
        "A machine's other figures",
        "An efficiency of 125% makes a time of 5 min take 4. The step setup time counts once for"
        " the lot, for each step. Pieces per cycle is for an oven or the like. Hours are those that"
        " the machine has in the period that you plan; they do not change a part's route.",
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

"""Small made-up jobs on a 200 x 100 x 10 blank whose top is at Z 0."""

from ppplugin.cam.job import CamOperation, Cutter, Job, Kind, Stock
from ppplugin.cam.plan import cam_network, make_plan
from ppplugin.cam.precedence import derive
from ppplugin.cam.rules import Rules
from ppplugin.engines.solving import solve_network
from ppplugin.model.network import Part
from ppplugin.model.source import Source
from ppplugin.settings import SolveSettings

STOCK = Stock(0, -10, (0, 0, 200, 100))


def operation(name, tool, body, diameter=6, spindle=""):
    gcode = "\n".join(["G0 Z5", *body, "G0 Z5"])
    return CamOperation(name, name, gcode, Cutter(tool, diameter, spindle=spindle))


def drill(name, tool, *holes, depth=4, **keywords):
    body = [f"G81 X{x} Y{y} Z{-depth} R2 F5" for x, y in holes]
    return operation(name, tool, ["G98", *body, "G80"], **keywords)


def mill(name, tool, *points, depth=2, **keywords):
    body = ["G0 X{} Y{}".format(*points[0]), f"G1 Z{-depth} F5"]
    return operation(name, tool, body + [f"G1 X{x} Y{y}" for x, y in points[1:]], **keywords)


def ring(left, front, right, back):
    return (left, front), (right, front), (right, back), (left, back), (left, front)


def zigzag(left, front, right, back):
    rows = range(front, back + 1, 4)
    return [(x, y) for i, y in enumerate(rows) for x in (left, right)[:: -1 if i % 2 else 1]]


def special(name, kind, gcode):
    return CamOperation(name, name, gcode, None, kind, f"it is {name}")


STOP = special("stop", Kind.FIXED, "M0")


def alternating(prefix, y):
    """Four holes far apart, with the tools 1, 2, 1, 2."""
    return [drill(f"{prefix}{i}", 1 + i % 2, (20 + 40 * i, y)) for i in range(4)]


def job(*operations, stock=STOCK, name="job"):
    return Job(name, name, stock, operations)


def held(*operations, **keywords):
    return derive(job(*operations, **keywords))


def solved(*jobs, **settings):
    network = cam_network(Part("part"), make_plan(jobs, Rules()), None, Source("jobs", "fcstd"))
    return solve_network(network, SolveSettings(**settings))


def order(*operations, **keywords):
    return [step.operation for step in solved(job(*operations, **keywords)).steps]

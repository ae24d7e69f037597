"""Builds samples/cam-plate.FCStd, a made-up CAM job in a wasteful order, in FreeCAD.

    PPPLUGIN_SAMPLE=plate.FCStd freecadcmd integrations/freecad/build_sample_job.py

The plate has two tapped holes, two pockets and an outline, and is programmed feature by feature.
The shipped file is from 0.20, which has no tapping operation, so the tap runs a drilling cycle.
FreeCAD 1 cannot recompute that file; run this there to get the same job.
"""

import os
import sys
import traceback
from importlib import import_module
from types import SimpleNamespace
from typing import Any

App = import_module("FreeCAD")
Part = import_module("Part")

VERSION = tuple(map(int, App.Version()[:2]))
# Where the modules of 0.20 have moved to. The operations are in Path.Op.
MOVED = {
    "Job": "Path.Main.Job",
    "ToolBit": "Path.Tool.Bit",
    "ToolController": "Path.Tool.Controller",
    "Utils": "PathScripts.PathUtils",
    "DressupDogbone": "Path.Dressup.DogboneII",
}

THICKNESS = 10
HOLES = {"left": (12, 12), "right": (88, 48)}
POCKETS = {"left": (10, 32), "right": (60, 8)}
POCKET_SIZE = (30, 20, 4)
# Number: label, shape, diameter, spindle speed.
TOOLS = {
    1: ("End mill 6", "endmill", 6, 12000),
    2: ("End mill 3", "endmill", 3, 18000),
    3: ("Spot drill 8", "drill", 8, 3000),
    4: ("Drill 5", "drill", 5, 2500),
    5: ("Tap M6", "drill", 6, 300),
}


def script(name: str) -> Any:
    """A module of the CAM workbench."""
    if VERSION <= (0, 20):
        return import_module(f"PathScripts.Path{name}")
    return import_module(MOVED.get(name, f"Path.Op.{name}"))


def add_bit(document: Any, label: str, shape: str, diameter: float) -> Any:
    """A tool bit of one of FreeCAD's own shapes."""
    sizes = {"Diameter": f"{diameter} mm"}
    attributes = {"name": label, "shape": f"{shape}.fcstd", "parameter": sizes, "attribute": {}}
    if VERSION < (1, 1):
        return script("ToolBit").Factory.CreateFromAttrs(attributes)
    return import_module("Path.Tool.toolbit").ToolBit.from_dict(attributes).attach_to_doc(document)


def plate(document: Any) -> Any:
    """The model, with its top at Z 0."""
    shape = Part.makeBox(100, 60, THICKNESS, App.Vector(0, 0, -THICKNESS))
    for x, y in HOLES.values():
        shape = shape.cut(Part.makeCylinder(2.5, THICKNESS, App.Vector(x, y, -THICKNESS)))
    for x, y in POCKETS.values():
        shape = shape.cut(Part.makeBox(*POCKET_SIZE, App.Vector(x, y, -POCKET_SIZE[2])))
    model = document.addObject("Part::Feature", "Plate")
    model.Shape = shape
    return model


def add_tools(job: Any) -> dict[int, Any]:
    """Replace the default tool controller with ours."""
    for default in job.Tools.Group:
        for name in (default.Name, default.Tool.Name):
            job.Document.removeObject(name)
    controllers = {}
    for number, (label, shape, diameter, speed) in TOOLS.items():
        bit = add_bit(job.Document, label, shape, diameter)
        controller = script("ToolController").Create(f"T{number} {label}", bit, number)
        controller.HorizFeed, controller.VertFeed = "900 mm/min", "300 mm/min"
        controller.SpindleSpeed = speed
        job.Proxy.addToolController(controller)
        controllers[number] = controller
    return controllers


def add_operation(kind: str, label: str, controller: Any, depth: float, **values: Any) -> Any:
    """Append an operation to the job."""
    script("Utils").UserInput = SimpleNamespace(selectedToolController=lambda: controller)
    operation = script(kind).Create(kind)
    values.update(Label=label, ToolController=controller, StartDepth=0, FinalDepth=-depth)
    for key, value in values.items():
        operation.setExpression(key, None)
        setattr(operation, key, value)
    return operation


def add_side(job: Any, tools: dict[int, Any], side: str) -> None:
    """One hole and one pocket."""
    hole = {"Base": [], "Locations": [App.Vector(*HOLES[side], 0)]}
    add_operation("Drilling", f"Spot {side}", tools[3], 1.5, **hole)
    add_operation("Drilling", f"Drill {side}", tools[4], 12, PeckEnabled=True, **hole)
    add_operation("Drilling", f"Tap {side}", tools[5], 11, **hole)
    (x, y), (length, width, depth) = POCKETS[side], POCKET_SIZE
    model = job.Model.Group[0]
    centre = App.Vector(x + length / 2, y + width / 2, -depth)
    distances = [face.CenterOfMass.distanceToPoint(centre) for face in model.Shape.Faces]
    floor = [(model, [f"Face{distances.index(min(distances)) + 1}"])]
    pattern = "OffsetPattern" if VERSION < (1, 1) else "ClearingPattern"
    rough = {"StepDown": 2, "StepOver": 50, "ExtraOffset": 0.3, pattern: "Offset"}
    add_operation("PocketShape", f"Rough {side}", tools[1], depth, Base=floor, **rough)
    add_operation("Profile", f"Finish {side}", tools[2], depth, Base=floor, Side="Inside")


def build(path: str) -> None:
    """Build the job and save it."""
    document = App.newDocument("plate")
    job = script("Job").Create("Job", [plate(document)])
    job.Stock.ExtXneg = job.Stock.ExtXpos = job.Stock.ExtYneg = job.Stock.ExtYpos = 10
    job.Stock.ExtZneg = job.Stock.ExtZpos = 0
    tools = add_tools(job)
    document.recompute()
    for side in HOLES:
        add_side(job, tools, side)
    outline = add_operation("Profile", "Outline", tools[1], THICKNESS, StepDown=2.5)
    document.recompute()
    earlier = job.Operations.Group[:-1]
    dogbone = script("DressupDogbone").Create(outline, "Dogbone")
    dogbone.Label = "Cut out"
    job.Operations.Group = [*earlier, dogbone]
    document.recompute()
    for bit in (each.Tool for each in tools.values() if VERSION <= (0, 20)):
        bit.Proxy._setupBitShape = lambda *_: None  # It would put this computer's path back.
        bit.BitShape = os.path.basename(bit.BitShape)
        bit.purgeTouched()
    document.License = document.LicenseURL = ""
    document.saveAs(path)


# After an exception, freecadcmd would run the script a second time and exit with 0.
try:
    build(os.path.abspath(os.environ["PPPLUGIN_SAMPLE"]))
except Exception:
    traceback.print_exc()
    sys.exit(1)

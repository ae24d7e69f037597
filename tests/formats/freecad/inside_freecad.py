"""Run by freecadcmd: opens documents, posts their jobs, and records what happened."""

import json
import os
import sys
import traceback

import FreeCAD
from PathScripts import PathPost, PathUtil
from PathScripts.PathPostProcessor import PostProcessor


def post(job, request):
    lists = PathPost.CommandPathPost().buildPostList(job)
    if "own_list" in request:
        operations = job.Operations.Group[request["own_list"] :]
        lists = [[e for op in operations for e in (PathUtil.toolControllerForOp(op), op)]]
    processor = PostProcessor.load(request["post"])
    return [processor.export(each, request.get("to", "-"), request["arguments"]) for each in lists]


def serve(request):
    document = FreeCAD.openDocument(request["file"])
    jobs = [each for each in document.Objects if hasattr(each, "Operations")]
    for key, value in request.get("job", {}).items():
        setattr(jobs[0], key, value)
    warnings = []
    FreeCAD.Console.PrintWarning = warnings.append
    answer = {"gcode": post(jobs[0], request) if "post" in request else None}
    answer["warnings"] = "".join(warnings)
    answer["file"] = document.FileName
    answer["labels"] = [op.Label for job in jobs for op in job.Operations.Group]
    answer["paths"] = {e.Name: e.Path.toGCode() for e in document.Objects if hasattr(e, "Path")}
    answer["faces"] = {e.Name: len(e.Shape.Faces) for e in document.Objects if hasattr(e, "Shape")}
    FreeCAD.closeDocument(document.Name)
    return answer


try:
    with open(os.environ["REQUESTS"]) as file:
        answers = {name: serve(request) for name, request in json.load(file).items()}
    with open(os.environ["ANSWERS"], "w") as file:
        json.dump(answers, file)
except Exception:
    traceback.print_exc()
    sys.exit(1)

"""Run by freecadcmd: opens documents, posts their jobs, and records what happened."""

import json
import os
import sys
import traceback
from types import SimpleNamespace

import FreeCAD

SINCE_1 = FreeCAD.Version()[0] != "0"


def post_in_0_20(job, request):
    from PathScripts import PathPost, PathUtil
    from PathScripts.PathPostProcessor import PostProcessor

    lists = PathPost.CommandPathPost().buildPostList(job)
    if "own_list" in request:
        operations = job.Operations.Group[request["own_list"] :]
        lists = [[e for op in operations for e in (PathUtil.toolControllerForOp(op), op)]]
    processor = PostProcessor.load(request["post"])
    return [processor.export(each, request.get("to", "-"), request["arguments"]) for each in lists]


def post_in_1(job, request):
    from Path.Post.Processor import PostProcessorFactory

    job.PostProcessorArgs = request["arguments"]
    if "ticked" in request:
        take_ticked_operations(PostProcessorFactory)
        job = {"job": job, "operations": job.Operations.Group[request["ticked"] :]}
    try:
        sections = PostProcessorFactory.get_post_processor(job, request["post"]).export()
    except ValueError as error:
        return str(error)
    return [gcode for _, gcode in sections]


def take_ticked_operations(factory):
    """Make the usual posts take a list of operations, as they do after 1.1."""
    get = factory.get_post_processor

    def get_post_processor(job, name):
        if isinstance(job, dict) and name != "ppplugin":
            job = Ticked(job["job"], job["operations"])
        return get(job, name)

    factory.get_post_processor = staticmethod(get_post_processor)


class Ticked:
    def __init__(self, job, operations):
        self.job, self.Operations = job, SimpleNamespace(Group=operations)

    def __getattr__(self, name):
        return getattr(self.job, name)


def serve(request):
    document = FreeCAD.openDocument(request["file"])
    jobs = [each for each in document.Objects if hasattr(each, "Operations")]
    for key, value in request.get("job", {}).items():
        setattr(jobs[0], key, value)
    for name, values in request.get("objects", {}).items():
        for key, value in values.items():
            setattr(document.getObject(name), key, value)
    post, warnings = post_in_1 if SINCE_1 else post_in_0_20, []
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

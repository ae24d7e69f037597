"""The page of `lots` or `tradeoff`."""

from ppplugin.model.studies import Study
from ppplugin.sheet.chart import chart
from ppplugin.sheet.lettering import wrap
from ppplugin.sheet.page import render
from ppplugin.sheet.study import report


def study_page(study: Study) -> str:
    """The study as HTML, in the routing sheet's style."""
    laid_out = report(study)
    running_head = "".join(wrap(laid_out.network.part.id, 380, 10, 1))
    return render("study.html", report=laid_out, chart=chart(study), running_head=running_head)

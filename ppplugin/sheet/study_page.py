"""The page of `lots` or `tradeoff`."""

from ppplugin.model.studies import Study
from ppplugin.sheet.chart import chart
from ppplugin.sheet.lettering import wrap
from ppplugin.sheet.page import render
from ppplugin.sheet.study import report


def study_page(study: Study, embedded: bool = False) -> str:
    """Draw a study in HTML, in the routing sheet's style. See `routing_page` for `embedded`."""
    laid_out = report(study)
    running_head = "".join(wrap(laid_out.network.part.id, 380, 10, 1))
    drawn = {"report": laid_out, "chart": chart(study)}
    return render("study.html", embedded=embedded, running_head=running_head, **drawn)

"""A sixth paper, added as docs/architecture.md says. The pipeline's tests run on it."""

from threshreg_papers.paper import COUNT, NUMBER, Design, FigureExhibit, Fit, Paper, TableExhibit

_SETTINGS = {"n": COUNT, "centre": NUMBER}
_MEANS = Design("designs:sample_mean", "summaries:sample_mean", _SETTINGS, {"replications": 12})

PAPER = Paper(
    title="Toy (2000)",
    citation="Not a real paper.",
    fits={"ages": Fit("fits:ages", datasets=("triceps",))},
    designs={"means": _MEANS, "other_means": _MEANS},
    exhibits={
        "table1": TableExhibit(("means",), r"The mean of $\bar{x}$"),
        "table2": TableExhibit(("other_means",), "Another design"),
        "figure1": FigureExhibit(("ages",), "Needs a dataset"),
    },
)

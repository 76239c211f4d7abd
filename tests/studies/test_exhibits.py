"""Studies from the file to the report. The jobs are the plan's own, run in this process."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import threshreg as tr
from threshreg_papers import store
from threshreg_papers.__main__ import main

FOLDER = Path("results/quick/mine")


def build(plan):
    """Run the study `mine` at the quick scale, and return its report."""
    study, place = plan.papers["mine"], ("quick", "mine")

    def run(job, *outputs):
        assert main(job.text, *map(str, outputs)) == 0

    run(plan.read_study("mine"), "data/studies/mine.parquet")
    run(plan.fit_model(*place, "model"), FOLDER / "fits/model.parquet")
    for design in study.designs:
        chunk = [FOLDER / kind / design / "0-2.parquet" for kind in ("chunks", "timings")]
        run(plan.simulate_chunk(*place, design, "0", "2"), *chunk)
        run(plan.summarise_design(*place, design), FOLDER / f"summaries/{design}.parquet")
    for name, exhibit in study.exhibits.items():
        run(plan.assemble_exhibit(*place, name), FOLDER / f"{name}.parquet")
        run(plan.render_exhibit(*place, name), FOLDER / f"{name}.{exhibit.suffixes[-1]}")
    run(plan.write_report("quick", pytest.fail), "report.html")
    return Path("report.html").read_text()


@pytest.mark.parametrize(
    ("model", "formula", "options"),
    [
        ("kink", "kinked ~ x", {"at": 6}),
        ("kink", "z ~ 1", {"n_thresholds": "auto"}),
        ("quantile_kink", "kinked ~ x", {"tau": [0.25, 0.75]}),
        ("iv_jump", "jumping ~ [x ~ z]", {}),
        ("idke", "jumping ~ x", {}),
        ("panel_jump", "jumping ~ x", {"entity": "unit", "time": "period"}),
    ],
)
def test_a_study_reports_the_fit_of_the_library(plan_of, data, model, formula, options):
    report = build(plan_of(mine={"model": model, "formula": formula, "options": options}))
    result = getattr(tr, model)(formula, data, threshold="q", **options)
    fits = list(result) if "tau" in options else [result]
    cached = store.read(FOLDER / "estimates.parquet")
    expected = np.concatenate([fit.thresholds for fit in fits])
    np.testing.assert_allclose(cached["thresholds"]["estimate"], expected)
    assert all(f"{fit.params.iloc[0]:#.4g}" in report for fit in fits)
    assert "Verdicts" not in report and "ublished" not in report


def test_text_stays_text(plan_of, data):
    name, file = r"Cost $a_b$ & <i>5%\relax", "it's {x} $(a).csv"
    dates = pd.Timestamp("2000-01-01") + pd.to_timedelta((365 * data["q"]).round(), "D")
    pd.DataFrame({name: data["kinked"], "part": data["x"], r"$\nope$": dates}).to_csv(file)
    block = {"file": file, "formula": f"{name} ~ Part", "threshold": r"$\nope$"}
    block |= {"title": name, "caption": name, "coverage": {"replications": 3, "draws": 19}}
    plan = plan_of(mine=block)
    report = build(plan)
    assert "<math" not in report and "<i>" not in report
    assert report.count(r"Cost $a_b$ &amp; &lt;i&gt;5%\relax") >= 4
    assert "Coverage (%) of the threshold at 200" in report and "too few" in report
    escaped = r"Cost \$a\_b\$ \& \textless{}i\textgreater{}5\%\textbackslash{}relax"
    assert (FOLDER / "estimates.tex").read_text().count(escaped) == 2
    if shutil.which("pdflatex"):
        for figure in ("fit", "profile", "reliability"):
            job = plan.render_exhibit("quick", "mine", figure)
            assert main(job.text, f"{FOLDER}/{figure}.pdf") == 0
        job = plan.compile_document("quick", pytest.fail)
        assert main(job.text, "results/quick/replication.pdf") == 0


def test_a_mistyped_column_stops_the_first_job(plan_of, capsys):
    job = plan_of(mine={"formula": "kinkde ~ x"}).read_study("mine")
    assert main(job.text, "data.parquet") == 1
    assert "Did you mean 'kinked'" in capsys.readouterr().err

"""The project's datasets. Those that need a mirror are skipped without one."""

from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest
import yaml

from threshreg_papers.datasets.clean import clean
from threshreg_papers.datasets.fetch import fetch
from threshreg_papers.datasets.layouts import DERIVED, LAYOUTS
from threshreg_papers.datasets.locate import mirror_folders, supplied_columns
from threshreg_papers.errors import PipelineError

ROOT = Path(__file__).parents[2]
DATASETS = yaml.safe_load((ROOT / "config/datasets.yaml").read_text(encoding="utf-8"))
SCHEMA = yaml.safe_load((ROOT / "workflow/schemas/datasets.schema.yaml").read_text("utf-8"))


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setenv("THRESHREG_OFFLINE", "1")


def cleaned(name, raw):
    return clean(name, DATASETS[name], fetch(name, DATASETS[name], raw, []), raw)


def mirrored(name, raw):
    mirrors = mirror_folders([str(ROOT.parent / "shared/data")])
    record = fetch(name, DATASETS[name], raw, mirrors)
    if "mirror" not in record["origin"]:
        pytest.skip(f"no mirror holds {name}")
    return clean(name, DATASETS[name], record, raw)


def test_the_config_fits_its_schema_and_the_code():
    jsonschema.validate(DATASETS, SCHEMA)
    sources = [source for entry in DATASETS.values() for source in entry["sources"]]
    assert {source["layout"] for source in sources if "layout" in source} == set(LAYOUTS)
    derived = [set(entry["columns"]) - set(supplied_columns(entry)) for entry in DATASETS.values()]
    assert set().union(*derived) == set(DERIVED)


@pytest.mark.parametrize("key", ["sha256", "licence", "label"])
def test_the_schema_refuses_an_incomplete_source(key):
    source = {k: v for k, v in DATASETS["china"]["sources"][1].items() if k != key}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"china": {**DATASETS["china"], "sources": [source]}}, SCHEMA)


def test_debt_falls_back_on_a_labelled_substitute(tmp_path):
    debt = cleaned("debt", tmp_path)
    assert debt.substitute
    assert debt.labels[0].startswith("Substitute data: ")
    assert list(debt["data"]) == ["year", "debt", "growth"]
    assert debt["data"]["year"].tolist() == list(range(1791, 2010))


def test_the_debt_substitute_tracks_the_original(tmp_path):
    original = mirrored("debt", tmp_path / "a")
    assert (original.substitute, original.labels) == (False, ())
    assert original["data"].corrwith(cleaned("debt", tmp_path / "b")["data"]).min() > 0.999


def test_pension_amounts_are_whole_dollars(tmp_path):
    pension = cleaned("pension", tmp_path)
    households = pension["data"]
    assert not pension.substitute
    assert households.loc[3, ["net_assets", "income"]].tolist() == [21800, 98.88]
    assert (households["participates"] <= households["eligible"]).all()


def test_a_growth_period_ends_where_the_next_starts(tmp_path):
    panel = mirrored("growth", tmp_path)["data"]
    assert panel.groupby("country").size().tolist() == [8] * 68
    starts, ends = (
        panel[f"{end}_log_gdp"].to_numpy().reshape(68, 8) for end in ("initial", "final")
    )
    np.testing.assert_allclose(ends[:, :-1], starts[:, 1:], atol=1e-12)


def test_the_other_mirrored_datasets(tmp_path):
    people = mirrored("triceps", tmp_path)["data"]
    np.testing.assert_allclose(np.log(people["triceps"]), people["log_triceps"], atol=1e-6)
    firms = mirrored("investment", tmp_path)["data"]
    np.testing.assert_allclose(firms["lag_q"] ** 2 / 100, firms["lag_q_squared"], rtol=1e-5)
    assert mirrored("china", tmp_path).substitute


def test_a_missing_dataset_says_how_to_supply_it(tmp_path):
    with pytest.raises(PipelineError, match=r"data/raw/china_original\.csv .* city, secondary"):
        cleaned("china", tmp_path)


@pytest.fixture
def own_panel():
    """Made-up numbers in the documented form of the growth panel."""
    keys = [(f"C{country:02}", period) for country in range(72) for period in range(1, 9)]
    panel = pd.DataFrame(keys, columns=["country", "period"])
    panel = panel.reindex(columns=supplied_columns(DATASETS["growth"]), fill_value=0.5)
    return panel.assign(initial_log_gdp=8.0, inflation=np.tile([-2, 1, np.e, 0.5], 144))


def test_an_owner_can_drop_in_the_original(tmp_path, own_panel):
    saved = own_panel[::-1].rename(columns=lambda name: name.replace("_", " ").title())
    saved.to_csv(tmp_path / "growth_original.csv", sep=";", decimal=",", index=False)
    growth = cleaned("growth", tmp_path)
    assert (growth.substitute, growth.labels) == (False, ())
    pd.testing.assert_frame_equal(growth["data"][list(own_panel)], own_panel)
    np.testing.assert_allclose(growth["data"]["semilog_inflation"][:4], [-3, 0, 1, -0.5])
    np.testing.assert_allclose(growth["data"]["final_log_gdp"], 8.025)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda panel: panel.rename(columns={"growth": "grwth"}), "no column 'growth'"),
        (lambda panel: panel.assign(governance=4), "between 0 and 1, but holds 4"),
        (lambda panel: panel.assign(growth="fast"), "must hold numbers"),
        (lambda panel: panel.assign(period=1.5), "whole numbers"),
        (lambda panel: panel.assign(period=1), "more than one row has .*C00"),
        (lambda panel: panel[1:], "575 complete rows"),
    ],
)
def test_a_wrong_original_is_refused_by_name(tmp_path, own_panel, spoil, message):
    spoil(own_panel).to_csv(tmp_path / "growth_original.csv", index=False)
    with pytest.raises(PipelineError, match=rf"growth_original\.csv .*{message}"):
        cleaned("growth", tmp_path)


def test_a_file_changed_since_the_fetch_is_refused(tmp_path):
    record = fetch("debt", DATASETS["debt"], tmp_path, [])
    (tmp_path / record["file"]).write_text("year\n1\n")
    with pytest.raises(PipelineError, match="changed or removed"):
        clean("debt", DATASETS["debt"], record, tmp_path)

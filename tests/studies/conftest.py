from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from threshreg_papers.planning.config import read_yaml
from threshreg_papers.planning.plan import Plan

ROOT = Path(__file__).parents[2]


@pytest.fixture
def data():
    """A panel of 30 units and 8 periods, with a kink at 6 and a jump at 5 in q."""
    rng = np.random.default_rng(0)
    unit, period = np.divmod(np.arange(240), 8)
    q, (z, noise, error) = rng.uniform(0, 10, 240), rng.normal(size=(3, 240))
    x = z + noise
    kinked, jumping = x - 1.5 * np.maximum(q - 6, 0) + error, (1 + x) * (q > 5) + error
    columns = {"kinked": kinked, "jumping": jumping, "x": x, "z": z, "q": q}
    return pd.DataFrame({**columns, "unit": unit, "period": period})


@pytest.fixture
def plan_of(data, tmp_path, monkeypatch):
    """In an empty folder with data.csv, plan studies. Each block starts as a kink model's."""
    monkeypatch.chdir(tmp_path)
    data.to_csv("data.csv", index=False)
    base = {"file": "data.csv", "model": "kink", "formula": "kinked ~ x", "threshold": "q"}

    def load(**studies):
        blocks = {name: base | block for name, block in studies.items()}
        config = read_yaml(ROOT / "config" / "config.yaml")
        return Plan.load(config | {"papers": [], "studies": blocks}, ROOT)

    return load

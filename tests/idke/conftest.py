import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def draw():
    """A jump of 1 + x/2 at q = 0, under a curved endogeneity term."""

    def sample(rows=600, seed=0, noise=0.2):
        rng = np.random.default_rng(seed)
        q, w, error = rng.normal(size=(3, rows))
        x, group = 0.3 * q + rng.normal(size=rows), rng.choice(["a", "b"], rows)
        y = x + q * q / 2 + (1 + x / 2) * (q <= 0) + noise * error
        return pd.DataFrame({"y": y, "x": x, "q": q, "w": w, "group": group})

    return sample

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def draw():
    """The coefficient of the endogenous d is 1 + `jump` up to q = 0, and 1 above."""

    def sample(rows=400, seed=0, jump=1.0, strength=1.0):
        rng = np.random.default_rng(seed)
        x, q, z, z2, shared, own = rng.normal(size=(6, rows))
        d = strength * (z + z2 / 2) + shared
        error = (0.6 * shared + 0.5 * own) * np.exp(x / 4)
        y = x + d + jump * (1 + d) * (q <= 0) + error
        labels = {"firm": rng.integers(40, size=rows), "count": rng.integers(1, 4, rows)}
        return pd.DataFrame({"y": y, "x": x, "q": q, "d": d, "z": z, "z2": z2, **labels})

    return sample

"""Rejection rates, coverage and mean lengths."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from threshreg_papers.estimates import Estimate, mean, share


def rates(records: pd.DataFrame, settings: Mapping[str, Any]) -> dict[str, Estimate]:
    """An interval that does not exist in a sample misses, and has no length."""
    found = {}
    for name, values in records.filter(regex="^(rejection|coverage|length)").items():
        if values.count() > 1:
            found[str(name)] = (mean if str(name).startswith("length") else share)(values.dropna())
    return found

"""Coverage rates, and lengths relative to the paper's new interval."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from threshreg_papers.estimates import Estimate, mean, ratio_of_means, share

NEW = "length, interpolated_midpoint"


def coverage_and_length(records: pd.DataFrame, settings: Mapping[str, Any]) -> dict[str, Estimate]:
    return {
        **{name: share(records[name]) for name in records.filter(like="covers, ")},
        **{
            name: ratio_of_means(records[name], records[NEW])
            for name in records.filter(like="length, ")
        },
        "absolute length": mean(records[NEW]),
    }

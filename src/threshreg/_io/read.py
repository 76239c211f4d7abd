"""Read a data file into a DataFrame."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd


def read(path: str | os.PathLike[str], *, names: Sequence[str] | None = None) -> pd.DataFrame:
    """Read a CSV, TSV, Stata or R file. `names` names the columns of a file with no header."""
    suffix = Path(path).suffix.lower()
    if suffix == ".dta":
        return pd.read_stata(path)
    if suffix == ".rda":
        import rdata

        with warnings.catch_warnings(action="ignore"):
            (table,) = rdata.read_rda(path).values()
        return table.rename(columns=str).reset_index(drop=True)
    separator = "," if suffix == ".csv" else "\t"
    return pd.read_csv(
        path, sep=separator, names=names, float_precision="round_trip", low_memory=False
    )

"""From the user's file to the cache, and from the cache to a model's arguments."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from threshreg._cli.columns import Mentions
from threshreg._io.options import Options
from threshreg._io.table import Table

# The cache has a column of its own, `part`, and the user's data may have one too.
_PREFIX = "column: "


def read_columns(file: str, read: Mapping[str, Any], options: Mapping[str, Any]) -> pd.DataFrame:
    """The columns that the options mention. Names match as they do on the command line."""
    table = Table(file, Options(**read))
    mentions = Mentions(table.names)
    mentions.options(options)
    return table.frame(list(mentions.spellings)).add_prefix(_PREFIX)


def arguments(columns: pd.DataFrame, options: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of the model, `data` among them, with one spelling for each column."""
    data = columns.rename(columns=lambda name: name.removeprefix(_PREFIX))
    mentions = Mentions(list(data))
    return {**mentions.options(options), "data": data.rename(columns=mentions.spellings)}

"""config/published against the papers' text, which is not in the repository.

THRESHREG_PAPERS names a folder with <paper>.txt. The check knows nothing of a table's layout: the
numbers of one place must appear in the text in the file's order, each close to the one before.
"""

import os
import re
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
TEXTS = Path(os.environ.get("THRESHREG_PAPERS", ROOT.parent / "shared" / "papers"))
FILES = sorted((ROOT / "config" / "published").glob("*/*.csv"))
WIDEST_GAP = {"table": 120, "prose": 2500}


def in_order(numbers, text, gap):
    # An equation sets a minus sign apart from its number.
    patterns = [re.compile(r"(?<![\d-])" + re.escape(n).replace(r"\-", "- ?")) for n in numbers]
    for first in patterns[0].finditer(text):
        end = first.end()
        for pattern in patterns[1:]:
            if not (found := pattern.search(text, end, end + gap)):
                break
            end = found.end()
        else:
            return True
    return False


def test_the_check_notices_a_wrong_digit_sign_or_order():
    text = "0.61 -0.55 0.56"
    assert in_order(["0.61", "-0.55", "0.56"], text, 20)
    for wrong in (["0.61", "-0.54"], ["0.61", "0.55"], ["0.56", "0.61"]):
        assert not in_order(wrong, text, 20)


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_numbers_stand_in_the_paper(path):
    source = TEXTS / f"{path.parent.name}.txt"
    if not source.exists():
        pytest.skip("the papers' text is not here; see THRESHREG_PAPERS")
    text = re.sub("[\u2212\u2013\u2014]", "-", source.read_text(encoding="utf-8"))
    for place, rows in pd.read_csv(path, dtype=str).groupby("place"):
        numbers = list(rows["published"])
        # A number that the text gives in another form says so: "Section 4, as 10.6%".
        if other_form := re.search(r", as (.+)$", place):
            numbers = other_form[1].split(" and ")
        gap = WIDEST_GAP["table" if place.startswith("Table") else "prose"]
        assert in_order(numbers, text, gap), place

"""Excel, Stata, R and parquet files."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
import rdata

from threshreg import InputError, ThresholdWarning, read
from threshreg._io import binary

TABLE = pd.DataFrame({"unit": ["a", "b", "c"], "year": [1, 2, 3], "x": [1.234, np.nan, -7.5]})
FOR_R = TABLE.astype({"unit": object, "year": "int32"})
WRITERS = {
    ".xlsx": lambda path: TABLE.to_excel(path, index=False, startrow=2, startcol=1),
    ".dta": lambda path: TABLE.to_stata(path, write_index=False),
    ".parquet": lambda path: TABLE.set_index(["unit", "year"]).to_parquet(path),
    ".rds": lambda path: rdata.write_rds(path, FOR_R),
    ".RData": lambda path: rdata.write_rda(path, {"table": FOR_R, "other": np.ones(2)}),
}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_gives_the_same_table(tmp_path, suffix):
    WRITERS[suffix](path := tmp_path / f"table{suffix}")
    pd.testing.assert_frame_equal(read(path), TABLE)


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_truncated_file_is_named(tmp_path, suffix):
    WRITERS[suffix](path := tmp_path / f"table{suffix}")
    path.write_bytes(path.read_bytes()[:90])
    with pytest.raises(InputError, match=rf"table\{suffix}: This is not a whole"):
        read(path)


def test_excel_numbers_stored_as_text_join_the_real_ones(tmp_path):
    day = pd.Timestamp("2024-01-31")
    rows = [["Title"], [], ["day", "x"], [day, 1.234], ["01.02.2024", "2,5"], [day, "#N/A"]]
    table = read(workbook(tmp_path / "a.xlsx", notes=[["Read me"]], data=rows))
    np.testing.assert_array_equal(table["x"], [1.234, 2.5, np.nan])
    assert table["day"].tolist() == [day, pd.Timestamp("2024-02-01"), day]


def test_several_tables_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Old=[["a", "b"], [1, 2]], New=[["a", "b"], [3, 4]])
    with pytest.raises(InputError, match='sheet="Old" or sheet="New"'):
        read(path)
    assert read(path, sheet="new")["a"].tolist() == [3]
    with pytest.raises(InputError, match="Did you mean 'Old'"):
        read(path, sheet="Olde")
    rdata.write_rda(path := tmp_path / "a.rda", {"one": FOR_R, "two": FOR_R[["x"]]})
    with pytest.raises(InputError, match='sheet="one"'):
        read(path)
    assert list(read(path, sheet="two")) == ["x"]


def test_stata_labels_make_categories_only_if_every_value_has_one(tmp_path):
    labels = {"sex": {1: "f", 2: "m"}, "age": {99: "refused"}}
    people = pd.DataFrame({"sex": [1, 2, 1], "age": [30, 99, 41]})
    people.to_stata(path := tmp_path / "a.dta", write_index=False, value_labels=labels)
    with pytest.warns(ThresholdWarning, match='missing="99"'):
        table = read(path)
    assert table.to_dict("list") == {"sex": ["f", "m", "f"], "age": [30, 99, 41]}
    np.testing.assert_array_equal(read(path, missing="99")["age"], [30, np.nan, 41])


def test_a_stray_cell_in_a_typed_file_is_reported(tmp_path):
    pd.DataFrame({"x": ["1.5", "2", "two"]}).to_parquet(path := tmp_path / "a.parquet")
    with pytest.raises(InputError, match='"two" on row 3'):
        read(path)
    with pytest.raises(InputError, match="header does not apply"):
        read(path, header=1)


def test_size_limit_counts_unpacked_bytes(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", data=[["a", "b"], *[[1, 2]] * 500])
    monkeypatch.setattr(binary, "MAX_BYTES", path.stat().st_size + 1)
    with pytest.raises(InputError, match="the limit is"):
        read(path)

"""Find the table among rows of cells: below its title, above its notes, without empty rows."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, zip_longest

import numpy as np
import pandas as pd

from threshreg._core.errors import InputError, warn
from threshreg._io.cells import STRING, VALUE_MARKS, Cells, Stored, own_marks, trimmed
from threshreg._io.dates import looks_like_date
from threshreg._io.options import Options, listed, quoted

Row = tuple[int, Sequence[str]]  # a line number and its cells

SAMPLE_ROWS = 200
BLOCK_ROWS = 5_000
MAX_COLUMNS = 50_000
NUMBER_LIKE = re.compile(r"[\W_]*\d[\W\d]*([eE][+-]?\d+)?\W*")
TOTAL = re.compile(r"(grand )?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)


def find_table(
    rows: Iterator[Row], options: Options, row_names: bool = False
) -> list[tuple[str, Cells]]:
    """Each column's name and cells. With `row_names`, the header may lack R's first column."""
    skipped = set(listed(options.skip))
    rows = (row for row in rows if row[0] not in skipped and _has_content(row[1]))
    if options.header is not None:
        rows = (row for row in rows if row[0] >= options.header)
    sample = list(islice(rows, SAMPLE_ROWS))
    if options.header is not None and (not sample or sample[0][0] != options.header):
        raise InputError(f"Line {options.header} is empty or skipped, so it is not the header.")
    if not sample:
        raise InputError("There are no rows.")
    names, body = _split_header(sample, options)
    if not body:
        raise InputError("There are column names but no rows.")
    if row_names and options.names is None and _has_row_names(names, body):
        names = ["", *names]
    if len(names) > MAX_COLUMNS:
        raise InputError(f"There are {len(names):,} columns, and the limit is {MAX_COLUMNS:,}.")
    columns = _columns(_without_notes(chain(body, rows), len(names)), len(names))
    named = zip(names, columns, strict=True)
    return [(name, cells) for name, cells in named if name.strip() or (cells.text != "").any()]


def _has_content(cells: Sequence[str]) -> bool:
    """Whether a row is more than blanks, a ruled line or a Markdown code fence."""
    joined = "".join(cells)
    return bool(joined.strip(" \t\r\n\xa0-=_")) and not joined.startswith("```")


def _is_value(cell: str) -> bool:
    cell = cell.strip()
    if not cell:
        return False
    return bool(NUMBER_LIKE.fullmatch(cell) or cell.lower() in VALUE_MARKS or looks_like_date(cell))


def _filled(cells: Sequence[str]) -> set[int]:
    return {position for position, cell in enumerate(cells) if cell.strip()}


def _split_header(sample: list[Row], options: Options) -> tuple[list[str], list[Row]]:
    if options.header is not None:
        start = 1
    else:
        start = 0 if options.names is not None else _header_position(sample, options) + 1
    if options.names is None:
        return list(sample[start - 1][1]), sample[start:]
    names = [str(name) for name in listed(options.names)]
    width = max(max(_filled(cells)) + 1 for _, cells in sample)
    if len(names) != width:
        raise InputError(f"names has {len(names)} items, but the file has {width} columns.")
    return names, sample[start:]


def _header_position(sample: list[Row], options: Options) -> int:
    """The header is the fullest row that has words in the columns where later rows have values."""
    later = [cells for _, cells in sample[len(sample) // 2 :]]
    numeric = _value_columns(later)
    width = Counter(len(_filled(cells)) for cells in later).most_common(1)[0][0]
    marks, run = own_marks(options), 0
    above: list[int] = []
    for position, (_, cells) in enumerate(sample):
        seen = [cells[i].strip() for i in _filled(cells) & numeric]
        words = sum(not _is_value(cell) and cell not in marks for cell in seen)
        is_data = 2 * len(_filled(cells)) > width and 2 * words < max(len(seen), 1)
        if not numeric and is_data:  # a table of text alone starts at its first wide row
            return position
        run = run + 1 if is_data else 0
        if run == 3:
            break
        if not is_data or (words and not above):
            above.append(position)
    return _choose_header(sample, above, width)


def _value_columns(rows: list[Sequence[str]]) -> set[int]:
    votes: Counter[int] = Counter()
    for cells in rows:
        for position, cell in enumerate(cells):
            if cell.strip().lower() not in VALUE_MARKS:
                votes[position] += 1 if _is_value(cell) else -1
    return {position for position, balance in votes.items() if balance >= 0}


def _choose_header(sample: list[Row], above: list[int], width: int) -> int:
    def size(position: int) -> int:
        cells = sample[position][1]
        if not any(map(str.strip, cells[1:])) and width > 1:
            return 0
        # An empty first cell is the usual name of an index column.
        return min(len(_filled(cells) | {0}), width)

    named = [p for p in above if not all(_is_value(c) for c in sample[p][1] if c.strip())]
    fullest = max(map(size, named), default=0)
    if not fullest:
        line = next(line for line, cells in sample if 2 * len(_filled(cells)) > width)
        raise InputError(
            f"Line {line} holds values, not column names. Name the columns with names=, "
            f"or give header={line} if these are their names."
        )
    rivals = [position for position in named if size(position) == fullest]
    rivals = [p for p in rivals if not sample[p][1][0].startswith("#")] or rivals
    # A row with a value in it, or one below a row of data, is data with a stray word. Its column
    # will report that.
    rivals = [p for p in rivals if not any(map(_is_value, sample[p][1]))] or rivals[:1]
    rivals = [p for p in rivals if set(range(rivals[0], p)) <= set(above)]
    if len(rivals) > 1 and sample[rivals[-1]][0] == sample[rivals[-2]][0] + 1:
        upper, lower = sample[rivals[-2]][0], sample[rivals[-1]][0]
        raise InputError(
            f"Lines {upper} and {lower} both look like column names. Give header={lower}, "
            f"or header={upper} with skip={lower}."
        )
    return rivals[-1]


def _has_row_names(names: list[str], body: list[Row]) -> bool:
    wider = all(len(cells) == len(names) + 1 for _, cells in body)
    distinct = len({cells[0] for _, cells in body}) == len(body)
    return wider and distinct and any(cells[-1].strip() for _, cells in body)


def _without_notes(rows: Iterator[Row], width: int) -> Iterator[Row]:
    """Leave out what closes a table: lines of prose and a row of totals."""
    last = next(rows)
    has_values = any(map(_is_value, last[1]))
    yield last
    while block := list(islice(rows, BLOCK_ROWS)):
        following = next(rows, None)
        if following:
            block.append(following)
        while not following and has_values and block and _is_note(block, last, width):
            line, cells = block.pop()
            start = next(filter(str.strip, cells))
            warn(f"Line {line} was left out as a note or a total: {quoted(start)}.")
        yield from block
        last = block[-1] if block else last


def _is_note(block: list[Row], earlier: Row, width: int) -> bool:
    line, cells = block[-1]
    filled = [cell.strip() for cell in cells if cell.strip()]
    before = block[-2] if len(block) > 1 else earlier
    if TOTAL.fullmatch(filled[0]):
        return not any(cell.strip() == filled[0] for _, row in block[:-1] for cell in row)
    apart = line > before[0] + 1 and len(cells) != len(before[1])
    prose = " " in filled[0] or filled[0].startswith("#") or filled[0].endswith(":")
    sparse = len(filled) == 1 < width or not any(map(_is_value, filled))
    return prose and not _is_value(filled[0]) and (apart or sparse)


def _columns(rows: Iterator[Row], width: int) -> list[Cells]:
    lines: list[np.ndarray] = []
    parts: list[list[pd.Series]] = [[] for _ in range(width)]
    stored: list[list[int]] = [[] for _ in range(width)]
    short: list[int] = []
    while block := list(islice(rows, BLOCK_ROWS)):
        numbers, records = zip(*block, strict=True)
        short += _short_lines(block, width)
        lines.append(np.array(numbers))
        columns = list(zip_longest(*records, fillvalue=""))[:width]
        columns += [("",) * len(block)] * (width - len(columns))
        for position, cells in enumerate(columns):
            parts[position].append(pd.Series(cells, dtype=STRING))
            if Stored in set(map(type, cells)):
                pairs = zip(numbers, cells, strict=True)
                stored[position] += [line for line, cell in pairs if type(cell) is Stored]
    if short:
        warn(
            f"{len(short):,} of the lines, first line {short[0]}, have fewer cells than the "
            "header. Their last columns were read as missing."
        )
    index = pd.Index(np.concatenate(lines))
    return [
        Cells(trimmed(pd.concat(texts)).set_axis(index), pd.Index(exact, dtype="int64"))
        for texts, exact in zip(parts, stored, strict=True)
    ]


def _short_lines(block: list[Row], width: int) -> list[int]:
    uneven = [row for row in block if len(row[1]) != width]
    for line, cells in uneven:
        if "".join(cells[width:]).strip():
            raise InputError(
                f"Line {line} has {max(_filled(cells)) + 1} cells, but the header has {width}. "
                f"Put quotes round a cell that holds the separator, or give separator=, "
                f"header= or skip={line}."
            )
    return [line for line, cells in uneven if len(cells) < width]

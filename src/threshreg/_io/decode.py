"""From a text file's bytes to its text."""

import codecs
import re

from threshreg._core.errors import InputError, warn
from threshreg._io.options import quoted

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "This is an old or password-protected Excel file. Save it as plain .xlsx.",
    b"\x1f\x8b": "This file is compressed. Unpack it, or if R wrote it, name it .rda or .rds.",
    b"PAR1": "This is a parquet file. Name it .parquet.",
    b"<stata_dta>": "This is a Stata file. Name it .dta.",
    b"%PDF": "This is a PDF, not a table.",
}
STRAY_BYTE, NOT_ASCII = r"[\udc80-\udcff]", r"[^\x00-\x7f]"
FORMATS = "Give a CSV, TSV, Excel (.xlsx), Stata, R or parquet file."
CODE_PAGES = (
    'encoding="cp1252" (Western), "cp1250" (Central European), "cp1251" (Cyrillic), '
    '"gbk" (Chinese), "cp932" (Japanese) or "mac_roman"'
)


def decode(content: bytes, encoding: str | None) -> str:
    for start, advice in OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(advice)
    encoding = encoding or _marked_encoding(content)
    if encoding is None and re.search(rb"[\x01-\x08\x0e-\x19]", content[:4096]):
        raise InputError(f"This is not a text file. {FORMATS}")
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f"There is no encoding {encoding!r}. Try {CODE_PAGES}.") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"This is not {encoding} text ({error}).") from error
        text = _western(content)
    # Left by joined files, by fixed-width exports and by DOS.
    text = text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|\[\s*\{|\{\s*\")", text, re.IGNORECASE):
        raise InputError(f"This is HTML, XML or JSON. {FORMATS}")
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away: digits and separators have a zero for every other byte.
    head = content[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _western(content: bytes) -> str:
    """No file names its code page. Take the commonest, if the words look Western, and say so."""
    escaped = content.decode("utf-8", errors="surrogateescape")
    stray = re.search(STRAY_BYTE, escaped)
    assert stray
    line = escaped.count("\n", 0, stray.start()) + 1
    mostly_utf8 = 2 * len(re.findall(STRAY_BYTE, escaped)) <= len(re.findall(NOT_ASCII, escaped))

    def decoded(part: str) -> str:
        pattern = STRAY_BYTE if mostly_utf8 else f"{NOT_ASCII}+"
        return re.sub(pattern, _as_cp1252, part)

    text = decoded(escaped)
    # Western words have an accent here and there; other scripts have nothing else.
    runs = re.findall(f"{NOT_ASCII}{{3,}}", escaped.replace("\udca0", " "))
    if "\ufffd" in text or re.search(STRAY_BYTE, "".join(runs)):
        raise InputError(f"Line {line} is neither UTF-8 nor Western text. Give {CODE_PAGES}.")
    nearby = escaped[max(stray.start() - 20, 0) : stray.start() + 20]
    word = next(part for part in re.split(r'[\s,;"]', nearby) if re.search(STRAY_BYTE, part))
    warn(
        f"Line {line} is not UTF-8, and was read as Windows Western text: "
        f"{quoted(decoded(word))}. To confirm or change that, give {CODE_PAGES}."
    )
    return text


def _as_cp1252(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", errors="surrogateescape").decode("cp1252", errors="replace")

"""Turning a text file's bytes into UTF-8."""

import codecs
import re
from contextlib import suppress

from sim.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1_000_000
# Those that spreadsheets and fare systems write. Among all that exist, a few names are too little.
_CODE_PAGES = (
    *(f"windows-{number}" for number in range(1250, 1258)),
    *("cp874", "cp932", "cp949", "gb18030", "big5hkscs", "euc_jis_2004", "koi8-r"),
)


def to_utf8(data: bytes, stated: str | None, label: str, key: str, notes: list[str]) -> bytes:
    """A mark in the file decides, then what the scenario states, then what the text looks like."""
    encoding = _marked(data) or stated
    if encoding is None and data.isascii():
        return data
    try:
        return data.decode(encoding or "utf-8").encode()
    except LookupError:
        raise InputError(
            f'{key}: no encoding "{stated}". Give one such as "utf-8", "gbk" or "windows-1252".'
        ) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    guess = None if encoding else _code_page(data)
    if guess is None:
        raise InputError(
            f"{label} row {line}: is not {encoding or 'UTF-8'} text. "
            f'Save it as UTF-8, or set {key} to its code page, such as "shift_jis".'
        )
    notes.append(
        f"{label} is not UTF-8, and was read as {guess}. Set {key} to confirm or change it."
    )
    return data.decode(guess).encode()


def is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def decode_marked(data: bytes) -> str:
    """UTF-8, unless the file is marked as something else; with Unix line ends."""
    return re.sub(r"\r+\n?", "\n", data.decode(_marked(data) or "utf-8"))


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if even + odd > min(len(data), 200) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str | None:
    """By the words that are not ASCII, since a table's numbers and headings only mislead."""
    import chardet

    start = max(next(re.finditer(rb"[\x80-\xff]", data)).start() - 100, 0)
    cells = re.split(rb'[,;\t\r\n"]', data[start:][:_SAMPLE])[:-1] or [data[start:]]
    cells += re.split(rb'[,;\t\r\n"]', data[-200:])[-1:]
    words = [cell for cell in dict.fromkeys(cells) if not cell.isascii()]
    if 4 * sum(map(is_utf8, words)) > len(words):  # UTF-8, with something else mixed in
        return None
    for guess in chardet.detect_all(b" ".join(words), True, include_encodings=_CODE_PAGES):
        with suppress(UnicodeError, LookupError):
            data.decode(encoding := (guess["encoding"] or "?").lower())
            return encoding
    return None

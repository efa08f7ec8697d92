"""Text and numbers, however they were saved."""

import codecs
import math
import re
from pathlib import Path

from gkt_desktop.formats.errors import check_file, reading
from gkt_desktop.formats.limits import check_size
from gkt_desktop.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFFED_BYTES = 1 << 16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_NUMBER_SIGNS = str.maketrans({"−": "-", "–": "-", "٫": ".", "．": ".", "－": "-", "٬": None, "'": None, "’": None})
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f](?=\d{3}(?!\d))")
_BOOKKEEPERS_NEGATIVE = re.compile(r"\s*(?:\(\s*([\d.,]+)\s*\)|([\d.,]+) ?-)\s*")
_MISSING = frozenset({"", "n/a", "na", "nan", "null", "none", "#n/a", "-", "--"})


def encoding_of(content: bytes) -> str:
    """`content` may be only the start of a file."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_SNIFFED_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content, final=len(content) < _SNIFFED_BYTES)
    except UnicodeDecodeError:
        return _legacy_encoding(head)
    return "utf-8"


def decode(content: bytes) -> str:
    return content.decode(encoding_of(content), errors="replace").lstrip("\ufeff")


def is_binary(text: str) -> bool:
    return len(_CONTROL.findall(text[:4096].rstrip("\0"))) > 2 or (bool(text) and not text.strip("\0"))


def read_text(path: Path, most_bytes: int) -> str:
    """A small text file, in any usual encoding, with line ends as `\\n`."""
    check_size(path, check_file(path), most_bytes)
    with reading(path):
        text = decode(path.read_bytes())
    if is_binary(text):
        raise InputError(f"{path.name} is not a text file. Check that it is the right file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def parse_number(cell: str) -> float | None:
    """2.5 for `2.5` or `2,5`; 1234.5 for `1,234.5`, `1.234,5` or `1 234,5`; -2 for `(2)` or `2-`. Else None."""
    try:
        number = float(cell)
    except ValueError:
        plain = _SPACED_THOUSANDS.sub("", cell.translate(_NUMBER_SIGNS))
        if negative := _BOOKKEEPERS_NEGATIVE.fullmatch(plain):
            plain = f"-{negative[1] or negative[2]}"
        if "," in plain and "." in plain:
            if not re.fullmatch(r"\s*[-+]?\d{1,3}(?:(?:,\d{3})+\.|(?:\.\d{3})+,)\d*\s*", plain):
                return None
            plain = plain.replace("," if plain.rfind(",") < plain.rfind(".") else ".", "")
        try:
            number = float(plain.replace(",", "."))
        except ValueError:
            return None
    return number if math.isfinite(number) and "_" not in cell else None


def plain_label(value: object) -> str:
    """`3` for the number 3.0, which is how MATLAB and spreadsheets store the code 3."""
    text = str(value).strip()
    if "." not in text and "," not in text:
        return text
    if re.fullmatch(r"-?\d\.\d+[eE][+-]0\d", text):
        text = str(float(text))
    match = re.fullmatch(r"(-?\d+)[.,]0+", text)
    return match[1] if match else text


def _legacy_encoding(content: bytes) -> str:
    """Western text has its accents singly. Whole words of high bytes are another script, and need a detector."""
    if re.search(rb"(?<![A-Za-z])[\xc0-\xff]{3}(?![A-Za-z])", content):
        from charset_normalizer import from_bytes

        lines = b"\n".join(line for line in content.splitlines() if not line.isascii())
        if best := from_bytes(lines, cp_isolation=["cp1256", "cp1251", "cp1253", "gb18030", "cp932"]).best():
            return str(best.encoding)
        # Too few words for the detector. Small Cyrillic letters lie higher in their code page than Persian ones.
        high = sorted(byte for byte in lines if byte > 0x7F)
        return "cp1251" if high[len(high) // 2] >= 0xE4 else "cp1256"
    # In Windows' code page these bytes are unused or rare; on a Mac they are the common accented letters.
    if re.search(rb"[a-z][\x81\x87-\x8a\x8d-\x90\x9a\x9d\x9f][a-z]", content):
        return "mac-roman"
    return "cp1252"

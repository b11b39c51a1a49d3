"""From bytes to text with plain line ends."""

import codecs
import re

from contribgames.errors import InputError

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,200}?encoding\s*=\s*[\"']([\w.-]+)")
# Python keeps a byte that is no UTF-8 as a lone surrogate.
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
_COMMENT = re.compile(rb"(?m)^[#%].*")
_ASCII = bytes(range(128))


def decoded(data: bytes, encoding: str | None, notes: list[str]) -> str:
    text = _characters(data, encoding, notes).lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line}: it has a NUL character, so it is damaged or is not text")
    if "\ufeff" in text:  # Files that were joined keep their marks.
        text = text.replace("\n\ufeff", "\n")
    if text.startswith("```") and text.rstrip().endswith("\n```"):
        notes.append("Skipped the code fence around the text.")
        text = text[text.index("\n") : text.rindex("```")]
    return text


def _characters(data: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = next((name for name, marks in _MARKS.items() if data.startswith(marks)), None)
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[3:], None
    if known := marked or encoding or _wide(data) or _declared(data):
        try:
            return data.decode(known)
        except UnicodeError as error:
            at = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(
                f"it is not valid {known}{at}: it is cut off, or needs another --encoding"
            ) from None
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    return _western(data, line, notes)


def _wide(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte-order mark: every other byte of Latin text is 0."""
    even, odd = data[0:2000:2], data[1:2000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if 2 * high.count(0) > len(high) and 10 * low.count(0) < len(low):
            return name
    return None


def _declared(data: bytes) -> str | None:
    match = _DECLARED.match(data[:1000])
    if match is None or match[1].lower().startswith((b"utf", b"us-ascii", b"ascii")):
        return None
    try:
        b"a".decode(match[1].decode())
    except (LookupError, ValueError):
        raise InputError(f"it declares the unknown encoding {match[1].decode()!r}; give --encoding") from None
    return match[1].decode()


def _western(data: bytes, line: int, notes: list[str]) -> str:
    """Take the bytes that are no UTF-8 as Windows-1252, unless they come in runs as other scripts do."""
    if b"\0" in data:
        raise InputError("it is not text, nor a workbook, a Parquet file or gzip")
    content = _COMMENT.sub(b"", data.replace(b"\r", b"\n"))[: 2**22]
    foreign = len(content.translate(None, _ASCII))
    strays = foreign - len(content.decode(errors="ignore").encode().translate(None, _ASCII))
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xfc]){2,}", content)))
    if 2 * in_runs > foreign and 4 * strays > foreign:
        raise InputError(
            f"line {line}: the text is neither UTF-8 nor Western European; name its encoding, as in "
            "--encoding cp1251 (Cyrillic), gbk (Chinese), cp932 (Japanese) or cp949 (Korean)"
        )
    notes.append(f"Line {line} is not UTF-8, so such bytes are read as Windows-1252 (see --encoding).")
    return data.decode(errors="surrogateescape").translate(_WESTERN)

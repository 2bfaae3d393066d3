"""Reading a user's file, in whichever encoding Notepad or Excel saved it."""

import codecs
import os
from pathlib import Path

from femnotch._checks import instance
from femnotch._files import PathLike
from femnotch.errors import InputError

# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What the bytes that are not UTF-8 stand for.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}


def read_bytes(path: PathLike, megabytes: int) -> bytes:
    """The contents of a file of at most that size."""
    instance("path", path, str, os.PathLike)
    try:
        with Path(path).open("rb") as file:
            contents = file.read(megabytes * 10**6 + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {path}: {reason}") from error
    if len(contents) > megabytes * 10**6:
        raise InputError(f"{path} is too large: the limit is {megabytes} MB")
    return contents


def decode(contents: bytes) -> str:
    """The text, with plain line ends and without a byte-order mark."""
    try:
        text = contents.decode(_encoding(contents), "surrogateescape")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("it is not text in UTF-8, UTF-16 or Windows-1252, or it holds a NUL byte")
    # Byte by byte, since a file that was edited in two programs can hold both encodings.
    text = text.translate(_WINDOWS_1252).replace("\ufeff", "").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(contents: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if contents.startswith(mark):
            return encoding
    start = contents[:1000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"

"""A file's bytes, unpacked and within the limits. Content tells the format, never the name."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from jitney._errors import InputError
from jitney.files import limits

FilePath = str | os.PathLike[str]

ZIP = b"PK\x03\x04"
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError)
"""What a broken, cut-off or encrypted archive raises."""

_CHUNK = 2**24


def read_bytes(path: FilePath, limit: int | None = None) -> bytes:
    """The content of a file, of a gzip, or of a zip that holds one file."""
    name, limit = os.fspath(path), limit or limits.MAX_BYTES
    data = _read_file(name, limit)
    try:
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as stream:
                data = b"".join(chunks(stream, name, limit, len(data)))
        if data.startswith(ZIP):
            data = _only_member(data, name, limit)
    except DAMAGE as error:
        raise InputError(f"{name} cannot be unpacked ({error}); get a whole copy of it") from None
    return data


def chunks(
    stream: IO[bytes] | gzip.GzipFile, name: str, limit: int, packed: int | None = None
) -> Iterator[bytes]:
    """Read a stream piece by piece, and stop as soon as it passes a limit."""
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        limits.check_bytes(name, size, limit, packed)
        yield chunk


def _read_file(name: str, limit: int) -> bytes:
    if os.path.isdir(name):
        raise InputError(f"{name} is a folder; give the path of a file")
    try:
        with open(os.path.expanduser(name), "rb") as file:
            limits.check_bytes(name, os.fstat(file.fileno()).st_size, limit)
            return b"".join(chunks(file, name, limit))
    except FileNotFoundError:
        raise InputError(f"{name} does not exist; {_look_alike(name)}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{name[:200]} cannot be read: {reason}") from None


def _look_alike(name: str) -> str:
    import difflib

    folder, file = os.path.split(name)
    try:
        close = difflib.get_close_matches(file, os.listdir(folder or "."), n=1, cutoff=0.8)
    except OSError:
        close = []
    return f"did you mean {os.path.join(folder, close[0])}?" if close else "check the path"


def _only_member(data: bytes, name: str, limit: int) -> bytes:
    """The one file in a zip. A workbook, which is a zip too, is left as it is."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
        if "[Content_Types].xml" in members:
            return data
        if "mimetype" in members:
            raise InputError(f"{name} is an OpenDocument file; save it as xlsx or CSV")
        if len(members) != 1:
            raise InputError(f"{name} holds {len(members)} files; unpack it and give one of them")
        with archive.open(members[0]) as stream:
            return b"".join(chunks(stream, name, limit, len(data)))

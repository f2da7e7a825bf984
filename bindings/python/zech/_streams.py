"""Containers, on bytes and on file objects."""

import io
import os
import stat
import warnings
from collections.abc import Callable
from typing import Any, Literal, Protocol, TypeAlias, overload

from . import _native
from ._arguments import naming_bad_settings
from ._buffers import Buffer
from ._errors import LostError
from ._reports import Report, report_from


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> int | None: ...


class Array(Protocol):
    """A NumPy array, which has no type as a buffer before Python 3.12."""

    @property
    def __array_interface__(self) -> dict[str, Any]: ...


Source: TypeAlias = bytes | bytearray | memoryview | Array | Readable
Field: TypeAlias = Literal[8, 16]


@overload
def encode(
    source: Source,
    output: None = None,
    *,
    redundancy: float | None = None,
    code: tuple[int, int] | None = None,
    field: Field = 8,
    burst: int | None = None,
    threads: int | None = None,
) -> bytes: ...
@overload
def encode(
    source: Source,
    output: Writable,
    *,
    redundancy: float | None = None,
    code: tuple[int, int] | None = None,
    field: Field = 8,
    burst: int | None = None,
    threads: int | None = None,
) -> None: ...
def encode(
    source: Source,
    output: Writable | None = None,
    *,
    redundancy: float | None = None,
    code: tuple[int, int] | None = None,
    field: Field = 8,
    burst: int | None = None,
    threads: int | None = None,
) -> bytes | None:
    """Wraps a buffer or a binary file in a container, as `zech encode` does.

    It writes the container to `output`, a window at a time, or without one returns it. Give either
    `redundancy`, where 0.1 is 10%, or `code` as (n, k); the default is RS(255,223). `burst` is the
    number of consecutive bytes whose loss a window must survive.

    >>> decode(bytes(20) + encode(b"hello")[20:])
    b'hello'
    """
    if redundancy is not None and code is not None:
        raise ValueError("give redundancy or code, not both")
    settings = dict(redundancy=redundancy, code=code, field=field, burst=burst)
    memory = io.BytesIO()
    with naming_bad_settings():
        _native.encode(*_ends(source, memory if output is None else output), settings, threads)
    return memory.getvalue() if output is None else None


@overload
def decode(
    source: Source, output: None = None, *, salvage: bool = False, threads: int | None = None
) -> bytes: ...
@overload
def decode(
    source: Source, output: Writable, *, salvage: bool = False, threads: int | None = None
) -> Report: ...
def decode(
    source: Source,
    output: Writable | None = None,
    *,
    salvage: bool = False,
    threads: int | None = None,
) -> bytes | Report:
    """Corrects a container, and returns its data, or writes that to `output` and returns a report.

    If any data is beyond repair it raises `LostError`, and has written only the verified data
    before the loss. With `salvage` it still raises, but first writes everything, with guesses in
    the report's `lost_ranges`. Without an output, the error's `data` holds what was written.
    """
    memory = io.BytesIO()
    ends = _ends(source, memory if output is None else output)
    report = report_from(_native.decode(*ends, salvage, threads))
    if report.foreign_containers:
        offset = report.foreign_containers[0][0]
        warnings.warn(f"left out another container, at byte {offset} of the input", stacklevel=2)
    if report.status == "lost":
        offset = report.lost_ranges[0][0]
        error = LostError(f"the damage is beyond repair, from byte {offset} of the data")
        error.report = report
        error.data = memory.getvalue() if output is None else None
        raise error
    return memory.getvalue() if output is None else report


def _ends(
    source: Source, output: Writable
) -> tuple[Callable[[int], bytes], Callable[[bytes], None]]:
    """A function that reads the source, and one that writes all that it is given."""
    if isinstance(source, (str, os.PathLike, io.TextIOBase)) or not hasattr(output, "write"):
        raise TypeError('give bytes or binary files, as from open(path, "rb") and open(path, "xb")')
    if source is None:
        raise TypeError("the source is None; give bytes or a binary file")
    if _identity(source) == _identity(output):
        raise ValueError("the output is also the input; choose another")
    given: Buffer = source
    file: Readable = given if hasattr(given, "read") else io.BytesIO(given)

    def read(size: int) -> bytes:
        data = file.read(size)
        if data is None:
            raise BlockingIOError("the input has no bytes ready; give a blocking file")
        return data

    def write(data: bytes) -> None:
        while data:
            count = output.write(data)
            if count == 0 or (count is None and isinstance(output, io.RawIOBase)):
                raise BlockingIOError("the output takes no bytes; give a blocking file")
            data = b"" if count is None else data[count:]

    return read, write


def _identity(file: object) -> object:
    """Equal for two objects that are open on one regular file."""
    try:
        status = os.fstat(file.fileno()) if hasattr(file, "fileno") else None
    except (OSError, AttributeError):
        status = None
    return (status.st_dev, status.st_ino) if status and stat.S_ISREG(status.st_mode) else id(file)

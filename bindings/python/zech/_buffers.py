"""Views of a caller's buffers, as the native code takes them.

NumPy is imported where it is first needed, since it takes far longer to load than zech.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Buffer: TypeAlias = Any
"""Whatever `memoryview` takes. NumPy's arrays have no such type before Python 3.12."""


def readable(buffer: Buffer, field: int, row: int | None = None) -> NDArray[np.uint8]:
    """A read-only view of the bytes of a buffer that holds symbols of `field` bits."""
    return _bytes(memoryview(buffer).toreadonly(), field, row)


def writable(buffer: Buffer, field: int, row: int | None = None) -> NDArray[np.uint8]:
    """A writable one. If the buffer has several dimensions, the last must have `row` symbols."""
    view = memoryview(buffer)
    if view.readonly:
        raise TypeError("a buffer that is written to is read-only; use a bytearray or a copy")
    return _bytes(view, field, row)


def _bytes(view: memoryview, field: int, row: int | None) -> NDArray[np.uint8]:
    import numpy as np

    symbol = np.dtype("<u2" if field > 8 else "u1")
    item = np.asarray(view).dtype
    if item.kind not in "uiS" or item.str[0] == ">" or item.itemsize not in (1, symbol.itemsize):
        raise TypeError(f"symbols of {field} bits need bytes or {symbol}, not {item}")
    if not view.c_contiguous:
        raise ValueError("a buffer has gaps, or is transposed; use numpy.ascontiguousarray")
    if (
        row
        and view.shape
        and view.ndim > 1
        and view.shape[-1] * item.itemsize != row * symbol.itemsize
    ):
        raise ValueError(f"each row must be a codeword of {row} symbols; the shape is {view.shape}")
    return np.frombuffer(view, np.uint8)

"""Batches and shards, coded in the caller's buffers."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._buffers import Buffer, readable, writable

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

_PARAMETERS = (
    "n",
    "k",
    "field",
    "polynomial",
    "generator",
    "first_root",
    "root_step",
    "dual_basis",
)


class Codec:
    """The code RS(`n`,`k`) over GF(2^`field`), for batches of codewords.

    The generator's roots are `generator` ** (`root_step` * (`first_root` + i)), modulo
    `polynomial`. The field has the polynomial's degree, or else 8 bits.

    A batch is any contiguous buffer of whole codewords, each a message and then its parity, such as
    a NumPy array with a row for each. A symbol is a byte up to 8 bits, and a little-endian `uint16`
    above. No other thread may use a buffer during a call.

    >>> codec = Codec(9, 5)
    >>> words = bytearray(b"hello....world....")
    >>> codec.encode_batch(words)
    >>> words[10] = 0
    >>> codec.decode_batch(words).tolist(), words[9:14]
    ([0, 1], bytearray(b'world'))
    """

    def __init__(
        self,
        n: int = 255,
        k: int = 223,
        *,
        field: int | None = None,
        polynomial: int | None = None,
        generator: int = 2,
        first_root: int = 0,
        root_step: int = 1,
        dual_basis: bool = False,
    ) -> None:
        self._native = _native.Codec(
            (n, k), field, polynomial, generator, first_root, root_step, dual_basis
        )

    @classmethod
    def preset(cls, name: str, lengths: tuple[int, int] | None = None) -> Codec:
        """The code of a standard, such as "ccsds-dual" or "dvb". Some need `lengths`: (n, k)."""
        return cls(**_named(_native.Codec.preset(name, lengths)))

    @property
    def n(self) -> int:
        """Symbols in a codeword."""
        return self._native.parameters()[0]

    @property
    def k(self) -> int:
        """Symbols in a message."""
        return self._native.parameters()[1]

    @property
    def field(self) -> int:
        """Bits in a symbol."""
        return self._native.parameters()[2]

    def encode_batch(self, words: Buffer) -> None:
        """Fills the last n - k symbols of each word with the parity of the others."""
        self._native.encode(writable(words, self.field, self.n))

    def decode_batch(
        self, words: Buffer, erasures: ArrayLike | None = None, *, decoder: str = "hard"
    ) -> NDArray[np.int32]:
        """Corrects each word in place, and gives the number of symbols changed in each.

        That is -1 for a word that is beyond repair and is left alone. `erasures` is a Boolean mask
        of the batch's symbols, or a list of offsets from its start. `decoder` may also be
        "list:ERRORS", to go past half the distance.
        """
        view = writable(words, self.field, self.n)
        return self._native.decode(view, None, self._offsets(erasures, view), decoder)

    def decode_soft(
        self, values: ArrayLike, erasures: ArrayLike | None = None, *, decoder: str = "chase:8"
    ) -> tuple[NDArray[np.uint8 | np.uint16], NDArray[np.int32]]:
        """Gives the codewords, a row each, and the counts that `decode_batch` would.

        `values` has a number for each bit, most significant first. Positive means 1, and its size
        is the confidence. `float32` needs no copy. `decoder` is "chase:BITS", "gmd", "list:ERRORS"
        or "hard". A word that fails holds the hard decisions.
        """
        import numpy as np

        given = np.asarray(values)
        if given.dtype.kind not in "if":
            raise TypeError(
                f"soft values need a sign, which {given.dtype} lacks; convert them so that "
                "positive means 1, as in values - 127.5"
            )
        floats = np.require(given, np.float32, ["C", "A"]).reshape(-1)
        count = len(floats) // (self.n * self.field)
        words = np.zeros((count, self.n), "<u2" if self.field > 8 else "u1")
        view = writable(words, self.field)
        return words, self._native.decode(view, floats, self._offsets(erasures, view), decoder)

    def _offsets(self, erasures: ArrayLike | None, view: NDArray[np.uint8]) -> list[int]:
        import numpy as np

        if erasures is None:
            return []
        given = np.asarray(erasures)
        if given.dtype == np.bool_:
            symbols = len(view) // (2 if self.field > 8 else 1)
            if given.size != symbols:
                raise ValueError(f"the mask has {given.size} flags, for {symbols} symbols")
            if given.ndim > 1 and given.shape[-1] != self.n:
                raise ValueError(f"each row of the mask needs {self.n} flags: {given.shape}")
            given = np.flatnonzero(given)
        elif given.ndim != 1 or (given < 0).any():
            raise ValueError("erasures must be a Boolean mask, or a flat list of offsets from 0")
        offsets: list[int] = given.tolist()
        return offsets

    def __reduce__(self) -> tuple[object, ...]:
        return partial(type(self), **_named(self._native)), ()

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value}" for name, value in _named(self._native).items())
        return f"Codec({arguments})"


def _named(codec: _native.Codec) -> dict[str, Any]:
    return dict(zip(_PARAMETERS, codec.parameters(), strict=True))


class ShardCodec:
    """Keeps `parity` shards beside `data` shards, so that any `data` of them restore the rest.

    Each method takes all the shards, the data first: buffers of one length, or the rows of an
    array. Only those that it may write need be writable, and no other thread may use them during
    the call. A missing shard needs a buffer too, which may hold anything. Symbols are as in
    `Codec`. `matrix` chooses the parity of another codec.

    >>> codec = ShardCodec(2, 2)
    >>> shards = [b"one", b"two", bytearray(3), bytearray(3)]
    >>> codec.encode(shards)
    >>> shards[0] = bytearray(3)
    >>> codec.rebuild(shards, missing=[0])
    >>> shards[0]
    bytearray(b'one')
    """

    def __init__(
        self,
        data: int,
        parity: int,
        field: int = 8,
        matrix: Literal["zech", "backblaze", "cauchy", "zfec"] = "zech",
    ) -> None:
        self._native = _native.ShardCodec(data, parity, field, matrix)
        self._arguments = (data, parity, field, matrix)

    @property
    def data(self) -> int:
        """The number of data shards."""
        return self._arguments[0]

    @property
    def parity(self) -> int:
        """The number of parity shards."""
        return self._arguments[1]

    def encode(self, shards: Iterable[Buffer]) -> None:
        """Fills the parity shards."""
        written = range(self.data, self.data + self.parity)
        self._native.encode(self._views(shards, written), self.data)

    def check(self, shards: Iterable[Buffer]) -> bool:
        """Tells whether the parity agrees with the data."""
        return self._native.check(self._views(shards, ()))

    def rebuild(self, shards: Iterable[Buffer], missing: Iterable[int]) -> None:
        """Fills the missing shards, and believes the others.

        It raises `ReedSolomonError` if more are missing than the parity.
        """
        missing = list(missing)
        self._native.rebuild(self._views(shards, missing), missing)

    def correct(
        self, shards: Iterable[Buffer], missing: Iterable[int] = (), *, jointly: bool = False
    ) -> list[int]:
        """Fills the missing shards, corrects the others, and gives those that had errors.

        Each offset may have e errors if 2e plus the missing shards is at most the parity. Otherwise
        it raises `ReedSolomonError`, and changes nothing. `jointly` also finds whole corrupt shards
        with unrelated damage, up to one fewer than the parity that is left.
        """
        correct = self._native.correct_jointly if jointly else self._native.correct
        return correct(self._views(shards, range(self.data + self.parity)), list(missing))

    def _views(self, shards: Iterable[Buffer], written: Iterable[int]) -> list[NDArray[np.uint8]]:
        indexes = set(written)
        views = [
            (writable if index in indexes else readable)(shard, self._arguments[2])
            for index, shard in enumerate(shards)
        ]
        if len(views) != self.data + self.parity:
            raise ValueError(f"expected {self.data + self.parity} shards, but found {len(views)}")
        return views

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"ShardCodec{self._arguments}"

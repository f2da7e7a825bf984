"""The stand-in for `reedsolo.RSCodec`."""

from array import array
from collections.abc import Iterable, Iterator, MutableSequence
from functools import cached_property
from typing import Any

from . import _native
from ._buffers import Buffer
from ._errors import ReedSolomonError

_PARAMETERS = ("nsym", "nsize", "fcr", "prim", "generator", "c_exp")


class RSCodec(_native.RSCodec):
    """Encodes and decodes data of any length as reedsolo 1.7 does, with the same results.

    A codeword has `nsize` symbols of `c_exp` bits, `nsym` of them parity. The field is modulo
    `prim`, and the code's roots are the powers of `generator` from the `fcr`th on. An `nsize` above
    255 enlarges the field. Another field than the default gets a polynomial and a length of its
    own, unless `prim` is given. `single_gen` only decides what `gen` lists.

    Results are `bytearray`s up to 8 bits, and `array('i')`s above.

    >>> codec = RSCodec(10)
    >>> codec.decode(b"j" + codec.encode(b"hello")[1:])[0]
    bytearray(b'hello')
    """

    nsym: int
    nsize: int
    fcr: int
    prim: int
    generator: int
    c_exp: int

    def __init__(
        self,
        nsym: int = 10,
        nsize: int = 255,
        fcr: int = 0,
        prim: int = 0x11D,
        generator: int = 2,
        c_exp: int = 8,
        single_gen: bool = True,
    ) -> None:
        if nsize > 255 and c_exp <= 8:
            c_exp = int(nsize).bit_length()
        if not 2 <= c_exp <= 16:
            raise ValueError(f"c_exp must be from 2 to 16, and nsize below 65536; c_exp is {c_exp}")
        if c_exp != 8 and prim == 0x11D:
            prim = self._default_polynomial(generator, c_exp)
            if nsize == 255:
                nsize = 2**c_exp - 1
        if not 0 < nsym < nsize:
            raise ValueError(f"nsym must be above 0 and below nsize, which is {nsize}, not {nsym}")
        state = dict(zip(_PARAMETERS, (nsym, nsize, fcr, prim, generator, c_exp), strict=True))
        self.__setstate__({**state, "_single_gen": single_gen})

    def chunk(self, data: Buffer, chunksize: int) -> Iterator[Buffer]:
        """Gives `data` in slices of `chunksize`, of which the last may be shorter."""
        return (data[start : start + chunksize] for start in range(0, len(data), chunksize))

    def maxerrata(
        self, errors: int | None = None, erasures: int | None = None, verbose: bool = False
    ) -> tuple[int, int]:
        """Gives the most errors and the most erasures that a codeword survives.

        With neither argument each holds alone. With one, the other is what is left beside it.
        """
        manner = "simultaneously"
        if erasures is not None and erasures >= 0:
            errors = (self.nsym - erasures) // 2
        elif errors is not None and errors >= 0:
            erasures = self.nsym - 2 * errors
        else:
            errors = self.nsym // 2
            erasures = self.nsym
            manner = "independently"
        if min(errors, erasures) < 0:
            raise ReedSolomonError(f"that is more than {self.nsym} parity symbols can correct")
        if verbose:
            print(f"A codeword survives {errors} errors and {erasures} erasures {manner}")
        return errors, erasures

    @property
    def field_charac(self) -> int:
        """The number of elements in the field, other than zero."""
        return (1 << self.c_exp) - 1

    @cached_property
    def gf_exp(self) -> MutableSequence[int]:
        """Two periods of the powers of `generator`."""
        return self._array(self._powers() * 2)

    @cached_property
    def gf_log(self) -> MutableSequence[int]:
        """The logarithm of each element, and 0 for zero."""
        logs = {power: log for log, power in enumerate(self._powers())}
        return self._array(logs.get(element, 0) for element in range(self.field_charac + 1))

    @cached_property
    def gen(self) -> dict[int, MutableSequence[int]]:
        """The generator polynomial, highest power first, by the number of parity symbols."""
        degrees = [self.nsym] if vars(self)["_single_gen"] else range(self.nsize)
        # The generator is the codeword of the message 1.
        return {nsym: self.encode([1], nsym) if nsym else self._array([1]) for nsym in degrees}

    def _array(self, symbols: Iterable[int]) -> MutableSequence[int]:
        return bytearray(symbols) if self.c_exp <= 8 else array("i", symbols)

    def __setattr__(self, name: str, value: object) -> None:
        if name in _PARAMETERS and vars(self).get(name, value) != value:
            raise AttributeError(f"{name} cannot change; make a new RSCodec")
        super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        fcr = self.fcr % self.field_charac
        self._configure(self.nsym, self.nsize, fcr, self.prim, self.generator, self.c_exp)

    def __reduce__(self) -> tuple[object, ...]:
        return _blank, (type(self),), vars(self)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={getattr(self, name)}" for name in _PARAMETERS)
        return f"{type(self).__name__}({arguments})"


def _blank(kind: type[RSCodec]) -> RSCodec:
    return kind.__new__(kind)

"""Noise, and error rates."""

import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, TypedDict, cast

from . import _native
from ._arguments import naming_bad_settings
from ._buffers import Buffer
from ._codecs import Codec

Stretch: TypeAlias = int | tuple[int, int] | list[int]


@dataclass(frozen=True)
class Noisy:
    """Damaged data, and what was done to it."""

    data: bytes
    counts: dict[str, int]
    """The amount of each kind of damage, such as `flipped_bits`."""
    log: dict[str, list[Any]] | None
    """The columns `model`, `offset`, `length` and `xor`, with a row for each piece of damage."""


def noise(
    data: Buffer,
    *,
    ber: float | None = None,
    ser: float | None = None,
    gilbert: tuple[float, float, float] | None = None,
    sectors: float | None = None,
    sector_size: int = 4096,
    burst: Stretch | None = None,
    insert: Stretch | None = None,
    delete: Stretch | None = None,
    truncate: int | None = None,
    seed: int = 0,
    log: bool = False,
) -> Noisy:
    """Gives a damaged copy of a buffer: the same as `zech noise` with those options and that seed.

    `ber`, `ser` and `sectors` are the chances of a flipped bit, a wrong byte and a zeroed sector.
    `gilbert` holds those of turning bad, of turning good, and of a flip while bad. `burst`,
    `insert` and `delete` take a length, or (length, offset). `log` lists each piece of damage.

    >>> noise(b"hello", delete=(2, 1)).data
    b'hlo'
    """
    damage = dict(
        ber=ber,
        ser=ser,
        gilbert=gilbert,
        sectors=sectors,
        sector_size=sector_size,
        burst=_placed(burst),
        insert=_placed(insert),
        delete=_placed(delete),
        truncate=truncate,
        seed=seed,
        log=log,
    )
    output = io.BytesIO()
    size = memoryview(data).nbytes
    with naming_bad_settings():
        counts, events = _native.noise(io.BytesIO(data).read, output.write, size, damage)
    return Noisy(output.getvalue(), counts, events)


def _placed(stretch: Stretch | None) -> tuple[int, int | None] | None:
    if isinstance(stretch, (tuple, list)):
        length, offset = stretch
        return length, offset
    return None if stretch is None else (stretch, None)


class Curve(TypedDict):
    """Columns with a row for each point, for `pandas.DataFrame(curve)` or Matplotlib's `data=`."""

    x: list[float]
    frames: list[int]
    failures: list[int]
    miscorrections: list[int]
    bit_errors: list[int]
    fer: list[float]
    fer_low: list[float]
    """With `fer_high`, a 95% interval for the frame error rate."""
    fer_high: list[float]
    ber: list[float]
    theory: list[float]
    """The exact frame error rate, or NaN where it is not known."""


def simulate(
    codec: Codec,
    channel: Literal["bsc", "symbol", "erasure", "awgn", "gilbert"],
    points: Iterable[float],
    *,
    decoder: str = "hard",
    seed: int = 0,
    min_errors: float = 100,
    max_frames: float | None = None,
    frames: float | None = None,
    shard: tuple[int, int] = (1, 1),
    interleave: int = 1,
    spell: int = 64,
    spell_ber: float = 0.5,
    threads: int | None = None,
) -> Curve:
    """Measures a code's error rates, with the same counts as `zech simulate`.

    A point is Eb/N0 in dB for "awgn", and otherwise the channel's error rate. It ends after
    `min_errors` frame errors or `max_frames` frames, or after exactly `frames`. `shard` (i, n) runs
    the ith part, from 1; with `frames`, the parts' counts add up to those of the whole.
    `interleave`, `spell` and `spell_ber` shape the "gilbert" channel.

    >>> simulate(Codec(255, 223), "symbol", [0.0, 0.5], frames=100)["fer"]
    [0.0, 1.0]
    """
    if not isinstance(codec, Codec):
        raise TypeError("simulate takes a zech.Codec, such as Codec(255, 223)")
    if frames is not None and (max_frames is not None or min_errors != 100):
        raise ValueError("give frames, or min_errors and max_frames, not both")
    if channel != "gilbert" and (interleave, spell, spell_ber) != (1, 64, 0.5):
        raise ValueError('interleave, spell and spell_ber need the "gilbert" channel')
    limit = max_frames if frames is None else frames
    if limit is not None and limit < 1:
        raise ValueError(f"a point needs at least one frame, not {limit}")
    experiment = dict(
        channel=channel,
        decoder=decoder,
        seed=seed,
        min_errors=int(min_errors) if frames is None else 0,
        max_frames=None if limit is None else int(limit),
        shard=shard,
        interleave=interleave,
        spell=spell,
        spell_ber=spell_ber,
    )
    with naming_bad_settings():
        rows = _native.simulate(codec._native, list(points), experiment, threads)
    return cast(Curve, {name: [row[name] for row in rows] for name in Curve.__annotations__})

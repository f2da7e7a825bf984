"""Times zech.RSCodec and reedsolo's in turns. docs/bindings.md has the command."""

import random
from collections.abc import Callable
from functools import partial
from statistics import median
from timeit import timeit

import reedsolo

import zech

ROUNDS = 3


def compare(
    name: str, ours: Callable[[], object], theirs: Callable[[], object], calls: int
) -> None:
    assert ours() == theirs()
    pairs = [
        (timeit(ours, number=100 * calls) / (100 * calls), timeit(theirs, number=calls) / calls)
        for _ in range(ROUNDS)
    ]
    zech_time, reedsolo_time = (median(times) * 1e6 for times in zip(*pairs, strict=True))
    ratio = median(slow / fast for fast, slow in pairs)
    print(f"{name:28} zech {zech_time:7.2f} us, reedsolo {reedsolo_time:9.0f} us, {ratio:5.0f} x")


def main() -> None:
    ours = zech.RSCodec(10)
    theirs = reedsolo.RSCodec(10)
    for size, calls in [(32, 1000), (1_000_000, 1)]:
        message = random.Random(1).randbytes(size)
        clean = ours.encode(message)
        damaged = clean.copy()
        for start in range(0, len(clean), 255):
            damaged[start + 3] ^= 0x40
            damaged[start + 20] ^= 0x11
        for name, method, data in [
            ("encode", "encode", message),
            ("decode", "decode", clean),
            ("decode 2 errors", "decode", damaged),
        ]:
            pair = (partial(getattr(codec, method), data) for codec in (ours, theirs))
            compare(f"{name}, {size} B", next(pair), next(pair), calls)


if __name__ == "__main__":
    main()

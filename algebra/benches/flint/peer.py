"""FLINT's side of `cargo bench --bench flint`. Needs `pip install python-flint`.

Each line of input is the JSON array [kind, operation, a, b], with operands as lists of words. The
reply is a line with the seconds that the operation alone took, and then the words of its result.
"""

import functools
import json
import math
import operator
import sys
import time
from typing import Any, Callable

import flint

PRIME = 2**60 - 93


def bits(word: int) -> list[int]:
    return [word >> i & 1 for i in range(word.bit_length())]


def binary_polynomials(**options: str) -> tuple[Callable[..., Any], Callable[..., list[int]]]:
    modulus = flint.fmpz_mod_poly_ctx(2)(bits(0x1100B))
    field = flint.fq_default_ctx(modulus=modulus, **options)
    ring = flint.fq_default_poly_ctx(field)
    return (
        lambda words: ring([field(bits(word)) for word in words]),
        lambda f: [sum(int(b) << i for i, b in enumerate(c.to_list())) for c in f.coeffs()],
    )


# For each kind of operand: how to make one from words, and how to take it apart.
KINDS = {
    "binary": binary_polynomials(),
    "zech": binary_polynomials(fq_type="FQ_ZECH"),
    "prime": (lambda words: flint.nmod_poly(words, PRIME), lambda f: f.coeffs()),
    "matrix": (
        lambda words: flint.nmod_mat(*[math.isqrt(len(words))] * 2, words, PRIME),
        lambda matrix: matrix.entries(),
    ),
}
OPERATIONS = {"mul": operator.mul, "div_rem": divmod, "gcd": lambda a, b: a.gcd(b)}


@functools.lru_cache(maxsize=1)
def prepare(line: str) -> tuple[Callable[[], Any], str]:
    """The job, and its result as text."""
    kind, operation, a, b = json.loads(line)
    make, words = KINDS[kind]
    job = functools.partial(OPERATIONS[operation], make(a), make(b))
    result = job()
    parts = result if isinstance(result, tuple) else [result]
    return job, " ".join(str(word) for part in parts for word in words(part))


for line in sys.stdin:
    job, answer = prepare(line)
    start = time.perf_counter()
    job()
    print(time.perf_counter() - start, answer, flush=True)

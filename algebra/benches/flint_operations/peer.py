"""FLINT's side of `cargo bench --bench flint_operations`. Needs `pip install python-flint`.

Each line of input is the JSON array [operation, p, operands...], where p is the modulus, or 0 for
Q. A polynomial in one variable is its coefficients, and one in several is its terms, each a list of
exponents and then the coefficient. The reply is a line with the seconds that the operation alone
took, and then its result as text.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import flint

Terms = list[list[int]]
# The work to time, and how to write its result.
Job = tuple[Callable[[], Any], Callable[[Any], Any]]


def context(p: int, names: str) -> Any:
    if p:
        return flint.nmod_mpoly_ctx.get(tuple(names), modulus=p, ordering="lex")
    return flint.fmpq_mpoly_ctx.get(tuple(names), ordering="lex")


def sparse(p: int, terms: Terms, names: str = "yx") -> Any:
    return context(p, names).from_dict({tuple(term[:-1]): term[-1] for term in terms})


def monic(f: Any) -> Any:
    return f / f.leading_coefficient()


def coeffs(f: Any) -> list[Any]:
    return list(f.coeffs())


def integer_product(_: int, a: str, b: str) -> Job:
    x = flint.fmpz(int(a, 16))
    y = flint.fmpz(int(b, 16))
    return lambda: x * y, lambda n: f"{int(n):x}"


def factorial(p: int, n: int) -> Job:
    return lambda: flint.fmpz.fac_ui(n) % p, str


def product(p: int, a: list[int], b: list[int]) -> Job:
    f = flint.nmod_poly(a, p)
    g = flint.nmod_poly(b, p)
    return lambda: f * g, coeffs


def byte_product(_: int, a: list[int], b: list[int]) -> Job:
    def bits(word: int) -> list[int]:
        return [word >> i & 1 for i in range(9)]

    field = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(2)(bits(0x11D)))
    elements = [field(bits(byte)) for byte in range(256)]
    f, g = (flint.fq_default_poly_ctx(field)([elements[c] for c in side]) for side in (a, b))
    return lambda: f * g, lambda h: [
        sum(int(bit) << i for i, bit in enumerate(c.to_list())) for c in h.coeffs()
    ]


def zech_logs(p: int, modulus: list[int]) -> Job:
    field = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(p)(modulus))

    def table() -> list[int]:
        powers = [field.gen() ** k for k in range(int(field.order()) - 1)]
        logs = {str(power): k for k, power in enumerate(powers)}
        return [logs.get(str(power + 1), -1) for power in powers]

    return table, list


def gcd(p: int, a: list[int], b: list[int]) -> Job:
    f = flint.nmod_poly(a, p)
    g = flint.nmod_poly(b, p)
    return lambda: f.gcd(g), coeffs


def evaluate(p: int, a: list[int], points: list[int]) -> Job:
    f = flint.fmpz_mod_poly_ctx(p)(a)
    return lambda: f.multipoint_evaluate(points), lambda values: [int(v) for v in values]


def taylor(p: int, a: list[int], points: list[int], count: int) -> Job:
    f = flint.nmod_poly(a, p)
    shifts = [flint.nmod_poly([point, 1], p) for point in points]
    return lambda: [f.compose(s) for s in shifts], lambda all: [coeffs(g)[:count] for g in all]


def series(_: int, a: list[int], function: str) -> Job:
    flint.ctx.cap = len(a)
    return getattr(flint.fmpq_series(a), function), coeffs


def real_roots(_: int, a: list[int], bits: int) -> Job:
    """Each real root times 2^bits, rounded down, with its multiplicity."""
    flint.ctx.prec = 4 * bits
    return flint.fmpz_poly(a).complex_roots, lambda roots: sorted(
        (int((root.real * 2**bits).floor().unique_fmpz()), count)
        for root, count in roots
        if root.imag.is_zero()
    )


def diamond(p: int, a: list[int], b: list[int], terms: Terms) -> Job:
    """By two resultants."""
    f = sparse(p, [[0, 0, i, c] for i, c in enumerate(a)], "tyx")
    g = sparse(p, [[0, j, 0, c] for j, c in enumerate(b)], "tyx")
    h = sparse(p, [[1, 0, 0, 1]], "tyx") - sparse(p, [[0, *term] for term in terms], "tyx")
    return lambda: f.resultant(g.resultant(h, "y"), "x"), monic


def truncated_resultant(p: int, a: Terms, b: Terms, precision: int) -> Job:
    f = sparse(p, a)
    g = sparse(p, b)
    power = sparse(p, [[0, precision, 1]])
    return lambda: f.resultant(g, "y"), lambda resultant: resultant % power


def sparse_product(p: int, a: Terms, b: Terms) -> Job:
    f = sparse(p, a)
    g = sparse(p, b)
    return lambda: f * g, str


def bivariate_gcd(p: int, a: Terms, b: Terms) -> Job:
    f = sparse(p, a)
    g = sparse(p, b)
    return lambda: f.gcd(g), monic


def bivariate_factors(p: int, terms: Terms) -> Job:
    return sparse(p, terms).factor, lambda result: ";".join(
        sorted(f"{count}:{monic(factor)}" for factor, count in result[1])
    )


for line in sys.stdin:
    operation, *operands = json.loads(line)
    work, write = globals()[operation](*operands)
    start = time.perf_counter()
    result = work()
    print(time.perf_counter() - start, write(result), flush=True)

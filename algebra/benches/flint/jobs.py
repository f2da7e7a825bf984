"""FLINT's side of the ordinary jobs in `jobs.rs`.

Each line of input is the JSON array [operation, modulus, a, b]. The modulus is 0 for Z and Q, and an
operand is a list of rows of integers: one row for a polynomial or a vector. The reply is a line with
the seconds that the operation alone took, and then the words of its result.
"""

import functools
import json
import sys
import time
from typing import Any, Callable, Iterable

import flint

sys.set_int_max_str_digits(0)
Rows = list[list[int]]
Job = tuple[Callable[[], Any], Callable[[Any], Iterable[Any]]]


def poly(modulus: int, coeffs: list[int]) -> Any:
    if modulus >> 64:
        return flint.fmpz_mod_poly_ctx(modulus)(coeffs)
    return flint.nmod_poly(coeffs, modulus) if modulus else flint.fmpz_poly(coeffs)


def coeffs(*polys: Any) -> list[Any]:
    return [c for f in polys for c in f.coeffs()]


def factors(result: Any) -> list[str]:
    return sorted(",".join(map(str, [*f.coeffs(), count])) for f, count in result[1])


def solution(result: Any) -> list[Any]:
    """From the echelon form of a system, with the free unknowns zero."""
    echelon, rank = result
    x = [0] * (echelon.ncols() - 1)
    for row in echelon.tolist()[:rank]:
        x[next(j for j, entry in enumerate(row) if entry)] = row[-1]
    return x


def job(operation: str, modulus: int, a: Rows, b: Rows) -> Job:
    """The work to time, and how to take its result apart."""
    if operation == "factor integer":
        return flint.fmpz(a[0][0]).factor, lambda primes: sorted(p for p, _ in primes)
    if operation in ("xgcd", "divrem"):
        f, g = flint.fmpq_poly(a[0]), flint.fmpq_poly(b[0])
        return (lambda: f.xgcd(g) if operation == "xgcd" else divmod(f, g)), lambda r: coeffs(*r)
    if operation == "solve":
        matrix, column = flint.fmpq_mat(a), flint.fmpq_mat(b).transpose()
        return lambda: matrix.solve(column), lambda x: x.entries()
    if operation == "rref":
        return flint.fmpq_mat([row + [c] for row, c in zip(a, b[0])]).rref, solution
    if len(a) == 1:
        f, g = poly(modulus, a[0]), poly(modulus, b[0] if b else [])
        return {
            "factor": (f.factor, factors),
            "roots": (f.roots, lambda roots: sorted(int(root) for root, _ in roots)),
            "mul": (lambda: f * g, coeffs),
        }[operation]
    matrix = flint.nmod_mat(a, modulus) if modulus else flint.fmpz_mat(a)
    words = {"inv": lambda m: m.entries(), "charpoly": coeffs, "minpoly": coeffs}
    return getattr(matrix, operation), words.get(operation, lambda value: [value])


@functools.lru_cache(maxsize=1)
def prepare(line: str) -> tuple[Job, dict[str, str]]:
    """The job, and a place for its answer."""
    return job(*json.loads(line)), {}


for line in sys.stdin:
    (work, words), known = prepare(line)
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    if not known:
        known["answer"] = " ".join(map(str, words(result)))
    print(seconds, known["answer"], flush=True)

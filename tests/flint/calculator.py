#!/usr/bin/env python3
"""Compares `zech algebra` with FLINT on random inputs, over Q, GF(2), GF(3) and a 61-bit prime,
and then over Z, Z/n and GF(2^d).

    pip install python-flint
    python3 tests/flint/calculator.py target/release/zech [ROUNDS [SEED]]
"""

import itertools
import json
import math
import random
import re
import subprocess
import sys

import flint

sys.set_int_max_str_digits(0)
NAMES = ("x", "y", "z")


class Ring:
    """Q for p = 0, and otherwise GF(p): random values, and the calculator as a function."""

    def __init__(self, program, p):
        self.program, self.p, self.name = program, p, f"GF({p})" if p else "Q"
        if p:
            self.context = flint.nmod_mpoly_ctx.get(NAMES, modulus=p, ordering="deglex")
        else:
            self.context = flint.fmpq_mpoly_ctx.get(NAMES, ordering="deglex")

    def number(self, n):
        return flint.nmod(n, self.p) if self.p else flint.fmpq(n)

    def poly(self, coeffs):
        return flint.nmod_poly(coeffs, self.p) if self.p else flint.fmpq_poly(coeffs)

    def matrix(self, rows):
        return flint.nmod_mat(rows, self.p) if self.p else flint.fmpq_mat(rows)

    def random(self):
        if random.random() < 0.2:
            return self.number(0)
        if self.p:
            return self.number(random.randrange(self.p))
        size = random.choice([3, 9, 9, 10**12])
        return flint.fmpq(random.randint(-size, size), random.choice([1, 1, 1, 2, 3, 10]))

    def random_poly(self, most=12, least=0):
        """Not zero, and of degree `least` or more."""
        while True:
            poly = self.poly([self.random() for _ in range(random.randint(least, most) + 1)])
            if poly.degree() >= least:
                return poly

    def random_sparse(self, variables, degree):
        exponents = lambda: tuple(random.randint(0, degree) * (i < variables) for i in range(3))
        while True:
            terms = {exponents(): self.random() for _ in range(random.randint(1, 6))}
            poly = self.context.from_dict({e: int(c) if self.p else c for e, c in terms.items()})
            if not poly.is_zero():
                return poly

    def random_rows(self, height, width):
        rows = [[self.random() for _ in range(width)] for _ in range(height)]
        if random.random() < 0.3:
            rows[-1] = rows[0]
        return rows

    def read(self, line):
        """A printed result as a polynomial in x, y and z."""
        assert re.fullmatch(r"[-+*/^() 0-9xyz]+", line), line
        line = re.sub(r"(?<![\^\d])\d+", r"n(\g<0>)", line).replace("^", "**")
        return eval(line, dict(zip(NAMES, self.context.gens()), n=self.context.constant))

    def lines(self, *words):
        """What the calculator prints, or None if it refuses."""
        self.command = [self.program, "algebra", "--over", self.name, *map(text, words)]
        run = subprocess.run(self.command, capture_output=True, text=True, timeout=120)
        assert run.returncode in (0, 2), run.stderr
        return None if run.returncode else run.stdout.splitlines()

    def vectors(self, *words):
        """Printed vectors, one a line or as the rows of a matrix; or None if it refuses."""
        lines = self.lines(*words)
        rows = lines and re.findall(r"\[([^][]*)]", "".join(lines))
        entry = lambda word: self.number(int(word)) if self.p else flint.fmpq(word)
        return rows and [list(map(entry, row.split(", "))) for row in rows]

    def expect(self, wanted, *words):
        lines = self.lines(*words)
        found = lines if lines is None else [self.read(line) for line in lines]
        wanted = wanted if wanted is None else [self.read(text(value)) for value in wanted]
        assert found == wanted, f"{found} is not {wanted}"


def text(value):
    return str(value) if not isinstance(value, list) else f"[{','.join(map(text, value))}]"


def expand(ring):
    a, b, c = (ring.random_sparse(random.randint(1, 3), 3) for _ in range(3))
    n = random.randint(0, 7)
    ring.expect([a**n * b - c], "expand", f"({a})**{n} ({b}) - ({c})")
    ring.expect([a], "expand", f"({a * b})/({b})")


def equal(ring):
    a, b = ring.random_sparse(3, 3), ring.random_sparse(2, 3)
    x = ring.context.gen(0)
    other = a**3 * b + random.choice([0, 0, 1, x**2 - x, x**3 - x])
    assert ring.lines("equal", f"({a})^3 ({b})", other) == [str(other == a**3 * b).lower()]


def divrem(ring):
    a, b = ring.random_poly(40), ring.random_poly(20)
    ring.expect(divmod(a, b), "divrem", a, b)


def gcd(ring):
    common, most = ring.random_poly(4), random.choice([12, 12, 40])
    a, b = (ring.random_poly(most, 1) * common for _ in range(2))
    ring.expect([a.gcd(b)], "gcd", a, b)
    if a.degree() != b.degree() or a % b != 0:
        ring.expect(a.xgcd(b), "xgcd", a, b)


def series(ring):
    n, d, precision = ring.random_poly(), ring.random_poly(40), random.randint(1, 50)
    if d[0] != 0:
        top = ring.poly([0] * precision + [1])
        ring.expect([n * d.xgcd(top)[1] % top], "series", n, d, precision)


def compose(ring):
    g, h, f = ring.random_poly(), ring.random_poly(5), ring.random_poly(least=1)
    ring.expect([g(h)], "compose", g, h)
    ring.expect([g(h) % f], "compose", g, h, "--mod", f)


def evaluate(ring):
    points = list({str(x): x for x in (ring.random() for _ in range(random.randint(1, 30)))}.values())
    p = ring.random_poly(len(points) - 1)
    ring.expect([p(x) for x in points], "eval", p, *points)
    ring.expect([p], "interpolate", *(f"{x}:{p(x)}" for x in points))


def recurrence(ring):
    d = ring.random_poly(6, 1)
    d, order = d / d[d.degree()], d.degree()
    terms = [ring.random() for _ in range(order)]
    while len(terms) <= 2 * order:
        terms.append(-sum(d[i] * terms[i - order] for i in range(order)))
    numerator = (d * ring.poly(terms[order - 1 :: -1])) // ring.poly([0] * order + [1])
    ring.expect([d // d.gcd(numerator), terms[-1]], "recurrence", *terms[:-1])


def check_factors(ring, p):
    constant, factors = p.factor()
    wanted = [ring.read(text(f)) ** count for f, count in factors]
    wanted += [ring.read(text(constant))] * (constant != 1 or not factors)
    assert sorted(map(str, map(ring.read, ring.lines("factor", p)))) == sorted(map(str, wanted))
    return factors


def factor(ring):
    p = ring.random_poly(8) * ring.random_poly(3) ** random.randint(1, 4) * ring.random_poly(1)
    factors = check_factors(ring, p)
    roots = [-f[0] / f[1] for f, _ in factors if f.degree() == 1]
    ring.expect(sorted(roots, key=int if ring.p else None), "roots", p)


def resultant(ring):
    a, b = ring.random_poly(25), ring.random_poly(25, 1)
    ring.expect([a.resultant(b)], "resultant", a, b)
    ring.expect([b.discriminant()], "discriminant", b)


def symbolic_resultant(ring):
    variables = random.choice([2, 2, 3])
    a, b = (ring.random_sparse(variables, 9 - 2 * variables) for _ in range(2))
    i = random.randrange(variables)
    if a.degrees()[i] > 0:
        ring.expect([a.resultant(b, NAMES[i])], "resultant", a, b, "--in", NAMES[i])
        ring.expect([a.discriminant(NAMES[i])], "discriminant", a, "--in", NAMES[i])


def solve(ring):
    """Each line must solve both equations, and no solution may be missing."""
    x, y, _ = ring.context.gens()
    common = ring.random_sparse(2, 1) if random.random() < 0.3 else 1
    a, b = (ring.random_sparse(2, 3) * common for _ in range(2))
    if a.total_degree() * b.total_degree() > 50:
        return
    side = lambda equation: ring.read("({}) - ({})".format(*equation.split(" = ")))
    systems = [list(map(side, line.split(", "))) for line in ring.lines("solve", a, b)]
    common = a.gcd(b)
    if not common.is_constant():
        (curve,) = systems.pop(0)
        assert (curve / common).is_constant()
    for first, second in systems:
        # The resultant is the product of z - f over the y that belong to an x.
        z, degree = ring.context.gen(2), second.degrees()[1]
        assert all((second.resultant(z - f, "y") - z**degree) % first == 0 for f in (a, b))
    if ring.p in (2, 3):
        # Count the solutions in extensions, by trying every point.
        for degree in (2, 3):
            field = flint.fq_default_ctx(ring.p, degree)
            elements = [field(list(c)) for c in itertools.product(range(ring.p), repeat=degree)]
            for u, v in itertools.product(elements, repeat=2):
                zero = lambda f: sum(int(c) * u**i * v**j for (i, j, _), c in f.terms()) == 0
                listed = zero(common) + sum(zero(f) and zero(g) for f, g in systems)
                assert listed == (zero(a) and zero(b))
    elif common.is_constant() and not (a.is_constant() or b.is_constant()):
        # After a random shear, each solution has an x of its own and there are no parasites.
        sheared = [f.compose(x + shear * y, y, y) for shear in [random.getrandbits(30)] for f in (a, b)]
        factors = sheared[0].resultant(sheared[1], "y").factor_squarefree()[1]
        count = sum(first.degrees()[0] * second.degrees()[1] for first, second in systems)
        assert count == sum(f.total_degree() for f, _ in factors)


def square_matrices(ring):
    n = random.choice([random.randint(1, 7), random.randint(8, 12), random.randint(25, 40)])
    rows = ring.random_rows(n, n)
    matrix = ring.matrix(rows)
    ring.expect([matrix.det()], "det", rows)
    ring.expect([matrix.minpoly()], "minpoly", rows)
    ring.expect([matrix.charpoly()], "charpoly", rows)
    shifted = [[f"{'x' * (i == j)} - ({e})" for j, e in enumerate(row)] for i, row in enumerate(rows)]
    ring.expect([matrix.charpoly()], "det", shifted)
    assert ring.vectors("inverse", rows) == (matrix.inv().tolist() if matrix.rank() == n else None)
    if n <= 12:
        # Each factor of the minimal polynomial repeats.
        doubled = [row + [0] * n for row in rows] + [[0] * n + row for row in rows]
        ring.expect([matrix.minpoly()], "minpoly", doubled)
        other = ring.random_rows(n, n)
        pencil = [[f"{a} + ({b})x" for a, b in zip(*pair)] for pair in zip(rows, other)]
        (line,), point = ring.lines("det", pencil), random.randint(-99, 99)
        value = ring.read(line.replace("x", f"({point})"))
        assert value == ring.read(text((matrix + ring.matrix(other) * point).det()))


def systems(ring):
    most = random.choice([4, 9, 36])
    height, inner, width = (random.randint(1, most) for _ in range(3))
    matrix = ring.matrix(ring.random_rows(height, inner)) * ring.matrix(ring.random_rows(inner, width))
    rows = matrix.tolist() if most < 36 else ring.random_rows(height, width)
    matrix = ring.matrix(rows)
    vector = random.choice([ring.random_rows(1, height)[0], [sum(row) for row in rows]])
    echelon, rank = ring.matrix([row + [v] for row, v in zip(rows, vector)]).rref()
    pivots = [next(j for j in range(width + 1) if echelon[i, j] != 0) for i in range(rank)]
    column = lambda k: [echelon[pivots.index(j), k] if j in pivots else 0 for j in range(width)]
    ring.expect(None if width in pivots else column(width), "linsolve", rows, vector)
    assert ring.lines("rank", rows) == [str(matrix.rank())]
    free = [k for k in range(width) if k not in pivots]
    assert ring.vectors("kernel", rows) == [[int(j == k) - e for j, e in enumerate(column(k))] for k in free]


def hard_factors(ring):
    """Products of polynomials in a power of x, which have many factors modulo every prime."""
    power = ring.poly([0] * random.choice([1, 2, 6, 8, 12]) + [1])
    shift = ring.poly([random.randint(-2, 2), random.choice([1, 1, 5])])
    p = math.prod(ring.poly([random.randint(-9, 9) for _ in range(random.randint(1, 4))] + [1]) for _ in range(4))
    check_factors(ring, p(power(shift)))


def two_variables(ring):
    a, b, c = (ring.random_sparse(2, 3) for _ in range(3))
    ring.expect([(a * b).gcd(a * c)], "gcd", a * b, a * c)
    # python-flint overflows when it sorts factors modulo a large prime.
    if ring.p < 2**31:
        check_factors(ring, a * b ** random.randint(1, 3) * c)


def crt(ring):
    p, moduli = ring.random_poly(20), [ring.random_poly(4, 1) for _ in range(random.randint(1, 4))]
    lcm = ring.poly([1])
    for modulus in moduli:
        lcm *= modulus // lcm.gcd(modulus)
    ring.expect([p % lcm], "crt", *(f"{p % modulus}:{modulus}" for modulus in moduli))


def dlog(ring):
    if ring.p and (base := ring.random()) != 0:
        exponent = random.randrange(ring.p)
        (log,) = map(int, ring.lines("dlog", base, base**exponent))
        assert base**log == base**exponent and log <= exponent


def lattice(rows):
    """The Hermite form of the integer combinations of some rows."""
    return [row for row in flint.fmpz_mat(rows).hnf().tolist() if any(row)] if rows else []


def integer_systems(ring):
    """Over Z and Z/n, against the Hermite form of the vectors (A x, x)."""
    n = random.choice([0, 0, 12, 2**10, 30030, 6**30])
    ring.name = f"Z/{n}" if n else "Z"
    height, width = random.randint(1, 8), random.randint(1, 8)
    rows = [[random.randint(-9, 9) * random.choice([0, 1, 1, 2, 6]) for _ in range(width)] for _ in range(height)]
    unit = lambda j, size, scale=1: [scale * (k == j) for k in range(size)]
    multiples = lambda size: [unit(j, size, n) for j in range(size)]
    columns = flint.fmpz_mat(rows).transpose().tolist()
    pairs = lattice([c + unit(j, width) for j, c in enumerate(columns)] + multiples(height + width))
    kernel = [json.loads(line) for line in ring.lines("kernel", rows)]
    wanted = [pair[height:] for pair in pairs if not any(pair[:height])]
    assert lattice(kernel + multiples(width)) == wanted
    assert n or len(kernel) == len(wanted)

    image = lambda x: [sum(a * b for a, b in zip(row, x)) for row in rows]
    reduced = lambda vector: [e % n if n else e for e in vector]
    vector = [e + (random.random() < 0.1) for e in image([random.randint(-9, 9) for _ in range(width)])]
    span = lattice(columns + multiples(height))
    lines = ring.lines("linsolve", rows, vector)
    assert (lines is not None) == (lattice(span + [vector]) == span)
    assert lines is None or reduced(image(list(map(int, lines)))) == reduced(vector)

    size = min(height, width)
    square = flint.fmpz_mat([row[:size] for row in rows[:size]])
    square = random.choice([square, square.hnf(transform=True)[1]])
    ring.expect([flint.fmpz_poly(reduced(square.charpoly().coeffs()))], "charpoly", square.tolist())
    lines = ring.lines("inverse", square.tolist())
    assert (lines is not None) == (math.gcd(int(square.det()), n) == 1)
    if lines:
        product = square * flint.fmpz_mat(json.loads(lines[0]))
        assert [reduced(row) for row in product.tolist()] == [unit(j, size) for j in range(size)]


def integer_factors(ring):
    ring.name = "Z"
    n = math.prod(random.getrandbits(random.randint(8, 52)) + 2 for _ in range(3))
    wanted = [f"{p}^{count}" if count > 1 else str(p) for p, count in sorted(flint.fmpz(n).factor())]
    assert ring.lines("factor", n) == wanted


def residues(ring):
    """Logarithms and roots modulo a composite, against search."""
    n = random.choice([2, 4, 32, 256]) * random.choice([3, 9, 15, 49])
    ring.name = f"Z/{n}"
    base = random.randrange(n)
    target = random.choice([random.randrange(n), pow(base, random.randrange(n), n)])
    log = next(([str(e)] for e in range(n) if pow(base, e, n) == target), None)
    assert ring.lines("dlog", base, target) == log
    p = flint.fmpz_poly([random.randint(-9, 9), 1]) ** random.randint(1, 4) * 6 + random.choice([0, 1, 24, 96])
    assert ring.lines("roots", p) == [str(x) for x in range(n) if p(x) % n == 0]


def hexadecimal(ring):
    degree, modulus = random.choice([(8, 0x11B), (16, 0x1100B), (64, 2**64 + 0x1B)])
    ring.name = f"GF(2^{degree})"
    poly = lambda n: flint.nmod_poly([n >> i & 1 for i in range(degree + 1)], 2)
    a, b = random.getrandbits(degree), random.getrandbits(degree)
    (line,) = ring.lines("expand", f"{a:#x} * {b:#X}", "--poly", hex(modulus))
    assert line.replace("a", "x") == str(poly(a) * poly(b) % poly(modulus))


CHECKS = [expand, equal, divrem, gcd, series, compose, evaluate, recurrence, factor, hard_factors]
CHECKS += [two_variables, resultant, symbolic_resultant, solve, square_matrices, systems, crt, dlog]
# These name their own rings.
OTHER_CHECKS = [integer_systems, integer_factors, residues, hexadecimal]


def main(program, rounds="50", seed="1"):
    random.seed(int(seed))
    failures = 0
    groups = [(Ring(program, p), CHECKS) for p in (0, 2, 3, 2**61 - 1)]
    for ring, checks in groups + [(Ring(program, 0), OTHER_CHECKS)]:
        for check, _ in itertools.product(checks, range(int(rounds))):
            try:
                check(ring)
            except (AssertionError, subprocess.TimeoutExpired) as error:
                failures += 1
                print(f"{check.__name__}: {ring.command}\n  {error}")
        name = ring.name if checks is CHECKS else "Other rings"
        print(f"{name}: {rounds} rounds of {len(checks)} checks; {failures} failures so far")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)

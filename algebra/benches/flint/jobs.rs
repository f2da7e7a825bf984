//! Ordinary jobs of a calculator, whose other side is `jobs.py`. Random integers are from -99 to 99.

use std::fmt::Display;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use zech_algebra::{BigPrimeField, BigUint, Expr, FiniteField, Integers, Matrix, Poly, PrimeField};
use zech_algebra::{Rationals, Result, Ring, number};

use crate::peer::{Peer, words};

fn seeded() -> StdRng {
    StdRng::seed_from_u64(1)
}

fn small_poly(degree: usize, rng: &mut StdRng) -> Poly<Rationals> {
    let mut coeffs: Vec<_> = (0..degree).map(|_| rng.random_range(-99..=99)).collect();
    coeffs.push(rng.random_range(2..=99));
    Poly::from_ints(&Rationals, &coeffs)
}

fn small_matrix(rows: usize, columns: usize, rng: &mut StdRng) -> Matrix<Integers> {
    Matrix::from_fn(&Integers, rows, columns, |_, _| rng.random_range(-99..=99).into())
}

/// One row, as JSON.
fn row<T: Display>(entries: &[T]) -> String {
    format!("[[{}]]", words(entries).join(","))
}

fn request(operation: &str, ring: &impl Ring, a: impl Display, b: impl Display) -> String {
    format!("[{operation:?}, {}, {a}, {b}]", ring.characteristic())
}

fn coeffs<R: Ring<Elem: Display>>(polys: &[Poly<R>]) -> Vec<String> {
    words(polys.iter().flat_map(Poly::coeffs))
}

fn entries<R: Ring<Elem: Display>>(matrix: Matrix<R>) -> Vec<String> {
    words((0..matrix.rows()).flat_map(|i| matrix.row(i)))
}

fn factors<R: Ring<Elem: Display>>(all: impl IntoIterator<Item = (Poly<R>, usize)>) -> Vec<String> {
    let word = |(f, count): (Poly<R>, usize)| format!("{},{count}", words(f.coeffs()).join(","));
    let mut words: Vec<_> = all.into_iter().map(word).collect();
    words.sort();
    words
}

/// The minimal polynomial of the sum of the square roots of some primes.
fn swinnerton_dyer(primes: &[i64]) -> Result<Poly<Rationals>> {
    let add_root = |f: Poly<_>, &p: &i64| f.composed_sum(&Poly::from_ints(&Rationals, &[-p, 0, 1]));
    primes.iter().try_fold(Poly::x(&Rationals), add_root)
}

fn polynomials_over_q(peer: &mut Peer) -> Result<()> {
    let rng = &mut seeded();
    let mut product = |count: usize, degree| {
        (0..count).fold(Poly::one(&Rationals), |product, _| product * small_poly(degree, rng))
    };
    let read = |text: &str| text.parse::<Expr>()?.expand(&Rationals)?.to_poly('x'.into());
    for (name, f) in [
        ("irreducible of degree 200", product(1, 200)),
        ("irreducible of degree 500", product(1, 500)),
        ("2 factors of degree 100", product(2, 100)),
        ("2 factors of degree 250", product(2, 250)),
        ("10 factors of degree 50", product(10, 50)),
        ("(x + 1)^240 - 1", read("(x + 1)^240 - 1")?),
        ("(x + 1)^420 - 1", read("(x + 1)^420 - 1")?),
        ("x^240 - 2^240", read("x^240 - 2^240")?),
        ("Swinnerton-Dyer of degree 64", swinnerton_dyer(&[2, 3, 5, 7, 11, 13])?),
        ("Swinnerton-Dyer of degree 128", swinnerton_dyer(&[2, 3, 5, 7, 11, 13, 17])?),
        ("Swinnerton-Dyer of degree 256", swinnerton_dyer(&[2, 3, 5, 7, 11, 13, 17, 19])?),
    ] {
        peer.row(
            &format!("job: Z, factor {name}"),
            || request("factor", &Integers, row(f.coeffs()), "[]"),
            || f.factor_rational(&mut seeded()).unwrap(),
            |monic| factors(monic.iter().map(|(f, count)| (f.primitive_part(), *count))),
        );
    }
    let [a, b] = [200, 199].map(|degree| product(1, degree));
    let operands = || request("xgcd", &Rationals, row(a.coeffs()), row(b.coeffs()));
    peer.row("job: Q, xgcd at degree 200", operands, || a.xgcd(&b).unwrap(), |all| coeffs(&all));
    for degrees @ [m, n] in [[1000, 500], [2000, 1000]] {
        let [a, b] = degrees.map(|degree| product(1, degree));
        peer.row(
            &format!("job: Q, degree {m} divided by {n}"),
            || request("divrem", &Rationals, row(a.coeffs()), row(b.coeffs())),
            || a.div_rem(&b).unwrap(),
            |(quotient, rest)| coeffs(&[quotient, rest]),
        );
    }
    Ok(())
}

fn matrices_over_q(peer: &mut Peer) -> Result<()> {
    let rng = &mut seeded();
    let over_q = |matrix: &Matrix<Integers>| matrix.map(&Rationals, |n| Rationals.integer(n));
    let square = small_matrix(200, 200, rng);
    let oblong = small_matrix(200, 201, rng);
    let singular = small_matrix(200, 190, rng) * small_matrix(190, 200, rng);
    let random = small_matrix(1, 200, rng).row(0).to_vec();
    for (name, operation, matrix, b) in [
        ("200 x 200", "solve", &square, &random),
        ("200 x 201", "rref", &oblong, &random),
        ("200 x 200 of rank 190", "rref", &singular, &singular.mul_vector(&random)?),
    ] {
        let matrix = over_q(matrix);
        let b: Vec<_> = b.iter().map(|n| Rationals.integer(n)).collect();
        let operands = || request(operation, &Rationals, &matrix, row(&b));
        peer.row(&format!("job: Q, solve {name}"), operands, || matrix.solve(&b).unwrap(), words);
    }
    let small = small_matrix(60, 60, rng);
    let rational = over_q(&small);
    let of = |operation, matrix| move || request(operation, &Integers, matrix, "[]");
    peer.row("job: Q, inverse at 60", of("inv", &small), || rational.inverse().unwrap(), entries);
    let determinant = || [square.determinant_multimodular().unwrap()];
    peer.row("job: Z, determinant at 200", of("det", &square), determinant, words);
    for matrix in [&small, &square] {
        let name = format!("job: Z, characteristic polynomial at {}", matrix.rows());
        let work = || [matrix.charpoly_multimodular().unwrap()];
        peer.row(&name, of("charpoly", matrix), work, |f| coeffs(&f));
    }
    let work = || [square.minpoly_multimodular().unwrap()];
    peer.row("job: Z, minimal polynomial at 200", of("minpoly", &square), work, |f| coeffs(&f));
    Ok(())
}

fn factor_row<F: FiniteField<Elem: Display>>(peer: &mut Peer, name: &str, f: &Poly<F>) {
    let operands = || request("factor", f.ring(), row(f.coeffs()), "[]");
    peer.row(name, operands, || f.factor(&mut seeded()).unwrap(), factors);
}

fn finite_fields(peer: &mut Peer) -> Result<()> {
    let rng = &mut seeded();
    for (name, p) in [("65521", 65521), ("2^61 - 1", (1 << 61) - 1)] {
        let field = PrimeField::new(p)?;
        let matrix = Matrix::random(&field, 500, 500, rng);
        let of = |operation| request(operation, &field, &matrix, "[]");
        let name = |work| format!("job: modulo {name}, {work} at 500");
        peer.row(&name("determinant"), || of("det"), || [matrix.determinant().unwrap()], words);
        peer.row(&name("inverse"), || of("inv"), || matrix.inverse().unwrap(), entries);
    }

    let field = PrimeField::new(2)?;
    let f = Poly::random(&field, 1000, rng) + Poly::one(&field).shift_up(1000);
    factor_row(peer, "job: GF(2), factor at degree 1000", &f);
    let matrix = Matrix::random(&field, 2000, 2000, rng);
    let operands = || request("rank", &field, &matrix, "[]");
    peer.row("job: GF(2), rank at 2000", operands, || [matrix.rank()], words);
    let [a, b] = [(); 2].map(|()| Poly::random(&field, 1_000_000, rng));
    let operands = || request("mul", &field, row(a.coeffs()), row(b.coeffs()));
    peer.row("job: GF(2), product at 10^6", operands, || [&a * &b], |f| coeffs(&f));

    let field = BigPrimeField::new((BigUint::from(1u8) << 255) - 19u8)?;
    let random = Poly::random(&field, 201, rng);
    factor_row(peer, "job: modulo 2^255 - 19, factor at degree 200", &random);
    let split = Poly::from_roots(&field, Poly::random(&field, 200, rng).coeffs());
    for (name, f) in [("roots at degree 200", random), ("all 200 roots", split)] {
        let sorted = |mut roots: Vec<BigUint>| {
            roots.sort();
            words(roots)
        };
        let operands = || request("roots", &field, row(f.coeffs()), "[]");
        let name = format!("job: modulo 2^255 - 19, {name}");
        peer.row(&name, operands, || f.roots(&mut seeded()).unwrap(), sorted);
    }
    Ok(())
}

pub fn run(peer: &mut Peer) -> Result<()> {
    polynomials_over_q(peer)?;
    matrices_over_q(peer)?;
    finite_fields(peer)?;
    let n = (BigUint::from(1u8) << 128) + 1u8;
    peer.row(
        "job: factor the integer 2^128 + 1",
        || request("factor integer", &Integers, row(&[&n]), "[]"),
        || number::factor(&n, &mut seeded()).unwrap(),
        |primes| words(primes.iter().map(|(prime, _)| prime)),
    );
    Ok(())
}

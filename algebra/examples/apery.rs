//! Guesses the recurrence behind Apéry's proof that zeta(3) is irrational.
//!
//!     cargo run -p zech-algebra --example apery
//!
//! In p_0(n) u(n) + ... + p_r(n) u(n + r) = 0, each n gives a linear equation for the coefficients
//! of the polynomials p_i. With more equations than unknowns, a kernel vector is unlikely to be an
//! accident. That is evidence, and no proof.

use num_integer::binomial;
use num_traits::{One, Zero};
use zech_algebra::{BigInt, BigRational, Error, Integers, Matrix, Poly, Rationals, Result, Ring};

/// Equations beyond the number of unknowns that a guess must satisfy.
const SPARE_EQUATIONS: usize = 5;

/// C(n, k) C(n + k, k).
fn binomials(n: u32, k: u32) -> BigInt {
    binomial(BigInt::from(n), k.into()) * binomial(BigInt::from(n + k), k.into())
}

/// Apéry's b(n), the sum of C(n, k)^2 C(n + k, k)^2 over k.
pub fn denominator(n: u32) -> BigRational {
    (0..=n).map(|k| binomials(n, k).pow(2)).sum::<BigInt>().into()
}

/// Apéry's a(n): the same sum, with each term weighted by an approximation of zeta(3).
pub fn numerator(n: u32) -> BigRational {
    let inverse_cube = |m: u32| BigRational::new(BigInt::one(), BigInt::from(m).pow(3));
    let correction = |m: u32| inverse_cube(m) / (binomials(n, m) * if m % 2 == 1 { 2 } else { -2 });
    let weight = |k| (1..=n).map(inverse_cube).chain((1..=k).map(correction)).sum::<BigRational>();
    (0..=n).map(|k| weight(k) * binomials(n, k).pow(2)).sum()
}

/// The polynomials p_0 to p_r of a recurrence of least order, and then of least degree, that the
/// terms are enough to show. They have no common integer factor.
pub fn guess(terms: &[BigRational]) -> Option<Vec<Poly<Integers>>> {
    let mut shapes = (1..terms.len()).flat_map(|order| {
        let most = (terms.len() - order).saturating_sub(SPARE_EQUATIONS) / (order + 1);
        (1..=most).map(move |len| (order, len))
    });
    shapes.find_map(|(order, len)| {
        let system = Matrix::from_fn(&Rationals, terms.len() - order, (order + 1) * len, |n, j| {
            &terms[n + j / len] * BigInt::from(n).pow((j % len) as u32)
        });
        let vector = system.kernel().into_iter().next()?;
        let integers = Poly::new(&Rationals, vector).primitive_part().padded(system.columns());
        Some(integers.chunks(len).map(|coeffs| Poly::new(&Integers, coeffs.to_vec())).collect())
    })
}

/// Whether the terms obey the recurrence.
pub fn obeys(recurrence: &[Poly<Integers>], terms: &[BigRational]) -> bool {
    terms.windows(recurrence.len()).enumerate().all(|(n, window)| {
        let coeffs: Vec<_> = recurrence.iter().map(|p| p.eval(&n.into()).into()).collect();
        Rationals.dot(&coeffs, window).is_zero()
    })
}

/// a(n) / b(n), cut off after some decimal places.
pub fn zeta3(n: u32, places: u32) -> String {
    let ratio = numerator(n) / denominator(n) * BigInt::from(10).pow(places);
    let mut digits = ratio.to_integer().to_string();
    digits.insert(1, '.');
    digits
}

fn main() -> Result<()> {
    let b: Vec<_> = (0..40).map(denominator).collect();
    let a: Vec<_> = (0..40).map(numerator).collect();
    let recurrence = guess(&b[..20]).ok_or(Error::NoSolution)?;
    println!(
        "from 20 terms of b = {}, {}, {}, {}, ..., these add up to 0:",
        b[0], b[1], b[2], b[3]
    );
    for (shift, poly) in recurrence.iter().enumerate().rev() {
        println!("  u(n + {shift}) * ({})", poly.format_in("n"));
    }
    println!("40 terms of b obey it: {}", obeys(&recurrence, &b));
    println!("40 terms of a obey it: {}", obeys(&recurrence, &a));
    for n in [2, 6, 12] {
        println!("a({n}) / b({n}) = {}...", zeta3(n, 3 * n));
    }
    Ok(())
}

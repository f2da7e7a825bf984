//! Guesses the recurrence behind Apéry's proof that zeta(3) is irrational.
//!
//!     cargo run -p zech-algebra --example apery

use num_integer::binomial;
use num_traits::One;
use zech_algebra::poly::PolynomialRecurrence;
use zech_algebra::{BigInt, BigRational, Error, Integers, Poly, Rationals, Result};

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
    let recurrence = PolynomialRecurrence::guess(&Rationals, terms)?;
    let len = recurrence.coeffs().iter().map(|p| p.coeffs().len()).max()?;
    let joined = Poly::new(&Rationals, recurrence.coeffs().iter().flat_map(|p| p.padded(len)));
    let integers = joined.primitive_part();
    Some(integers.coeffs().chunks(len).map(|c| Poly::new(&Integers, c.to_vec())).collect())
}

/// Whether the terms obey the recurrence.
pub fn obeys(recurrence: &[Poly<Integers>], terms: &[BigRational]) -> bool {
    let coeffs: Vec<_> = recurrence.iter().map(|p| p.to_ring(&Rationals)).collect();
    PolynomialRecurrence::new(&coeffs).is_ok_and(|recurrence| recurrence.holds_for(terms))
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

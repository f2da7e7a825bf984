//! Proves three identities between algebraic numbers by elimination.
//!
//!     cargo run -p zech-algebra --example identities
//!
//! A resultant gives a polynomial that a number is a root of. Two numbers are equal once they are
//! also known to be the same root.

use num_traits::{Signed, Zero};
use rand::Rng;
use zech_algebra::{BigRational, Error, Expr, Poly, RationalFunctions, Rationals};
use zech_algebra::{MultiPoly, PolyRing, Result, Ring};

type Q = Poly<Rationals>;

/// With s(k) = sin(k pi/7), Ramanujan's s(2)/s(3)^2 - s(1)/s(2)^2 + s(3)/s(1)^2 is 2i N(x)/D(x) at
/// x = exp(i pi/7). Returns N, D and the resultant of x^7 + 1 and t D - N.
pub fn ramanujan() -> Result<[Q; 3]> {
    let field = RationalFunctions::new(Rationals);
    // 2i s(k) = x^k - x^-k.
    let sine = |k| {
        let power = Poly::x(&Rationals).pow(k).into();
        field.sub(&power, &field.inv(&power).expect("x is not zero"))
    };
    let term = |j, k| field.div(&sine(j), &field.pow(&sine(k), 2)).ok_or(Error::DivisionByZero);
    let sum = field.add(&field.sub(&term(2, 3)?, &term(1, 2)?), &term(3, 1)?);
    let n = sum.numerator();
    let d = sum.denominator();

    let ring = PolyRing::new(Rationals, "t");
    let lift = |poly: &Q| poly.map(&ring, |c| Poly::constant(&Rationals, c.clone()));
    let unity = Poly::from_ints(&ring, &[1, 0, 0, 0, 0, 0, 0, 1]);
    let resultant = unity.resultant_rational(&(lift(d).scale(&Poly::x(&Rationals)) - lift(n)));
    Ok([n.clone(), d.clone(), resultant])
}

/// A polynomial for t, from equations that each define one letter by those after it.
fn eliminate(value: &str, definitions: &[(char, &str)], rng: &mut dyn Rng) -> Result<Q> {
    let variables = ['t', 'r', 's', 'u', 'v'].map(Into::into);
    let read = |text| Expr::parse_equation(text)?.expand_in(&Rationals, &variables);
    let step = |poly: MultiPoly<_>, &(letter, text): &(char, _)| {
        poly.resultant(&read(text)?, letter.into(), rng)
    };
    definitions.iter().try_fold(read(value)?, step)?.to_poly('t'.into())
}

/// Whether a polynomial has exactly one root within 2^-30 of a number: there its linear term
/// outweighs all the others together, so Rouché's theorem applies.
pub fn has_one_root_near(poly: &Q, number: f64) -> bool {
    let exact = |float| BigRational::from_float(float).expect("the number is finite");
    let disc = Poly::new(&Rationals, [exact(number), exact(0.5f64.powi(30))]);
    let local = poly.compose(&disc).expect("the ring is the same");
    let weight = local.coeffs().iter().fold(BigRational::zero(), |sum, c| sum + c.abs());
    local.coeff(1).abs() * exact(2.0) > weight
}

/// The minimal polynomial of two numbers if they are equal. Each comes as a polynomial that it is a
/// root of, and a value that is right to 2^-40.
pub fn same_root(left: (Q, f64), right: (Q, f64), rng: &mut dyn Rng) -> Result<Option<Q>> {
    let factors: Vec<_> =
        (left.0 * right.0).factor_rational(rng)?.into_iter().map(|f| f.0).collect();
    let all = factors.iter().fold(Poly::one(&Rationals), |product, factor| product * factor);
    let are_equal = (left.1 - right.1).abs() < 0.5f64.powi(35) && has_one_root_near(&all, left.1);
    Ok(factors.into_iter().find(|factor| are_equal && has_one_root_near(factor, left.1)))
}

/// The minimal polynomial that both sides of Shanks's identity share.
pub fn shanks(rng: &mut dyn Rng) -> Result<Option<Q>> {
    let tower = [
        ('u', "u^2 = 11 + 2r"),
        ('v', "v^2 = 16 - 2r + 2s"),
        ('s', "s^2 = 55 - 10r"),
        ('r', "r^2 = 29"),
    ];
    let r = 29f64.sqrt();
    let value = (11.0 + 2.0 * r).sqrt() + (16.0 - 2.0 * r + 2.0 * (55.0 - 10.0 * r).sqrt()).sqrt();
    let left = (eliminate("t = u + v", &tower, rng)?, value);

    let r = 5f64.sqrt();
    let right = eliminate("t = r + u", &[('u', "u^2 = 22 + 2r"), ('r', "r^2 = 5")], rng)?;
    same_root(left, (right, r + (22.0 + 2.0 * r).sqrt()), rng)
}

/// The minimal polynomial that cbrt(cbrt 2 - 1) and cbrt(1/9) (1 - cbrt 2 + cbrt 4) share.
pub fn cube_roots(rng: &mut dyn Rng) -> Result<Option<Q>> {
    let poly = |coeffs: &[i64]| Poly::from_ints(&Rationals, coeffs);
    let two = poly(&[-2, 0, 0, 1]);
    let r = 2f64.cbrt();
    let left = two.compose(&poly(&[1, 0, 0, 1]))?;
    let right = two.annihilator_of(&poly(&[1, -1, 1]))?.composed_product(&poly(&[-1, 0, 0, 9]))?;
    same_root((left, (r - 1.0).cbrt()), (right, (1.0 - r + r * r) / 9f64.cbrt()), rng)
}

fn main() -> Result<()> {
    let rng = &mut rand::rng();
    let [n, d, resultant] = ramanujan()?;
    println!("Ramanujan: the sum is 2i t, where t = N/D at x = exp(i pi/7).\n  N = {n}\n  D = {d}");
    for (factor, _) in resultant.factor_rational(rng)? {
        println!("  {} = 0", factor.format_in("t"));
    }
    println!("  The sum is positive, since s(1) < s(2) < s(3), so it is 2 sqrt 7.");
    for (name, minimal) in [("Shanks", shanks(rng)?), ("Cube roots", cube_roots(rng)?)] {
        let minimal = minimal.ok_or(Error::NoSolution)?.format_in("t");
        println!("{name}: both sides are the same root of {minimal}.");
    }
    Ok(())
}

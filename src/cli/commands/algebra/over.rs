//! The ring that `--over` and `--poly` name.

use zech_algebra::expr::Reader;
use zech_algebra::{BigIntegersMod, BigPrimeField, BigUint, BinaryField, Error, Expr, Extension};
use zech_algebra::{FiniteField, Integers, Poly, PrimeField, Ring, number};

use super::operand::Operands;
use super::{Result, generator, limits};
use crate::cli::report::outcome::Failure;

pub enum Over {
    Rationals,
    Integers,
    /// Modulo a composite.
    Residues(BigIntegersMod),
    Prime(PrimeField),
    BigPrime(BigPrimeField),
    Binary(BinaryField),
    Extension(Extension<PrimeField>),
}

impl Over {
    /// The ring, and its full name.
    pub fn parse(text: &str, poly: Option<&str>) -> Result<(Self, String)> {
        let name: String = text.to_uppercase().split_whitespace().collect();
        let after = |prefixes: &[&str]| prefixes.iter().find_map(|p| name.strip_prefix(p));
        let (over, name) = if let Some(size) = after(&["Z/", "ℤ/", "ZZ/"]) {
            let n = size_of(size.trim_end_matches(['Z', 'ℤ']), text)?;
            let name = format!("Z/{n}");
            let is_field = number::is_prime(&n);
            (if is_field { Self::prime(n)? } else { Self::Residues(BigIntegersMod::new(n)?) }, name)
        } else if let Some(size) = after(&["GF", "F_", "F", "𝔽"]) {
            match prime_power(&size_of(size, text)?)? {
                (p, 1) => (Self::prime(p.clone())?, format!("GF({p})")),
                (p, degree) => return Self::extension(&p, degree, poly),
            }
        } else {
            match name.as_str() {
                "Q" | "QQ" | "ℚ" => (Self::Rationals, "Q".into()),
                "Z" | "ZZ" | "ℤ" => (Self::Integers, "Z".into()),
                _ => return Err(unknown(text)),
            }
        };
        match poly {
            Some(_) => Err(Failure::new("--poly needs a field such as --over 'GF(2^8)'")),
            None => Ok((over, name)),
        }
    }

    /// What reads the elements of this ring.
    pub fn reader(&self) -> Reader {
        match self {
            Self::Prime(field) => Reader::for_field(field.modulus(), 1),
            Self::Binary(field) => Reader::for_field(2, field.degree()),
            Self::Extension(field) => {
                let degree = field.modulus().degree().unwrap_or(0);
                Reader::for_field(field.base().modulus(), degree as u32)
            }
            _ => Reader::default(),
        }
    }

    fn prime(p: BigUint) -> Result<Self> {
        Ok(match u64::try_from(&p) {
            Ok(word) => Self::Prime(PrimeField::new(word)?),
            Err(_) => Self::BigPrime(BigPrimeField::new(p)?),
        })
    }

    fn extension(p: &BigUint, degree: u32, poly: Option<&str>) -> Result<(Self, String)> {
        limits::check(p.bits(), 64, "bits in the prime of GF(p^d)")?;
        let base = PrimeField::new(u64::try_from(p).expect("it has 64 bits"))?;
        let standard = BinaryField::standard_modulus(degree).ok().filter(|_| base.modulus() == 2);
        let modulus = match (poly, standard) {
            (Some(poly), _) => modulus(&base, poly)?,
            (None, Some(bits)) => from_digits(&base, &bits.into()),
            (None, None) => first_primitive(&base, degree)?,
        };
        if modulus.degree() != Some(degree as usize) {
            return Err(Failure::new(format!("--poly must have degree {degree} for this field")));
        }
        let name = format!("GF({p}^{degree}) with {} = 0", modulus.format_in("a"));
        if standard.is_none() {
            return Ok((Self::Extension(Extension::new(modulus)?), name));
        }
        let bits = modulus.coeffs().iter().rev().fold(0, |bits, &bit| 2 * bits + bit as u32);
        Ok((Self::Binary(BinaryField::new(degree, bits)?), name))
    }
}

fn unknown(text: &str) -> Failure {
    Failure::new(format!("{text:?} is not a ring; give --over Q, Z, Z/15, GF(7) or GF(2^8)"))
}

fn size_of(size: &str, text: &str) -> Result<BigUint> {
    let n = match size.parse().and_then(|size: Expr| size.eval(&Integers, &[])) {
        Err(error @ Error::Limit { .. }) => return Err(error.into()),
        n => n.map_err(|_| unknown(text))?,
    };
    limits::check(n.bits(), limits::RING_BITS, "bits in the size of a ring")?;
    n.to_biguint().filter(|n| n.bits() > 1).ok_or(Failure::new("a ring has at least 2 elements"))
}

fn prime_power(n: &BigUint) -> Result<(BigUint, u32)> {
    let roots = (1..n.bits() as u32).rev().map(|degree| (n.nth_root(degree), degree));
    let least = roots.into_iter().find(|(root, degree)| root.pow(*degree) == *n);
    least.filter(|(root, _)| number::is_prime(root)).ok_or_else(|| {
        Failure::new(format!("no field has {n} elements; give a prime power, or the ring Z/{n}"))
    })
}

/// The polynomial whose coefficients are the digits of a number in base p.
fn from_digits(base: &PrimeField, number: &BigUint) -> Poly<PrimeField> {
    let p = base.modulus();
    let rests = std::iter::successors(Some(number.clone()), |n| Some(n / p));
    Poly::new(base, rests.take_while(|n| n.bits() > 0).map(|n| base.integer(&n.into())))
}

fn modulus(base: &PrimeField, text: &str) -> Result<Poly<PrimeField>> {
    let text = text.trim();
    let number = match text.to_lowercase().strip_prefix("0x") {
        Some(digits) => BigUint::parse_bytes(digits.as_bytes(), 16),
        None => text.parse().ok(),
    };
    if let Some(number) = number {
        return Ok(from_digits(base, &number).monic());
    }
    let poly = Operands::default().equation(text)?.expand(base)?;
    Ok(poly.to_poly(poly.variables().first().copied().unwrap_or('a'.into()))?.monic())
}

/// The first primitive one, counting in base p from a^d + a. No binomial is primitive.
fn first_primitive(base: &PrimeField, degree: u32) -> Result<Poly<PrimeField>> {
    let order = base.order().pow(degree);
    let advice = "too large to find a primitive modulus for; give any irreducible one with --poly";
    if order > BigUint::from(1u8) << limits::SEARCH_BITS {
        let limit = limits::SEARCH_BITS;
        return Err(Failure::new(format!("a field past the limit of 2^{limit} is {advice}")));
    }
    let give_up = || Failure::new(format!("this field is {advice}"));
    let primes = primes_of_units(&base.order(), degree).map_err(|_| give_up())?;
    let is_primitive = |field: Extension<PrimeField>| {
        let power = |prime| field.pow_big(&field.generator(), &((&order - 1u8) / prime));
        primes.iter().all(|prime| power(prime) != field.one())
    };
    let mut moduli = (0..1u32 << 16).map(|k| from_digits(base, &(&order + base.modulus() + k)));
    moduli
        .find(|modulus| Extension::new(modulus.clone()).is_ok_and(is_primitive))
        .ok_or_else(give_up)
}

/// The primes of p^degree - 1. Those of p^k - 1 for each divisor k come first, which leaves shorter
/// numbers to factor.
fn primes_of_units(p: &BigUint, degree: u32) -> Result<Vec<BigUint>, Error> {
    let mut primes = Vec::new();
    for k in (1..=degree).filter(|&k| degree.is_multiple_of(k)) {
        let mut rest = p.pow(k) - 1u8;
        for prime in &primes {
            while &rest % prime == BigUint::ZERO {
                rest /= prime;
            }
        }
        primes.extend(number::factor(&rest, &mut generator())?.into_iter().map(|(prime, _)| prime));
    }
    Ok(primes)
}

//! The operations over Q, Z and Z/n.

use zech_algebra::expr::Coefficients;
use zech_algebra::poly::roots_mod;
use zech_algebra::{BigInt, BigIntegersMod, BigRational, Error, Euclidean, Expr, Integers, Matrix};
use zech_algebra::{Poly, Rationals, Ring, Variable, euclid, group, number};

use super::calculator::{Calculator, square};
use super::fields::{NUMBERS_ARE_UNITS, crt, factor_lines};
use super::operation::{Operation, Pair};
use super::{Answer, Result, finite, generator, limits, operand};
use crate::cli::report::outcome::Failure;

pub fn rationals(operation: &Operation) -> Result<Answer> {
    run_rational(&Calculator::new(Rationals), operation)
}

/// Reads in another ring, and works on the integers that stand for its elements.
fn lifted<R: Coefficients<Elem: Into<BigInt>> + 'static>(ring: R) -> Calculator<Rationals> {
    let own = ring.clone();
    let lift = |c: &R::Elem| BigRational::from(c.clone().into());
    let read = move |expr: &Expr, variables: &[Variable]| {
        Ok(expr.expand_in(&own, variables)?.map(&Rationals, lift))
    };
    let lower = move |c: &BigRational| match c.is_integer() {
        true => Ok(lift(&ring.integer(c.numer()))),
        false => Err(Failure::new(
            "the result over Q, with any free unknowns set to 0, has fractions; use --over Q to see it",
        )),
    };
    Calculator { ring: Rationals, read: Box::new(read), lower: Box::new(lower) }
}

fn numerators(poly: &Poly<Rationals>) -> Poly<Integers> {
    poly.map(&Integers, |c| c.numer().clone())
}

fn run_rational(calculator: &Calculator<Rationals>, operation: &Operation) -> Result<Answer> {
    match operation {
        Operation::Equal { p, q } => {
            let (p, q) = (operand::expression(p)?, operand::expression(q)?);
            Ok(Answer::new([p.equals_rational(&q, &mut generator())?]))
        }
        Operation::Factor { p } => {
            let ([p], x) = calculator.polys([p])?;
            Ok(factor(&p, x)?.note_if(p.degree() == Some(0), NUMBERS_ARE_UNITS))
        }
        Operation::Roots { p } => {
            let (p, _) = calculator.equation(p)?;
            limits::ROOTS.check(&Rationals, p.degree().unwrap_or(0))?;
            let roots = p.rational_roots(&mut generator())?;
            Ok(finite::roots(Answer::new(roots.iter().filter(|r| (calculator.lower)(r).is_ok()))))
        }
        Operation::Det { m } => calculator
            .determinant(&square(m)?, |matrix| Ok(bounded(matrix)?.determinant_multimodular()?)),
        Operation::Minpoly { m } => {
            let matrix = calculator.matrix(&square(m)?)?;
            limits::SLOW_MATRIX.check(&Rationals, matrix.rows())?;
            calculator.show_polys(&[bounded(&matrix)?.minpoly_multimodular()?], 'x'.into())
        }
        Operation::Linsolve { m, v } => {
            let (matrix, vector) = calculator.system(m, v)?;
            match bounded(&matrix)?.solve_multimodular(&vector) {
                Ok(solution) => Ok(calculator.show_values(&solution)?.detail("dimension", 0)),
                Err(_) => calculator.linsolve(&matrix, &vector),
            }
        }
        Operation::Crt { congruences } => {
            let pairs = operand::pairs(congruences, ':', str::parse)?;
            if Expr::variables(&Rationals, pairs.iter().flat_map(|(r, m)| [r, m])).is_empty() {
                integer_crt(&pairs)
            } else {
                calculator.polynomial_crt(&pairs)
            }
        }
        _ => calculator.run_in_field(operation),
    }
}

/// The matrix, unless its determinant could be too large once each row is made of integers.
fn bounded(matrix: &Matrix<Rationals>) -> Result<&Matrix<Rationals>> {
    let mut bits = 0.0;
    for i in 0..matrix.rows() {
        let whole = Poly::new(&Rationals, matrix.row(i).iter().cloned()).primitive_part();
        bits += limits::height(&Integers, whole.coeffs());
        limits::size(1, bits)?;
    }
    Ok(matrix)
}

/// Into a constant and primitive polynomials with integer coefficients.
fn factor(p: &Poly<Rationals>, x: Variable) -> Result<Answer> {
    limits::FACTOR.check(&Rationals, p.degree().unwrap_or(0))?;
    let factors = p.factor_rational(&mut generator())?.into_iter().map(|(factor, count)| {
        (factor.coeffs().len(), factor.primitive_part().format_in(&x.to_string()), count)
    });
    Ok(factor_lines((p.leading() / p.primitive_part().leading()).to_string(), factors.collect()))
}

fn integer_crt(pairs: &[(Expr, Expr)]) -> Result<Answer> {
    let calculator = lifted(Integers);
    let residues = calculator.constants(pairs.iter().map(|(residue, _)| residue))?;
    let moduli = calculator.constants(pairs.iter().map(|(_, modulus)| modulus))?;
    limits::size(1, moduli.iter().map(|modulus| Rationals.bits(modulus)).sum())?;
    let congruences = residues.iter().zip(&moduli).map(|(r, m)| (r.to_integer(), m.to_integer()));
    crt(&Integers, &Vec::from_iter(congruences))
}

pub fn integers(operation: &Operation) -> Result<Answer> {
    let calculator = lifted(Integers);
    let are_numbers = |polys: &[Poly<Integers>]| polys.iter().all(|poly| poly.degree() < Some(1));
    match operation {
        Operation::Gcd(Pair { a, b }) => {
            let (pair, x) = calculator.polys([a, b])?;
            limits::GCD.check_degrees(&pair)?;
            let gcd = numerators(&pair[0]).gcd_modular(&numerators(&pair[1]));
            Ok(Answer::new([gcd.format_in(&x.to_string())]))
        }
        Operation::Xgcd(Pair { a, b }) => {
            match calculator.polys([a, b])?.0.each_ref().map(numerators) {
                pair if are_numbers(&pair) => {
                    Ok(Answer::new(euclid::xgcd(&Integers, &pair[0].coeff(0), &pair[1].coeff(0))))
                }
                _ => Err(Failure::new(
                    "over Z a gcd of polynomials may have no cofactors; use --over Q",
                )),
            }
        }
        Operation::Divrem(Pair { a, b }) => {
            let (pair, x) = calculator.polys([a, b])?;
            let whole = pair.each_ref().map(numerators);
            if !are_numbers(&whole) {
                return calculator.divrem(&pair, x);
            }
            let results = Integers.div_rem(&whole[0].coeff(0), &whole[1].coeff(0));
            Ok(Answer::new(<[_; 2]>::from(results.ok_or(Error::DivisionByZero)?)))
        }
        Operation::Factor { p } => match calculator.polys([p])? {
            ([p], x) if p.degree() > Some(0) => factor(&p, x),
            ([p], _) => {
                let n = p.coeff(0).to_integer();
                limits::check(n.bits(), limits::RING_BITS, "bits in a number to factor")?;
                let primes = number::factor(n.magnitude(), &mut generator())?.into_iter();
                let primes = primes.map(|(prime, count)| (0, prime.to_string(), count as usize));
                Ok(factor_lines(Integers.normalizer(&n).to_string(), primes.collect()))
            }
        },
        Operation::Crt { congruences } => {
            integer_crt(&operand::pairs(congruences, ':', str::parse)?)
        }
        Operation::Solve { .. } => calculator.run_in_ring(operation),
        _ => run_rational(&calculator, operation),
    }
}

pub fn residues(ring: BigIntegersMod, operation: &Operation) -> Result<Answer> {
    let (calculator, rng) = (Calculator::new(ring), &mut generator());
    let (ring, n) = (&calculator.ring, calculator.ring.modulus());
    match operation {
        Operation::Equal { p, q } => {
            let exprs = [operand::expression(p)?, operand::expression(q)?];
            let variables = Expr::variables(ring, &exprs);
            Ok(Answer::new([match exprs[0].equals_mod(&exprs[1], n, rng) {
                // The modulus may be too hard to factor.
                Err(Error::Limit { .. }) => {
                    exprs[0].expand_in(ring, &variables)? == exprs[1].expand_in(ring, &variables)?
                }
                equal => equal?,
            }]))
        }
        Operation::Roots { p } => {
            let p = calculator.equation(p)?.0.map(&Integers, |c| c.clone().into());
            limits::ROOTS.check(&Integers, p.degree().unwrap_or(0))?;
            Ok(finite::roots(Answer::new(roots_mod(&p, n, rng)?)))
        }
        Operation::Dlog { g, h } => finite::dlog(&calculator, g, h, |g, h| {
            group::discrete_log(ring, g, h, n.try_into().unwrap_or(u64::MAX)).map(Into::into)
        }),
        Operation::Linsolve { m, v } => {
            let (matrix, vector) = calculator.system(m, v)?;
            let lift = |c: &_| BigInt::from(Clone::clone(c));
            let vector: Vec<_> = vector.iter().map(lift).collect();
            limits::MATRIX.check(&Integers, vector.len())?;
            let cramer = matrix.map(&Integers, lift).cramer(&vector).ok();
            let solution = cramer.and_then(|(determinant, numerators)| {
                let inverse = ring.inv(&ring.integer(&determinant))?;
                Some(Vec::from_iter(
                    numerators.iter().map(|c| ring.mul(&ring.integer(c), &inverse)),
                ))
            });
            let advice = "modulo a composite, M must be square with a determinant prime to it";
            Ok(Answer::new(solution.ok_or(Failure::new(advice))?).detail("dimension", 0))
        }
        Operation::Resultant { .. } | Operation::Discriminant { .. } | Operation::Det { .. } => {
            run_rational(&lifted(ring.clone()), operation)
        }
        _ => calculator.run_in_ring(operation),
    }
}

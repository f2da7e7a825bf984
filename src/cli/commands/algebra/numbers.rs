//! The operations over Q, Z and Z/n.

use std::rc::Rc;

use zech_algebra::expr::Coefficients;
use zech_algebra::poly::roots_mod;
use zech_algebra::{BigInt, BigIntegersMod, BigRational, Error, Euclidean, Expr, Integers, Matrix};
use zech_algebra::{MultiPoly, Poly, Rationals, Ring, Variable, euclid, group, number};

use super::calculator::Calculator;
use super::diophantine::{self, Unknowns};
use super::fields::{NUMBERS_ARE_UNITS, crt, factor_lines};
use super::matrices::Algorithms;
use super::operand::Operands;
use super::operation::{Operation, Pair};
use super::{Answer, Result, bivariate, finite, generator, limits, unpredictable};
use crate::cli::report::outcome::Failure;

impl Algorithms<Rationals> {
    pub const RATIONAL: Self = Self {
        determinant: Matrix::<Rationals>::determinant_multimodular,
        charpoly: Matrix::<Rationals>::charpoly_multimodular,
        minpoly: Matrix::<Rationals>::minpoly_multimodular,
        minor_bits,
    };
}

/// About the bits of a minor, once each row is made of integers. It stops counting past the limit.
fn minor_bits(matrix: &Matrix<Rationals>) -> f64 {
    let mut bits = 0.0;
    for i in 0..matrix.rows() {
        let whole = Poly::new(&Rationals, matrix.row(i).iter().cloned()).primitive_part();
        bits += limits::height(&Integers, whole.coeffs());
        if limits::size(1, bits).is_err() {
            break;
        }
    }
    bits
}

pub fn rationals(operation: &Operation, operands: &Rc<Operands>) -> Result<Answer> {
    run_rational(&Calculator::new(Rationals, operands), operation)
}

/// Reads in another ring, and works on the integers that stand for its elements.
fn lifted<R>(ring: R, operands: &Rc<Operands>) -> Calculator<Rationals>
where
    R: Coefficients<Elem: Into<BigInt>> + 'static,
{
    let Calculator { ring, read, evaluate, operands, .. } = Calculator::new(ring, operands);
    let lift = |c: &R::Elem| BigRational::from(c.clone().into());
    let lower = move |c: &BigRational| match c.is_integer() {
        true => Ok(lift(&ring.integer(c.numer()))),
        false => Err(Failure::new("the result over Q has fractions; use --over Q to see it")),
    };
    Calculator {
        ring: Rationals,
        operands,
        read: Box::new(move |expr, variables| Ok(read(expr, variables)?.map(&Rationals, lift))),
        evaluate: Box::new(move |expr| Ok(lift(&evaluate(expr)?))),
        lower: Box::new(lower),
    }
}

/// The number by which a polynomial is its multiple with coprime integer coefficients, of which the
/// first is positive. That of zero is zero.
fn content(poly: &MultiPoly<Rationals>) -> BigRational {
    let mut coeffs: Vec<_> = poly.terms().map(|(_, c)| c.clone()).collect();
    coeffs.reverse();
    let primitive = Poly::new(&Rationals, coeffs).primitive_part().leading();
    Rationals.div(&bivariate::leading(poly), &primitive.into()).unwrap_or_default()
}

fn primitive_part(poly: &MultiPoly<Rationals>) -> MultiPoly<Rationals> {
    Rationals.inv(&content(poly)).map_or_else(|| poly.clone(), |scale| poly.scale(&scale))
}

fn numerators(poly: &Poly<Rationals>) -> Poly<Integers> {
    poly.map(&Integers, |c| c.numer().clone())
}

fn run_rational(calculator: &Calculator<Rationals>, operation: &Operation) -> Result<Answer> {
    match operation {
        Operation::Equal { p, q } => {
            let [p, q] = calculator.operands.expressions([p, q])?;
            Ok(Answer::new([p.equals_rational(&q, &mut unpredictable())?]))
        }
        Operation::Factor { p } => factor(calculator, p, |constant| {
            Rationals.inv(&constant).ok_or(Error::ZeroPolynomial)?;
            Ok(Answer::new([constant]).note_if(true, NUMBERS_ARE_UNITS))
        }),
        Operation::Roots { p } => {
            let (p, _) = calculator.equation(p)?;
            limits::ROOTS.check(&Rationals, p.degree().unwrap_or(0))?;
            let roots = p.rational_roots(&mut generator())?;
            Ok(finite::roots(Answer::new(roots.iter().filter(|r| (calculator.lower)(r).is_ok()))))
        }
        Operation::Matrix(operation) => calculator.run_on_matrix(operation, &Algorithms::RATIONAL),
        Operation::Crt { congruences } => {
            let pairs = calculator.operands.pairs(congruences)?;
            if Expr::variables(&Rationals, pairs.iter().flat_map(|(r, m)| [r, m])).is_empty() {
                integer_crt(&pairs, &calculator.operands)
            } else {
                calculator.polynomial_crt(&pairs)
            }
        }
        _ => calculator.run_in_field(operation),
    }
}

/// Into a constant and primitive polynomials with integer coefficients. `of_constant` takes a
/// polynomial without a variable.
fn factor(
    calculator: &Calculator<Rationals>,
    word: &str,
    of_constant: impl Fn(BigRational) -> Result<Answer>,
) -> Result<Answer> {
    let exprs = calculator.operands.expressions([word])?;
    match calculator.in_two_variables(&exprs)? {
        Some([p]) if p.degree() > Some(0) => bivariate::factor(&p, primitive_part),
        Some([p]) => of_constant(bivariate::leading(&p)),
        None => match calculator.in_one_variable(&exprs)? {
            ([p], x) if p.degree() > Some(0) => factor_univariate(&p, x),
            ([p], _) => of_constant(p.coeff(0)),
        },
    }
}

fn factor_integer(n: &BigInt) -> Result<Answer> {
    limits::check(n.bits(), limits::RING_BITS, "bits in a number to factor")?;
    let primes = number::factor(n.magnitude(), &mut generator())?.into_iter();
    let primes = primes.map(|(prime, count)| (0, prime.to_string(), count as usize));
    Ok(factor_lines(Integers.normalizer(n).to_string(), primes.collect()))
}

fn factor_univariate(p: &Poly<Rationals>, x: Variable) -> Result<Answer> {
    limits::FACTOR.check(&Rationals, p.degree().unwrap_or(0))?;
    let factors = p.factor_rational(&mut generator())?.into_iter().map(|(factor, count)| {
        (factor.coeffs().len(), factor.primitive_part().format_in(&x.to_string()), count)
    });
    Ok(factor_lines((p.leading() / p.primitive_part().leading()).to_string(), factors.collect()))
}

fn integer_crt(pairs: &[(Expr, Expr)], operands: &Rc<Operands>) -> Result<Answer> {
    let calculator = lifted(Integers, operands);
    let residues = calculator.constants(pairs.iter().map(|(residue, _)| residue))?;
    let moduli = calculator.constants(pairs.iter().map(|(_, modulus)| modulus))?;
    limits::size(1, moduli.iter().map(|modulus| Rationals.bits(modulus)).sum())?;
    let congruences = residues.iter().zip(&moduli).map(|(r, m)| (r.to_integer(), m.to_integer()));
    crt(&Integers, &Vec::from_iter(congruences))
}

pub fn integers(operation: &Operation, operands: &Rc<Operands>) -> Result<Answer> {
    let calculator = lifted(Integers, operands);
    let are_numbers = |polys: &[Poly<Integers>]| polys.iter().all(|poly| poly.degree() < Some(1));
    match operation {
        Operation::Gcd { a, b } => {
            let exprs = operands.expressions([a, b])?;
            if let Some(pair) = calculator.in_two_variables(&exprs)? {
                let [m, n] = pair.each_ref().map(|poly| content(poly).to_integer());
                let common = euclid::gcd(&Integers, &m, &n).into();
                return Ok(Answer::new([primitive_part(&bivariate::gcd(&pair)?).scale(&common)]));
            }
            let (pair, x) = calculator.in_one_variable(&exprs)?;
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
        Operation::Factor { p } => factor(&calculator, p, |n| factor_integer(n.numer())),
        Operation::Crt { congruences } => integer_crt(&operands.pairs(congruences)?, operands),
        Operation::Matrix(operation) => {
            diophantine::run(&calculator, operation, Unknowns::Integers)
        }
        Operation::Solve { .. } => calculator.run_in_ring(operation),
        _ => run_rational(&calculator, operation),
    }
}

pub fn residues(
    ring: BigIntegersMod,
    operation: &Operation,
    operands: &Rc<Operands>,
) -> Result<Answer> {
    let calculator = Calculator::new(ring, operands);
    let rng = &mut generator();
    let ring = &calculator.ring;
    let n = calculator.ring.modulus();
    match operation {
        Operation::Equal { p, q } => {
            let exprs = operands.expressions([p, q])?;
            let variables = Expr::variables(ring, &exprs);
            Ok(Answer::new([match exprs[0].equals_mod(&exprs[1], n, &mut unpredictable()) {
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
        Operation::Dlog { g, h } => {
            finite::dlog(&calculator, g, h, |g, h| group::log_mod(g, h, n, &mut generator()))
        }
        Operation::Matrix(operation) => {
            diophantine::run(&lifted(ring.clone(), operands), operation, Unknowns::Modulo(n))
        }
        Operation::Resultant { .. } | Operation::Discriminant { .. } => {
            run_rational(&lifted(ring.clone(), operands), operation)
        }
        _ => calculator.run_in_ring(operation),
    }
}

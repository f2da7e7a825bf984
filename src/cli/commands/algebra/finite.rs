//! The operations over a finite field.

use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

use zech_algebra::expr::Coefficients;
use zech_algebra::{BigUint, Error, FiniteField, group};

use super::calculator::Calculator;
use super::fields::{factor_lines, sort};
use super::matrices::Algorithms;
use super::operand::Operands;
use super::operation::Operation;
use super::{Answer, Result, bivariate, generator, limits, unpredictable};
use crate::cli::report::outcome::Failure;

pub fn run<F>(
    field: F,
    name: &str,
    operation: &Operation,
    operands: &Rc<Operands>,
) -> Result<Answer>
where
    F: FiniteField<Elem: Eq + Hash> + Coefficients + 'static,
{
    let calculator = Calculator::new(field, operands);
    let rng = &mut generator();
    let field = &calculator.ring;
    match operation {
        Operation::Equal { p, q } => {
            let [p, q] = operands.expressions([p, q])?;
            Ok(Answer::new([p.equals_in_field(&q, field, &mut unpredictable())?]))
        }
        Operation::Factor { p } => {
            let exprs = operands.expressions([p])?;
            if let Some([p]) = calculator.in_two_variables(&exprs)? {
                return bivariate::factor(&p, bivariate::monic);
            }
            let (polys @ [p], x) = &calculator.in_one_variable(&exprs)?;
            let is_binary = field.order() == 2u8.into();
            let limit = if is_binary { limits::FACTOR_BINARY } else { limits::FACTOR };
            limit.check_degrees(polys)?;
            let factors = p.factor(rng)?.into_iter();
            let factors =
                factors.map(|(f, count)| (f.coeffs().len(), f.format_in(&x.to_string()), count));
            Ok(factor_lines(field.format(&p.leading()), factors.collect()))
        }
        Operation::Roots { p } => {
            let (p, _) = calculator.equation(p)?;
            limits::ROOTS.check(field, p.degree().unwrap_or(0))?;
            let mut answer = calculator.show_values(&p.roots(rng)?)?;
            sort(&mut answer.lines);
            Ok(roots(answer))
        }
        Operation::Dlog { g, h } => dlog(&calculator, g, h, |g, h| match field.is_zero(g) {
            false => group::field_log(field, g, h, &mut generator()),
            true if *h == field.one() => Ok(0u8.into()),
            true if field.is_zero(h) => Ok(1u8.into()),
            true => Err(Error::NoSolution),
        }),
        Operation::Matrix(operation) => calculator.run_on_matrix(operation, &Algorithms::FINITE),
        Operation::Field => tables(field, name),
        _ => calculator.run_in_field(operation),
    }
}

pub fn roots(answer: Answer) -> Answer {
    let is_empty = answer.lines.is_empty();
    answer.note_if(is_empty, "there is no root in this ring")
}

pub fn dlog<R: Coefficients>(
    calculator: &Calculator<R>,
    g: &str,
    h: &str,
    log: impl Fn(&R::Elem, &R::Elem) -> Result<BigUint, Error>,
) -> Result<Answer> {
    let values = calculator.constants(&calculator.operands.expressions([g, h])?)?;
    match log(&values[0], &values[1]) {
        Err(Error::NoSolution) => Err(Failure::new("there is no solution: H is not a power of G")),
        log => Ok(Answer::new([log?])),
    }
}

/// For the least generator g: each g^k, as a polynomial and as the number whose digits in base p are
/// its coefficients, and the Z(k) with 1 + g^k = g^Z(k).
fn tables<F: FiniteField<Elem: Eq + Hash> + Coefficients>(field: &F, name: &str) -> Result<Answer> {
    let small = |n: BigUint| u64::try_from(n).unwrap_or(u64::MAX);
    limits::check(small(field.order()), limits::TABLE_ROWS, "elements in a table")?;
    let [order, p] = [field.order(), field.characteristic()].map(|n| small(n) as usize);
    let a = field.named('a'.into()).unwrap_or_else(|| field.zero());
    let mut elements = vec![field.zero()];
    for n in 1..order {
        elements.push(field.add(&field.mul(&elements[n / p], &a), &field.int((n % p) as i64)));
    }
    let rng = &mut generator();
    let generates = |g: &&F::Elem| group::order(field, g, rng) == Ok((order - 1).into());
    let g = elements.iter().find(generates).expect("a finite field has a generator");
    let powers = std::iter::successors(Some(field.one()), |power| Some(field.mul(power, g)));
    let powers: Vec<_> = powers.take(order - 1).collect();
    let [numbers, logs] =
        [&elements, &powers].map(|all| HashMap::<_, usize>::from_iter(all.iter().zip(0..)));
    let zech = |power| logs.get(&field.add(power, &field.one())).copied();

    let width = order.to_string().len().max(4);
    let row = |k: &str, number: &str, zech: &str, power: &str| {
        format!("{k:>width$}  {number:>7}  {zech:>width$}  {power}")
    };
    let mut lines = vec![format!("{name}; g = {}; 1 + g^k = g^Z(k)", field.format(g))];
    lines.push(row("k", "integer", "Z(k)", "g^k"));
    lines.extend(powers.iter().enumerate().map(|(k, power)| {
        let zech = zech(power).map_or("none".into(), |log| log.to_string());
        row(&k.to_string(), &numbers[power].to_string(), &zech, &field.format(power))
    }));
    Ok(Answer::new(lines)
        .detail("generator", field.format(g))
        .detail("powers", Vec::from_iter(powers.iter().map(|power| numbers[power])))
        .detail("zech", Vec::from_iter(powers.iter().map(zech))))
}

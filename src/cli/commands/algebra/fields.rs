//! The operations that need a field.

use zech_algebra::Variable;
use zech_algebra::elimination::{Bivariate, Eliminable, Triangular, solve};
use zech_algebra::euclid::{self, Congruence};
use zech_algebra::expr::Coefficients;
use zech_algebra::poly::Recurrence;
use zech_algebra::{Error, Euclidean, Expr, MultiPoly, Poly, PolyRing};

use super::calculator::Calculator;
use super::operation::{Operation, Pair, Within};
use super::{Answer, Result, bivariate, generator, limits};
use crate::cli::report::outcome::Failure;

/// Shorter first, which for numbers is in order of size.
pub fn sort(lines: &mut [String]) {
    lines.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
}

/// The constant unless it is 1, then each factor with its multiplicity, in order of degree.
pub fn factor_lines(constant: String, mut factors: Vec<(usize, String, usize)>) -> Answer {
    factors.sort_by(|(m, a, _), (n, b, _)| (m, a.len(), a).cmp(&(n, b.len(), b)));
    let constant = (constant != "1" || factors.is_empty()).then_some(constant);
    Answer::new(constant.into_iter().chain(factors.into_iter().map(
        |(_, factor, count)| match count {
            1 => factor,
            _ if factor.contains(' ') => format!("({factor})^{count}"),
            _ => format!("{factor}^{count}"),
        },
    )))
}

/// The combined residue. The product tree is faster, but takes only coprime moduli.
pub fn crt<R: Euclidean>(ring: &R, congruences: &[Congruence<R>]) -> Result<Answer> {
    let combined = euclid::crt_tree(ring, congruences).or_else(|_| euclid::crt(ring, congruences));
    let (residue, modulus) = combined.map_err(|error| match error {
        Error::NoSolution => Failure::new("there is no solution: two of the congruences disagree"),
        error => error.into(),
    })?;
    let modulus = ring.format(&modulus);
    let answer = Answer::new([ring.format(&residue)]).note_if(true, format!("modulo {modulus}"));
    Ok(answer.detail("modulus", modulus))
}

fn are_nonzero_numbers<F: Eliminable>(polys: &[Poly<F>]) -> bool {
    polys.iter().all(|poly| poly.degree() == Some(0))
}

impl<F: Eliminable + Coefficients> Calculator<F> {
    pub fn run_in_field(&self, operation: &Operation) -> Result<Answer> {
        let rng = &mut generator();
        match operation {
            Operation::Gcd { a, b } => {
                let exprs = self.operands.expressions([a, b])?;
                if let Some(pair) = self.in_two_variables(&exprs)? {
                    return self.show_sparse(&bivariate::gcd(&pair)?);
                }
                let (pair, x) = self.in_one_variable(&exprs)?;
                limits::GCD.check_degrees(&pair)?;
                let answer = self.show_polys(&[pair[0].gcd(&pair[1])?], x)?;
                Ok(answer.note_if(are_nonzero_numbers(&pair), NUMBERS_ARE_UNITS))
            }
            Operation::Xgcd(Pair { a, b }) => {
                let (pair, x) = self.polys([a, b])?;
                limits::XGCD.check_degrees(&pair)?;
                let answer = self.show_polys(&pair[0].xgcd(&pair[1])?, x)?;
                Ok(answer.note_if(are_nonzero_numbers(&pair), NUMBERS_ARE_UNITS))
            }
            Operation::Recurrence { terms } => self.recurrence(terms),
            Operation::Resultant { a, b, within } => {
                let (polys, x) = self.symbolic(&[a, b], within)?;
                self.show_sparse(&polys[0].resultant(&polys[1], x, rng)?)
            }
            Operation::Discriminant { p, within } => {
                let (polys, x) = self.symbolic(&[p], within)?;
                self.show_sparse(&polys[0].discriminant(x, rng)?)
            }
            Operation::Solve { a, b } => self.solve(a, b),
            Operation::Crt { congruences } => {
                self.polynomial_crt(&self.operands.pairs(congruences)?)
            }
            _ => self.run_in_ring(operation),
        }
    }

    fn recurrence(&self, terms: &[String]) -> Result<Answer> {
        let terms = self.constants(&self.operands.list(terms)?)?;
        limits::ITEMS.check(&self.ring, terms.len())?;
        let recurrence = Recurrence::guess(&self.ring, &terms);
        let order = recurrence.order();
        let count = terms.len();
        // The polynomial is monic, so the recurrence gives the next term from the last few.
        let next =
            self.ring.neg(&self.ring.dot(recurrence.poly().coeffs(), &terms[count - order..]));
        let mut answer = self.show_polys(&[recurrence.poly().clone()], 'x'.into())?;
        answer.lines.extend(self.show_values(&[next])?.lines);
        let doubt = "the terms are too few to confirm a recurrence this long; give more";
        Ok(answer.note_if(2 * order >= count, doubt))
    }

    /// Polynomials in one list of variables, and the variable to eliminate.
    fn symbolic(&self, words: &[&str], within: &Within) -> Result<(Vec<MultiPoly<F>>, Variable)> {
        let exprs: Vec<_> =
            words.iter().map(|word| self.operands.expression(word)).collect::<Result<_>>()?;
        let variables = Expr::variables(&self.ring, &exprs);
        let only = Some(variables.as_slice()).filter(|all| all.len() == 1).map(|all| all[0]);
        let x = within.variable.or(only).unwrap_or('x'.into());
        if let Some(first) = variables.first().filter(|_| !variables.contains(&x)) {
            let advice = format!("name the variable to eliminate, as in --in {first}");
            return Err(Failure::new(format!("there is no variable {x} here; {advice}")));
        }
        let read = |expr| {
            let poly = (self.read)(expr, &variables)?;
            limits::ELIMINATE.check(&self.ring, poly.degree_in(x).unwrap_or(0) as usize)?;
            Ok(poly)
        };
        Ok((exprs.iter().map(read).collect::<Result<_>>()?, x))
    }

    fn solve(&self, a: &str, b: &str) -> Result<Answer> {
        let field = &self.ring;
        let exprs = [self.operands.equation(a)?, self.operands.equation(b)?];
        let (x, y) = match Expr::variables(field, &exprs)[..] {
            [x, y] => (x, y),
            [x] if x != 'y'.into() => (x, 'y'.into()),
            [] | [_] => ('x'.into(), 'y'.into()),
            [x, y, z, ..] => {
                return Err(Failure::new(format!(
                    "solve takes two unknowns, not {x}, {y} and {z}"
                )));
            }
        };
        let a = (self.read)(&exprs[0], &[x, y])?;
        let b = (self.read)(&exprs[1], &[x, y])?;
        let degrees = [&a, &b].map(|poly| poly.degree().unwrap_or(0).max(1) as usize);
        limits::SOLVE.check(field, degrees[0].saturating_mul(degrees[1]))?;
        let found = solve(&a.to_bivariate(x, y)?, &b.to_bivariate(x, y)?, &mut generator())?;

        let text =
            |poly: &Bivariate<F>| MultiPoly::from_bivariate(poly, x, y).map(|p| p.to_string());
        let point = |(a, b): &(F::Elem, F::Elem)| {
            format!("{x} = {}, {y} = {}", field.format(a), field.format(b))
        };
        let system = |Triangular { x: first, y: second, .. }: &Triangular<F>| {
            let first = match first.coeffs() {
                [c, _] => format!("{x} = {}", field.format(&field.neg(c))),
                _ => format!("{} = 0", self.show(first, x)?),
            };
            Ok(match second.coeffs() {
                [c, _] => format!("{first}, {y} = {}", self.show(&-c, x)?),
                _ => format!("{first}, {} = 0", second.format_in(&y.to_string())),
            })
        };
        let mut points: Vec<_> = found.points.iter().map(point).collect();
        let mut systems: Vec<_> = found.triangular.iter().map(system).collect::<Result<_>>()?;
        sort(&mut points);
        sort(&mut systems);
        let common = found.common.as_ref().map(text).transpose()?.map(|curve| curve + " = 0");
        let answer = Answer::new(common.iter().chain(&points).chain(&systems));
        let is_empty = answer.lines.is_empty();
        let curve = common.is_some();
        Ok(answer
            .note_if(is_empty, "there is no solution, in this field or any larger one")
            .note_if(curve, "the first line is common to both equations: all its points solve them")
            .detail("common", common)
            .detail("points", points)
            .detail("triangular", systems))
    }

    pub fn polynomial_crt(&self, pairs: &[(Expr, Expr)]) -> Result<Answer> {
        let x = self.variable(pairs.iter().flat_map(|(residue, modulus)| [residue, modulus]))?;
        let mut degree = 0;
        let read = |(residue, modulus): &(Expr, Expr)| {
            let residue = self.poly(residue, x)?;
            let modulus = self.poly(modulus, x)?;
            degree += residue.degree().max(modulus.degree()).unwrap_or(0);
            limits::CRT.check(&self.ring, degree).map(|()| (residue, modulus))
        };
        let congruences: Vec<(Poly<F>, _)> = pairs.iter().map(read).collect::<Result<_>>()?;
        if congruences.iter().all(|(_, modulus)| modulus.degree() < Some(1)) {
            return Err(Failure::new(NUMBERS_ARE_UNITS));
        }
        crt(&PolyRing::new(self.ring.clone(), &x.to_string()), &congruences)
    }
}

pub const NUMBERS_ARE_UNITS: &str =
    "in a field every number but zero divides every other; for integers, use --over Z";

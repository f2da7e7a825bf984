//! Whether two expressions are the same polynomial, from their values alone.
//!
//! That is more than being the same function: over GF(2), x^2 and x differ. So the points come
//! from a ring that is much larger than the degree, which may be an extension.

use rand::{Rng, RngExt};

use super::coefficients::log2;
use super::{Coefficients, Expr, Node};
use crate::error::within;
use crate::multi::approximately;
use crate::{BigIntegersMod, BigPrimeField, BigUint, Error, Extension, Field, FiniteField, Poly};
use crate::{PrimeField, QuotientRing, Rationals, Result, Ring, Variable, number};

/// Each round errs with a chance below 2^-MARGIN.
const MARGIN: f64 = 22.0;
const ROUNDS: usize = 3;
const MAX_BOUND: u64 = 1 << 32;
const MAX_GRID: u64 = 1 << 24;

/// What a bound measures.
#[derive(Clone, Copy)]
enum Measure<'a> {
    /// The total degree in these variables.
    Degree(&'a [Variable]),
    /// The logarithm of the sum of the integer coefficients' magnitudes.
    Height,
}

impl Measure<'_> {
    /// Bounds for a numerator and a denominator of the node, with nothing cancelled.
    fn of(self, node: &Node) -> [f64; 2] {
        let times = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a + c, b + d];
        match (node, self) {
            (Node::Number(number), Self::Height) => [log2(number.magnitude()), 0.0],
            (Node::Variable(letter), Self::Degree(all)) if all.contains(letter) => [1.0, 0.0],
            (Node::Number(_) | Node::Variable(_), _) => [0.0; 2],
            (Node::Negation(inner), _) => self.of(inner),
            (Node::Sum(terms), _) => self.of_sum(terms.iter()),
            (Node::Product(all), _) => all.iter().map(|node| self.of(node)).fold([0.0; 2], times),
            (Node::Quotient(top, divisors), _) => {
                divisors.iter().map(|b| self.of(b)).map(|[n, d]| [d, n]).fold(self.of(top), times)
            }
            (Node::Power(base, exponent), _) => {
                self.of(base).map(|bound| (bound * approximately(exponent)).min(1e100))
            }
        }
    }

    fn of_sum<'a>(self, terms: impl ExactSizeIterator<Item = &'a Node>) -> [f64; 2] {
        let carries = if matches!(self, Self::Height) { (terms.len() as f64).log2() } else { 0.0 };
        let add = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [(a + d).max(c + b), b + d];
        let [numerator, denominator] = terms.map(|term| self.of(term)).fold([0.0; 2], add);
        [numerator + carries, denominator]
    }

    /// One bound for all that must not vanish by chance when two expressions are compared.
    fn of_pair(self, pair: [&Expr; 2], what: &'static str) -> Result<f64> {
        let bound = self.of_sum(pair.into_iter().map(|expr| &expr.root)).iter().sum::<f64>();
        within(bound as u64, MAX_BOUND, what).map(|()| bound.max(1.0))
    }
}

/// The degree of an extension that is large enough, over a field of this order.
fn extension_degree(pair: [&Expr; 2], variables: &[Variable], order: &BigUint) -> Result<usize> {
    let degree = Measure::Degree(variables).of_pair(pair, "for the degree")?;
    Ok(((degree.log2() + MARGIN) / log2(order)).ceil() as usize)
}

/// Compares at random points of the rings that `sample` draws. A divisor that vanishes at as many
/// points as would settle the comparison is taken for zero.
fn agree<R: Coefficients>(
    [a, b]: [&Expr; 2],
    variables: &[Variable],
    constants: &[(Variable, R::Elem)],
    mut sample: impl FnMut(&mut dyn Rng) -> R,
    rng: &mut dyn Rng,
) -> Result<bool> {
    let mut agreed = 0;
    let mut failed = 0;
    while agreed < ROUNDS {
        let ring = sample(rng);
        let drawn = variables.iter().map(|&variable| (variable, ring.random(rng)));
        let point: Vec<_> = drawn.chain(constants.iter().cloned()).collect();
        match a.eval(&ring, &point).and_then(|a| Ok(a == b.eval(&ring, &point)?)) {
            Ok(true) => agreed += 1,
            Err(_) if failed < ROUNDS => failed += 1,
            settled => return settled,
        }
    }
    Ok(true)
}

impl Expr {
    /// Whether two polynomials are equal, for certain, from a grid with one more of the distinct
    /// `points` for each variable than the degree in it. Only constants may divide.
    pub fn equals_on_grid<F: Field + Coefficients>(
        &self,
        other: &Self,
        field: &F,
        points: &[F::Elem],
    ) -> Result<bool> {
        let variables = Self::variables(field, [self, other]);
        let mut sides = Vec::new();
        for &variable in &variables {
            let roots = [&self.root, &other.root].into_iter();
            let [degree, 0.0] = Measure::Degree(&[variable]).of_sum(roots) else {
                return Err(Error::Invalid("on a grid, only constants may divide"));
            };
            let side = points.get(..=degree as usize).ok_or(Error::FieldTooSmall)?;
            sides.push(side);
        }
        let size = sides.iter().map(|side| side.len() as f64).product::<f64>() as u64;
        within(size, MAX_GRID, "points of a grid")?;
        let used = &points[..sides.iter().map(|side| side.len()).max().unwrap_or(0)];
        if (0..used.len()).any(|i| used[..i].contains(&used[i])) {
            return Err(Error::RepeatedPoints);
        }
        for mut index in 0..size as usize {
            let coordinate = |(&variable, side): (&Variable, &&[F::Elem])| {
                let digit = index % side.len();
                index /= side.len();
                (variable, side[digit].clone())
            };
            let point: Vec<_> = variables.iter().zip(&sides).map(coordinate).collect();
            if self.eval(field, &point)? != other.eval(field, &point)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether two rational functions over a finite field are equal, by Schwartz and Zippel.
    /// `false` is certain, and `true` is wrong with a chance below 2^-64. Degrees go up to 2^32.
    pub fn equals_in_field<F: FiniteField + Coefficients>(
        &self,
        other: &Self,
        field: &F,
        rng: &mut dyn Rng,
    ) -> Result<bool> {
        let pair = [self, other];
        let variables = Self::variables(field, [self, other]);
        let degree = extension_degree(pair, &variables, &field.order())?;
        if degree == 1 {
            return agree(pair, &variables, &[], |_| field.clone(), rng);
        }
        let extension = Extension::of_degree(field, degree, rng)?;
        let named = |&letter: &Variable| Some((letter, extension.embed(&field.named(letter)?)));
        let constants: Vec<_> = pair.iter().flat_map(|e| &e.variables).filter_map(named).collect();
        agree(pair, &variables, &constants, |_| extension.clone(), rng)
    }

    /// As [`equals_in_field`](Self::equals_in_field), over Q, by way of random primes.
    pub fn equals_rational(&self, other: &Self, rng: &mut dyn Rng) -> Result<bool> {
        let pair = [self, other];
        let variables = Self::variables(&Rationals, [self, other]);
        Measure::Degree(&variables).of_pair(pair, "for the degree")?;
        // A number of 2^32 bits has fewer than 2^27 of the 2^55 primes in this range as factors.
        Measure::Height.of_pair(pair, "bits in a number")?;
        let prime = |rng: &mut dyn Rng| loop {
            if let Ok(field) = PrimeField::new(rng.random_range(1 << 61..1 << 62)) {
                break field;
            }
        };
        agree(pair, &variables, &[], prime, rng)
    }

    /// As [`equals_in_field`](Self::equals_in_field), over Z/n. It factors n, and samples a Galois
    /// ring for each prime power.
    pub fn equals_mod(&self, other: &Self, n: &BigUint, rng: &mut dyn Rng) -> Result<bool> {
        let pair = [self, other];
        let variables = Self::variables(&Rationals, [self, other]);
        let mut equal = true;
        for (prime, exponent) in number::factor_quickly(n)? {
            let degree = extension_degree(pair, &variables, &prime)?;
            let base = BigIntegersMod::new(prime.pow(exponent))?;
            let modulus = Poly::random_irreducible(&BigPrimeField::new(prime)?, degree, rng)?;
            let ring = QuotientRing::new(modulus.map(&base, |c| base.canonical(c.clone())))?;
            equal &= agree(pair, &variables, &[], |_| ring.clone(), rng)?;
        }
        Ok(equal)
    }
}

//! Factoring over finite fields.

use alloc::vec::Vec;

use rand::Rng;

use super::Modulus;
use crate::{Error, Field, FiniteField, Poly, Result};

/// Polynomials, each with a count: its multiplicity, or the degree of its factors.
pub type Factors<R> = Vec<(Poly<R>, usize)>;

/// The map h -> h^q modulo a polynomial, where q is the field's order.
struct Frobenius<F: Field> {
    modulus: Modulus<F>,
    of_x: Poly<F>,
}

impl<F: FiniteField> Frobenius<F> {
    fn new(poly: &Poly<F>) -> Result<Self> {
        let modulus = Modulus::new(poly.clone())?;
        Ok(Self { of_x: modulus.pow(&Poly::x(&poly.ring), &poly.ring.order())?, modulus })
    }

    /// h^q is h(x^q), which is cheaper than squaring when q is large.
    fn apply(&self, h: &Poly<F>) -> Result<Poly<F>> {
        let order = h.ring.order();
        if order.bits() as usize > 2 * self.modulus.degree().isqrt() {
            h.compose_mod(&self.of_x, &self.modulus)
        } else {
            self.modulus.pow(h, &order)
        }
    }
}

impl<F: Field> Poly<F> {
    /// The monic squarefree part of each multiplicity that the characteristic does not divide, and
    /// the rest, which is 1 in characteristic zero.
    pub(crate) fn separable_parts(&self) -> Result<(Factors<F>, Self)> {
        if self.is_zero() {
            return Err(Error::ZeroPolynomial);
        }
        let mut rest = self.gcd(&self.derivative())?;
        let (mut parts, mut remaining) = (Vec::new(), self.monic().over(&rest));
        for multiplicity in 1.. {
            if remaining.len() == 1 {
                break;
            }
            let higher = remaining.gcd(&rest)?;
            parts.extend(
                Some((remaining.over(&higher), multiplicity)).filter(|(part, _)| part.len() > 1),
            );
            (rest, remaining) = (rest.over(&higher), higher);
        }
        Ok((parts, rest))
    }
}

impl<F: FiniteField> Poly<F> {
    /// The monic, squarefree and coprime parts, each with its multiplicity, in order of that.
    pub fn squarefree_factors(&self) -> Result<Factors<F>> {
        let (field, (mut parts, rest)) = (&self.ring, self.separable_parts()?);
        // What is left is a p-th power, so p is no larger than its degree.
        if let Some(p) = usize::try_from(field.characteristic()).ok().filter(|_| rest.len() > 1) {
            let root =
                rest.coeffs.iter().step_by(p).map(|c| field.pow_big(c, &(field.order() / p)));
            parts.extend(
                self.with(root.collect())
                    .squarefree_factors()?
                    .into_iter()
                    .map(|(f, m)| (f, m * p)),
            );
        }
        parts.sort_by_key(|&(_, multiplicity)| multiplicity);
        Ok(parts)
    }

    /// For a squarefree polynomial, the product of its factors of each degree, with that degree.
    /// It takes baby steps and giant steps, after Kaltofen and Shoup.
    pub fn distinct_degree_factors(&self) -> Result<Factors<F>> {
        self.distinct_degrees(usize::MAX)
    }

    /// The first `most` of those products.
    fn distinct_degrees(&self, most: usize) -> Result<Factors<F>> {
        self.degree().ok_or(Error::ZeroPolynomial)?;
        let (frobenius, x) = (Frobenius::new(self)?, Self::x(&self.ring));
        let (modulus, stride) = (&frobenius.modulus, (self.len() / 2).isqrt().max(1));
        let (mut parts, mut rest, mut degree) = (Vec::new(), self.monic(), 0);
        let (mut babies, mut power) = (vec![x.clone()], x.clone());
        while rest.len() > 2 * (degree + 1) && parts.len() < most {
            // x^(q^i) - x^(q^j) is a multiple of just the irreducibles whose degree divides i - j.
            // Low degrees go singly, since most polynomials have such a factor.
            let tests = if degree < stride {
                power = frobenius.apply(&power)?;
                babies.push(power.clone());
                vec![&power - &x]
            } else {
                power = power.compose_mod(&babies[stride], modulus)?;
                babies[..stride].iter().rev().map(|baby| &power - baby).collect()
            };
            let product = tests[1..].iter().fold(tests[0].clone(), |p, t| modulus.rem(&(p * t)));
            let mut found = rest.gcd(&product)?;
            for test in &tests {
                degree += 1;
                let part = found.gcd(test)?;
                if part.len() > 1 {
                    (found, rest) = (found.over(&part), rest.over(&part));
                    parts.push((part, degree));
                }
            }
        }
        parts.extend(rest.degree().filter(|&degree| degree > 0).map(|degree| (rest, degree)));
        parts.truncate(most);
        Ok(parts)
    }

    /// Splits a product of distinct irreducibles that all have this degree, by Cantor and
    /// Zassenhaus. Any other polynomial gives an error.
    pub fn equal_degree_factors(&self, degree: usize, rng: &mut dyn Rng) -> Result<Vec<Self>> {
        let is_squarefree = self.gcd(&self.derivative())?.len() == 1;
        if !is_squarefree || self.distinct_degree_factors()?.iter().any(|part| part.1 != degree) {
            return Err(Error::Invalid(
                "the polynomial's factors must be distinct, and of that degree",
            ));
        }
        self.monic().split(degree, rng)
    }

    pub(super) fn split(&self, degree: usize, rng: &mut dyn Rng) -> Result<Vec<Self>> {
        if self.len() - 1 <= degree {
            return Ok(Vec::from_iter((self.len() > 1).then(|| self.clone())));
        }
        let (field, frobenius) = (&self.ring, Frobenius::new(self)?);
        let (order, modulus) = (field.order(), &frobenius.modulus);
        loop {
            // The trace is a random constant modulo each factor. Half of the constants are squares,
            // or in characteristic 2 have trace zero.
            let sample = Self::random(field, self.len() - 1, rng);
            let trace = (1..degree)
                .try_fold(sample.clone(), |sum, _| Ok(frobenius.apply(&sum)? + &sample))?;
            let test = if order.bit(0) {
                modulus.pow(&trace, &(&order >> 1))? - Self::one(field)
            } else {
                (2..order.bits()).fold(trace.clone(), |sum, _| modulus.rem(&(&sum * &sum)) + &trace)
            };
            let part = self.gcd(&test)?;
            if (2..self.len()).contains(&part.len()) {
                return Ok(
                    [part.split(degree, rng)?, self.over(&part).split(degree, rng)?].concat()
                );
            }
        }
    }

    /// The monic irreducible factors with their multiplicities, in order of degree. Their product
    /// times the leading coefficient is the polynomial.
    pub fn factor(&self, rng: &mut dyn Rng) -> Result<Factors<F>> {
        let mut factors = Vec::new();
        for (part, multiplicity) in self.squarefree_factors()? {
            for (product, degree) in part.distinct_degree_factors()? {
                factors.extend(product.split(degree, rng)?.into_iter().map(|f| (f, multiplicity)));
            }
        }
        factors.sort_by_key(|(factor, _)| factor.len());
        Ok(factors)
    }

    /// Ben-Or's test: there is no factor of up to half the degree. Constants are not irreducible.
    pub fn is_irreducible(&self) -> bool {
        self.distinct_degrees(1)
            .is_ok_and(|parts| parts.first().is_some_and(|part| part.1 == self.len() - 1))
    }

    /// A random monic irreducible polynomial. About one in `degree` is.
    pub fn random_irreducible(field: &F, degree: usize, rng: &mut dyn Rng) -> Result<Self> {
        let top = Self::one(field).shift_up(degree);
        let mut candidates = core::iter::repeat_with(|| Self::random(field, degree, rng) + &top);
        let found = (degree > 0).then(|| candidates.find(Self::is_irreducible)).flatten();
        found.ok_or(Error::Invalid("an irreducible polynomial has a positive degree"))
    }
}

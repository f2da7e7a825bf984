//! Factoring over finite fields.

use alloc::vec::Vec;

use rand::Rng;

use super::frobenius::{Composition, Frobenius};
use crate::packed::BitPoly;
use crate::{Error, Field, FiniteField, Poly, Result};

/// Polynomials, each with a count: its multiplicity, or the degree of its factors.
pub type Factors<R> = Vec<(Poly<R>, usize)>;

impl<F: Field> Poly<F> {
    /// The monic squarefree part of each multiplicity that the characteristic does not divide, and
    /// the rest, which is 1 in characteristic zero.
    pub(crate) fn separable_parts(&self) -> Result<(Factors<F>, Self)> {
        if self.is_zero() {
            return Err(Error::ZeroPolynomial);
        }
        let mut rest = self.gcd(&self.derivative())?;
        let mut parts = Vec::new();
        let mut remaining = self.monic().over(&rest);
        for multiplicity in 1.. {
            if remaining.len() == 1 {
                break;
            }
            let higher = remaining.gcd(&rest)?;
            parts.extend(
                Some((remaining.over(&higher), multiplicity)).filter(|(part, _)| part.len() > 1),
            );
            rest = rest.over(&higher);
            remaining = higher;
        }
        Ok((parts, rest))
    }
}

impl<F: FiniteField> Poly<F> {
    /// The monic, squarefree and coprime parts, each with its multiplicity, in order of that.
    pub fn squarefree_factors(&self) -> Result<Factors<F>> {
        let field = &self.ring;
        let (mut parts, rest) = self.separable_parts()?;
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
        self.degree().ok_or(Error::ZeroPolynomial)?;
        self.distinct_degrees(&Frobenius::new(self, self.baby_steps())?, usize::MAX)
    }

    fn baby_steps(&self) -> usize {
        (self.len() / 2).isqrt().max(1)
    }

    /// The first `most` of those products, given the Frobenius map modulo this polynomial.
    fn distinct_degrees(&self, frobenius: &Frobenius<F>, most: usize) -> Result<Factors<F>> {
        let modulus = &frobenius.modulus;
        let stride = self.baby_steps();
        let x = Self::x(&self.ring);
        let mut parts = Vec::new();
        // No factor of `rest` has `degree` or less, and `power` is x^(q^degree).
        let mut rest = self.monic();
        let mut degree = 0;
        let mut power = x.clone();
        let mut babies = vec![x.clone()];
        let mut giant_step = None;
        while rest.len() > 2 * (degree + 1) && parts.len() < most {
            // x^(q^i) - x^(q^j) is a multiple of just the irreducibles whose degree divides i - j.
            // Low degrees go singly, since most polynomials have such a factor.
            let tests = if degree < stride {
                power =
                    if degree == 0 { frobenius.of_x().clone() } else { frobenius.apply(&power) };
                babies.push(power.clone());
                vec![&power - &x]
            } else {
                let uses = rest.len() / (3 * stride);
                let prepare = || Composition::new(&babies[stride], modulus, uses.max(1));
                power = giant_step.get_or_insert_with(prepare).apply(&power, modulus);
                babies[..stride].iter().rev().map(|baby| &power - baby).collect()
            };
            let product = tests[1..].iter().fold(tests[0].clone(), |p, t| modulus.rem(&(p * t)));
            let mut found = rest.gcd(&product)?;
            for test in &tests {
                degree += 1;
                let found_degree = found.len() - 1;
                let part = match found_degree {
                    _ if found_degree == degree || tests.len() == 1 => found.clone(),
                    // There is room for one factor at most, and it has another degree.
                    _ if found_degree < 2 * degree => continue,
                    _ => found.gcd(test)?,
                };
                if part.len() > 1 {
                    found = found.over(&part);
                    rest = rest.over(&part);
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

    /// [`equal_degree_factors`](Self::equal_degree_factors) of a monic polynomial, unchecked.
    pub(super) fn split(&self, degree: usize, rng: &mut dyn Rng) -> Result<Vec<Self>> {
        self.split_within(degree, None, rng)
    }

    /// As `split`. It takes over what the Frobenius map modulo a multiple already knows.
    fn split_within(
        &self,
        degree: usize,
        multiple: Option<&Frobenius<F>>,
        rng: &mut dyn Rng,
    ) -> Result<Vec<Self>> {
        if self.len() - 1 <= degree {
            return Ok(Vec::from_iter((self.len() > 1).then(|| self.clone())));
        }
        let field = &self.ring;
        let order = field.order();
        let frobenius = match multiple {
            Some(multiple) => multiple.restricted(self, degree)?,
            None => Frobenius::new(self, degree)?,
        };
        let modulus = &frobenius.modulus;
        loop {
            // The trace is a random constant modulo each factor. Half of the constants are squares,
            // or in characteristic 2 have trace zero. To part roots, a linear sample is enough.
            let sample = Self::random(field, if degree == 1 { 2 } else { self.len() - 1 }, rng);
            let trace = (1..degree).fold(sample.clone(), |sum, _| frobenius.apply(&sum) + &sample);
            let test = if order.bit(0) {
                modulus.pow(&trace, &(&order >> 1))? - Self::one(field)
            } else {
                (2..order.bits()).fold(trace.clone(), |sum, _| modulus.rem(&(&sum * &sum)) + &trace)
            };
            let part = self.gcd(&test)?;
            if (2..self.len()).contains(&part.len()) {
                let mut factors = part.split_within(degree, Some(&frobenius), rng)?;
                factors.extend(self.over(&part).split_within(degree, Some(&frobenius), rng)?);
                return Ok(factors);
            }
        }
    }

    /// The monic irreducible factors with their multiplicities, in order of degree. Their product
    /// times the leading coefficient is the polynomial.
    pub fn factor(&self, rng: &mut dyn Rng) -> Result<Factors<F>> {
        let mut factors = Vec::new();
        for (part, multiplicity) in self.squarefree_factors()? {
            factors.extend(part.factor_squarefree(rng)?.into_iter().map(|f| (f, multiplicity)));
        }
        factors.sort_by_key(|(factor, _)| factor.len());
        Ok(factors)
    }

    /// The irreducible factors of a monic, squarefree polynomial of positive degree.
    fn factor_squarefree(&self, rng: &mut dyn Rng) -> Result<Vec<Self>> {
        let field = &self.ring;
        if field.order() == 2u8.into()
            && let Some(bits) = BitPoly::pack(field, &self.coeffs)
        {
            return Ok(bits.irreducible_factors(rng).iter().map(|f| f.to_poly(field)).collect());
        }
        let frobenius = Frobenius::new(self, self.baby_steps())?;
        let mut factors = Vec::new();
        for (product, degree) in self.distinct_degrees(&frobenius, usize::MAX)? {
            factors.extend(product.split_within(degree, Some(&frobenius), rng)?);
        }
        Ok(factors)
    }

    /// Ben-Or's test: there is no factor of up to half the degree. Constants are not irreducible.
    pub fn is_irreducible(&self) -> bool {
        // Most polynomials fail within a few steps.
        let parts = Frobenius::new(self, 2).and_then(|map| self.distinct_degrees(&map, 1));
        parts.is_ok_and(|parts| parts.first().is_some_and(|part| part.1 == self.len() - 1))
    }

    /// A random monic irreducible polynomial. About one in `degree` is.
    pub fn random_irreducible(field: &F, degree: usize, rng: &mut dyn Rng) -> Result<Self> {
        let top = Self::one(field).shift_up(degree);
        let mut candidates = core::iter::repeat_with(|| Self::random(field, degree, rng) + &top);
        let found = (degree > 0).then(|| candidates.find(Self::is_irreducible)).flatten();
        found.ok_or(Error::Invalid("an irreducible polynomial has a positive degree"))
    }
}

//! Factoring a squarefree polynomial f(x, y) by Hensel lifting.
//!
//! Modulo a prime m(x) of F\[x\], f is a polynomial in y over a field, and its factors there lift
//! to monic *local factors* f_i modulo any power of m. The prime is x - a, unless the field is so
//! small that no a keeps f squarefree.
//!
//! Each true factor g is the product of some of the f_i. Over those, the polynomials f f_i' / f_i
//! add up to f g' / g, whose degree in x is at most that of f. So the higher coefficients give linear
//! equations for the sets of local factors. With precision enough they have no other solutions,
//! in any characteristic.

use num_traits::Zero;
use rand::Rng;

use super::{Bivariate, Eliminable};
use crate::{Error, Extension, Field, Matrix, Poly, Result, Ring};

/// The suitable primes to compare, since fewer local factors are cheaper to lift.
const PRIMES_COMPARED: usize = 3;

/// The random primes of one degree to try before going on to the next degree.
const TRIES_PER_DEGREE: usize = 8;

/// The normalized irreducible factors of a primitive polynomial that is coprime to its derivative
/// in y.
pub(super) fn factor_separable<F: Eliminable>(
    poly: &Bivariate<F>,
    rng: &mut dyn Rng,
) -> Result<Vec<Bivariate<F>>> {
    if poly.len() == 2 {
        return Ok(vec![poly.normalized()]);
    }
    let (prime, local_factors) = choose_prime(poly, rng)?;
    if local_factors.len() == 1 {
        return Ok(vec![poly.normalized()]);
    }
    if prime.len() > 2 {
        return Lifting::new(poly, &prime, local_factors)?.true_factors();
    }
    // Moving the point to 0 turns each reduction into a truncation.
    let field = prime.ring();
    let shift = |f: &Bivariate<F>, by: &F::Elem| f.map(f.ring(), |c| c.taylor_shift(by));
    let shifted = shift(poly, &field.neg(&prime.coeff(0)));
    let factors = Lifting::new(&shifted, &Poly::x(field), local_factors)?.true_factors()?;
    Ok(factors.iter().map(|factor| shift(factor, &prime.coeff(0))).collect())
}

/// A monic prime modulo which the polynomial keeps its degree and stays squarefree, and the monic
/// factors there.
fn choose_prime<F: Eliminable>(
    poly: &Bivariate<F>,
    rng: &mut dyn Rng,
) -> Result<(Poly<F>, Vec<Bivariate<F>>)> {
    let field = poly.ring().base();
    let mut found = Vec::new();
    for attempt in 0.. {
        let prime = if field.characteristic().is_zero() {
            // 0, -1, 1, -2 and so on keep the numbers short.
            let size = (attempt as i64 + 1) / 2;
            Poly::from_ints(field, &[if attempt % 2 == 1 { size } else { -size }, 1])
        } else {
            let degree = 1 + attempt / TRIES_PER_DEGREE;
            let random = Poly::random(field, degree, rng) + Poly::one(field).shift_up(degree);
            let primes = F::factor(&random, rng)?.into_iter().map(|(prime, _)| prime);
            primes.max_by_key(Poly::len).expect("the degree is positive")
        };
        if let Some(factors) = factor_modulo(poly, &prime, rng)? {
            let is_irreducible = factors.len() == 1;
            found.push((prime, factors));
            if is_irreducible || found.len() == PRIMES_COMPARED {
                break;
            }
        }
    }
    Ok(found.into_iter().min_by_key(|(_, factors)| factors.len()).expect("a prime was found"))
}

/// The monic factors modulo a monic prime; `None` if the degree drops or a factor repeats.
fn factor_modulo<F: Eliminable>(
    poly: &Bivariate<F>,
    prime: &Poly<F>,
    rng: &mut dyn Rng,
) -> Result<Option<Vec<Bivariate<F>>>> {
    let ring = poly.ring();
    let field = ring.base();
    if poly.leading().rem(prime)?.is_zero() {
        return Ok(None);
    }
    if prime.len() == 2 {
        let image = poly.eval_x(&field.neg(&prime.coeff(0)));
        if image.gcd(&image.derivative())?.len() > 1 {
            return Ok(None);
        }
        let embed = |f: &Poly<F>| f.map(ring, |c| Poly::constant(field, c.clone()));
        return Ok(Some(F::factor(&image, rng)?.iter().map(|(f, _)| embed(f)).collect()));
    }
    let image = poly.map(&Extension::trusted(prime.clone())?, Poly::clone);
    if image.gcd(&image.derivative())?.len() > 1 {
        return Ok(None);
    }
    let factors = F::factor_in_extension(&image, rng)?;
    Ok(Some(factors.iter().map(|(f, _)| f.map(ring, Poly::clone)).collect()))
}

/// f = lc(f) f_1 ... f_r modulo a power of the prime.
struct Lifting<'a, F: Field> {
    poly: &'a Bivariate<F>,
    residues: Extension<F>,
    /// Each f_i modulo the prime, and modulo that the inverse of f / f_i.
    images: Vec<[Poly<Extension<F>>; 2]>,
    /// The f_i, monic in y.
    factors: Vec<Bivariate<F>>,
    modulus: Poly<F>,
}

impl<'a, F: Field> Lifting<'a, F> {
    fn new(poly: &'a Bivariate<F>, prime: &Poly<F>, factors: Vec<Bivariate<F>>) -> Result<Self> {
        let field = prime.ring();
        let residues = Extension::trusted(prime.clone())?;
        let whole = poly.map(&residues, Poly::clone);
        let with_inverse = |factor: &Bivariate<F>| {
            let image = factor.map(&residues, Poly::clone);
            let cofactor = whole.over(&image);
            let inverse = if prime.len() == 2 {
                // The field itself may have a better extended gcd than its extension does.
                let [a, m] = [&cofactor, &image].map(|f| f.map(field, |c| c.coeff(0)));
                a.inverse_mod(&m)?.map(&residues, |c| residues.embed(c))
            } else {
                cofactor.inverse_mod(&image)?
            };
            Ok([image, inverse])
        };
        let images = factors.iter().map(with_inverse).collect::<Result<_>>()?;
        Ok(Self { poly, residues, images, factors, modulus: prime.clone() })
    }

    fn true_factors(mut self) -> Result<Vec<Bivariate<F>>> {
        let degree = self.poly.degree_in_x();
        // Most often each local factor is a true one.
        let mut groups: Vec<Vec<usize>> = (0..self.factors.len()).map(|i| vec![i]).collect();
        self.lift_past(degree)?;
        let mut excess = 1;
        loop {
            if let Some(factors) = self.try_groups(&groups)? {
                return Ok(factors);
            }
            // Past this degree the equations are known to suffice, if the local factors are prime.
            if self.modulus.len() > 2 * self.poly.len() * (degree + 1) {
                return Err(Error::Invalid("the field's factoring gave a reducible factor"));
            }
            self.lift_past(degree + excess)?;
            groups = self.groups();
            excess *= 2;
        }
    }

    /// Raises the modulus, a prime at a time, until its degree is above `degree`.
    fn lift_past(&mut self, degree: usize) -> Result<()> {
        let ring = self.poly.ring();
        while self.modulus.len() <= degree + 1 {
            let next = &self.modulus * self.residues.modulus();
            let known = std::mem::replace(&mut self.modulus, next);
            let error = self.reduce(self.poly) - self.product(&self.factors);
            let error = match monomial_degree(&known) {
                Some(power) => error.map(&self.residues, |c| c.shift_down(power)),
                None => error.map(&self.residues, |c| c.over(&known)),
            };
            for (factor, [image, inverse]) in self.factors.iter_mut().zip(&self.images) {
                let correction = (error.rem(image)? * inverse).rem(image)?;
                *factor = &*factor + correction.map(ring, |c| c * &known);
            }
        }
        Ok(())
    }

    fn reduce(&self, poly: &Bivariate<F>) -> Bivariate<F> {
        match monomial_degree(&self.modulus) {
            Some(power) => poly.map(poly.ring(), |c| c.truncate(power)),
            None => poly.map(poly.ring(), |c| c % &self.modulus),
        }
    }

    /// lc(f) times these factors, reduced.
    fn product(&self, factors: &[Bivariate<F>]) -> Bivariate<F> {
        self.reduce(&self.monic_product(factors).scale(&self.poly.leading()))
    }

    fn monic_product(&self, factors: &[Bivariate<F>]) -> Bivariate<F> {
        match factors {
            [] => Poly::one(self.poly.ring()),
            [factor] => factor.clone(),
            _ => {
                let (left, right) = factors.split_at(factors.len() / 2);
                self.reduce(&(self.monic_product(left) * self.monic_product(right)))
            }
        }
    }

    /// The indices of local factors that every solution of the equations treats alike. Those of one
    /// group belong to one true factor.
    fn groups(&self) -> Vec<Vec<usize>> {
        let field = self.modulus.ring();
        let count = self.factors.len();
        // Entry i becomes lc(f) times f_i' times all the other factors.
        let mut quotients = Vec::new();
        let mut before = self.product(&[]);
        for factor in &self.factors {
            quotients.push(self.reduce(&(&before * factor.derivative())));
            before = self.reduce(&(before * factor));
        }
        let mut after = Poly::one(self.poly.ring());
        for (quotient, factor) in quotients.iter_mut().zip(&self.factors).rev() {
            *quotient = self.reduce(&(&*quotient * &after));
            after = self.reduce(&(after * factor));
        }
        let first = self.poly.degree_in_x() + 1;
        let height = self.poly.len() - 1;
        let rows = height * (self.modulus.len() - 1 - first);
        let equations = Matrix::from_fn(field, rows, count, |row, i| {
            let coefficient = quotients[i].coeffs().get(row % height);
            coefficient.map_or_else(|| field.zero(), |c| c.coeff(first + row / height))
        });
        let solutions = equations.kernel();
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for i in 0..count {
            match groups.iter_mut().find(|group| solutions.iter().all(|s| s[group[0]] == s[i])) {
                Some(group) => group.push(i),
                None => groups.push(vec![i]),
            }
        }
        groups
    }

    /// The true factors, if each group of local factors makes one.
    fn try_groups(&self, groups: &[Vec<usize>]) -> Result<Option<Vec<Bivariate<F>>>> {
        let mut candidates = Vec::new();
        let mut degree = 0;
        for group in groups {
            let members: Vec<_> = group.iter().map(|&i| self.factors[i].clone()).collect();
            let (_, candidate) = self.product(&members).split_content()?;
            degree += candidate.degree_in_x();
            if degree > self.poly.degree_in_x() {
                return Ok(None);
            }
            candidates.push(candidate);
        }
        let product = candidates.iter().fold(Poly::one(self.poly.ring()), |product, f| product * f);
        Ok((product == self.poly.normalized()).then_some(candidates))
    }
}

/// k, if the monic polynomial is x^k.
fn monomial_degree<R: Ring>(poly: &Poly<R>) -> Option<usize> {
    let (_, lower) = poly.coeffs().split_last()?;
    lower.iter().all(|c| poly.ring().is_zero(c)).then_some(lower.len())
}

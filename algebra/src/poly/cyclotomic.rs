//! Cyclotomic factors. They fall into many factors modulo every prime, which defeats a search of
//! subsets, so they are taken out first.

use alloc::vec::Vec;

use crate::{Integers, Poly, PrimeField, Ring};

/// n / phi(n) stays below this for any n within reach.
const ORDER_PER_DEGREE: usize = 6;

fn prime_divisors(n: usize) -> Vec<usize> {
    (2..=n).filter(|&d| n.is_multiple_of(d) && crate::number::is_prime_word(d as u64)).collect()
}

impl Poly<Integers> {
    /// The cyclotomic factors of a squarefree polynomial, and what is left of it.
    pub(super) fn cyclotomic_factors(&self) -> (Vec<Self>, Self) {
        let mut factors = Vec::new();
        let mut rest = self.clone();
        for order in 1..ORDER_PER_DEGREE * self.len() {
            let primes = prime_divisors(order);
            let degree = primes.iter().fold(order, |count, p| count / p * (p - 1));
            if degree < rest.len() && rest.may_vanish_at_order(order, &primes) {
                let factor = Self::cyclotomic(order, &primes);
                if let Some(quotient) = rest.div_exact(&factor) {
                    factors.push(factor);
                    rest = quotient;
                }
            }
        }
        (factors, rest)
    }

    /// Whether it vanishes at a root of unity of this order, modulo some large prime.
    fn may_vanish_at_order(&self, order: usize, primes: &[usize]) -> bool {
        let order = order as u64;
        let mut fields = (1 << 30..).filter_map(|k| PrimeField::new(k * order + 1).ok());
        let field = fields.next().expect("there are primes enough");
        let is_primitive =
            |root: &u64| primes.iter().all(|&p| field.pow(root, order / p as u64) != 1);
        let mut roots = (2..).map(|base| field.pow(&base, (field.modulus() - 1) / order));
        roots.find(is_primitive).is_some_and(|root| self.to_ring(&field).eval(&root) == 0)
    }

    fn cyclotomic(order: usize, primes: &[usize]) -> Self {
        let at_power = |f: &Self, power: usize| {
            let coeff = |i: usize| {
                if i.is_multiple_of(power) { f.coeff(i / power) } else { Integers.zero() }
            };
            f.with((0..f.len() * power).map(coeff).collect())
        };
        let first = Self::from_ints(&Integers, &[-1, 1]);
        let of_radical = primes.iter().fold(first, |f, &p| at_power(&f, p).over(&f));
        at_power(&of_radical, order / primes.iter().product::<usize>())
    }
}

//! Factoring over GF(2), where the Frobenius map is a square and costs only its reduction.

use alloc::vec::Vec;

use rand::Rng;

use super::BitPoly;

/// Degrees that share one gcd in the distinct-degree search.
const BATCH: usize = 32;

/// Barrett's reduction modulo a polynomial f of positive degree n.
struct BitModulus<'a> {
    poly: &'a BitPoly,
    /// The quotient of x^(2n) by f.
    reciprocal: BitPoly,
}

impl<'a> BitModulus<'a> {
    fn new(poly: &'a BitPoly) -> Self {
        let power = 2 * (poly.len() - 1);
        let mut words = vec![0; power / 64];
        words.push(1 << (power % 64));
        Self { poly, reciprocal: BitPoly::new(words).div(poly) }
    }

    /// The remainder of a polynomial of degree at most 2n.
    fn reduce(&self, value: BitPoly) -> BitPoly {
        let degree = self.poly.len() - 1;
        let quotient = value.shift_down(degree).mul(&self.reciprocal).shift_down(degree);
        value.add(&quotient.mul(self.poly))
    }
}

impl BitPoly {
    /// The irreducible factors of a squarefree polynomial of positive degree.
    pub fn irreducible_factors(&self, rng: &mut dyn Rng) -> Vec<Self> {
        let x = Self::new(vec![0b10]);
        let mut factors = Vec::new();
        let mut rest = self.clone();
        // x^(2^degree), modulo a multiple of `rest`.
        let mut power = x.clone();
        let mut degree = 0;
        while rest.len() > 2 * (degree + 1) {
            let modulus = BitModulus::new(&rest);
            if power.len() >= rest.len() {
                let multiple = power.div(&rest).mul(&rest);
                power = power.add(&multiple);
            }
            // x^(2^d) - x is a multiple of just the irreducibles whose degree divides d.
            let mut tests = Vec::new();
            let mut product = Self::new(vec![1]);
            for _ in 0..BATCH.min(rest.len() / 2 - degree) {
                power = modulus.reduce(power.square());
                let test = power.clone().add(&x);
                product = modulus.reduce(product.mul(&test));
                tests.push(test);
            }
            let mut found = rest.gcd(&product);
            rest = rest.div(&found);
            for test in &tests {
                degree += 1;
                if found.len() > 1 {
                    let part = found.gcd(test);
                    found = found.div(&part);
                    part.split_equal_degrees(degree, &mut factors, rng);
                }
            }
        }
        factors.extend((rest.len() > 1).then_some(rest));
        factors
    }

    /// Appends the factors of a product of distinct irreducibles that all have this degree.
    fn split_equal_degrees(self, degree: usize, factors: &mut Vec<Self>, rng: &mut dyn Rng) {
        if self.len() - 1 <= degree {
            factors.extend((self.len() > 1).then_some(self));
            return;
        }
        let modulus = BitModulus::new(&self);
        loop {
            // The trace of a random residue is 0 or 1 modulo each factor, independently.
            let words = self.0.iter().map(|_| rng.next_u64()).collect();
            let sample = Self::new(words).shift_down(64 * self.0.len() + 1 - self.len());
            let trace = (1..degree)
                .fold(sample.clone(), |sum, _| modulus.reduce(sum.square()).add(&sample));
            let part = self.gcd(&trace);
            if (2..self.len()).contains(&part.len()) {
                self.div(&part).split_equal_degrees(degree, factors, rng);
                return part.split_equal_degrees(degree, factors, rng);
            }
        }
    }
}

//! Repeated powers and compositions modulo one polynomial, which share their preparation.

use alloc::vec::Vec;
use core::cell::OnceCell;

use super::Modulus;
use crate::{FiniteField, Poly, Result, Ring};

/// The most coefficients in a table of powers, unless the fewest useful powers take more.
const TABLE_LIMIT: usize = 1 << 22;

/// The map f -> f(h) modulo a polynomial of degree n, by Brent and Kung's method. With m powers of h
/// in its table, it costs n / m modular products, and n^2 terms of dot products.
pub(super) struct Composition<R: Ring> {
    /// For each power of x, its coefficient in h^0 to h^(m - 1).
    table: Vec<Vec<R::Elem>>,
    stride: usize,
    /// h^m.
    giant: Poly<R>,
}

impl<R: Ring> Composition<R> {
    /// For a reduced h, with the table that is cheapest for so many uses.
    pub fn new(inner: &Poly<R>, modulus: &Modulus<R>, uses: usize) -> Self {
        let n = modulus.degree().max(1);
        let most = (TABLE_LIMIT / n).clamp(n.isqrt(), n);
        let stride = n.saturating_mul(uses).isqrt().clamp(1, most);
        let mut table = vec![Vec::new(); n];
        let mut power = Poly::one(&inner.ring);
        for _ in 0..stride {
            table.iter_mut().enumerate().for_each(|(i, row)| row.push(power.coeff(i)));
            power = modulus.rem(&(power * inner));
        }
        Self { table, stride, giant: power }
    }

    pub fn apply(&self, outer: &Poly<R>, modulus: &Modulus<R>) -> Poly<R> {
        let ring = &outer.ring;
        outer.coeffs.chunks(self.stride).rev().fold(Poly::zero(ring), |sum, block| {
            let value = outer.with(self.table.iter().map(|row| ring.dot(block, row)).collect());
            modulus.rem(&(sum * &self.giant)) + value
        })
    }
}

/// The map h -> h^q modulo a polynomial, where q is the field's order.
pub(super) struct Frobenius<F: FiniteField> {
    pub modulus: Modulus<F>,
    /// How often the caller expects to apply it.
    uses: usize,
    of_x: OnceCell<Poly<F>>,
    composition: OnceCell<Composition<F>>,
}

impl<F: FiniteField> Frobenius<F> {
    pub fn new(poly: &Poly<F>, uses: usize) -> Result<Self> {
        let modulus = Modulus::new(poly.clone())?;
        Ok(Self { modulus, uses: uses.max(1), of_x: OnceCell::new(), composition: OnceCell::new() })
    }

    /// The map modulo a factor of the polynomial. It keeps x^q, if that is known.
    pub fn restricted(&self, factor: &Poly<F>, uses: usize) -> Result<Self> {
        let mut map = Self::new(factor, uses)?;
        if let Some(power) = self.of_x.get() {
            map.of_x = map.modulus.rem(power).into();
        }
        Ok(map)
    }

    /// x^q.
    pub fn of_x(&self) -> &Poly<F> {
        self.of_x.get_or_init(|| self.by_squaring(&Poly::x(self.modulus.poly().ring())))
    }

    fn by_squaring(&self, h: &Poly<F>) -> Poly<F> {
        self.modulus.pow(h, &h.ring.order()).expect("the field is the same")
    }

    /// h^q, for a reduced h. That is h(x^q), which is cheaper than squaring when q is large.
    pub fn apply(&self, h: &Poly<F>) -> Poly<F> {
        let composition_products = 2 * (self.modulus.degree() / self.uses).isqrt();
        if h.ring.order().bits() as usize <= composition_products.max(3) {
            return self.by_squaring(h);
        }
        let prepare = || Composition::new(self.of_x(), &self.modulus, self.uses);
        self.composition.get_or_init(prepare).apply(h, &self.modulus)
    }
}

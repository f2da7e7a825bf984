//! Polynomials as functions on GF(q).
//!
//! Every element has x^q = x. So each function from GF(q)^n to GF(q) is given by exactly one
//! polynomial of degree below q in each variable, its *reduced* polynomial.

use rand::Rng;

use super::grid::Grid;
use crate::poly::SubproductTree;
use crate::ring::powers;
use crate::{FiniteField, MultiPoly, Poly, Result, Variable, group};

/// The number of elements, up to `usize::MAX`.
fn size_of_field<F: FiniteField>(field: &F) -> usize {
    usize::try_from(field.order()).unwrap_or(usize::MAX)
}

/// The least exponent that gives the same function on a field of q elements.
fn reduced_exponent(exponent: usize, q: usize) -> usize {
    exponent.checked_sub(1).map_or(0, |rest| rest % (q - 1) + 1)
}

impl<F: FiniteField> Poly<F> {
    /// The remainder by x^q - x, in O(n). Two polynomials have the same value at every point of the
    /// field exactly if their remainders are equal.
    pub fn reduce_as_function(&self) -> Self {
        let field = self.ring();
        let q = size_of_field(field);
        let mut coeffs = vec![field.zero(); self.len().min(q)];
        for (exponent, c) in self.coeffs().iter().enumerate() {
            let sum = &mut coeffs[reduced_exponent(exponent, q)];
            *sum = field.add(sum, c);
        }
        self.with(coeffs)
    }
}

impl<F: FiniteField> MultiPoly<F> {
    /// The polynomial of degree below q in each variable with the same value at every point of the
    /// field. It is zero exactly if this one vanishes everywhere.
    pub fn reduce_as_function(&self) -> Self {
        let q = size_of_field(&self.ring);
        let reduce = |&exponent: &u32| reduced_exponent(exponent as usize, q) as u32;
        let terms = self
            .terms()
            .map(|(exponents, c)| (Vec::from_iter(exponents.iter().map(reduce)), c.clone()));
        Self::new(&self.ring, &self.variables, terms).expect("no degree has grown")
    }

    /// The polynomial of degree below q in each variable that computes a function. The function is
    /// called once at each of the q^n points, of which there may be up to 2^25.
    pub fn from_function(
        field: &F,
        variables: &[Variable],
        mut function: impl FnMut(&[F::Elem]) -> F::Elem,
        rng: &mut dyn Rng,
    ) -> Result<Self> {
        if variables.is_empty() {
            return Ok(Self::constant(field, variables, function(&[])));
        }
        let q = size_of_field(field);
        let grid = Grid::new(vec![q; variables.len()])?;
        let generator = group::primitive_element(field, rng)?;
        let elements: Vec<_> =
            powers(field, &generator).take(q - 1).chain([field.zero()]).collect();
        let value = |index: usize| {
            let point = grid.coordinates(index).into_iter().map(|i| elements[i as usize].clone());
            function(&point.collect::<Vec<_>>())
        };
        let values = (0..grid.size).map(value).collect();
        // The product of x - a over the field is x^q - x, whose derivative is -1 everywhere.
        let tree = SubproductTree::new(field, &elements);
        grid.interpolate(field, variables, values, &|_, line| Ok((-tree.combine(line)?).padded(q)))
    }
}

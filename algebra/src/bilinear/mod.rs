//! Bilinear schemes: ways to multiply with few products.
//!
//! A bilinear map z_k = sum of t_ijk x_i y_j is the same as the [`TrilinearForm`] sum of
//! t_ijk x_i y_j z_k. A [`Scheme`] of rank r computes it with r products of a linear form in x by
//! one in y. A [`MatrixScheme`] does that for the product of matrices, and applies to blocks too.
//!
//! ```
//! use zech_algebra::bilinear::{MatrixScheme, Scheme, TrilinearForm};
//! use zech_algebra::{Integers, Matrix};
//!
//! let product = TrilinearForm::polynomial_product(&Integers, 2, 2)?;
//! assert!(Scheme::karatsuba(&Integers).computes(&product));
//!
//! let a = Matrix::from_ints(&Integers, &[[1, 2], [3, 4]]);
//! assert_eq!(MatrixScheme::strassen(&Integers).mul(&a, &a, 1)?, &a * &a);
//! # Ok::<(), zech_algebra::Error>(())
//! ```

mod form;
mod instances;
mod matrices;

use alloc::vec::Vec;

pub use form::TrilinearForm;
pub use matrices::MatrixScheme;

use crate::error::{same_ring, same_size, within};
use crate::{Error, Matrix, Result, Ring};

/// The most coefficients in a form, or in one matrix of a scheme.
const MAX_COEFFICIENTS: u64 = 1 << 24;

/// The number of entries in an array with these sides, if each side and that number are in bounds.
fn checked_size(sides: &[usize]) -> Result<usize> {
    let size = sides.iter().fold(1u64, |size, &side| size.saturating_mul(side.max(1) as u64));
    within(size, MAX_COEFFICIENTS, "coefficients of a bilinear scheme or its form")?;
    Ok(sides.iter().product())
}

fn check_permutation(order: [usize; 3]) -> Result<()> {
    let is_permutation = (0..3).all(|axis| order.contains(&axis));
    is_permutation.then_some(()).ok_or(Error::Invalid("the order must hold 0, 1 and 2, each once"))
}

/// Three matrices U, V and W with a row for each product. Product r is (U x)_r (V y)_r, and output k
/// is the sum over r of W_rk times product r.
#[derive(Clone, Debug, PartialEq)]
pub struct Scheme<R: Ring> {
    matrices: [Matrix<R>; 3],
}

impl<R: Ring> Scheme<R> {
    /// The scheme of U, V and W, which must have one ring and equally many rows.
    pub fn new(matrices: [Matrix<R>; 3]) -> Result<Self> {
        for matrix in &matrices[1..] {
            same_ring(matrices[0].ring(), matrix.ring())?;
            same_size(matrices[0].rows(), matrix.rows())?;
        }
        Ok(Self { matrices })
    }

    /// U, V and W.
    pub fn matrices(&self) -> &[Matrix<R>; 3] {
        &self.matrices
    }

    /// The ring of the coefficients.
    pub fn ring(&self) -> &R {
        self.matrices[0].ring()
    }

    /// The number of products.
    pub fn rank(&self) -> usize {
        self.matrices[0].rows()
    }

    /// The lengths of x, y and the output.
    pub fn dimensions(&self) -> [usize; 3] {
        self.matrices.each_ref().map(Matrix::columns)
    }

    /// The output for x and y.
    pub fn apply(&self, x: &[R::Elem], y: &[R::Elem]) -> Result<Vec<R::Elem>> {
        let [u, v, w] = &self.matrices;
        let pairs = u.mul_vector(x)?.into_iter().zip(v.mul_vector(y)?);
        let products: Vec<_> = pairs.map(|(a, b)| self.ring().mul(&a, &b)).collect();
        w.transpose().mul_vector(&products)
    }

    /// The form that the scheme computes, which may have up to 2^24 coefficients.
    pub fn trilinear_form(&self) -> Result<TrilinearForm<R>> {
        TrilinearForm::from_fn(self.ring(), self.dimensions(), |index| self.form_coeff(index))
    }

    /// Whether the scheme computes exactly this form: Brent's equations, each checked.
    pub fn computes(&self, form: &TrilinearForm<R>) -> bool {
        self.dimensions() == form.dimensions()
            && self.trilinear_form().is_ok_and(|own| own == *form)
    }

    fn form_coeff(&self, [i, j, k]: [usize; 3]) -> R::Elem {
        let ring = self.ring();
        let [u, v, w] = &self.matrices;
        let present = (0..self.rank()).filter(|&r| !ring.is_zero(&u[(r, i)]));
        present.fold(ring.zero(), |sum, r| {
            ring.add(&sum, &ring.mul(&ring.mul(&u[(r, i)], &v[(r, j)]), &w[(r, k)]))
        })
    }

    /// This scheme with the other inside each product. Ranks and dimensions multiply, and index i of
    /// this with index j of the other becomes i n + j, where n is the other's dimension.
    pub fn tensor_product(&self, other: &Self) -> Result<Self> {
        let ring = self.ring();
        same_ring(ring, other.ring())?;
        let kronecker = |axis: usize| {
            let outer = &self.matrices[axis];
            let inner = &other.matrices[axis];
            checked_size(&[outer.rows(), outer.columns(), inner.rows(), inner.columns()])?;
            let rows = inner.rows();
            let columns = inner.columns();
            Ok(Matrix::from_fn(ring, outer.rows() * rows, outer.columns() * columns, |r, i| {
                ring.mul(&outer[(r / rows, i / columns)], &inner[(r % rows, i % columns)])
            }))
        };
        Ok(Self { matrices: [kronecker(0)?, kronecker(1)?, kronecker(2)?] })
    }

    /// The scheme of the same rank whose role t (x, y or the output) is role `order[t]` of this.
    /// With \[2, 1, 0\], a product of polynomials becomes a middle product.
    pub fn permute(&self, order: [usize; 3]) -> Result<Self> {
        check_permutation(order)?;
        Ok(Self { matrices: order.map(|axis| self.matrices[axis].clone()) })
    }
}

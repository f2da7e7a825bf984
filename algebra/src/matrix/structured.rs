//! Square matrices given by O(n) elements, on which polynomial arithmetic is quasi-linear.

use alloc::vec::Vec;

use super::admit;
use crate::error::same_size;
use crate::poly::{SubproductTree, Transition};
use crate::ring::convolution::middle_product;
use crate::ring::{canonical_all, unit_inverse};
use crate::{Error, Field, Matrix, Poly, Result, Ring};

/// The matrix with entry h\[i + j\] in row i and column j.
#[derive(Clone, Debug, PartialEq)]
pub struct Hankel<R: Ring> {
    entries: Poly<R>,
    size: usize,
}

impl<R: Ring> Hankel<R> {
    /// The n x n matrix of 2n - 1 entries: its first row, and then the rest of its last column.
    pub fn new(ring: &R, entries: &[R::Elem]) -> Result<Self> {
        if entries.len().is_multiple_of(2) {
            return Err(Error::Invalid("an n x n matrix has 2n - 1 diagonals; give an odd number"));
        }
        Ok(Self {
            entries: Poly::new(ring, entries.iter().cloned()),
            size: entries.len().div_ceil(2),
        })
    }

    /// The same matrix, dense.
    pub fn to_dense(&self) -> Matrix<R> {
        Matrix::from_fn(self.entries.ring(), self.size, self.size, |i, j| self.entries.coeff(i + j))
    }

    /// The product by a vector: a middle product, in O(M(n)).
    pub fn mul_vector(&self, vector: &[R::Elem]) -> Result<Vec<R::Elem>> {
        let ring = self.entries.ring();
        let n = self.size;
        let vector = reversed(&admit(ring, n, vector)?);
        Ok(middle_product(ring, self.entries.coeffs(), &vector, n - 1..2 * n - 1))
    }
}

impl<F: Field> Hankel<F> {
    /// The solution of H x = b, in O(M(n) log n); [`Error::Singular`] if H is singular.
    pub fn solve(&self, b: &[F::Elem]) -> Result<Vec<F::Elem>> {
        let field = self.entries.ring();
        let n = self.size;
        same_size(n, b.len())?;
        // The entries expand a fraction P/Q at infinity, with deg Q = n if H is invertible. The
        // product by H then takes x to the expansion of (x P mod Q) / Q.
        let top = Poly::one(field).shift_up(2 * n);
        let expansion = self.entries.reverse(2 * n);
        let [p, q] = Transition::best(&top, &expansion, n).matrix()[1].clone();
        if q.degree() != Some(n) {
            return Err(Error::Singular);
        }
        let numerator = (Poly::new(field, reversed(b)) * &q).shift_down(n);
        Ok((numerator * (-p).inverse_mod(&q)?).rem(&q)?.padded(n))
    }

    /// The monic polynomial of least degree whose recurrence the 2n - 1 entries obey, read off the
    /// kernel in O(n^3); `None` if they obey none of an order below n.
    pub fn recurrence(&self) -> Option<Poly<F>> {
        let field = self.entries.ring();
        let entries = self.entries.padded(2 * self.size - 1);
        let poly = Poly::raw(field, self.to_dense().kernel().into_iter().next()?);
        // The matrix tests a short vector on the first entries only.
        let obeys = |window: &[F::Elem]| field.is_zero(&field.dot(window, poly.coeffs()));
        entries.windows(poly.len()).all(obeys).then_some(poly)
    }
}

fn reversed<T: Clone>(vector: &[T]) -> Vec<T> {
    vector.iter().rev().cloned().collect()
}

/// A matrix that is constant along each diagonal: a [`Hankel`] matrix with its columns reversed.
#[derive(Clone, Debug, PartialEq)]
pub struct Toeplitz<R: Ring>(Hankel<R>);

impl<R: Ring> Toeplitz<R> {
    /// The n x n matrix of 2n - 1 diagonals, from the top right corner to the bottom left.
    pub fn new(ring: &R, diagonals: &[R::Elem]) -> Result<Self> {
        Hankel::new(ring, diagonals).map(Self)
    }

    /// The same matrix, dense.
    pub fn to_dense(&self) -> Matrix<R> {
        let Hankel { entries, size } = &self.0;
        Matrix::from_fn(entries.ring(), *size, *size, |i, j| entries.coeff(size - 1 + i - j))
    }

    /// The product by a vector, in O(M(n)).
    pub fn mul_vector(&self, vector: &[R::Elem]) -> Result<Vec<R::Elem>> {
        self.0.mul_vector(&reversed(vector))
    }
}

impl<F: Field> Toeplitz<F> {
    /// The solution of T x = b, in O(M(n) log n); [`Error::Singular`] if T is singular.
    pub fn solve(&self, b: &[F::Elem]) -> Result<Vec<F::Elem>> {
        Ok(reversed(&self.0.solve(b)?))
    }
}

/// The matrix with entry x_i^j in row i and column j. Its products and solving cost O(M(n) log n).
#[derive(Clone, Debug)]
pub struct Vandermonde<R: Ring> {
    points: Vec<R::Elem>,
    tree: SubproductTree<R>,
}

impl<R: Ring> Vandermonde<R> {
    /// The matrix of these points.
    pub fn new(ring: &R, points: &[R::Elem]) -> Self {
        let points = canonical_all(ring, points);
        Self { tree: SubproductTree::new(ring, &points), points }
    }

    fn ring(&self) -> &R {
        self.tree.root().ring()
    }

    /// The same matrix, dense.
    pub fn to_dense(&self) -> Matrix<R> {
        let ring = self.ring();
        let n = self.points.len();
        Matrix::from_fn(ring, n, n, |i, j| ring.pow(&self.points[i], j as u64))
    }

    /// The product of x_j - x_i over i < j, in O(n^2).
    pub fn determinant(&self) -> R::Elem {
        let ring = self.ring();
        let points = &self.points;
        let gaps =
            (0..points.len()).flat_map(|j| (0..j).map(move |i| ring.sub(&points[j], &points[i])));
        gaps.fold(ring.one(), |product, gap| ring.mul(&product, &gap))
    }

    /// The product by a vector, which is evaluation.
    pub fn mul_vector(&self, vector: &[R::Elem]) -> Result<Vec<R::Elem>> {
        same_size(self.points.len(), vector.len())?;
        self.tree.evaluate(&Poly::new(self.ring(), vector.iter().cloned()))
    }

    /// The solution of V x = b, which is interpolation; or [`Error::RepeatedPoints`].
    pub fn solve(&self, b: &[R::Elem]) -> Result<Vec<R::Elem>> {
        Ok(self.tree.interpolate(&admit(self.ring(), self.points.len(), b)?)?.padded(b.len()))
    }
}

/// The matrix with entry 1 / (x_i - y_j) in row i and column j. Its products and solving cost
/// O(M(n) log n).
#[derive(Clone, Debug)]
pub struct Cauchy<F: Field> {
    rows: Vandermonde<F>,
    columns: Vandermonde<F>,
    /// The product of x_i - y_j over all j, for each i.
    denominators: Vec<F::Elem>,
}

impl<F: Field> Cauchy<F> {
    /// The matrix of as many x as y, or [`Error::RepeatedPoints`] if an x equals a y.
    pub fn new(field: &F, xs: &[F::Elem], ys: &[F::Elem]) -> Result<Self> {
        same_size(xs.len(), ys.len())?;
        let rows = Vandermonde::new(field, xs);
        let columns = Vandermonde::new(field, ys);
        let denominators = rows.tree.evaluate(columns.tree.root())?;
        if denominators.contains(&field.zero()) {
            return Err(Error::RepeatedPoints);
        }
        Ok(Self { rows, columns, denominators })
    }

    /// The same matrix, dense.
    pub fn to_dense(&self) -> Matrix<F> {
        let field = self.rows.ring();
        let xs = &self.rows.points;
        let ys = &self.columns.points;
        Matrix::from_fn(field, xs.len(), ys.len(), |i, j| {
            unit_inverse(field, &field.sub(&xs[i], &ys[j]))
        })
    }

    /// The product by a vector: the sum of v_j / (x - y_j), at each x_i.
    pub fn mul_vector(&self, vector: &[F::Elem]) -> Result<Vec<F::Elem>> {
        let numerators = self.rows.tree.evaluate(&self.columns.tree.combine(vector)?)?;
        crate::poly::lagrange_weights(self.rows.ring(), &numerators, &self.denominators)
    }

    /// The solution of C x = b: the residues of the fraction that takes those values. It is
    /// [`Error::RepeatedPoints`] if two x or two y are equal, which is when C is singular.
    pub fn solve(&self, b: &[F::Elem]) -> Result<Vec<F::Elem>> {
        let field = self.rows.ring();
        let poles = &self.columns.tree;
        let b = admit(field, self.denominators.len(), b)?;
        let values: Vec<_> =
            b.iter().zip(&self.denominators).map(|(b, d)| field.mul(b, d)).collect();
        let numerators = poles.evaluate(&self.rows.tree.interpolate(&values)?)?;
        crate::poly::lagrange_weights(
            field,
            &numerators,
            &poles.evaluate(&poles.root().derivative())?,
        )
    }
}

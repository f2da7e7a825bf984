//! Schemes for the product of matrices.

use alloc::vec::Vec;

use super::{Scheme, TrilinearForm, check_permutation, checked_size};
use crate::error::{same_ring, same_size};
use crate::{Error, Matrix, Result, Ring};

/// In a shape \[m, n, p\], the places of the rows and the columns of A, of B and of A B.
const AXES: [[usize; 2]; 3] = [[0, 1], [1, 2], [0, 2]];

/// A [`Scheme`] that is known to multiply an m by n matrix by an n by p matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixScheme<R: Ring> {
    pub(super) scheme: Scheme<R>,
    pub(super) shape: [usize; 3],
}

impl<R: Ring> MatrixScheme<R> {
    /// Verifies that the scheme computes [`TrilinearForm::matrix_product`] at the shape \[m, n, p\].
    pub fn new(scheme: Scheme<R>, shape: [usize; 3]) -> Result<Self> {
        check_shape(shape)?;
        if !scheme.computes(&TrilinearForm::matrix_product(scheme.ring(), shape)?) {
            return Err(Error::Invalid("the scheme does not multiply matrices of that shape"));
        }
        Ok(Self { scheme, shape })
    }

    /// The scheme with all m n p products.
    pub fn classical(ring: &R, shape @ [_, n, p]: [usize; 3]) -> Result<Self> {
        check_shape(shape)?;
        let rank = checked_size(&shape)?;
        for [rows, columns] in AXES {
            checked_size(&[rank, shape[rows], shape[columns]])?;
        }
        let matrices = AXES.map(|[rows, columns]| {
            Matrix::from_fn(ring, rank, shape[rows] * shape[columns], |r, entry| {
                let index = [r / p / n, r / p % n, r % p];
                ring.int((entry == index[rows] * shape[columns] + index[columns]).into())
            })
        });
        Ok(Self { scheme: Scheme { matrices }, shape })
    }

    /// The scheme on the entries, row after row.
    pub fn scheme(&self) -> &Scheme<R> {
        &self.scheme
    }

    /// \[m, n, p\].
    pub fn shape(&self) -> [usize; 3] {
        self.shape
    }

    /// 3 log(rank) / log(m n p): by permuting, tensoring and recursion, the scheme multiplies square
    /// matrices of size N in O(N^exponent). `None` for the shape \[1, 1, 1\].
    #[cfg(feature = "std")]
    pub fn exponent(&self) -> Option<f64> {
        let volume: usize = self.shape.iter().product();
        (volume > 1).then(|| 3.0 * (self.scheme.rank() as f64).log(volume as f64))
    }

    /// This scheme on blocks that the other multiplies. Shapes and ranks multiply.
    pub fn tensor_product(&self, other: &Self) -> Result<Self> {
        let product = self.scheme.tensor_product(&other.scheme)?;
        let shape = [0, 1, 2].map(|axis| self.shape[axis] * other.shape[axis]);
        let matrices = [0, 1, 2].map(|role| {
            let [height, width] = AXES[role].map(|axis| other.shape[axis]);
            let columns = shape[AXES[role][1]];
            // The plain tensor product lists the entries block after block.
            reorder_columns(&product.matrices[role], |entry| {
                let row = entry / columns;
                let column = entry % columns;
                let block = row / height * (columns / width) + column / width;
                (block * height + row % height) * width + column % width
            })
        });
        Ok(Self { scheme: Scheme { matrices }, shape })
    }

    /// A scheme of the same rank whose dimension t is dimension `order[t]` of this one.
    pub fn permute(&self, order: [usize; 3]) -> Result<Self> {
        check_permutation(order)?;
        let shape = order.map(|axis| self.shape[axis]);
        let matrices = AXES.map(|axes| {
            let [height, width] = axes.map(|axis| shape[axis]);
            let [first, second] = axes.map(|axis| order[axis]);
            let role = AXES.iter().position(|axes| axes.contains(&first) && axes.contains(&second));
            let source = &self.scheme.matrices[role.expect("each pair of axes has a matrix")];
            if first < second {
                source.clone()
            } else {
                reorder_columns(source, |entry| entry % width * height + entry / width)
            }
        });
        Ok(Self { scheme: Scheme { matrices }, shape })
    }

    /// The product of matrices of any shapes that fit, by using the scheme on blocks until a
    /// dimension is at most `cutoff`. Blocks at the edges are padded with zeros.
    pub fn mul(&self, a: &Matrix<R>, b: &Matrix<R>, cutoff: usize) -> Result<Matrix<R>> {
        let ring = self.scheme.ring();
        same_ring(ring, a.ring()).and(same_ring(ring, b.ring()))?;
        same_size(a.columns(), b.rows())?;
        let sizes = [a.rows(), a.columns(), b.columns()];
        if self.shape == [1; 3] || sizes.iter().any(|&size| size <= cutoff.max(1)) {
            return a.mul_classical(b);
        }
        let block = [0, 1, 2].map(|axis| sizes[axis].div_ceil(self.shape[axis]));
        // With each block flattened to a row, U and V make all the linear combinations at once.
        let operands = |role: usize, matrix: &Matrix<R>| {
            let [height, width] = AXES[role].map(|axis| block[axis]);
            let [down, across] = AXES[role].map(|axis| self.shape[axis]);
            let flat = Matrix::from_fn(ring, down * across, height * width, |part, entry| {
                let row = part / across * height + entry / width;
                let column = part % across * width + entry % width;
                matrix.get(row, column).cloned().unwrap_or_else(|| ring.zero())
            });
            let sums = &self.scheme.matrices[role] * flat;
            (0..sums.rows()).map(move |r| {
                Matrix::from_fn(ring, height, width, |i, j| sums[(r, i * width + j)].clone())
            })
        };
        let pairs = operands(0, a).zip(operands(1, b));
        let products: Vec<_> =
            pairs.map(|(a, b)| self.mul(&a, &b, cutoff)).collect::<Result<_>>()?;
        let [height, _, width] = block;
        let flat = Matrix::from_fn(ring, products.len(), height * width, |r, entry| {
            products[r][(entry / width, entry % width)].clone()
        });
        let blocks = self.scheme.matrices[2].transpose() * flat;
        Ok(Matrix::from_fn(ring, a.rows(), b.columns(), |i, j| {
            blocks[(i / height * self.shape[2] + j / width, i % height * width + j % width)].clone()
        }))
    }
}

fn check_shape(shape: [usize; 3]) -> Result<()> {
    if shape.contains(&0) {
        Err(Error::Invalid("each dimension must be at least 1"))
    } else {
        Ok(())
    }
}

/// The matrix whose column j is column `source(j)` of this one.
fn reorder_columns<R: Ring>(matrix: &Matrix<R>, source: impl Fn(usize) -> usize) -> Matrix<R> {
    Matrix::from_fn(matrix.ring(), matrix.rows(), matrix.columns(), |i, j| {
        matrix[(i, source(j))].clone()
    })
}

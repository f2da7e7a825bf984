//! The additive FFT in a Cantor basis, where changing the basis of polynomials takes only XORs.
//!
//! With v_0 = 1 and v_j^2 + v_j = v_(j-1), let point i be the sum of the v_j over the set bits of i.
//! Then s_0 = X and s_(l+1) = s_l^2 + s_l take point i to point i >> l, and for k a power of two,
//! s_k = X^(2^k) + X. The engine's transforms run on these points when they are given these twiddles.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{BinaryField, Ring};

use crate::Kernel;
use crate::kernels::{RowKernels, RowSum, row_kernels};
use crate::tables::Tables;

pub(super) struct Transforms {
    field: BinaryField,
    twiddles: Vec<u16>,
    /// Its transposed FFT takes weights at the points to their sums against each X_j.
    pub kernels: Arc<dyn RowKernels>,
    /// Its twiddles are greater by one, which makes its inverse transposed FFT the FFT itself, of
    /// coefficients that are listed from the last.
    pub mirrored: Arc<dyn RowKernels>,
}

impl Transforms {
    pub fn new(tables: &Tables, kernel: Kernel) -> Self {
        let field = tables.field.clone();
        let mut points = vec![0, 1];
        while points.len() < tables.order() {
            let last = points[points.len() / 2];
            let next = (2..=u16::MAX).find(|v| field.mul(v, v) ^ v == last);
            let next = next.expect("a field of 2^16 elements has a Cantor basis");
            points.extend(points.clone().iter().map(|point| point ^ next));
        }
        let twiddle = |entry: usize| points[(entry >> entry.trailing_zeros().min(16)) & !1];
        let twiddles = Vec::from_iter((0..points.len()).map(twiddle));
        let with = |twiddles| row_kernels(&Arc::new(Tables { twiddles, ..tables.clone() }), kernel);
        let mirrored = with(twiddles.iter().map(|twiddle| twiddle ^ 1).collect());
        Self { field, kernels: with(twiddles.clone()), mirrored, twiddles }
    }

    /// Replaces h_0, h_1, ... by the weights w_p on as many points for which Σ w_p p^j = h_j.
    /// `change` is [`from_powers`] for that size.
    pub fn weights(&self, change: &[RowSum], values: &mut [u16]) {
        for step in change {
            for row in 0..step.rows {
                values[(step.from + row) as usize] ^= values[(step.to + row) as usize];
            }
        }
        for half in (0..values.len().ilog2()).rev().map(|level| 1 << level) {
            for (index, block) in values.chunks_exact_mut(2 * half).enumerate() {
                let (low, high) = block.split_at_mut(half);
                self.field.add_scaled(high, &self.twiddles[(2 * index + 1) * half], low);
                self.field.add_scaled(low, &1, high);
            }
        }
    }
}

/// From `size` coefficients of the powers of X to those of the X_j, in O(n log n log log n).
pub(super) fn from_powers(size: usize) -> Vec<RowSum> {
    let mut steps = Vec::new();
    change_basis(0, size.ilog2(), 1, &mut steps);
    steps
}

/// Changes the 2^levels coefficients at `first`, each of which is `rows` rows. It expands the
/// polynomial in powers of Y = s_k. Since s_(k+j) = s_j(Y), what is left is the same problem in Y,
/// and in X for each coefficient of that.
fn change_basis(first: u32, levels: u32, rows: u32, steps: &mut Vec<RowSum>) {
    if levels < 2 {
        return;
    }
    let k = 1 << (levels - 1).ilog2();
    let end = first + (rows << levels);
    for level in (k..levels).rev() {
        // Divide each block by a power of Y, which is X^half + X^low.
        let half = rows << level;
        let low = half >> k;
        for block in (first..end).step_by(2 * half as usize) {
            steps.push(RowSum { to: block + half, from: block + 2 * half - low, rows: low });
            steps.push(RowSum { to: block + low, from: block + half, rows: half - low });
        }
    }
    change_basis(first, levels - k, rows << k, steps);
    for block in (first..end).step_by((rows << k) as usize) {
        change_basis(block, k, rows, steps);
    }
}

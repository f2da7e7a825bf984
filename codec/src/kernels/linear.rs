//! Rows times constants.

use super::lanes::Lanes;
use super::{Inputs, RowOp};
use crate::simd::array;

/// The inputs whose constants are made ready together.
const INPUTS: usize = 16;

pub(super) fn mul_matrix<L: Lanes>(
    lanes: &L,
    matrix: &[u16],
    stride: usize,
    inputs: Inputs,
    count: usize,
    width: usize,
    outputs: &mut [L::Unit],
) {
    for start in (0..count).step_by(INPUTS) {
        let mut rows = [&[][..]; INPUTS];
        let len = INPUTS.min(count - start);
        for (row, index) in rows.iter_mut().zip(start..count) {
            *row = match inputs {
                Inputs::Rows(row) => L::units(row(index)),
                Inputs::Scratch(all) => &L::units(all)[index * width..],
            };
        }
        let is_planar = matches!(inputs, Inputs::Scratch(_));
        let job =
            MatrixProduct { lanes, rows: &rows[..len], is_planar, adds: start > 0, stride, width };
        let eights = if L::HOLDS_SIXTEEN { outputs.len() / width / 8 * 8 } else { 0 };
        let (by_eight, by_four) = outputs.split_at_mut(eights * width);
        if L::HOLDS_SIXTEEN {
            for (block, outputs) in by_eight.chunks_mut(8 * width).enumerate() {
                job.fill_outputs::<8>(&matrix[8 * block * stride + start..], outputs);
            }
        }
        for (block, outputs) in by_four.chunks_mut(4 * width).enumerate() {
            let matrix = &matrix[(eights + 4 * block) * stride + start..];
            match outputs.len() / width {
                4 => job.fill_outputs::<4>(matrix, outputs),
                3 => job.fill_outputs::<3>(matrix, outputs),
                2 => job.fill_outputs::<2>(matrix, outputs),
                _ => job.fill_outputs::<1>(matrix, outputs),
            }
        }
    }
}

struct MatrixProduct<'a, L: Lanes> {
    lanes: &'a L,
    rows: &'a [&'a [L::Unit]],
    is_planar: bool,
    /// Whether the outputs already hold a part of their sums.
    adds: bool,
    stride: usize,
    width: usize,
}

impl<L: Lanes> MatrixProduct<'_, L> {
    /// `N` outputs at once, so that each input is read and split into nibbles only once for them.
    fn fill_outputs<const N: usize>(&self, matrix: &[u16], outputs: &mut [L::Unit]) {
        let lanes = self.lanes;
        lanes.enter(
            #[inline(always)]
            move || {
                let mut constants = [[lanes.constant(0); N]; INPUTS];
                for (input, constants) in constants.iter_mut().enumerate().take(self.rows.len()) {
                    *constants = array(
                        #[inline(always)]
                        |output| lanes.constant(matrix[output * self.stride + input]),
                    );
                }
                // Two units of narrow symbols share each load of a constant.
                let paired = if L::UNIT == L::COUNT { self.width & !1 } else { 0 };
                for column in (0..paired).step_by(2) {
                    self.columns::<N, 2>(&constants, column, outputs);
                }
                for column in paired..self.width {
                    self.columns::<N, 1>(&constants, column, outputs);
                }
            },
        );
    }

    #[inline(always)]
    fn columns<const N: usize, const W: usize>(
        &self,
        constants: &[[L::Constant; N]; INPUTS],
        column: usize,
        outputs: &mut [L::Unit],
    ) {
        let lanes = self.lanes;
        let mut sums = [[lanes.splat(0); W]; N];
        for (row, constants) in self.rows.iter().zip(constants) {
            let units = &row[column..column + W];
            let values: [_; W] = array(
                #[inline(always)]
                |i| if self.is_planar { lanes.load(&units[i]) } else { lanes.import(&units[i]) },
            );
            for (sums, constant) in sums.iter_mut().zip(constants) {
                *sums = array(
                    #[inline(always)]
                    |i| lanes.add(sums[i], lanes.scale(constant, values[i])),
                );
            }
        }
        for (output, sums) in sums.into_iter().enumerate() {
            for (unit, sum) in outputs[output * self.width + column..][..W].iter_mut().zip(sums) {
                *unit = lanes.store(if self.adds { lanes.add(sum, lanes.load(unit)) } else { sum });
            }
        }
    }
}

pub(super) fn apply_row_ops<L: Lanes>(
    lanes: &L,
    ops: &[RowOp],
    width: usize,
    data: &mut [L::Unit],
) {
    let data = core::cell::Cell::from_mut(data).as_slice_of_cells();
    lanes.enter(
        #[inline(always)]
        move || {
            for op in ops {
                let factor = lanes.constant(op.factor);
                let len = usize::from(op.rows) * width;
                let [to, from] = array(
                    #[inline(always)]
                    |i| &data[usize::from([op.to, op.from][i]) * width..][..len],
                );
                for (to, from) in to.iter().zip(from) {
                    to.set(lanes.store(lanes.add(
                        lanes.load(&to.get()),
                        lanes.scale(&factor, lanes.load(&from.get())),
                    )));
                }
            }
        },
    );
}

pub(super) fn scale<L: Lanes>(lanes: &L, factors: &[u16], width: usize, data: &mut [L::Unit]) {
    lanes.enter(
        #[inline(always)]
        move || {
            for (row, &factor) in data.chunks_exact_mut(width).zip(factors) {
                let factor = lanes.constant(factor);
                for unit in row {
                    *unit = lanes.store(lanes.scale(&factor, lanes.load(unit)));
                }
            }
        },
    );
}

pub(super) fn export<L: Lanes>(lanes: &L, scratch: &[L::Unit], factor: u16, row: &mut [L::Unit]) {
    lanes.enter(
        #[inline(always)]
        move || {
            let constant = lanes.constant(factor);
            for (to, from) in row.iter_mut().zip(scratch) {
                let value = lanes.load(from);
                *to = lanes.export(if factor == 1 { value } else { lanes.scale(&constant, value) });
            }
        },
    );
}

/// See [`super::Kernels::is_zero`].
pub(super) fn is_zero<L: Lanes>(lanes: &L, data: &[L::Unit], width: usize, count: usize) -> bool {
    lanes.enter(
        #[inline(always)]
        move || {
            for row in 0..count {
                if lanes.zeros(lanes.load(&data[row * width])) != L::ALL {
                    return false;
                }
            }
            true
        },
    )
}

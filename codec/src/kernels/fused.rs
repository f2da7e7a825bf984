//! A small matrix times a caller's rows, straight into a caller's rows.
//!
//! The simple algorithm sets each output to the sum of the inputs times their constants. This one
//! departs from it for speed:
//!
//! - All outputs are summed at once, in registers, so an input is read and split only once.
//! - The constants are made ready when the matrix is loaded, and serve any number of calls.
//! - If each column of the matrix sums to 1, the last output is the XOR of all other rows.
//! - The first and the last unit are computed apart, and overlap the rest. So the main loop can
//!   start on a cache line, and needs no scalar tail.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ops::Range;

use super::lanes::Lanes;
use super::planes::Planes;
use crate::simd::{Backend, MAX_LANES, array, prefetch};

/// The largest matrix. More outputs would not fit the registers.
pub(crate) const MAX_INPUTS: usize = 24;
pub(crate) const MAX_OUTPUTS: usize = 4;

/// Rows of more bytes than this in all overflow a core's own cache, and are asked for so far ahead.
const CACHED: usize = 1 << 20;
const AHEAD: usize = 256;

/// What is written to the outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// The product.
    Set,
    /// What they hold, plus the product.
    Add,
    /// What they hold, plus the product of a matrix of one column and the sum of two inputs.
    AddDifference,
    /// Nothing: they are compared with the product.
    Compare,
}

/// A matrix in the form that a backend multiplies by.
pub(crate) trait FusedKernel: Send + Sync {
    /// Takes the first `outputs` rows and `inputs` columns of a matrix whose rows are `stride` apart.
    fn load(&mut self, matrix: &[u16], stride: usize, outputs: usize, inputs: usize);
    /// Multiplies by that matrix. All rows have one length, a whole number of symbols. It returns
    /// false only if [`Mode::Compare`] finds a difference.
    fn multiply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]], mode: Mode) -> bool;
}

pub(super) fn new<B: Backend, const P: usize>(lanes: Arc<Planes<B, P>>) -> Box<dyn FusedKernel> {
    let constants = Vec::with_capacity(MAX_INPUTS * MAX_OUTPUTS);
    Box::new(Fused { lanes, constants, sums_to_one: false })
}

struct Fused<B: Backend, const P: usize> {
    lanes: Arc<Planes<B, P>>,
    /// The matrix, a column at a time.
    constants: Vec<<Planes<B, P> as Lanes>::Constant>,
    sums_to_one: bool,
}

impl<B: Backend, const P: usize> FusedKernel for Fused<B, P> {
    fn load(&mut self, matrix: &[u16], stride: usize, outputs: usize, inputs: usize) {
        let lanes = &*self.lanes;
        let constants = &mut self.constants;
        constants.clear();
        self.sums_to_one = lanes.enter(
            #[inline(always)]
            move || {
                let mut sums_to_one = true;
                for input in 0..inputs {
                    let mut sum = 0;
                    for output in 0..outputs {
                        let entry = matrix[output * stride + input];
                        constants.push(lanes.constant(entry));
                        sum ^= entry;
                    }
                    sums_to_one &= sum == 1;
                }
                sums_to_one
            },
        );
    }

    fn multiply(&self, inputs: &[&[u8]], outputs: &mut [&mut [u8]], mode: Mode) -> bool {
        if outputs[0].len() < B::LANES * P {
            return multiply_padded(self, inputs, outputs, mode, B::LANES * P);
        }
        // The second number is how many outputs take products. Only bytes are worth the extra code.
        match (outputs.len(), P == 1 && self.sums_to_one) {
            (1, true) => self.run::<1, 0>(inputs, outputs, mode),
            (2, true) => self.run::<2, 1>(inputs, outputs, mode),
            (3, true) => self.run::<3, 2>(inputs, outputs, mode),
            (4, true) => self.run::<4, 3>(inputs, outputs, mode),
            (1, _) => self.run::<1, 1>(inputs, outputs, mode),
            (2, _) => self.run::<2, 2>(inputs, outputs, mode),
            (3, _) => self.run::<3, 3>(inputs, outputs, mode),
            _ => self.run::<4, 4>(inputs, outputs, mode),
        }
    }
}

/// Multiplies rows that are shorter than a unit, through copies of `unit` bytes.
fn multiply_padded(
    kernel: &dyn FusedKernel,
    inputs: &[&[u8]],
    outputs: &mut [&mut [u8]],
    mode: Mode,
    unit: usize,
) -> bool {
    let len = outputs[0].len();
    let mut from = [[0; 2 * MAX_LANES]; MAX_INPUTS];
    let mut to = [[0; 2 * MAX_LANES]; MAX_OUTPUTS];
    from.iter_mut().zip(inputs).for_each(|(copy, row)| copy[..len].copy_from_slice(row));
    to.iter_mut().zip(&*outputs).for_each(|(copy, row)| copy[..len].copy_from_slice(row));
    let agrees = kernel.multiply(
        &from.each_ref().map(|copy| &copy[..unit])[..inputs.len()],
        &mut to.each_mut().map(|copy| &mut copy[..unit])[..outputs.len()],
        mode,
    );
    outputs.iter_mut().zip(&to).for_each(|(row, copy)| row.copy_from_slice(&copy[..len]));
    agrees
}

impl<B: Backend, const P: usize> Fused<B, P> {
    fn run<const N: usize, const M: usize>(
        &self,
        inputs: &[&[u8]],
        outputs: &mut [&mut [u8]],
        mode: Mode,
    ) -> bool {
        let lanes = &*self.lanes;
        let outputs: &mut [_; N] = outputs.try_into().expect("at most four outputs");
        let pass = Pass::<_, N, M> { lanes, constants: self.constants.as_chunks().0, inputs, mode };
        lanes.enter(
            #[inline(always)]
            move || {
                // As many units of each row at once as leave registers for the operands.
                if const { P == 2 || B::LANES == 8 } {
                    pass.fill::<1>(outputs)
                } else if const { N == 1 && B::LANES == 32 } {
                    pass.fill::<8>(outputs)
                } else if const { B::REGISTERS == 32 || N <= 2 } {
                    pass.fill::<4>(outputs)
                } else if const { B::HAS_AES_FIELD && N == 3 } {
                    pass.fill::<3>(outputs)
                } else {
                    pass.fill::<2>(outputs)
                }
            },
        )
    }
}

/// One call's work on `N` outputs. The first `M` take products, and one more is the XOR of the rest.
struct Pass<'a, L: Lanes, const N: usize, const M: usize> {
    lanes: &'a L,
    constants: &'a [[L::Constant; N]],
    inputs: &'a [&'a [u8]],
    mode: Mode,
}

impl<L: Lanes, const N: usize, const M: usize> Pass<'_, L, N, M> {
    /// Fills outputs of at least one unit, `W` units at a time.
    #[inline(always)]
    fn fill<const W: usize>(&self, outputs: &mut [&mut [u8]; N]) -> bool {
        let len = outputs[0].len();
        let symbol_len = L::UNIT / L::COUNT;
        let is_long = len >= 64 * L::UNIT;
        let gap = outputs[0].as_ptr().addr().wrapping_neg() % L::COUNT;
        let start = if is_long { gap - gap % symbol_len } else { 0 };
        let end = len - (len - start) % L::UNIT;

        // The edges are summed before anything is written, since they may add to the outputs.
        let mut edges = [(0, None), (len - L::UNIT, None)];
        for ((offset, sums), is_needed) in edges.iter_mut().zip([start > 0, end < len]) {
            if is_needed {
                *sums = Some(self.sums::<1>(outputs, *offset));
            }
        }
        let mut agreeing = L::ALL;
        if self.mode == Mode::AddDifference {
            self.add_difference(outputs, start..end);
        } else {
            let mut offset = start;
            let is_uncached = len * (self.inputs.len() + N) > CACHED;
            while offset + W * L::UNIT <= end {
                if is_uncached {
                    self.prefetch::<W>(outputs, offset + AHEAD);
                }
                agreeing &= self.finish(self.sums::<W>(outputs, offset), outputs, offset);
                offset += W * L::UNIT;
            }
            while W > 1 && offset < end {
                agreeing &= self.finish(self.sums::<1>(outputs, offset), outputs, offset);
                offset += L::UNIT;
            }
        }
        for (offset, sums) in edges {
            if let Some(sums) = sums {
                agreeing &= self.finish(sums, outputs, offset);
            }
        }
        agreeing == L::ALL
    }

    /// Asks for `W` units of every row, from an offset on that may lie past their end.
    #[inline(always)]
    fn prefetch<const W: usize>(&self, outputs: &[&mut [u8]; N], offset: usize) {
        for row in self.inputs {
            prefetch(row.as_ptr().wrapping_add(offset).cast::<[L::Unit; W]>());
        }
        for row in outputs {
            prefetch(row.as_ptr().wrapping_add(offset).cast::<[L::Unit; W]>());
        }
    }

    /// Does [`Mode::AddDifference`] on whole units, with the constants in registers.
    #[inline(always)]
    fn add_difference(&self, outputs: &mut [&mut [u8]; N], bytes: Range<usize>) {
        let lanes = self.lanes;
        let constants = self.constants[0];
        let old = L::units(&self.inputs[0][bytes.clone()]);
        let new = &L::units(&self.inputs[1][bytes.clone()])[..old.len()];
        let outputs: [_; N] = {
            let mut rows = outputs.iter_mut();
            array(
                #[inline(always)]
                |_| {
                    let row = &mut rows.next().expect("there are N")[bytes.clone()];
                    &Cell::from_mut(L::units_mut(row)).as_slice_of_cells()[..old.len()]
                },
            )
        };
        for i in 0..old.len() {
            let difference = lanes.add(lanes.import(&old[i]), lanes.import(&new[i]));
            let changes = self.completed(self.products(&constants, [difference]));
            // All loads come first. One that follows a store waits for it if the low twelve bits of
            // their addresses overlap, as they do in rows that were allocated one after another.
            let sums: [_; N] = array(
                #[inline(always)]
                |output| lanes.add(lanes.import(&outputs[output][i].get()), changes[output][0]),
            );
            for output in 0..N {
                outputs[output][i].set(lanes.export(sums[output]));
            }
        }
    }

    /// What `W` units of each output are to hold, from an offset on.
    #[inline(always)]
    fn sums<const W: usize>(&self, outputs: &[&mut [u8]; N], offset: usize) -> [[L::Value; W]; N] {
        let mut first = self.read(self.inputs[0], offset);
        if W == 1 && self.mode == Mode::AddDifference {
            first = self.add(first, self.read(self.inputs[1], offset));
        }
        let mut sums = self.products(&self.constants[0], first);
        for (row, constants) in self.inputs[1..].iter().zip(&self.constants[1..]) {
            let products = self.products(constants, self.read(row, offset));
            for output in 0..N {
                sums[output] = self.add(sums[output], products[output]);
            }
        }
        sums = self.completed(sums);
        if self.mode != Mode::Set {
            for output in 0..N {
                sums[output] = self.add(sums[output], self.read(outputs[output], offset));
            }
        }
        sums
    }

    /// The values times each of the first `M` constants, and then the values themselves.
    #[inline(always)]
    fn products<const W: usize>(
        &self,
        constants: &[L::Constant; N],
        values: [L::Value; W],
    ) -> [[L::Value; W]; N] {
        let mut products = [values; N];
        for output in 0..M {
            for i in 0..W {
                products[output][i] = self.lanes.scale(&constants[output], values[i]);
            }
        }
        products
    }

    /// Adds the other outputs to the one that took no products, if there is one.
    #[inline(always)]
    fn completed<const W: usize>(&self, mut sums: [[L::Value; W]; N]) -> [[L::Value; W]; N] {
        for output in 0..if M < N { M } else { 0 } {
            sums[N - 1] = self.add(sums[N - 1], sums[output]);
        }
        sums
    }

    #[inline(always)]
    fn add<const W: usize>(&self, a: [L::Value; W], b: [L::Value; W]) -> [L::Value; W] {
        array(
            #[inline(always)]
            |i| self.lanes.add(a[i], b[i]),
        )
    }

    #[inline(always)]
    fn read<const W: usize>(&self, row: &[u8], offset: usize) -> [L::Value; W] {
        let bytes = &row[offset..offset + W * L::UNIT];
        let units = L::units(bytes);
        array(
            #[inline(always)]
            |i| self.lanes.import(&units[i]),
        )
    }

    /// Stores the sums. If they are the differences of a comparison, it gives instead a bit for
    /// each lane in which all are zero.
    #[inline(always)]
    fn finish<const W: usize>(
        &self,
        sums: [[L::Value; W]; N],
        outputs: &mut [&mut [u8]; N],
        offset: usize,
    ) -> u64 {
        if self.mode == Mode::Compare {
            let mut bits = self.lanes.splat(0);
            for &difference in sums.as_flattened() {
                bits = self.lanes.or(bits, difference);
            }
            return self.lanes.zeros(bits);
        }
        for output in 0..N {
            let bytes = &mut outputs[output][offset..offset + W * L::UNIT];
            let units = L::units_mut(bytes);
            for i in 0..W {
                units[i] = self.lanes.export(sums[output][i]);
            }
        }
        L::ALL
    }
}

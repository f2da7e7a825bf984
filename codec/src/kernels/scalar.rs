//! One lane of wide symbols, by the tables of powers and logarithms.

use alloc::sync::Arc;

use super::lanes::Lanes;
use super::{Orders, WordKernels};
use crate::simd::MAX_LANES;
use crate::tables::Tables;

pub(super) struct Scalar {
    pub tables: Arc<Tables>,
    /// For Berlekamp-Massey, which runs with the lanes along its polynomials.
    pub vectors: Arc<dyn WordKernels>,
}

impl Lanes for Scalar {
    const COUNT: usize = 1;
    const LEVELS: u32 = 2;

    type Unit = [u8; 2];
    type Value = u16;
    /// A logarithm, unless the constant is zero.
    type Constant = Option<u16>;

    fn tables(&self) -> &Tables {
        &self.tables
    }
    fn enter<T>(&self, job: impl FnOnce() -> T) -> T {
        job()
    }
    fn units(bytes: &[u8]) -> &[[u8; 2]] {
        bytes.as_chunks().0
    }
    fn units_mut(bytes: &mut [u8]) -> &mut [[u8; 2]] {
        bytes.as_chunks_mut().0
    }
    fn symbol(unit: &[u8; 2], _: usize) -> u16 {
        u16::from_le_bytes(*unit)
    }
    fn load(&self, unit: &[u8; 2]) -> u16 {
        u16::from_le_bytes(*unit)
    }
    fn store(&self, value: u16) -> [u8; 2] {
        value.to_le_bytes()
    }
    fn import(&self, unit: &[u8; 2]) -> u16 {
        self.load(unit)
    }
    fn export(&self, value: u16) -> [u8; 2] {
        self.store(value)
    }
    fn splat(&self, element: u16) -> u16 {
        element
    }
    fn add(&self, a: u16, b: u16) -> u16 {
        a ^ b
    }
    #[inline(always)]
    fn constant(&self, element: u16) -> Option<u16> {
        (element != 0).then(|| self.tables.field.logs()[usize::from(element)])
    }
    #[inline(always)]
    fn scale(&self, constant: &Option<u16>, value: u16) -> u16 {
        let logs = constant.zip(self.constant(value));
        logs.map_or(0, |(a, b)| self.tables.field.powers()[usize::from(a) + usize::from(b)])
    }
    fn zeros(&self, value: u16) -> u64 {
        (value == 0).into()
    }

    /// Beside each polynomial it keeps its product with the series of the sums. That holds all the
    /// discrepancies and the evaluator, so every step is a constant times a vector.
    fn berlekamp_massey(
        &self,
        sums: &[[u8; 2]],
        width: usize,
        count: usize,
        work: &mut [[u8; 2]],
    ) -> Orders {
        // The polynomial, and then the product, with room for whole vectors after each.
        let half = count + MAX_LANES + 1;
        let max_errors = count / 2;
        let (now, rest) = work.split_at_mut(2 * half);
        let (mut before, mut kept) = rest[..4 * half].split_at_mut(2 * half);
        now.fill([0; 2]);
        now[0] = self.store(1);
        now[half..]
            .iter_mut()
            .zip(sums.iter().step_by(width).take(count))
            .for_each(|(to, from)| *to = *from);
        before.copy_from_slice(now);
        let mut order = 0;
        let mut before_order = 0;
        let mut gap = 0;
        let mut old = 1;
        for step in 0..count {
            gap += 1;
            let discrepancy = self.load(&now[half + step]);
            if discrepancy == 0 {
                continue;
            }
            let grows = 2 * order <= step;
            if grows {
                kept.copy_from_slice(now);
            }
            for (start, len) in [(0, before_order + 1), (half, count - gap)] {
                let terms =
                    before[start..][..len.next_multiple_of(self.vectors.lanes())].as_flattened();
                self.vectors.add_scaled(
                    now[start + gap..].as_flattened_mut(),
                    self.tables.div(discrepancy, old),
                    terms,
                );
            }
            if grows {
                core::mem::swap(&mut before, &mut kept);
                (before_order, order, gap, old) = (order, step + 1 - order, 0, discrepancy);
            }
        }
        now.copy_within(half..half + max_errors, max_errors + 1);
        [order as u16; MAX_LANES]
    }
}

//! Another codec's rows in the form that the engine decodes: all weights 1, and no point 0.
//!
//! Multiplying each row by its weight does the first, and adding a constant to every point, which
//! leaves the code as it is, does the second. With 256 rows every byte is a point, so the constant
//! has to come from GF(2^16), and the rows are copied into that field.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::Ring;

use super::ShardCodec;
use super::checks::Checks;
use crate::Error;
use crate::engine::{PackedRows, Rows};
use crate::tables::Tables;

/// How a codec's rows are shown to its engine.
pub(super) enum Conversion {
    /// As they are.
    None,
    /// Multiplied by their weights, in place.
    Weighted,
    /// Multiplied by their weights, in a copy over GF(2^16).
    Widened(Widening),
}

/// GF(2^8) as a subfield of GF(2^16).
#[derive(Default)]
pub(super) struct Widening {
    /// The image of each byte, and the byte of each image.
    images: Vec<u16>,
    bytes: Vec<u8>,
    copy: Vec<u8>,
}

impl Conversion {
    /// The conversion for a code over bytes, with the engine's field and points.
    pub fn of(checks: &Checks) -> Result<(Self, Arc<Tables>, Vec<u16>), Error> {
        if let Some(shift) = (0..=255).rev().find(|byte| !checks.points.contains(byte)) {
            let points = checks.points.iter().map(|x| x ^ shift).collect();
            return Ok((Self::Weighted, checks.tables.clone(), points));
        }
        let tables = Tables::get(16, None)?;
        let wide = &tables.field;
        let evaluate = |bits: u32, x: u16| {
            (0..=8).rev().fold(0, |sum, bit| wide.mul(&sum, &x) ^ (bits >> bit & 1) as u16)
        };
        let mut subfield = wide.powers().iter().copied().step_by(257);
        let root = subfield.find(|&x| evaluate(checks.tables.field.modulus(), x) == 0);
        let root = root.expect("GF(2^16) holds GF(2^8)");
        let images = Vec::from_iter((0..256).map(|byte| evaluate(byte, root)));
        let mut bytes = vec![0; tables.order()];
        (0..=255).zip(&images).for_each(|(byte, &image)| bytes[usize::from(image)] = byte);
        // The field's generator lies in no subfield.
        let points = checks.points.iter().map(|&x| images[usize::from(x)] ^ 2).collect();
        Ok((Self::Widened(Widening { images, bytes, copy: Vec::new() }), tables, points))
    }
}

impl ShardCodec {
    /// Calls `job` with the rows as the engine needs them, and with their length in that form. What
    /// it changes there is changed in `rows`.
    pub(super) fn with_engine_rows<T>(
        &mut self,
        rows: &mut dyn Rows,
        len: usize,
        job: impl FnOnce(&mut Self, &mut dyn Rows, usize) -> T,
    ) -> T {
        match &mut self.conversion {
            Conversion::None => job(self, rows, len),
            Conversion::Weighted => {
                self.scale_rows(rows, len, |_, weight| weight);
                let result = job(self, rows, len);
                self.scale_rows(rows, len, |tables, weight| tables.div(1, weight));
                result
            }
            Conversion::Widened(widening) => {
                let mut widening = core::mem::take(widening);
                widening.widen(&self.checks, rows, len);
                let result = job(self, &mut PackedRows::new(&mut widening.copy, 2 * len), 2 * len);
                widening.narrow(&self.checks, rows, len);
                self.conversion = Conversion::Widened(widening);
                result
            }
        }
    }

    fn scale_rows(&mut self, rows: &mut dyn Rows, len: usize, factor: fn(&Tables, u16) -> u16) {
        self.tiling.for_each(rows, len, 0, |rows, bytes, _| {
            for (row, &weight) in self.checks.weights.iter().enumerate() {
                let tile = &mut rows.row_mut(row)[bytes.clone()];
                self.kernels.scale(&[factor(&self.checks.tables, weight)], bytes.len(), tile);
            }
        });
    }
}

impl Widening {
    fn widen(&mut self, checks: &Checks, rows: &dyn Rows, len: usize) {
        self.copy.clear();
        self.copy.reserve(2 * len * checks.weights.len());
        for (row, weight) in checks.weights.iter().enumerate() {
            let weighted = |&byte: &u8| checks.tables.field.mul(&byte.into(), weight);
            let images = rows.row(row).iter().map(|byte| self.images[usize::from(weighted(byte))]);
            self.copy.extend(images.flat_map(u16::to_le_bytes));
        }
    }

    /// A decoded word lies in the subfield: its conjugate is as near to what was received.
    fn narrow(&self, checks: &Checks, rows: &mut dyn Rows, len: usize) {
        for (row, &weight) in checks.weights.iter().enumerate() {
            let images = self.copy[2 * len * row..].as_chunks().0;
            for (byte, &image) in rows.row_mut(row).iter_mut().zip(images) {
                let weighted = self.bytes[usize::from(u16::from_le_bytes(image))];
                *byte = checks.tables.div(weighted.into(), weight) as u8;
            }
        }
    }
}

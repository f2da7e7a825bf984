//! One lane of wide symbols, by the tables of powers and logarithms.

use std::sync::Arc;

use zech_algebra::Ring;

use super::lanes::{Flags, Lanes};
use crate::code::tables::Tables;

pub(super) struct Scalar(pub Arc<Tables>);

impl Lanes for Scalar {
    const COUNT: usize = 1;
    const LEVELS: u32 = 2;

    type Unit = [u8; 2];
    type Value = u16;
    /// A logarithm, unless the constant is zero.
    type Constant = Option<u16>;
    /// q / p.
    type Factor = Option<u16>;

    fn tables(&self) -> &Tables {
        &self.0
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
        (element != 0).then(|| self.0.field.logs()[usize::from(element)])
    }
    #[inline(always)]
    fn scale(&self, constant: &Option<u16>, value: u16) -> u16 {
        let logs = constant.zip(self.constant(value));
        logs.map_or(0, |(a, b)| self.0.field.powers()[usize::from(a) + usize::from(b)])
    }
    fn zeros(&self, value: u16) -> u64 {
        (value == 0).into()
    }
    fn flag_zeros(&self, value: u16, flags: &mut Flags) {
        flags[0] = if value == 0 { 0xff } else { 0 };
    }
    fn select(&self, flags: &Flags, set: u16, clear: u16) -> u16 {
        if flags[0] == 0 { clear } else { set }
    }
    fn enter_ring(&self, value: u16) -> u16 {
        value
    }
    fn leave_ring(&self, value: u16) -> u16 {
        value
    }
    fn dot(&self, a: &[[u8; 2]], b: &[[u8; 2]]) -> u16 {
        a.iter().zip(b).fold(0, |sum, (a, b)| sum ^ self.0.field.mul(&self.load(a), &self.load(b)))
    }
    fn factors(&self, p: u16, q: u16) -> Option<u16> {
        self.constant(self.0.div(q, p))
    }
    #[inline(always)]
    fn cross(&self, ratio: &Option<u16>, a: u16, b: u16) -> u16 {
        a ^ self.scale(ratio, b)
    }
}

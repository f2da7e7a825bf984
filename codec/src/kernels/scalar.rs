//! One lane of wide symbols, by the tables of powers and logarithms.

use alloc::sync::Arc;

use super::lanes::Lanes;

use crate::tables::Tables;

pub(super) struct Scalar {
    pub tables: Arc<Tables>,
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
    fn or(&self, a: u16, b: u16) -> u16 {
        a | b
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
}

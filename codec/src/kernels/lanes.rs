//! A field element for each of several codewords.

use crate::tables::Tables;

/// Field arithmetic, lane by lane. What takes a value runs inside `enter`.
pub(super) trait Lanes: Send + Sync + 'static {
    const COUNT: usize;
    /// A bit for each lane.
    const ALL: u64 = u64::MAX >> (64 - Self::COUNT);
    const UNIT: usize = size_of::<Self::Unit>();
    /// The levels of butterflies whose rows fit in the registers together.
    const LEVELS: u32;

    /// Whether sixteen values fit in the registers with room to spare.
    const HOLDS_SIXTEEN: bool = false;

    /// A value in memory.
    type Unit: Copy;
    type Value: Copy;
    /// One factor for all the lanes, ready for use.
    type Constant: Copy;

    fn tables(&self) -> &Tables;
    fn enter<T>(&self, job: impl FnOnce() -> T) -> T;
    fn units(bytes: &[u8]) -> &[Self::Unit];
    fn units_mut(bytes: &mut [u8]) -> &mut [Self::Unit];
    /// One lane of a unit in scratch space.
    fn symbol(unit: &Self::Unit, lane: usize) -> u16;

    /// From and to scratch space.
    fn load(&self, unit: &Self::Unit) -> Self::Value;
    fn store(&self, value: Self::Value) -> Self::Unit;
    /// From and to a caller's row.
    fn import(&self, unit: &Self::Unit) -> Self::Value;
    fn export(&self, value: Self::Value) -> Self::Unit;

    fn splat(&self, element: u16) -> Self::Value;
    fn add(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// The bits that are set in either.
    fn or(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn constant(&self, element: u16) -> Self::Constant;
    fn scale(&self, constant: &Self::Constant, value: Self::Value) -> Self::Value;

    /// A bit for each lane that is zero.
    fn zeros(&self, value: Self::Value) -> u64;
}

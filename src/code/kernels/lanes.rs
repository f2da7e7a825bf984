//! A field element for each of several codewords.

use crate::code::tables::Tables;
use crate::simd::MOST_LANES;

/// For each lane, 0xff or 0.
pub(super) type Flags = [u8; MOST_LANES];

/// Field arithmetic, lane by lane. All of it but the views runs inside `enter`.
pub(super) trait Lanes: Send + Sync + 'static {
    const COUNT: usize;
    const UNIT: usize = size_of::<Self::Unit>();
    /// The levels of butterflies whose rows fit in the registers together.
    const LEVELS: u32;

    /// A value in memory.
    type Unit: Copy;
    type Value: Copy;
    /// One factor for all the lanes, ready for use.
    type Constant: Copy;
    /// A factor for each lane, ready for use.
    type Factor;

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
    fn constant(&self, element: u16) -> Self::Constant;
    fn scale(&self, constant: &Self::Constant, value: Self::Value) -> Self::Value;

    /// A bit for each lane that is zero.
    fn zeros(&self, value: Self::Value) -> u64;
    fn flag_zeros(&self, value: Self::Value, flags: &mut Flags);
    /// `set` in the flagged lanes, and `clear` in the others.
    fn select(&self, flags: &Flags, set: Self::Value, clear: Self::Value) -> Self::Value;

    /// To and from the ring in which the remaining methods work. It has the same zero and sum.
    fn enter_ring(&self, value: Self::Value) -> Self::Value;
    fn leave_ring(&self, value: Self::Value) -> Self::Value;
    fn dot(&self, a: &[Self::Unit], b: &[Self::Unit]) -> Self::Value;
    /// Prepares (p, q), where p is zero in no lane, for `cross`.
    fn factors(&self, p: Self::Value, q: Self::Value) -> Self::Factor;
    /// p a + q b, times something that is not zero and depends on p alone.
    fn cross(&self, factors: &Self::Factor, a: Self::Value, b: Self::Value) -> Self::Value;
}

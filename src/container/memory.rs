//! What a job holds in memory, and how far a reader looks ahead.
//!
//! The windows in flight take what they must. What a budget leaves over decides how many threads
//! code at once, since each needs a tile.

use super::Error;
use super::format::geometry::{Geometry, WindowId};
use crate::stripe::Layout;

/// Bookkeeping charged to each fragment and frame, so that tiny ones cannot fill memory unseen.
const FRAGMENT_OVERHEAD: u64 = 2048;
const FRAME_OVERHEAD: u64 = 64;

/// The program, its tables, its threads and the blocks read ahead.
const BASE_MEMORY: u64 = 17 << 20;

/// A tile with its codecs takes up this much, and more for each row of a stripe.
const TILE_MEMORY: u64 = 3 << 19;
const TILE_MEMORY_PER_ROW: u64 = 3 << 9;

/// Without a budget, a job gets as many tiles within these bounds as this much memory allows.
const DEFAULT_BUDGET: u64 = 200 << 20;
const FEWEST_TILES: u64 = 2;
const MOST_TILES: u64 = 16;

/// The least memory that other frames may take up while waiting for the rest of a window.
pub(super) const LOOKAHEAD: u64 = 32 << 20;

/// The memory that other frames may take up while a window is awaited: more than any burst that
/// it survives. A last window may be twice the size of the others, and leaves less room.
pub(super) fn lookahead(id: &WindowId) -> u64 {
    (LOOKAHEAD >> u8::from(id.last)).max(fragment_memory(id, id.promised_frames()) / 4 * 5)
}

/// The memory that so many frames of a window take up while they wait.
pub(super) fn fragment_memory(id: &WindowId, frames: usize) -> u64 {
    FRAGMENT_OVERHEAD + frames as u64 * (id.frame_len() as u64 + FRAME_OVERHEAD)
}

/// The most memory that decoding takes without a budget, for a stream that ends with `window`.
pub(super) fn to_decode(window: &WindowId) -> u64 {
    let own = Needs::decoding(window).default_budget();
    let regular = regular_window(window);
    if window.is_alone() { own } else { own.max(Needs::decoding(&regular).default_budget()) }
}

/// How many threads may decode this window at once.
pub(super) fn decoding_tiles(window: &WindowId, budget: Option<u64>) -> Result<usize, Error> {
    Needs::decoding(window).tiles(budget).map_err(|budget| too_small_to_decode(window, budget))
}

/// Names a budget that is enough for the whole stream, however long its last window is.
pub(super) fn too_small_to_decode(window: &WindowId, budget: u64) -> Error {
    let data_frames = 2 * window.stream.geometry.data_frames;
    let largest = if window.last {
        *window
    } else {
        WindowId { number: 1, last: true, data_frames, ..*window }
    };
    Error::Memory { budget, needed: Needs::decoding(&largest).with_tiles(1) }
}

/// How many threads may encode at once while `held` bytes wait for their window.
pub(super) fn encoding_tiles(
    geometry: &Geometry,
    held: u64,
    budget: Option<u64>,
) -> Result<usize, Error> {
    Needs::encoding(geometry, held).tiles(budget).map_err(|budget| Error::Memory {
        budget,
        needed: Needs::encoding(geometry, u64::MAX).with_tiles(1),
    })
}

fn regular_window(window: &WindowId) -> WindowId {
    WindowId { last: false, data_frames: window.stream.geometry.data_frames, ..*window }
}

/// The worst case of a job.
struct Needs {
    /// Bytes of the windows in flight.
    windows: u64,
    /// Of the window being coded.
    layout: Layout,
}

impl Needs {
    fn decoding(window: &WindowId) -> Self {
        let geometry = &window.stream.geometry;
        // A window as received, and its data as repaired. The data before may still be in writing.
        let own = window.span() + window.data_len_bounds().1 + lookahead(window).min(window.span());
        let regular = geometry.regular_span()
            + 2 * geometry.regular_len()
            + lookahead(&regular_window(window));
        let windows = if window.is_alone() { own } else { own.max(regular) };
        Self { windows, layout: window.layout() }
    }

    fn encoding(geometry: &Geometry, held: u64) -> Self {
        let held = held.min(2 * geometry.regular_len());
        let layout = geometry.layout(geometry.frames_for(held));
        // All that is held may become the last window, while the one before is still in writing.
        let before = if held < geometry.regular_len() { 0 } else { geometry.regular_span() };
        Self { windows: layout.rows() as u64 * geometry.frame_len as u64 + before, layout }
    }

    fn tile(&self) -> u64 {
        TILE_MEMORY + TILE_MEMORY_PER_ROW * self.layout.members(0).len() as u64
    }

    fn with_tiles(&self, tiles: u64) -> u64 {
        BASE_MEMORY + self.windows + self.windows / 16 + tiles * self.tile()
    }

    fn default_budget(&self) -> u64 {
        let mebibytes = (self.layout.rows() as u64 * self.layout.row_len as u64) >> 20;
        let useful = self.with_tiles(mebibytes.min(MOST_TILES));
        useful.min(DEFAULT_BUDGET).max(self.with_tiles(FEWEST_TILES))
    }

    /// The tiles that fit, or the budget if not even one does.
    fn tiles(&self, budget: Option<u64>) -> Result<usize, u64> {
        let budget = budget.unwrap_or_else(|| self.default_budget());
        match budget.saturating_sub(self.with_tiles(0)) / self.tile() {
            0 => Err(budget),
            tiles => Ok(tiles.try_into().unwrap_or(usize::MAX)),
        }
    }
}

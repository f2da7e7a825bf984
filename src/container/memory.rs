//! What a reader holds in memory, and how far it looks ahead.

use super::format::geometry::WindowId;

/// Bookkeeping charged to each fragment and frame, so that tiny ones cannot fill memory unseen.
const FRAGMENT_OVERHEAD: u64 = 2048;
const FRAME_OVERHEAD: u64 = 64;

/// The program, its tables and the blocks read ahead.
const BASE_MEMORY: u64 = 20 << 20;

/// The tiles and the codecs of two threads, for each row of a stripe.
const MEMORY_PER_ROW: u64 = 3 << 10;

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

/// The most memory that decoding needs on two threads, for a stream that ends with `window`.
pub(super) fn to_decode(window: &WindowId) -> u64 {
    let geometry = &window.stream.geometry;
    // A window as received, and its data as repaired. The data before may still be in writing.
    let last = window.span() + window.data_len_bounds().1 + lookahead(window).min(window.span());
    let regular = geometry.regular_span()
        + 2 * geometry.regular_len()
        + lookahead(&WindowId { last: false, ..*window });
    let windows = if window.is_alone() { last } else { last.max(regular) };
    BASE_MEMORY + MEMORY_PER_ROW * window.layout().members(0).len() as u64 + windows + windows / 16
}

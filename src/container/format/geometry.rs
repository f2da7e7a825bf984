//! The sizes of frames and windows.

use crate::stripe::{Layout, Rate};

/// Bytes before the row in each frame.
pub(crate) const HEADER_LEN: usize = 48;

/// Bytes that end the last data row of each window.
pub(crate) const TRAILER_LEN: usize = 41;

/// The frame of any container that is not small: one disk sector.
pub(crate) const FULL_FRAME: usize = 4096;
pub(crate) const FRAME_LENS: [usize; 6] = [FULL_FRAME, 2048, 1024, 512, 256, 128];

/// Bounds on the frames in a regular window. The last window may have twice as many.
pub(crate) const MIN_WINDOW_FRAMES: usize = 255;
pub(crate) const MAX_WINDOW_FRAMES: usize = 1 << 20;

/// Keeps every offset in a stream below 2^62.
const MAX_STREAM_FRAMES: u64 = 1 << 49;

/// What all the windows of a stream have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Geometry {
    pub rate: Rate,
    pub frame_len: usize,
    /// Data frames in a regular window: any but the last.
    pub data_frames: usize,
}

impl Geometry {
    pub fn is_valid(&self) -> bool {
        self.rate.is_valid()
            && FRAME_LENS.contains(&self.frame_len)
            && self.data_frames > 0
            && (MIN_WINDOW_FRAMES..=MAX_WINDOW_FRAMES).contains(&self.regular().rows())
    }

    pub fn row_len(&self) -> usize {
        self.frame_len - HEADER_LEN
    }

    pub fn layout(&self, data_frames: usize) -> Layout {
        self.rate.layout(data_frames, self.row_len())
    }

    pub fn regular(&self) -> Layout {
        self.layout(self.data_frames)
    }

    /// Container bytes in a regular window.
    pub fn regular_span(&self) -> u64 {
        self.regular().rows() as u64 * self.frame_len as u64
    }

    /// Data bytes in a regular window.
    pub fn regular_len(&self) -> u64 {
        self.data_frames as u64 * self.row_len() as u64 - TRAILER_LEN as u64
    }

    /// The data frames that hold `len` bytes and a trailer.
    pub fn frames_for(&self, len: u64) -> usize {
        (len + TRAILER_LEN as u64).div_ceil(self.row_len() as u64) as usize
    }

    /// The geometry for a stream of `len` bytes in all. Every window has a few dozen parity frames
    /// at least, so less than a stripe of data takes the frame size that makes it smallest.
    pub fn fitted_to(self, len: u64) -> Self {
        const SMALL: u64 = 223 * (FULL_FRAME - HEADER_LEN) as u64;
        let span =
            |geometry: &Self| geometry.layout(geometry.frames_for(len)).rows() * geometry.frame_len;
        let geometries = FRAME_LENS.into_iter().map(|frame_len| Self { frame_len, ..self });
        // Longer than any frame, so that a container stored inside another is never seen whole.
        let fitting = geometries.filter(|geometry| {
            len < SMALL
                && geometry.frames_for(len) <= 2 * self.data_frames
                && span(geometry) > FULL_FRAME
        });
        fitting.min_by_key(span).unwrap_or(self)
    }
}

/// One container.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StreamId {
    /// From the first window's hash.
    pub identity: u64,
    pub geometry: Geometry,
}

/// One window of one version of a container: all that a header says, apart from the frame's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WindowId {
    pub stream: StreamId,
    pub number: u32,
    pub data_frames: usize,
    pub last: bool,
    /// From this window's hash.
    pub tag: u32,
}

impl WindowId {
    pub fn is_valid(&self) -> bool {
        let geometry = &self.stream.geometry;
        let is_alone = self.is_alone();
        let fewest = if is_alone { 1 } else { geometry.data_frames };
        let most = if self.last { 2 * geometry.data_frames } else { geometry.data_frames };
        geometry.is_valid()
            && (fewest..=most).contains(&self.data_frames)
            && (is_alone || geometry.frame_len == FULL_FRAME)
            && u64::from(self.number) * (geometry.regular().rows() as u64) < MAX_STREAM_FRAMES
    }

    /// Whether this window is its whole stream.
    pub fn is_alone(&self) -> bool {
        self.number == 0 && self.last
    }

    /// The run of frames that every window of this stream can lose.
    pub fn promised_frames(&self) -> usize {
        let Geometry { rate, data_frames, .. } = self.stream.geometry;
        if self.is_alone() {
            self.layout().parity_rows()
        } else {
            (data_frames as u64 * rate.parity as u64).div_ceil(rate.data as u64) as usize
        }
    }

    pub fn frame_len(&self) -> usize {
        self.stream.geometry.frame_len
    }

    pub fn layout(&self) -> Layout {
        self.stream.geometry.layout(self.data_frames)
    }

    pub fn frames(&self) -> usize {
        self.layout().rows()
    }

    /// Container bytes in this window.
    pub fn span(&self) -> u64 {
        self.frames() as u64 * self.frame_len() as u64
    }

    /// Container bytes before this window.
    pub fn container_offset(&self) -> u64 {
        u64::from(self.number) * self.stream.geometry.regular_span()
    }

    /// Data bytes before this window.
    pub fn data_offset(&self) -> u64 {
        u64::from(self.number) * self.stream.geometry.regular_len()
    }

    /// The least and the most data that this window can hold.
    pub fn data_len_bounds(&self) -> (u64, u64) {
        let row_len = self.stream.geometry.row_len() as u64;
        let most = self.data_frames as u64 * row_len - TRAILER_LEN as u64;
        (if self.last { (most + 1).saturating_sub(row_len) } else { most }, most)
    }
}

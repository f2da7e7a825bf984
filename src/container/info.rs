//! A container's parameters, and what they promise.

use super::format::geometry::WindowId;
use super::format::header::VERSION;
use super::memory;
use crate::stripe::Layout;

/// A container's parameters and sizes, and what they promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Info {
    /// The last window seen, and the bytes of data in it.
    pub(super) window: WindowId,
    len: Option<u64>,
}

impl Info {
    pub(super) fn new(window: WindowId, len: Option<u64>) -> Self {
        Self { window, len }
    }

    /// The version of the format.
    pub fn format_version(&self) -> u8 {
        VERSION
    }

    /// Bits in a symbol.
    pub fn field(&self) -> u32 {
        self.window.stream.geometry.rate.degree
    }

    /// The code (n, k) that was asked for.
    pub fn code(&self) -> (usize, usize) {
        let rate = self.window.stream.geometry.rate;
        (rate.data + rate.parity, rate.data)
    }

    /// That code (n, k) as it is shortened to fit the first window.
    pub fn shortened_code(&self) -> (usize, usize) {
        let layout = self.first_layout();
        let n = layout.members(0).len();
        (n, n - layout.parity)
    }

    /// Bytes in a frame.
    pub fn frame_len(&self) -> usize {
        self.window.frame_len()
    }

    /// Container bytes in the first window.
    pub fn window_len(&self) -> u64 {
        self.first_layout().rows() as u64 * self.frame_len() as u64
    }

    /// The number of windows; `None` if the container's end is lost.
    pub fn windows(&self) -> Option<u64> {
        self.window.last.then(|| u64::from(self.window.number) + 1)
    }

    /// Bytes of data; `None` if the container's end is lost.
    pub fn data_len(&self) -> Option<u64> {
        self.len.filter(|_| self.window.last).map(|len| self.window.data_offset() + len)
    }

    /// Bytes in the container as it was written; `None` if its end is lost.
    pub fn container_len(&self) -> Option<u64> {
        self.window.last.then(|| self.window.container_offset() + self.window.span())
    }

    /// The most consecutive bytes that can be lost, anywhere, if nothing else in the window is.
    pub fn burst(&self) -> u64 {
        (self.window.promised_frames() as u64 - 1) * self.frame_len() as u64
    }

    /// Bytes of memory that decoding needs at worst, on any number of threads, unless
    /// [`DecodeOptions::memory`](super::DecodeOptions::memory) grants more.
    pub fn decode_memory(&self) -> u64 {
        memory::to_decode(&self.window)
    }

    fn first_layout(&self) -> Layout {
        if self.window.is_alone() {
            self.window.layout()
        } else {
            self.window.stream.geometry.regular()
        }
    }
}

//! A container's parameters, and what they promise.

use std::io::{Read, Seek, SeekFrom};

use super::header::VERSION;
use super::recovery::{Product, Recovery};
use super::scan::Scanner;
use super::sequence::patience;
use super::shape::WindowId;
use super::tape::Chunks;
use super::{DecodeOptions, Error, Report};
use crate::stripe::{Arena, Layout, Striper};

/// The program, its tables and the blocks read ahead.
const BASE_MEMORY: u64 = 20 << 20;

/// The tiles and the codecs of two threads, for each row of a stripe.
const MEMORY_PER_ROW: u64 = 3 << 10;

/// A container's parameters and sizes, and what they promise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Info {
    /// The last window seen, and the bytes of data in it.
    window: WindowId,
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
        self.window.stream.shape.rate.degree
    }

    /// The code (n, k) that was asked for.
    pub fn code(&self) -> (usize, usize) {
        let rate = self.window.stream.shape.rate;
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

    /// Bytes of memory that decoding needs at worst, on two threads.
    pub fn decode_memory(&self) -> u64 {
        let (window, shape) = (&self.window, &self.window.stream.shape);
        // A window as received, and its data as repaired. The data before may still be in writing.
        let last = window.span() + window.data_len_bounds().1 + patience(window).min(window.span());
        let regular = shape.regular_span()
            + 2 * shape.regular_len()
            + patience(&WindowId { last: false, ..*window });
        let windows = if window.is_alone() { last } else { last.max(regular) };
        BASE_MEMORY
            + MEMORY_PER_ROW * window.layout().members(0).len() as u64
            + windows
            + windows / 16
    }

    fn first_layout(&self) -> Layout {
        if self.window.is_alone() {
            self.window.layout()
        } else {
            self.window.stream.shape.regular()
        }
    }
}

/// Describes each container in the input, up to a thousand. It does not say whether they are sound.
///
/// A long file that starts with a container and has that container's length is read only at its
/// two ends. Any other input, and one that fails to seek, is read through.
pub fn inspect(mut input: impl Read + Seek, options: &DecodeOptions) -> Result<Vec<Info>, Error> {
    if let Ok(start) = input.stream_position() {
        if let Some(info) = from_both_ends(&mut input, start, options)? {
            return Ok(vec![info]);
        }
        input.seek(SeekFrom::Start(start)).map_err(Error::Read)?;
    }
    Ok(survey(&mut input, options)?.listed)
}

fn from_both_ends(
    input: &mut (impl Read + Seek),
    start: u64,
    options: &DecodeOptions,
) -> Result<Option<Info>, Error> {
    let head = Chunks::new(input.take(Arena::BLOCK as u64), &Arena::default());
    let first = Scanner::new(head, options.bad_map.clone()).next().map_err(Error::Read)?;
    let Some(stream) = first.map(|frame| frame.header.window.stream) else { return Ok(None) };
    let len = input.seek(SeekFrom::End(0)).map_err(Error::Read)?.saturating_sub(start);
    let span = stream.shape.regular_span();
    // One window earlier than need be, since the last may be a little over twice the span.
    let Some(skipped @ 1..) = (len / span).checked_sub(2) else { return Ok(None) };
    input.seek(SeekFrom::Start(start + skipped * span)).map_err(Error::Read)?;
    let listed = match survey(input, &DecodeOptions::new().kernel(options.kernel)) {
        Err(Error::NotAContainer) => return Ok(None),
        surveyed => surveyed?.listed,
    };
    let is_whole = |info: &Info| info.window.stream == stream && info.container_len() == Some(len);
    Ok(listed.first().copied().filter(is_whole))
}

fn survey(input: &mut dyn Read, options: &DecodeOptions) -> Result<Report, Error> {
    let striper = Striper::new(options.kernel);
    let chunks = Chunks::new(input, striper.arena());
    match Recovery::new(chunks, striper, options, Product::Nothing, false).finish() {
        Err(Error::Lost(report)) => Ok(*report),
        other => other,
    }
}

//! What one share says of itself.

use std::io::{Read, Seek};

use super::Reader;
use super::scanner::Scanner;
use crate::code::Kernel;
use crate::shares::format::{FULL_FRAME, Header, HeaderCodec, Parsed, VERSION};
use crate::shares::split::fill;
use crate::shares::{Error, JoinOptions};
use crate::stripe::Arena;

/// How much of the end of a share [`inspect`] reads.
const TAIL: u64 = 64 * FULL_FRAME as u64;

/// One share, seen alone.
#[derive(Clone, Debug)]
pub struct ShareInfo {
    first: Header,
    /// A frame of the last window.
    last: Option<Header>,
    is_intact: Option<bool>,
}

impl ShareInfo {
    /// The version of the share format.
    pub fn format_version(&self) -> u8 {
        VERSION
    }

    /// Which share it is, from 0.
    pub fn index(&self) -> usize {
        self.first.share
    }

    /// How many shares it takes to restore the data.
    pub fn data_shares(&self) -> usize {
        self.first.window.geometry.data
    }

    /// How many more were made.
    pub fn parity_shares(&self) -> usize {
        self.first.window.geometry.parity
    }

    /// The length of the data, unless the share's end is lost.
    pub fn data_len(&self) -> Option<u64> {
        self.last.map(|last| last.window.end)
    }

    /// What [`Report::fingerprint`](crate::shares::Report::fingerprint) gives for its set, unless
    /// the share's end is lost.
    pub fn fingerprint(&self) -> Option<u128> {
        self.last.map(|last| last.window.hash)
    }

    /// After [`verify`], whether every frame is there, in order and with the right CRC.
    pub fn is_intact(&self) -> Option<bool> {
        self.is_intact
    }
}

/// Whether the first 64 KiB of the input have a header of zech's shares in its place, even if with a
/// few wrong bytes.
pub fn recognise(mut input: impl Read) -> bool {
    let mut start = vec![0; 16 * FULL_FRAME];
    let (len, _) = fill(&mut input, &mut start);
    let mut codec = HeaderCodec::new(Kernel::default());
    let mut headers = start[..len].chunks(FULL_FRAME).filter_map(<[u8]>::first_chunk);
    headers.any(|header| !matches!(codec.parse(*header), Parsed::Nothing))
}

/// Reads the start and the end of one of zech's shares. It checks nothing.
pub fn inspect(input: impl Read + Seek + Send, options: &JoinOptions) -> Result<ShareInfo, Error> {
    scan(Reader::new(input), Extent::Ends, options)
}

/// Reads all of one of zech's shares, and checks it by its own CRCs. Whether damage can be mended
/// depends on the other shares: see [`Joiner::verify`](crate::shares::Joiner::verify).
pub fn verify(input: impl Read + Seek + Send, options: &JoinOptions) -> Result<ShareInfo, Error> {
    scan(Reader::new(input), Extent::All, options)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Ends,
    All,
}

fn scan(reader: Reader, extent: Extent, options: &JoinOptions) -> Result<ShareInfo, Error> {
    let mut scanner = Scanner::new(reader, 1, &Arena::default(), options);
    let first = scanner.next().map(|frame| frame.header);
    if let Some(len) = scanner.reader.len.filter(|&len| extent == Extent::Ends && len > 2 * TAIL) {
        scanner.seek(len - TAIL);
    }
    let headers = first.into_iter().chain(std::iter::from_fn(|| Some(scanner.next()?.header)));
    let is_own_end = |header: &Header| {
        header.window.is_last && first.is_some_and(|first| first.share == header.share)
    };
    let last = headers.filter(is_own_end).last();
    scanner.expect_end();
    options.go_on()?;
    if let Some(error) = scanner.reader.error {
        return Err(Error::Read(error));
    }
    let first = first.ok_or(scanner.newer.map_or(Error::NoShares, Error::Version))?;
    Ok(ShareInfo { first, last, is_intact: (extent == Extent::All).then_some(!scanner.is_damaged) })
}

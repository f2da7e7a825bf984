//! Tells a block from what a receiver gives without a signal.
//!
//! Constant bits, `0101` and other short patterns are codewords of most codes of full length. So is
//! the short CCSDS sequence, and a dropout then decodes to that sequence.

use super::Format;
use super::bits::BitString;
use super::format::Content;
use super::framing;

/// The longest pattern, in bytes. It covers every pattern of as many bits.
const PERIOD_LIMIT: usize = 17;

/// The bytes of data that must repeat the pattern, so that real data does not do so by chance.
const REPEATED_LEN: usize = 6;

/// Whether a decoded block with `data_len` symbols of data is sent as a short pattern, over and
/// over. `sent` is scratch space.
pub fn is_pattern(block: &[u8], data_len: usize, format: &Format, sent: &mut BitString) -> bool {
    framing::as_sent(block, format, sent);
    let bytes = &sent.bytes()[..sent.len() / 8];
    let data_bytes = data_len * format.symbol_bits(Content::Frames).min(format.degree()) / 8;
    let longest = PERIOD_LIMIT.min(data_bytes.saturating_sub(REPEATED_LEN));
    (1..=longest).any(|period| bytes[period] == bytes[0] && bytes.starts_with(&bytes[period..]))
}

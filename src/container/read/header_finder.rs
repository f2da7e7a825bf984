//! Decides whether a header stands at some offset, however damaged it is.
//!
//! From cheap to dear: it is the expected header; it is a codeword; its parity repairs it; it
//! resembles the expected header, or has that header's checksum; the frames after it agree on it
//! by vote; a stretch of it is wrong and the checksum confirms the rest. The dear steps draw on
//! budgets that grow with the offset, so that junk takes linear time at a small constant.

use std::io;
use std::ops::Range;

use memchr::memmem;

use super::input_buffer::{ChunkSource, InputBuffer};
use crate::code::Codec;
use crate::container::format::geometry::{FRAME_LENS, HEADER_LEN};
use crate::container::format::header::{
    self, Header, INDEX, MARKER, Unusable, WORD_LEN, Word, WordCache,
};
use crate::stripe::majority;

const PARITY_LEN: usize = WORD_LEN - header::DESCRIPTION_LEN;

/// Frames that vote. An odd number, and no more than the smallest container of the default code.
const VOTERS: usize = 31;

/// Allows some failures at once, and then one for every so many bytes.
struct Budget {
    initial: u64,
    bytes_each: u64,
    failures: u64,
}

impl Budget {
    fn allows(&self, offset: u64) -> bool {
        self.failures < self.initial + offset / self.bytes_each
    }

    fn charge<T>(&mut self, outcome: Option<T>) -> Option<T> {
        self.failures += u64::from(outcome.is_none());
        outcome
    }
}

/// Headers that cannot be used, between two offsets of the input.
#[derive(Clone, Copy, Debug)]
pub(super) struct UnknownHeaders {
    pub first: u64,
    pub last: u64,
    pub kind: Unusable,
}

pub(super) struct HeaderFinder {
    codec: Codec,
    repairs: Budget,
    last_resorts: Budget,
    pub words: WordCache,
    pub unknown_headers: Option<UnknownHeaders>,
}

impl HeaderFinder {
    pub fn new() -> Self {
        Self {
            codec: header::codec(),
            repairs: Budget { initial: 1024, bytes_each: 1 << 10, failures: 0 },
            last_resorts: Budget { initial: 32, bytes_each: 256 << 10, failures: 0 },
            words: WordCache::default(),
            unknown_headers: None,
        }
    }

    /// The header at `offset`, whose received bytes are `word`.
    pub fn header_at<S: ChunkSource>(
        &mut self,
        input: &mut InputBuffer<S>,
        offset: u64,
        word: &Word,
        expected: Option<Header>,
    ) -> io::Result<Option<Header>> {
        let expected = expected.map(|header| (header, self.words.of(header)));
        if let Some((header, wanted)) = &expected
            && (word == wanted || wrong_bytes(word, wanted) <= PARITY_LEN / 2)
        {
            return Ok(Some(*header));
        }
        if word.iter().all(|&byte| byte == word[0]) {
            return Ok(None);
        }
        if let Some(header) = self.decode(offset, word) {
            return Ok(Some(header));
        }
        if let Some((header, wanted)) = &expected
            && (resembles(word, wanted) || has_checksum(input, offset, *header)?)
        {
            return Ok(Some(*header));
        }
        if !self.last_resorts.allows(offset) {
            return Ok(None);
        }
        let found = match self.vote(input, offset, word)? {
            None => self.erase_a_stretch(input, offset, word)?,
            voted => voted,
        };
        Ok(self.last_resorts.charge(found))
    }

    fn decode(&mut self, offset: u64, received: &Word) -> Option<Header> {
        let mut word = with_marker(received);
        if !header::is_codeword(&word) {
            if !self.repairs.allows(offset) {
                return None;
            }
            let repaired = self.repair(&mut word, &[]);
            self.repairs.charge(repaired)?;
        }
        let parsed = Header::parse(&word);
        // Junk now and then decodes with four corrections, but never with two.
        if let Err(kind) = parsed
            && wrong_bytes(&with_marker(received), &word) <= 2
        {
            self.unknown_headers
                .get_or_insert(UnknownHeaders { first: offset, last: offset, kind })
                .last = offset;
        }
        parsed.ok()
    }

    fn repair(&mut self, word: &mut Word, erased: &[usize]) -> Option<()> {
        self.codec.decode(&mut word[..], erased).ok()?;
        word.starts_with(&MARKER).then_some(())
    }

    /// Under heavy noise no header can be repaired, but those that follow one another differ only
    /// by their index. Take that out, and each bit can be put to the vote.
    fn vote<S: ChunkSource>(
        &mut self,
        input: &mut InputBuffer<S>,
        offset: u64,
        received: &Word,
    ) -> io::Result<Option<Header>> {
        for frame_len in FRAME_LENS {
            let mut voters = Vec::new();
            for at in (offset..).step_by(frame_len).take(VOTERS) {
                voters.extend(input.get(at, WORD_LEN)?.first_chunk::<WORD_LEN>());
            }
            let markers: Vec<[u8; 4]> =
                voters.iter().flat_map(|v: &Word| v.first_chunk().copied()).collect();
            if wrong_bytes(&majority(&markers), &MARKER) > 1 {
                continue;
            }
            let own_index = |(rank, voter)| header::field(voter, INDEX).wrapping_sub(rank);
            let indices: Vec<_> = (0..).zip(&voters).map(own_index).map(u64::to_le_bytes).collect();
            let index = u64::from_le_bytes(majority(&indices)) as usize % (1 << (8 * INDEX.len()));
            (index..)
                .zip(&mut voters)
                .for_each(|(index, voter)| header::toggle_index(voter, index));
            let mut word = with_marker(&majority(&voters));
            let first = self.repair(&mut word, &[]).and_then(|()| Header::parse(&word).ok());
            let voted = first.and_then(|first| first.after(index as u64)).filter(|header| {
                header.window.frame_len() == frame_len && resembles(received, &header.to_word())
            });
            if voted.is_some() {
                return Ok(voted);
            }
        }
        Ok(None)
    }

    /// A wide bad column spoils the same stretch of every header, which no vote can see.
    fn erase_a_stretch<S: ChunkSource>(
        &mut self,
        input: &mut InputBuffer<S>,
        offset: u64,
        received: &Word,
    ) -> io::Result<Option<Header>> {
        for start in MARKER.len()..=WORD_LEN - PARITY_LEN {
            let mut word = with_marker(received);
            let erased: [usize; PARITY_LEN] = std::array::from_fn(|i| start + i);
            if self.repair(&mut word, &erased).is_some()
                && let Ok(header) = Header::parse(&word)
                && has_checksum(input, offset, header)?
            {
                return Ok(Some(header));
            }
        }
        Ok(None)
    }
}

/// Whether a whole frame has the checksum that it would have under this header.
pub(super) fn checksum_agrees(frame: &[u8], word: &Word) -> bool {
    frame.split_at_checked(HEADER_LEN).is_some_and(|(head, payload)| {
        head[WORD_LEN..] == header::checksum(crc32fast::hash(payload), word)
    })
}

fn has_checksum<S: ChunkSource>(
    input: &mut InputBuffer<S>,
    offset: u64,
    header: Header,
) -> io::Result<bool> {
    Ok(checksum_agrees(&input.get(offset, header.window.frame_len())?, &header.to_word()))
}

fn with_marker(word: &Word) -> Word {
    let mut word = *word;
    word[..MARKER.len()].copy_from_slice(&MARKER);
    word
}

fn wrong_bytes<const N: usize>(a: &[u8; N], b: &[u8; N]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// At most a fifth of the bits differ: in the whole word, and in the index and parity, where
/// another frame of the window differs in about two fifths.
pub(super) fn resembles(word: &Word, wanted: &Word) -> bool {
    [0, INDEX.start].into_iter().all(|start| {
        let pairs = word[start..].iter().zip(&wanted[start..]);
        let wrong: u32 = pairs.map(|(a, b)| (a ^ b).count_ones()).sum();
        5 * wrong as usize <= 8 * (WORD_LEN - start)
    })
}

/// The containers of one window whose first and last frames lie in `bytes`, and in their places.
pub(super) fn small_containers(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let header_at = |at: usize| {
        let word = bytes.get(at..)?.first_chunk().filter(|word| header::is_codeword(word))?;
        Header::parse(word).ok()
    };
    memmem::find_iter(bytes, &MARKER).filter_map(move |start| {
        let first = header_at(start).filter(|it| it.index == 0 && it.window.is_alone())?;
        let end = start + usize::try_from(first.window.span()).ok()?;
        let last = header_at(end - first.window.frame_len())?;
        (first.after(first.window.frames() as u64 - 1) == Some(last)).then_some(start..end)
    })
}

//! Hard decisions for a batch in which each word has erasures of its own.

use alloc::vec::Vec;

use super::errata::ErrataLanes;
use crate::{Code, Codec, Kernel};

/// The fewest words with erasures that repay a pass over the lanes.
const FEWEST_FOR_LANES: usize = 6;

pub(super) struct HardDecoder {
    codec: Codec,
    kernel: Kernel,
    errata: Option<ErrataLanes>,
    /// The words with erasures, while the others are decoded.
    set_aside: Vec<u8>,
    positions: Vec<usize>,
}

impl HardDecoder {
    pub fn new(code: &Code, kernel: Kernel) -> Self {
        let codec = Codec::with_kernel(code, kernel);
        Self { codec, kernel, errata: None, set_aside: Vec::new(), positions: Vec::new() }
    }

    pub fn code(&self) -> &Code {
        self.codec.code()
    }

    /// Sets each outcome to the symbols changed in its word, or to `None` if that is left as it is.
    /// The erasures are offsets in `words`, in order, and all other symbols fit the field.
    pub fn decode(&mut self, words: &mut [u8], erasures: &[usize], outcomes: &mut [Option<u16>]) {
        let code = self.code().clone();
        let n = code.n();
        let word_len = n * code.symbol_len();
        let bytes_of = |list: &[usize]| list[0] / n * word_len..(list[0] / n + 1) * word_len;
        let mut lists = Vec::new();
        let mut rest = erasures;
        while let Some(first) = rest.first() {
            let end = (first / n + 1) * n;
            let (list, later) = rest.split_at(rest.partition_point(|&offset| offset < end));
            lists.push(list);
            rest = later;
        }

        if lists.len() < outcomes.len() {
            // Zeros are a codeword, so they cost next to nothing in the place of the other words.
            self.set_aside.clear();
            for list in &lists {
                self.set_aside.extend_from_slice(&words[bytes_of(list)]);
                words[bytes_of(list)].fill(0);
            }
            // Its only error is a word beyond repair, which the outcomes show.
            let _ = self.codec.decode_batch(words, outcomes, drop);
            for (list, word) in lists.iter().zip(self.set_aside.chunks(word_len)) {
                words[bytes_of(list)].copy_from_slice(word);
            }
        }

        let uses_lanes = lists.len() >= FEWEST_FOR_LANES && ErrataLanes::suits(&code);
        lists.retain(|list| {
            let word = &mut words[bytes_of(list)];
            if uses_lanes
                && list.len() <= code.parity()
                && code.tables.check_symbols(word, 0).is_ok()
            {
                return true;
            }
            self.positions.clear();
            self.positions.extend(list.iter().map(|offset| offset % n));
            let changed = self.codec.decode(word, &self.positions);
            outcomes[list[0] / n] = changed.ok().map(|changed| changed.len() as u16);
            false
        });
        if !lists.is_empty() {
            let errata = self.errata.get_or_insert_with(|| ErrataLanes::new(&code, self.kernel));
            lists.chunks(errata.lanes()).for_each(|group| errata.decode(words, group, outcomes));
        }
    }
}

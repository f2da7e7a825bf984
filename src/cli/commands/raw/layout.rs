//! Where the symbols of each codeword lie in the stream.
//!
//! A *block* is some data, in order, and then its parity. Its codewords take turns to own a symbol,
//! from the first to the last. The last block may be short, and so may have fewer codewords.

use std::ops::Range;

/// Sizes count symbols.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// Codewords in a block.
    pub depth: usize,
    pub data_len: usize,
    pub block_len: usize,
    pub symbol_len: usize,
}

/// Those codewords of some blocks that have one length.
pub struct Group {
    layout: Layout,
    lanes: Range<usize>,
    pub n: usize,
}

impl Layout {
    fn parity(self) -> usize {
        (self.block_len - self.data_len) / self.depth
    }

    /// The short block that holds this much data.
    pub fn for_data(self, data_len: usize) -> Self {
        let depth = self.depth.min(data_len);
        Self { depth, data_len, block_len: data_len + depth * self.parity(), ..self }
    }

    /// The short block of this length, if there is one.
    pub fn for_block(self, block_len: usize) -> Option<Self> {
        let depth = self.depth.min(block_len / (self.parity() + 1));
        let short = self.for_data(block_len - depth * self.parity());
        (short.block_len == block_len).then_some(short)
    }

    /// One group, or two if the first codewords of a short block have a symbol more.
    pub fn groups(self) -> impl Iterator<Item = Group> {
        let (n, longer) = (self.block_len / self.depth, self.block_len % self.depth);
        let groups = [(0..longer, n + 1), (longer..self.depth, n)].into_iter();
        groups.filter(|(lanes, _)| !lanes.is_empty()).map(move |(lanes, n)| Group {
            layout: self,
            lanes,
            n,
        })
    }
}

impl Group {
    /// From an offset among the group's codewords, end to end, to one among the blocks.
    pub fn offset_in_blocks(&self, offset: usize) -> usize {
        let (word, position) = (offset / self.n, offset % self.n);
        let (block, lane) = (word / self.lanes.len(), word % self.lanes.len());
        block * self.layout.block_len + position * self.layout.depth + self.lanes.start + lane
    }

    /// The other way, if the symbol belongs to this group.
    pub fn offset_in_words(&self, offset: usize) -> Option<usize> {
        let (block, turn) = (offset / self.layout.block_len, offset % self.layout.block_len);
        let (position, lane) = (turn / self.layout.depth, turn % self.layout.depth);
        let word = || block * self.lanes.len() + lane - self.lanes.start;
        self.lanes.contains(&lane).then(|| word() * self.n + position)
    }

    /// Lets `job` change the group's codewords as if they lay end to end.
    pub fn with_words<T>(
        &self,
        blocks: &mut [u8],
        words: &mut Vec<u8>,
        job: impl FnOnce(&mut [u8]) -> T,
    ) -> T {
        let Layout { depth, block_len, symbol_len, .. } = self.layout;
        if depth == 1 {
            return job(blocks);
        }
        words.resize(blocks.len() / block_len * self.lanes.len() * self.n, 0);
        let (gather, scatter): (Mover, Mover) = match symbol_len {
            1 => (Self::copy::<1, true>, Self::copy::<1, false>),
            _ => (Self::copy::<2, true>, Self::copy::<2, false>),
        };
        gather(self, blocks, words);
        let result = job(words);
        scatter(self, blocks, words);
        result
    }

    fn copy<const SYMBOL_LEN: usize, const GATHER: bool>(
        &self,
        blocks: &mut [u8],
        words: &mut [u8],
    ) {
        let blocks = blocks.as_chunks_mut::<SYMBOL_LEN>().0.chunks_mut(self.layout.block_len);
        let mut words = words.as_chunks_mut::<SYMBOL_LEN>().0.chunks_mut(self.n);
        for block in blocks {
            for (lane, word) in self.lanes.clone().zip(&mut words) {
                for (position, symbol) in word.iter_mut().enumerate() {
                    let place = &mut block[position * self.layout.depth + lane];
                    if GATHER { *symbol = *place } else { *place = *symbol }
                }
            }
        }
    }
}

type Mover = fn(&Group, &mut [u8], &mut [u8]);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_block_length_gives_back_its_data_length() {
        for (depth, k, parity) in [(1, 4, 3), (5, 4, 3), (3, 1, 1), (7, 2, 9)] {
            let full = Layout {
                depth,
                data_len: depth * k,
                block_len: depth * (k + parity),
                symbol_len: 1,
            };
            for block_len in 1..=full.block_len {
                let data_len =
                    (1..=full.data_len).find(|&len| full.for_data(len).block_len == block_len);
                assert_eq!(full.for_block(block_len).map(|short| short.data_len), data_len);
            }
        }
    }
}

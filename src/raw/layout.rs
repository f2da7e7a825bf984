//! Where the symbols of each codeword lie in a block.
//!
//! The codewords of a block take turns to own a symbol, from the first to the last. A short block
//! may have codewords of two lengths, or fewer codewords.

use std::ops::Range;

use super::format::Content;

/// Which codewords of a short block have a symbol more than the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShortBlock {
    /// The first ones. The turns run on from the data into the parity.
    LongFirst,
    /// The last ones, which alone take part in the last turn of the data. The parity starts at the
    /// first codeword.
    ShortFirst,
}

/// The sizes of a block, in symbols.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// Codewords in the block.
    pub depth: usize,
    pub data_len: usize,
    pub block_len: usize,
    /// In bytes.
    pub symbol_len: usize,
    pub short_block: ShortBlock,
}

/// Those codewords of some blocks that have one length.
pub struct Group {
    layout: Layout,
    /// Their numbers within a block.
    members: Range<usize>,
    pub n: usize,
}

impl Layout {
    fn parity(self) -> usize {
        (self.block_len - self.data_len) / self.depth
    }

    pub fn len(self, content: Content) -> usize {
        match content {
            Content::Data => self.data_len,
            Content::Frames => self.block_len,
        }
    }

    /// The block that holds this much data, which is no more than this one holds.
    pub fn for_data(self, data_len: usize) -> Self {
        if data_len == self.data_len {
            return self;
        }
        let depth = self.depth.min(data_len);
        Self { depth, data_len, block_len: data_len + depth * self.parity(), ..self }
    }

    /// The block of this length, which is no more than this one's, if there is one.
    pub fn for_block(self, block_len: usize) -> Option<Self> {
        let depth = self.depth.min(block_len / (self.parity() + 1));
        let short = self.for_data(block_len - depth * self.parity());
        (depth > 0 && short.block_len == block_len).then_some(short)
    }

    /// One group, or two if some codewords have a symbol more.
    pub fn groups(self) -> impl Iterator<Item = Group> {
        let n = self.block_len / self.depth;
        let longer = self.block_len % self.depth;
        let shorter = self.depth - longer;
        let groups = match self.short_block {
            ShortBlock::LongFirst => [(0..longer, n + 1), (longer..self.depth, n)],
            ShortBlock::ShortFirst => [(0..shorter, n), (shorter..self.depth, n + 1)],
        };
        let groups = groups.into_iter().filter(|(members, _)| !members.is_empty());
        groups.map(move |(members, n)| Group { layout: self, members, n })
    }
}

impl Group {
    /// Its codewords in each block.
    pub fn per_block(&self) -> usize {
        self.members.len()
    }

    /// The offset in a block of each symbol of its codewords there, as if those lay end to end.
    pub fn offsets(&self) -> Vec<u32> {
        let Layout { depth, data_len, short_block, .. } = self.layout;
        let k = self.n - self.layout.parity();
        let offset = |member: usize, position: usize| match short_block {
            ShortBlock::ShortFirst if position >= k => data_len + (position - k) * depth + member,
            ShortBlock::ShortFirst if position == data_len / depth => data_len + member - depth,
            _ => position * depth + member,
        };
        let word = |member| (0..self.n).map(move |position| offset(member, position) as u32);
        self.members.clone().flat_map(word).collect()
    }

    /// Lets `job` change the group's codewords as if they lay end to end. `offsets` are those of
    /// [`Self::offsets`], and `words` is scratch space.
    pub fn with_words<T>(
        &self,
        offsets: &[u32],
        blocks: &mut [u8],
        words: &mut Vec<u8>,
        job: impl FnOnce(&mut [u8]) -> T,
    ) -> T {
        let Layout { depth, block_len, symbol_len, .. } = self.layout;
        if depth == 1 {
            return job(blocks);
        }
        words.resize(blocks.len() / block_len * offsets.len(), 0);
        match symbol_len {
            1 => self.pair_up::<1>(offsets, blocks, words, |place, symbol| *symbol = *place),
            _ => self.pair_up::<2>(offsets, blocks, words, |place, symbol| *symbol = *place),
        }
        let result = job(words);
        match symbol_len {
            1 => self.pair_up::<1>(offsets, blocks, words, |place, symbol| *place = *symbol),
            _ => self.pair_up::<2>(offsets, blocks, words, |place, symbol| *place = *symbol),
        }
        result
    }

    /// Calls `copy` with the place in `blocks` of each symbol of `words`, and that symbol.
    fn pair_up<const SYMBOL_LEN: usize>(
        &self,
        offsets: &[u32],
        blocks: &mut [u8],
        words: &mut [u8],
        copy: impl Fn(&mut [u8; SYMBOL_LEN], &mut [u8; SYMBOL_LEN]),
    ) {
        let blocks = blocks.as_chunks_mut().0.chunks_mut(self.layout.block_len);
        for (block, words) in blocks.zip(words.as_chunks_mut().0.chunks_mut(offsets.len())) {
            for (&offset, symbol) in offsets.iter().zip(words) {
                copy(&mut block[offset as usize], symbol);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn full(depth: usize, k: usize, parity: usize, short_block: ShortBlock) -> Layout {
        let block_len = depth * (k + parity);
        Layout { depth, data_len: depth * k, block_len, symbol_len: 1, short_block }
    }

    #[test]
    fn a_block_length_gives_back_its_data_length() {
        for (depth, k, parity) in [(1, 4, 3), (5, 4, 3), (3, 1, 1), (7, 2, 9)] {
            let full = full(depth, k, parity, ShortBlock::LongFirst);
            for block_len in 0..=full.block_len {
                let data_len =
                    (1..=full.data_len).find(|&len| full.for_data(len).block_len == block_len);
                assert_eq!(full.for_block(block_len).map(|short| short.data_len), data_len);
            }
        }
    }

    #[test]
    fn the_two_orders_of_a_short_block() {
        let offsets = |order| -> Vec<_> {
            full(3, 2, 2, order).for_data(4).groups().map(|group| group.offsets()).collect()
        };
        assert_eq!(offsets(ShortBlock::LongFirst), [vec![0, 3, 6, 9], vec![1, 4, 7, 2, 5, 8]]);
        assert_eq!(offsets(ShortBlock::ShortFirst), [vec![0, 4, 7, 1, 5, 8], vec![2, 3, 6, 9]]);
    }
}

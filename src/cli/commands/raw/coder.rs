//! One thread's work on a piece of the stream.

use zech::code::{Code, Codec, Error, Kernel};

use super::layout::{Group, Layout};

/// What decoding did to a piece.
#[derive(Default)]
pub struct Findings {
    pub corrected_symbols: u64,
    pub failed_codewords: u64,
    /// The blocks of the piece that hold such a codeword, in order.
    pub lost_blocks: Vec<usize>,
}

pub struct Coder {
    codec: Codec,
    kernel: Kernel,
    /// The latest piece's result.
    pub output: Vec<u8>,
    words: Vec<u8>,
}

impl Coder {
    pub fn new(code: &Code, kernel: Kernel) -> Self {
        Self { codec: Codec::with_kernel(code, kernel), kernel, output: vec![], words: vec![] }
    }

    /// Encodes the data of whole blocks. An error's position counts symbols of `data`.
    pub fn encode(&mut self, layout: Layout, data: &[u8]) -> Result<(), Error> {
        let Layout { data_len, block_len, symbol_len, .. } = layout;
        self.output.resize(data.len() / data_len * block_len, 0);
        let blocks = self.output.chunks_mut(block_len * symbol_len);
        for (block, data) in blocks.zip(data.chunks(data_len * symbol_len)) {
            block[..data.len()].copy_from_slice(data);
        }
        for group in layout.groups() {
            self.fit(&group)?;
            let encode = |words: &mut _| self.codec.encode_batch(words);
            group.with_words(&mut self.output, &mut self.words, encode).map_err(|error| {
                moved(error, |offset| {
                    let offset = group.offset_in_blocks(offset);
                    offset / block_len * data_len + offset % block_len
                })
            })?;
        }
        Ok(())
    }

    /// Decodes whole blocks. The erasures, and an error's position, count symbols of `blocks`.
    pub fn decode(
        &mut self,
        layout: Layout,
        blocks: &mut [u8],
        erasures: &[usize],
    ) -> Result<Findings, Error> {
        let mut findings = Findings::default();
        for group in layout.groups() {
            self.fit(&group)?;
            let mut own: Vec<_> =
                erasures.iter().filter_map(|&at| group.offset_in_words(at)).collect();
            own.sort_unstable();
            own.dedup();
            let decode = |words: &mut _| decode_words(&mut self.codec, words, &own);
            let outcomes = group.with_words(blocks, &mut self.words, decode);
            let outcomes =
                outcomes.map_err(|error| moved(error, |at| group.offset_in_blocks(at)))?;
            for (word, outcome) in outcomes.into_iter().enumerate() {
                match outcome {
                    Some(corrected) => findings.corrected_symbols += u64::from(corrected),
                    None => {
                        findings.failed_codewords += 1;
                        findings
                            .lost_blocks
                            .push(group.offset_in_blocks(word * group.n) / layout.block_len);
                    }
                }
            }
        }
        findings.lost_blocks.dedup();
        self.output.clear();
        for block in blocks.chunks(layout.block_len * layout.symbol_len) {
            self.output.extend_from_slice(&block[..layout.data_len * layout.symbol_len]);
        }
        Ok(findings)
    }

    /// Only the last block of a stream calls for another codec.
    fn fit(&mut self, group: &Group) -> Result<(), Error> {
        let code = self.codec.code();
        if code.n() != group.n {
            self.codec = Codec::with_kernel(&code.shortened(group.n - code.parity())?, self.kernel);
        }
        Ok(())
    }
}

/// The symbols changed in each word, or `None` if it is beyond repair. Words without erasures go
/// through the vector kernels together.
fn decode_words(
    codec: &mut Codec,
    words: &mut [u8],
    erasures: &[usize],
) -> Result<Vec<Option<u16>>, Error> {
    let (n, word_len) = (codec.code().n(), codec.code().n() * codec.code().symbol_len());
    let mut outcomes = vec![None; words.len() / word_len];
    let (mut lists, mut own) = (erasures.chunk_by(|a, b| a / n == b / n).peekable(), Vec::new());
    let mut first = 0;
    while first < outcomes.len() {
        let (end, result);
        if let Some(list) = lists.next_if(|list| list[0] / n == first) {
            end = first + 1;
            own.clear();
            own.extend(list.iter().map(|offset| offset % n));
            let changed = codec.decode(&mut words[first * word_len..end * word_len], &own);
            result = changed.map(|changed| outcomes[first] = Some(changed.len() as u16));
        } else {
            end = lists.peek().map_or(outcomes.len(), |list| list[0] / n);
            let run = &mut words[first * word_len..end * word_len];
            result = codec.decode_batch(run, &mut outcomes[first..end], |_| {});
        }
        match result {
            Ok(()) | Err(Error::Uncorrectable) => first = end,
            Err(error) => return Err(moved(error, |offset| first * n + offset)),
        }
    }
    Ok(outcomes)
}

/// The error, with the position of its symbol counted from elsewhere.
pub fn moved(mut error: Error, to: impl FnOnce(usize) -> usize) -> Error {
    if let Error::Symbol { position, .. } = &mut error {
        *position = to(*position);
    }
    error
}

//! One codeword of wide symbols: the engine on a single lane, or a matrix where that is small.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::Ring;

use super::engine::{Engine, Erasures, ErrorFinder, PackedRows, Rows};
use super::kernels::{self, WordKernels};
use super::matrix::Matrix;
use super::{Code, Error};

/// The most entries of a matrix that stays in the second-level cache.
const LARGEST_MATRIX: usize = 1 << 17;

pub(crate) struct WideCodec {
    engine: Engine,
    vectors: Arc<dyn WordKernels>,
    /// Room for a parity, and that of each message symbol.
    parity: Option<(Vec<u8>, Matrix)>,
    weights: Vec<u16>,
    /// The weighted symbols, a row each.
    rows: Vec<[u8; 2]>,
    encoding: Option<Erasures>,
    decoding: Option<(Erasures, ErrorFinder)>,
}

impl WideCodec {
    pub fn new(code: &Code, vectors: &Arc<dyn WordKernels>) -> Self {
        let (points, weights) = code.points();
        let engine = Engine::new(
            &code.tables,
            kernels::one_word(&code.tables, vectors),
            points,
            code.parity(),
        );
        let is_small = code.k() * code.parity().max(vectors.lanes()) <= LARGEST_MATRIX;
        let matrix = is_small.then(|| Matrix::of_parity(code, &**vectors));
        let parity = matrix.map(|matrix| (vec![0; matrix.width], matrix));
        Self {
            engine,
            vectors: vectors.clone(),
            parity,
            weights,
            rows: vec![[0; 2]; code.n()],
            encoding: None,
            decoding: None,
        }
    }

    fn load(&mut self, code: &Code, word: &[u8]) {
        // An erased symbol may hold any bits.
        let field = code.field();
        let mask = code.field().period() as u16;
        for ((row, symbol), weight) in
            self.rows.iter_mut().zip(word.as_chunks().0).zip(&self.weights)
        {
            let element = u16::from_le_bytes(*symbol) & mask;
            *row = if *weight == 1 { element } else { field.mul(&element, weight) }.to_le_bytes();
        }
    }

    fn symbol(&self, code: &Code, position: usize) -> [u8; 2] {
        code.tables
            .div(u16::from_le_bytes(self.rows[position]), self.weights[position])
            .to_le_bytes()
    }

    fn parity_by_matrix(&mut self, code: &Code, word: &[u8]) -> Option<&[u8]> {
        let (sum, matrix) = self.parity.as_mut()?;
        matrix.vector_times_matrix(&*self.vectors, &word[..2 * code.k()], sum);
        Some(&sum[..2 * code.parity()])
    }

    pub fn encode(&mut self, code: &Code, word: &mut [u8]) {
        if let Some(parity) = self.parity_by_matrix(code, word) {
            return word[2 * code.k()..].copy_from_slice(parity);
        }
        self.load(code, word);
        let erasures = self.encoding.get_or_insert_with(|| Erasures::of_parity(&self.engine));
        self.engine.rebuild(erasures, &mut PackedRows::new(self.rows.as_flattened_mut(), 2), 0..2);
        (code.k()..code.n())
            .for_each(|position| word.as_chunks_mut().0[position] = self.symbol(code, position));
    }

    /// Adds to `changed` the positions that it changes.
    pub fn decode(
        &mut self,
        code: &Code,
        word: &mut [u8],
        erased: &[usize],
        changed: &mut Vec<usize>,
    ) -> Result<(), Error> {
        let is_set_up = self.decoding.is_some() && erased.is_empty();
        if is_set_up && self.parity_by_matrix(code, word) == Some(&word[2 * code.k()..]) {
            return Ok(());
        }
        self.load(code, word);
        let (erasures, finder) = self
            .decoding
            .get_or_insert_with(|| (Erasures::new(&self.engine), ErrorFinder::new(&self.engine)));
        let rows = &mut PackedRows::new(self.rows.as_flattened_mut(), 2);
        let mut outcome = [None];
        erasures.set(&self.engine, erased);
        self.engine.locate(finder, erasures, rows, 0..2, &mut outcome);
        outcome[0].ok_or(Error::Uncorrectable)?;
        rows.apply(2, &finder.corrections, 0);
        self.engine.rebuild_decoded(finder, erasures, rows, 0..2, &outcome);
        changed.extend(
            finder.corrections.iter().map(|fix| usize::from(fix.row)).chain(erased.iter().copied()),
        );
        let symbols = word.as_chunks_mut().0;
        changed.retain(|&at| {
            core::mem::replace(&mut symbols[at], self.symbol(code, at)) != symbols[at]
        });
        changed.sort_unstable();
        Ok(())
    }
}

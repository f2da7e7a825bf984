//! One codeword of narrow symbols, with the lanes along the word.
//!
//! Parity, syndromes and the values of a polynomial at every point are each a vector times a fixed
//! matrix. Berlekamp-Massey has its coefficients across the lanes, and only Forney's division is scalar.

use alloc::sync::Arc;
use alloc::vec::Vec;

use zech_algebra::Ring;

use super::engine::Scratch;
use super::kernels::{KeyEquation, WordKernels};
use super::matrix::Matrix;
use super::{Code, Error};

/// Room for a symbol for each position, padded to whole vectors, none of which spans two cache lines.
#[repr(align(64))]
struct Line([u8; 256]);

pub(crate) struct NarrowCodec {
    kernels: Arc<dyn WordKernels>,
    /// The parity of each message symbol; the syndromes of each symbol; and for each i, 1 / x^i at
    /// each position.
    parity: Matrix,
    syndromes: Matrix,
    inverse_powers: Matrix,
    points: Vec<u16>,
    weights: Vec<u16>,
    /// Scratch space for the key equation.
    erased_points: Vec<u16>,
    work: Scratch,
}

impl NarrowCodec {
    pub fn new(code: &Code, kernels: &Arc<dyn WordKernels>) -> Self {
        let field = code.field();
        let m = code.parity();
        let (points, weights) = code.points();
        let sums =
            |(x, weight)| (0..m as u64).map(|i| field.mul(weight, &field.pow(x, i))).collect();
        let inverses =
            |i| points.iter().map(|x| code.tables.div(1, field.pow(x, i as u64))).collect();

        Self {
            kernels: kernels.clone(),
            parity: Matrix::of_parity(code, &**kernels),
            syndromes: Matrix::new(code, &**kernels, m, points.iter().zip(&weights).map(sums)),
            inverse_powers: Matrix::new(code, &**kernels, code.n(), (0..m + 1).map(inverses)),
            points,
            weights,
            erased_points: Vec::with_capacity(m),
            work: Scratch::new(KeyEquation::work_len(m, 1)),
        }
    }

    fn times_matrix(&self, elements: &[u8], matrix: &Matrix) -> Line {
        let mut sum = Line([0; 256]);
        matrix.vector_times_matrix(&*self.kernels, elements, &mut sum.0);
        sum
    }

    /// The symbols as field elements, times a matrix.
    fn symbols_times_matrix(&self, code: &Code, symbols: &[u8], matrix: &Matrix) -> Line {
        if !code.is_dual_basis() {
            return self.times_matrix(symbols, matrix);
        }
        let mut elements = [0; 256];
        elements
            .iter_mut()
            .zip(symbols)
            .for_each(|(to, &from)| *to = code.element(from.into()) as u8);
        self.times_matrix(&elements[..symbols.len()], matrix)
    }

    pub fn encode(&self, code: &Code, word: &mut [u8]) {
        let (message, parity) = word.split_at_mut(code.k());
        let elements = self.symbols_times_matrix(code, message, &self.parity).0;
        parity.iter_mut().zip(elements).for_each(|(to, from)| *to = code.symbol(from.into()) as u8);
    }

    /// Adds to `changed` the positions that it changes.
    pub fn decode(
        &mut self,
        code: &Code,
        word: &mut [u8],
        erased: &[usize],
        changed: &mut Vec<usize>,
    ) -> Result<(), Error> {
        // The bits of an erased symbol that lie outside the field are read modulo its polynomial.
        let m = code.parity();
        let mask = code.field().period() as u8;
        let syndromes = &self.symbols_times_matrix(code, word, &self.syndromes).0;
        if syndromes[..m].iter().fold(0, |bits, byte| bits | byte) == 0
            && erased.iter().all(|&at| word[at] <= mask)
        {
            return Ok(());
        }
        self.erased_points.clear();
        self.erased_points.extend(erased.iter().map(|&at| self.points[at]));
        let mut connection = [0; 256];
        let mut evaluator = [0; 256];
        let equation = KeyEquation {
            sums: &syndromes[..m],
            erased: &self.erased_points,
            work: self.work.get(KeyEquation::work_len(m, 1)),
            connection: &mut connection,
            evaluator: &mut evaluator,
        };
        let order = self.kernels.solve_key_equation(equation).ok_or(Error::Uncorrectable)?;

        // With z = 1 / x, an error is N(z) / (z C'(z) weight), and z C'(z) is the odd part of C.
        let at_points = |terms: &[u8]| self.times_matrix(terms, &self.inverse_powers);
        let mut values = at_points(&connection[..=order]);
        values.0[code.n()..].fill(1);
        let roots = self.kernels.zero_bytes(&values.0);
        if roots.iter().map(|bits| bits.count_ones() as usize).sum::<usize>() != order {
            return Err(Error::Uncorrectable);
        }
        connection[..=order].iter_mut().step_by(2).for_each(|term| *term = 0);
        let numerators = at_points(&evaluator[..order]);
        let slopes = at_points(&connection[..=order]);
        for (first, mut bits) in (0..).step_by(64).zip(roots) {
            while bits != 0 {
                let at = first + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let divisor = code.field().mul(&slopes.0[at].into(), &self.weights[at]);
                let error = code.tables.div(numerators.0[at].into(), divisor);
                let symbol = (code.field().canonical(word[at].into()) ^ code.symbol(error)) as u8;
                if core::mem::replace(&mut word[at], symbol) != symbol {
                    changed.push(at);
                }
            }
        }
        Ok(())
    }
}

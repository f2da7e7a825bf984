//! One codeword of narrow symbols, with the lanes along the word.
//!
//! Parity, syndromes and the values of a polynomial at every point are each a vector times a fixed
//! matrix. Only Berlekamp-Massey and Forney's division are scalar.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use zech_algebra::Ring;

use super::kernels::WordKernels;
use super::matrix::Matrix;
use super::{Code, Error};

/// Room for a symbol for each position, padded to whole vectors.
type Line = [u8; 256];

/// Marks the logarithm of zero. Any sum with it indexes a zero of `NarrowCodec::powers`.
const NO_LOG: u16 = 512;

pub(crate) struct NarrowCodec {
    kernels: Arc<dyn WordKernels>,
    /// The parity of each message symbol; the syndromes of each symbol; and for each i, 1 / x^i at
    /// each position.
    parity: Matrix,
    syndromes: Matrix,
    inverse_powers: Matrix,
    points: Vec<u16>,
    weights: Vec<u16>,
    logs: [u16; 256],
    powers: Box<[u8; 2048]>,
}

impl NarrowCodec {
    pub fn new(code: &Code, kernels: &Arc<dyn WordKernels>) -> Self {
        let field = code.field();
        let m = code.parity();
        let (points, weights) = code.points();
        let sums =
            |(x, weight)| (0..m as u64).map(|i| field.mul(weight, &field.pow(x, i))).collect();
        let inverses = |i| points.iter().map(|x| code.tables.div(1, field.pow(x, i))).collect();

        let mut logs = [NO_LOG; 256];
        let mut powers = Box::new([0; 2048]);
        logs.iter_mut().zip(field.logs()).skip(1).for_each(|(to, from)| *to = *from);
        powers.iter_mut().zip(field.powers()).for_each(|(to, from)| *to = *from as u8);
        Self {
            kernels: kernels.clone(),
            parity: Matrix::of_parity(code, &**kernels),
            syndromes: Matrix::new(code, &**kernels, points.iter().zip(&weights).map(sums)),
            inverse_powers: Matrix::new(code, &**kernels, (0..=m as u64).map(inverses)),
            points,
            weights,
            logs,
            powers,
        }
    }

    fn vector_times_matrix(&self, elements: &[u8], matrix: &Matrix) -> Line {
        let mut sum = [0; 256];
        matrix.vector_times_matrix(&*self.kernels, elements, &mut sum);
        sum
    }

    /// The symbols as field elements, times a matrix.
    fn weigh_symbols(&self, code: &Code, symbols: &[u8], matrix: &Matrix) -> Line {
        if !code.is_dual_basis() {
            return self.vector_times_matrix(symbols, matrix);
        }
        let mut elements = [0; 256];
        elements
            .iter_mut()
            .zip(symbols)
            .for_each(|(to, &from)| *to = code.element(from.into()) as u8);
        self.vector_times_matrix(&elements[..symbols.len()], matrix)
    }

    pub fn encode(&self, code: &Code, word: &mut [u8]) {
        let (message, parity) = word.split_at_mut(code.k());
        let elements = self.weigh_symbols(code, message, &self.parity);
        parity.iter_mut().zip(elements).for_each(|(to, from)| *to = code.symbol(from.into()) as u8);
    }

    /// Adds to `changed` the positions that it changes.
    pub fn decode(
        &self,
        code: &Code,
        word: &mut [u8],
        erased: &[usize],
        changed: &mut Vec<usize>,
    ) -> Result<(), Error> {
        // The bits of an erased symbol that lie outside the field are read modulo its polynomial.
        let m = code.parity();
        let mask = code.field().period() as u8;
        let syndromes = self.weigh_symbols(code, word, &self.syndromes);
        if syndromes[..m].iter().fold(0, |bits, byte| bits | byte) == 0
            && erased.iter().all(|&at| word[at] <= mask)
        {
            return Ok(());
        }
        let mut reversed = [0; 256];
        reversed[..m].iter_mut().rev().zip(syndromes).for_each(|(to, from)| *to = self.log(from));
        let (locator, order) = self.berlekamp_massey(code, &reversed[..m], erased);
        if 2 * order > m + erased.len() {
            return Err(Error::Uncorrectable);
        }

        // With z = 1 / x, an error is N(z) / (z C'(z) weight), and z C'(z) is the odd part of C.
        let mut evaluator = [0; 256];
        let mut odd = locator;
        (0..order).for_each(|i| evaluator[i] = self.dot(&locator[..=i], &reversed[m - 1 - i..]));
        odd.iter_mut().step_by(2).take(order / 2 + 1).for_each(|c| *c = 0);
        let at_points = |poly: &[u8]| self.vector_times_matrix(poly, &self.inverse_powers);
        let values = at_points(&locator[..=order]);
        let mut roots = [0u8; 256];
        let mut count = 0u8;
        for (position, &value) in (0..=255).zip(&values[..code.n()]) {
            (roots[usize::from(count)], count) = (position, count + u8::from(value == 0));
        }
        if usize::from(count) != order {
            return Err(Error::Uncorrectable);
        }
        let numerators = at_points(&evaluator[..order]);
        let slopes = at_points(&odd[..=order]);
        for at in roots[..order].iter().map(|&position| usize::from(position)) {
            let error = code.tables.div(
                numerators[at].into(),
                code.field().mul(&slopes[at].into(), &self.weights[at]),
            );
            let symbol = (code.field().canonical(word[at].into()) ^ code.symbol(error)) as u8;
            if core::mem::replace(&mut word[at], symbol) != symbol {
                changed.push(at);
            }
        }
        Ok(())
    }

    fn log(&self, element: u8) -> u16 {
        self.logs[usize::from(element)]
    }

    fn times(&self, element: u8, log: u16) -> u8 {
        self.powers[usize::from(self.log(element) + log) % 2048]
    }

    fn dot(&self, elements: &[u8], logs: &[u16]) -> u8 {
        elements.iter().zip(logs).fold(0, |sum, (&element, &log)| sum ^ self.times(element, log))
    }

    /// The connection polynomial of the errors and erasures together, and its order. It starts from
    /// that of the erasures, and takes the logarithms of the syndromes, last first.
    fn berlekamp_massey(&self, code: &Code, reversed: &[u16], erased: &[usize]) -> (Line, usize) {
        let m = reversed.len();
        let known = erased.len();
        let mut connection = [0; 256];
        connection[0] = 1;
        for (degree, &position) in erased.iter().enumerate() {
            let log = self.log(self.points[position] as u8);
            (0..=degree).rev().for_each(|i| connection[i + 1] ^= self.times(connection[i], log));
        }
        let mut before = connection;
        let mut before_order = known;
        let mut gap = 0;
        let mut old = 1;
        let mut order = known;
        for step in known..m {
            gap += 1;
            let discrepancy = self.dot(&connection[..=order], &reversed[m - 1 - step..]);
            if discrepancy == 0 {
                continue;
            }
            let kept = connection;
            let factor = self.log(code.tables.div(discrepancy.into(), old) as u8);
            let terms = connection[gap..].iter_mut().zip(&before[..=before_order]);
            terms.for_each(|(c, &b)| *c ^= self.times(b, factor));
            if 2 * order <= step + known {
                (before, before_order, gap, old) = (kept, order, 0, discrepancy.into());
                order = step + 1 + known - order;
            }
        }
        (connection, order)
    }
}

//! The codec as a textbook has it, on the algebra crate's polynomials.

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{BinaryField, Poly, Ring};

use super::error::{check_erasures, check_length};
use super::{Code, Error};

type Word = Poly<BinaryField>;

/// How to solve the key equation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Find the shortest recurrence that the syndromes obey.
    #[default]
    BerlekampMassey,
    /// Reconstruct a fraction from the syndromes, by Euclid's algorithm.
    Euclid,
}

/// A code's encoder and decoder in plain steps. It is slow, and serves to teach and to judge.
///
/// Words are polynomials over the code's field, and a position is the power of a coefficient.
#[derive(Clone, Debug)]
pub struct Textbook {
    code: Code,
    generator: Word,
}

/// Every step of one decoding. What comes after a step that failed is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoding {
    /// S: the received word at each of the generator's roots.
    pub syndromes: Vec<u16>,
    /// The syndromes with the erasures taken out, one fewer for each.
    pub reduced_syndromes: Vec<u16>,
    /// The solution (N, D) of the key equation N = S D modulo x^(n-k), with D(0) = 1.
    pub fraction: Option<(Word, Word)>,
    /// N and D reversed: the evaluator, and the locator, whose roots mark the errors and erasures.
    pub reversed: Option<(Word, Word)>,
    /// The locator's value for each position.
    pub locator_values: Vec<u16>,
    /// The position and the value of each error and erasure, in order. An erasure's may be zero.
    pub errors: Vec<(usize, u16)>,
    /// The codeword, unless decoding failed.
    pub codeword: Option<Word>,
}

impl Textbook {
    /// The codec of a code.
    pub fn new(code: &Code) -> Self {
        Self { generator: Poly::from_roots(code.field(), &roots(code)), code: code.clone() }
    }

    /// G, the monic polynomial that divides every codeword.
    pub fn generator(&self) -> &Word {
        &self.generator
    }

    /// The systematic codeword: P x^m, less its remainder by G.
    pub fn encode(&self, message: &Word) -> Result<Word, Error> {
        let shifted = self.checked(message, self.code.k())?.shift_up(self.code.parity());
        Ok(&shifted - self.divide(&shifted).1)
    }

    /// The codeword P G, in which the message does not show.
    pub fn encode_product(&self, message: &Word) -> Result<Word, Error> {
        Ok(self.checked(message, self.code.k())? * &self.generator)
    }

    /// The message that [`encode_product`](Self::encode_product) turns into this codeword.
    pub fn product_message(&self, codeword: &Word) -> Result<Word, Error> {
        let (message, rest) = self.divide(&self.checked(codeword, self.code.n())?);
        if rest.is_zero() { Ok(message) } else { Err(Error::Uncorrectable) }
    }

    /// Decodes e errors and s erasures if 2e + s <= n - k. More erasures than that are an error;
    /// any other failure shows in the steps.
    pub fn decode(
        &self,
        received: &Word,
        erasures: &[usize],
        solver: Solver,
    ) -> Result<Decoding, Error> {
        let code = &self.code;
        let field = self.code.field();
        let m = self.code.parity();
        let received = self.checked(received, code.n())?;
        check_erasures(erasures, m, &mut vec![false; code.n()])?;
        let locators: Vec<_> = (0..code.n()).map(|power| code.locator(power)).collect();

        let syndromes = received.eval_many(&roots(code));
        let series = Poly::new(field, syndromes.iter().copied());
        let erased: Vec<_> = erasures.iter().map(|&power| locators[power]).collect();
        let known = Poly::from_roots(field, &erased).reverse(erased.len() + 1);
        let mut steps = Decoding {
            syndromes,
            reduced_syndromes: (&series * &known).padded(m).split_off(erased.len()),
            fraction: None,
            reversed: None,
            locator_values: Vec::new(),
            errors: Vec::new(),
            codeword: None,
        };
        let Some((unknown, errors)) = solver.solve(field, &steps.reduced_syndromes) else {
            return Ok(steps);
        };

        let denominator = unknown * known;
        let count = errors + erased.len();
        let numerator = (series * &denominator).truncate(m);
        let evaluator = numerator.reverse(count);
        let locator = denominator.reverse(count + 1);
        steps.locator_values = locator.eval_many(&locators);
        let positions: Vec<_> =
            (0..code.n()).filter(|&power| steps.locator_values[power] == 0).collect();
        if positions.len() == count {
            // Forney's formula. The roots are as many as the degree, so each is simple.
            let slope = locator.derivative();
            let mut corrected = received.padded(code.n());
            for power in positions {
                let x = &locators[power];
                let scale = field.mul(&slope.eval(x), &field.pow(x, code.first_root().into()));
                let value = code.tables.div(evaluator.eval(x), scale);
                corrected[power] ^= value;
                steps.errors.push((power, value));
            }
            steps.codeword =
                Some(Poly::new(field, corrected)).filter(|word| self.divide(word).1.is_zero());
        }
        steps.fraction = Some((numerator, denominator));
        steps.reversed = Some((evaluator, locator));
        Ok(steps)
    }

    fn divide(&self, word: &Word) -> (Word, Word) {
        word.div_rem(&self.generator).expect("the generator is monic")
    }

    /// The polynomial over the code's field, if it has at most `len` symbols and they fit.
    fn checked(&self, word: &Word, len: usize) -> Result<Word, Error> {
        let coeffs = word.coeffs();
        let degree = self.code.field().degree();
        check_length("symbols at most", len, coeffs.len().max(len))?;
        match coeffs.iter().position(|&c| u32::from(c) >> degree != 0) {
            Some(position) => Err(Error::Symbol { position, value: coeffs[position], degree }),
            None => Ok(Poly::new(self.code.field(), coeffs.iter().copied())),
        }
    }
}

fn roots(code: &Code) -> Vec<u16> {
    let field = code.field();
    let first = code.field().pow(&code.locator(1), code.first_root().into());
    (0..code.parity()).map(|i| field.mul(&first, &code.locator(i))).collect()
}

impl Solver {
    /// The denominator and the order of the syndromes' recurrence, if they are twice as many.
    fn solve(self, field: &BinaryField, syndromes: &[u16]) -> Option<(Word, usize)> {
        let max_errors = syndromes.len() / 2;
        let (denominator, order) = if self == Self::Euclid && max_errors > 0 {
            let series = Poly::new(field, syndromes.iter().copied());
            let modulus = Poly::one(field).shift_up(syndromes.len());
            let (numerator, denominator) =
                series.rational_reconstruction(&modulus, max_errors - 1).ok()?;
            let order = denominator.degree()?.max(numerator.coeffs().len());
            (denominator, order)
        } else {
            let minimal = Poly::berlekamp_massey(field, syndromes);
            (minimal.reverse(minimal.coeffs().len()), minimal.degree()?)
        };
        (order <= max_errors).then_some((denominator, order))
    }
}

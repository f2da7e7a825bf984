//! The codec as a textbook has it, on the algebra crate's polynomials.

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{BinaryField, FiniteField, Poly, Ring};

use super::error::{check_erasures, check_length};
use super::{Code, Error};

/// The longest codeword over any field.
const LENGTH_LIMIT: usize = 1 << 24;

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
/// [`Textbook::new`] takes a [`Code`], and [`Textbook::over`] any finite field.
#[derive(Clone, Debug)]
pub struct Textbook<F: FiniteField = BinaryField> {
    n: usize,
    k: usize,
    /// The ratio between the generator's roots, and the exponent of the first.
    ratio: F::Elem,
    first_root: u32,
    generator: Poly<F>,
    /// Refuses a word whose coefficients are not elements of the field.
    check_elements: fn(&F, &Poly<F>) -> Result<(), Error>,
}

/// Every step of one decoding. What comes after a step that failed is empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoding<F: FiniteField = BinaryField> {
    /// S: the received word at each of the generator's roots.
    pub syndromes: Vec<F::Elem>,
    /// The syndromes with the erasures taken out, one fewer for each.
    pub reduced_syndromes: Vec<F::Elem>,
    /// The solution (N, D) of the key equation N = S D modulo x^(n-k), with D(0) = 1.
    pub fraction: Option<(Poly<F>, Poly<F>)>,
    /// N and D reversed: the evaluator, and the locator, whose roots mark the errors and erasures.
    pub reversed: Option<(Poly<F>, Poly<F>)>,
    /// The locator's value for each position.
    pub locator_values: Vec<F::Elem>,
    /// The position and the value of each error and erasure, in order. An erasure's may be zero.
    pub errors: Vec<(usize, F::Elem)>,
    /// The codeword, unless decoding failed.
    pub codeword: Option<Poly<F>>,
}

impl Textbook {
    /// The codec of a code.
    pub fn new(code: &Code) -> Self {
        let check_elements = |field: &BinaryField, word: &Poly<BinaryField>| {
            let degree = field.degree();
            let mut symbols = word.coeffs().iter().copied().enumerate();
            let too_large = symbols.find(|&(_, value)| u32::from(value) >> degree != 0);
            too_large
                .map_or(Ok(()), |(position, value)| Err(Error::Symbol { position, value, degree }))
        };
        let unchecked =
            Self::unchecked(code.field(), code.n(), code.k(), code.locator(1), code.first_root());
        Self { check_elements, ..unchecked }
    }
}

impl<F: FiniteField> Textbook<F> {
    /// RS(n,k) over any finite field, with the roots `root`^(`first_root` + i) for i below n - k.
    /// The order of `root` must be at least n, and n at most 2^24.
    ///
    /// ```
    /// use zech_algebra::{Poly, PrimeField};
    /// use zech_codec::{Solver, Textbook};
    ///
    /// // PDF417 works modulo 929, with the roots 3^1 to 3^m. The constant term comes first here.
    /// let field = PrimeField::new(929)?;
    /// let pdf417 = Textbook::over(&field, 7, 3, 3, 1)?;
    /// let codeword = pdf417.encode(&Poly::from_ints(&field, &[1, 2, 3]))?;
    /// assert_eq!(codeword.coeffs(), [474, 487, 191, 382, 1, 2, 3]);
    ///
    /// let received = Poly::from_ints(&field, &[474, 487, 191, 456, 123, 2, 3]);
    /// assert_eq!(pdf417.decode(&received, &[], Solver::Euclid)?.codeword, Some(codeword));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn over(
        field: &F,
        n: usize,
        k: usize,
        root: F::Elem,
        first_root: u32,
    ) -> Result<Self, Error> {
        if k == 0 || k >= n {
            return Err(Error::Dimensions { n, k });
        }
        let root = field.canonical(root);
        let is_new = |power: &F::Elem| *power != field.one() && !field.is_zero(power);
        let later_powers = powers(field, &root).skip(1).take_while(is_new);
        let limit = 1 + later_powers.take(n.min(LENGTH_LIMIT) - 1).count();
        if limit < n {
            return Err(Error::RootOrder { n, limit });
        }
        Ok(Self::unchecked(field, n, k, root, first_root))
    }

    fn unchecked(field: &F, n: usize, k: usize, ratio: F::Elem, first_root: u32) -> Self {
        let generator = Poly::from_roots(field, &roots(field, &ratio, first_root, n - k));
        let check_elements = |field: &F, word: &Poly<F>| {
            if word.ring() == field { Ok(()) } else { Err(Error::OtherField) }
        };
        Self { n, k, ratio, first_root, generator, check_elements }
    }

    /// The field.
    pub fn field(&self) -> &F {
        self.generator.ring()
    }

    /// Symbols in a codeword.
    pub fn n(&self) -> usize {
        self.n
    }

    /// Symbols in a message.
    pub fn k(&self) -> usize {
        self.k
    }

    /// G, the monic polynomial that divides every codeword.
    pub fn generator(&self) -> &Poly<F> {
        &self.generator
    }

    /// The systematic codeword: P x^m, less its remainder by G.
    pub fn encode(&self, message: &Poly<F>) -> Result<Poly<F>, Error> {
        let shifted = self.checked(message, self.k)?.shift_up(self.n - self.k);
        Ok(&shifted - self.divide(&shifted).1)
    }

    /// The codeword P G, in which the message does not show.
    pub fn encode_product(&self, message: &Poly<F>) -> Result<Poly<F>, Error> {
        Ok(self.checked(message, self.k)? * &self.generator)
    }

    /// The message that [`encode_product`](Self::encode_product) turns into this codeword.
    pub fn product_message(&self, codeword: &Poly<F>) -> Result<Poly<F>, Error> {
        let (message, rest) = self.divide(&self.checked(codeword, self.n)?);
        if rest.is_zero() { Ok(message) } else { Err(Error::Uncorrectable) }
    }

    /// Decodes e errors and s erasures if 2e + s <= n - k. More erasures than that are an error;
    /// any other failure shows in the steps.
    pub fn decode(
        &self,
        received: &Poly<F>,
        erasures: &[usize],
        solver: Solver,
    ) -> Result<Decoding<F>, Error> {
        let field = self.field();
        let m = self.n - self.k;
        let received = self.checked(received, self.n)?;
        check_erasures(erasures, m, &mut vec![false; self.n])?;
        let locators = self.locators();

        let syndromes = received.eval_many(&roots(field, &self.ratio, self.first_root, m));
        let series = Poly::new(field, syndromes.iter().cloned());
        let erased: Vec<_> = erasures.iter().map(|&power| locators[power].clone()).collect();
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
            (0..self.n).filter(|&power| field.is_zero(&steps.locator_values[power])).collect();
        if positions.len() == count {
            // Forney's formula. The roots are as many as the degree, so each is simple.
            let slope = locator.derivative();
            let mut corrected = received.padded(self.n);
            for power in positions {
                let x = &locators[power];
                let scale = field.mul(&slope.eval(x), &self.weight(x));
                let value = field.div(&evaluator.eval(x), &scale).expect("the root is simple");
                corrected[power] = field.sub(&corrected[power], &value);
                steps.errors.push((power, value));
            }
            steps.codeword =
                Some(Poly::new(field, corrected)).filter(|word| self.divide(word).1.is_zero());
        }
        steps.fraction = Some((numerator, denominator));
        steps.reversed = Some((evaluator, locator));
        Ok(steps)
    }

    /// For each position, the root that marks it in an error locator.
    pub(crate) fn locators(&self) -> Vec<F::Elem> {
        powers(self.field(), &self.ratio).take(self.n).collect()
    }

    /// The factor that the first root gives to the position with this locator, in each syndrome.
    pub(crate) fn weight(&self, locator: &F::Elem) -> F::Elem {
        self.field().pow(locator, self.first_root.into())
    }

    fn divide(&self, word: &Poly<F>) -> (Poly<F>, Poly<F>) {
        word.div_rem(&self.generator).expect("the generator is monic")
    }

    /// The polynomial over the code's field, if it has at most `len` symbols and they fit.
    pub(crate) fn checked(&self, word: &Poly<F>, len: usize) -> Result<Poly<F>, Error> {
        check_length("symbols at most", len, word.coeffs().len().max(len))?;
        (self.check_elements)(self.field(), word)?;
        Ok(Poly::new(self.field(), word.coeffs().iter().cloned()))
    }
}

/// 1, `base`, its square, and so on.
fn powers<F: Ring>(field: &F, base: &F::Elem) -> impl Iterator<Item = F::Elem> {
    core::iter::successors(Some(field.one()), |power| Some(field.mul(power, base)))
}

/// `count` powers of `ratio`, from the exponent `first`.
fn roots<F: Ring>(field: &F, ratio: &F::Elem, first: u32, count: usize) -> Vec<F::Elem> {
    let first = field.pow(ratio, first.into());
    powers(field, ratio).take(count).map(|power| field.mul(&first, &power)).collect()
}

impl Solver {
    /// The denominator and the order of the syndromes' recurrence, if they are twice as many.
    fn solve<F: FiniteField>(self, field: &F, syndromes: &[F::Elem]) -> Option<(Poly<F>, usize)> {
        let max_errors = syndromes.len() / 2;
        let (denominator, order) = if self == Self::Euclid && max_errors > 0 {
            let series = Poly::new(field, syndromes.iter().cloned());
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

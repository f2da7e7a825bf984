//! What defines a code.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use once_cell::race::OnceBox;
use zech_algebra::{BinaryField, Ring};

use super::Error;
use super::tables::Tables;
use crate::simd::Maps;

/// The polynomial of the field in which CCSDS defines its dual basis.
const CCSDS_POLYNOMIAL: u32 = 0x187;

/// The images of the conventional bits in the CCSDS dual basis.
const DUAL_BITS: [u8; 8] = [0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d];

/// The indices in [`Code::basis`] of the map to the wire, and of its inverse.
pub(crate) const TO_WIRE: usize = 0;
pub(crate) const FROM_WIRE: usize = 1;

/// A Reed-Solomon code.
///
/// With m = n - k, and a the field's generator, its codewords are the polynomials of degree below n
/// with the roots a^(step (first + i)) for i below m. On the wire the highest power comes first, which
/// puts the message before the parity. A length below 2^d - 1 gives a shortened code.
#[derive(Clone)]
pub struct Code {
    pub(crate) tables: Arc<Tables>,
    n: usize,
    k: usize,
    generator: u16,
    first_root: u32,
    root_step: u32,
    dual_basis: bool,
}

/// The parameters of a [`Code`], before they are checked.
#[derive(Clone, Debug)]
#[must_use]
pub struct CodeBuilder {
    degree: Option<u32>,
    polynomial: Option<u32>,
    generator: Option<u16>,
    lengths: Option<(usize, usize)>,
    first_root: u32,
    root_step: u32,
    dual_basis: bool,
}

impl Default for CodeBuilder {
    fn default() -> Self {
        let lengths = Some((255, 223));
        Self {
            degree: None,
            polynomial: None,
            generator: None,
            lengths,
            first_root: 0,
            root_step: 1,
            dual_basis: false,
        }
    }
}

impl CodeBuilder {
    /// RS(255,223) over GF(2^8) modulo 0x11d, with first root 0 and root step 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Bits in a symbol, from 2 to 16. An earlier polynomial of another degree gives way to the
    /// standard one.
    pub fn field(self, degree: u32) -> Self {
        let polynomial = self.polynomial.filter(|bits| bits.checked_ilog2() == Some(degree));
        Self { degree: Some(degree), polynomial, ..self }
    }

    /// The field's primitive polynomial, as bits. Unless the degree is set, it is this one's.
    pub fn polynomial(self, bits: u32) -> Self {
        Self { polynomial: Some(bits), ..self }
    }

    /// The primitive element a whose powers are the code's roots, as bits. The default is 2, the
    /// class of x. With one set, the polynomial need only be irreducible.
    pub fn generator(self, element: u16) -> Self {
        Self { generator: Some(element), ..self }
    }

    /// Symbols in a codeword, and in a message.
    pub fn lengths(self, n: usize, k: usize) -> Self {
        self.with_lengths(Some((n, k)))
    }

    pub(crate) fn with_lengths(self, lengths: Option<(usize, usize)>) -> Self {
        Self { lengths, ..self }
    }

    /// The exponent of the generator's first root, in root steps.
    pub fn first_root(self, first_root: u32) -> Self {
        Self { first_root, ..self }
    }

    /// The exponent of the ratio between the generator's roots.
    pub fn root_step(self, root_step: u32) -> Self {
        Self { root_step, ..self }
    }

    /// Whether symbols travel in the dual basis of CCSDS, which needs its polynomial 0x187.
    pub fn dual_basis(self, dual_basis: bool) -> Self {
        Self { dual_basis, ..self }
    }

    /// The code, if there is one.
    pub fn build(&self) -> Result<Code, Error> {
        let Self { first_root, root_step, dual_basis, .. } = *self;
        let degree = self.degree.or(self.polynomial.and_then(u32::checked_ilog2)).unwrap_or(8);
        let tables = Tables::get(degree, self.polynomial)?;
        let generator = checked_generator(&tables.field, self.generator)?;
        let (n, k) = self.lengths.ok_or(Error::NoLength)?;
        let period = tables.field.period();
        if k == 0 || k >= n {
            return Err(Error::Dimensions { n, k });
        }
        if n > period {
            return Err(Error::TooLong { n, degree });
        }
        if let Some(order) =
            (1..n).find(|i| (i * (root_step as usize % period)).is_multiple_of(period))
        {
            return Err(Error::RootStep { step: root_step, order, n });
        }
        if dual_basis && tables.field.modulus() != CCSDS_POLYNOMIAL {
            return Err(Error::DualBasis);
        }
        Ok(Code { tables, n, k, generator, first_root, root_step, dual_basis })
    }
}

/// The element chosen, or else x, if it is primitive.
fn checked_generator(field: &BinaryField, chosen: Option<u16>) -> Result<u16, Error> {
    let generator = chosen.unwrap_or(2);
    let period = field.period();
    let is_coprime = |log: u16| (1..period).all(|i| !(i * usize::from(log)).is_multiple_of(period));
    let is_element = usize::from(generator) <= period;
    if generator == field.generator()
        || is_element && field.log(generator).exponent().is_some_and(is_coprime)
    {
        return Ok(generator);
    }
    let polynomial = field.modulus();
    let degree = field.degree();
    Err(match (chosen, BinaryField::standard_modulus(degree)) {
        (None, Ok(standard)) => Error::NotPrimitive { polynomial, degree, standard },
        _ => Error::Generator { generator, polynomial, least: field.generator() },
    })
}

impl Code {
    /// RS(n,k) with the defaults of [`CodeBuilder::new`], which are those of Python's `reedsolo`.
    pub fn new(n: usize, k: usize) -> Result<Self, Error> {
        CodeBuilder::new().lengths(n, k).build()
    }

    /// The code with the same parity, for messages of `k` symbols.
    pub fn shortened(&self, k: usize) -> Result<Self, Error> {
        let builder =
            CodeBuilder::new().polynomial(self.field().modulus()).dual_basis(self.dual_basis);
        let builder = builder.first_root(self.first_root).root_step(self.root_step);
        let builder = builder.generator(self.generator);
        builder.lengths(k.saturating_add(self.parity()), k).build()
    }

    /// The field.
    pub fn field(&self) -> &BinaryField {
        &self.tables.field
    }

    /// a: the primitive element whose powers are the roots.
    pub fn generator(&self) -> u16 {
        self.generator
    }

    /// Symbols in a codeword.
    pub fn n(&self) -> usize {
        self.n
    }

    /// Symbols in a message.
    pub fn k(&self) -> usize {
        self.k
    }

    /// n - k. The code corrects e errors and s erasures if 2e + s is at most this.
    pub fn parity(&self) -> usize {
        self.n - self.k
    }

    /// Bytes in a symbol: 1 or 2.
    pub fn symbol_len(&self) -> usize {
        self.tables.symbol_len()
    }

    /// The exponent of the generator's first root, in root steps.
    pub fn first_root(&self) -> u32 {
        self.first_root
    }

    /// The exponent of the ratio between the generator's roots.
    pub fn root_step(&self) -> u32 {
        self.root_step
    }

    /// Whether symbols travel in the dual basis of CCSDS.
    pub fn is_dual_basis(&self) -> bool {
        self.dual_basis
    }

    /// The field element that a symbol on the wire stands for.
    pub fn element(&self, symbol: u16) -> u16 {
        self.basis().map_or(symbol, |basis| basis.image(FROM_WIRE, symbol as u8).into())
    }

    /// The symbol on the wire for a field element.
    pub fn symbol(&self, element: u16) -> u16 {
        self.basis().map_or(element, |basis| basis.image(TO_WIRE, element as u8).into())
    }

    /// The maps between the conventional and the dual basis, if this code uses the dual one.
    pub(crate) fn basis(&self) -> Option<&'static Maps<2>> {
        static DUAL: OnceBox<Maps<2>> = OnceBox::new();
        let build = || {
            let to_wire = Maps::<1>::new(|_, bit| DUAL_BITS[bit.ilog2() as usize]);
            Box::new(Maps::new(|direction, bit| match direction {
                TO_WIRE => to_wire.image(0, bit),
                _ => (0..=255).find(|&byte| to_wire.image(0, byte) == bit).expect("it is a basis"),
            }))
        };
        self.dual_basis.then(|| DUAL.get_or_init(build))
    }

    /// The point of the coefficient of X^power: (a^step)^power, its error locator number.
    pub(crate) fn locator(&self, power: usize) -> u16 {
        self.field().pow(&self.generator, u64::from(self.root_step) * power as u64)
    }

    /// For each position on the wire, its locator x and its weight x^first. A codeword is a word
    /// whose symbols c have a zero sum of c * weight * x^i, for each i below n - k.
    pub(crate) fn points(&self) -> (Vec<u16>, Vec<u16>) {
        let locators = (0..self.n).rev().map(|power| self.locator(power));
        locators.map(|x| (x, self.field().pow(&x, self.first_root.into()))).unzip()
    }

    /// All that defines it.
    fn key(&self) -> (usize, usize, u32, u32, u32, bool) {
        (self.n, self.k, self.field().modulus(), self.first_root, self.root_step, self.dual_basis)
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key() && self.generator == other.generator
    }
}

impl Eq for Code {}

/// `RS(255,223) over GF(2^8) modulo 0x11d, first root 0, root step 1`.
impl core::fmt::Display for Code {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let (n, k, modulus, first, step, dual) = self.key();
        let degree = self.field().degree();
        write!(
            f,
            "RS({n},{k}) over GF(2^{degree}) modulo {modulus:#x}, first root {first}, root step {step}"
        )?;
        if self.generator != 2 {
            write!(f, ", generator {}", self.generator)?;
        }
        f.write_str(if dual { ", dual basis" } else { "" })
    }
}

impl core::fmt::Debug for Code {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        core::fmt::Display::fmt(self, f)
    }
}

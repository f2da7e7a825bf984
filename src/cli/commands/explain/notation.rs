//! Field elements and polynomials, read and written.

use zech::code::Code;
use zech_algebra::{BinaryField, Poly, Ring};

use crate::cli::options::units;
use crate::cli::report::outcome::Failure;

pub type Word = Poly<BinaryField>;

/// How elements are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Powers,
    Hex,
}

pub struct Notation<'a> {
    pub code: &'a Code,
    is_hex: bool,
    /// For each element but zero, the power of the code's generator that it is.
    exponents: Vec<Option<u16>>,
}

impl<'a> Notation<'a> {
    pub fn new(code: &'a Code, style: Style) -> Self {
        let field = code.field();
        let mut exponents = vec![None; field.period() + 1];
        for exponent in 0..field.period() as u16 {
            exponents[usize::from(field.pow(&code.generator(), exponent.into()))] = Some(exponent);
        }
        Self { code, is_hex: style == Style::Hex, exponents }
    }

    /// `a^6`, or `0xc`.
    pub fn element(&self, element: u16) -> String {
        match self.exponents[usize::from(element)] {
            _ if self.is_hex => format!("0x{}", self.digits(element)),
            None => "0".into(),
            Some(0) => "1".into(),
            Some(1) => "a".into(),
            Some(exponent) => format!("a^{exponent}"),
        }
    }

    pub fn list(&self, elements: &[u16]) -> String {
        elements.iter().map(|&element| self.element(element)).collect::<Vec<_>>().join(", ")
    }

    /// `x^2 + a*x + a^7`
    pub fn poly(&self, poly: &Word) -> String {
        let terms = poly.coeffs().iter().enumerate().rev().filter(|(_, c)| **c != 0);
        let terms = terms.map(|(power, &c)| {
            let x = if power == 1 { "x".into() } else { format!("x^{power}") };
            match (power, c) {
                (0, _) => self.element(c),
                (_, 1) => x,
                _ => format!("{}*{x}", self.element(c)),
            }
        });
        if poly.is_zero() { "0".into() } else { terms.collect::<Vec<_>>().join(" + ") }
    }

    /// `len` symbols in hex, as they travel.
    pub fn wire(&self, poly: &Word, len: usize) -> String {
        let symbols = poly.padded(len).into_iter().rev();
        symbols.map(|element| self.digits(self.code.symbol(element))).collect::<Vec<_>>().join(" ")
    }

    fn digits(&self, symbol: u16) -> String {
        format!("{symbol:00$x}", self.code.field().degree().div_ceil(4) as usize)
    }

    /// A power of `a`, or a symbol on the wire. With `--hex` it needs no `0x`.
    pub fn read_element(&self, text: &str) -> Result<u16, Failure> {
        let field = self.code.field();
        let lower = text.trim().to_ascii_lowercase();
        let exponent = lower.strip_prefix("a^").or((lower == "a" && !self.is_hex).then_some("1"));
        if let Some(exponent) = exponent.and_then(|digits| digits.parse().ok()) {
            return Ok(field.pow(&self.code.generator(), exponent));
        }
        let bare = u64::from_str_radix(&lower, 16).ok().filter(|_| self.is_hex);
        match bare.or_else(|| units::integer(&lower).ok()) {
            Some(symbol) if symbol >> field.degree() == 0 => Ok(self.code.element(symbol as u16)),
            Some(_) => Err(Failure::new(format!(
                "the symbol {lower} is too large for {} bits; choose a larger --field",
                field.degree()
            ))),
            None => Err(Failure::new(format!(
                "{text:?} is not a symbol; write 12, 0xc or a^6, or bare hex digits with --hex"
            ))),
        }
    }

    /// Exactly `len` symbols, highest power first.
    pub fn read_word(&self, text: &str, len: usize, option: &str) -> Result<Word, Failure> {
        let is_separator = |c: char| c.is_whitespace() || ",[]".contains(c);
        let words = text.split(is_separator).filter(|word| !word.is_empty());
        let elements = words.map(|word| self.read_element(word)).collect::<Result<Vec<_>, _>>()?;
        if elements.len() != len {
            let found = elements.len();
            return Err(Failure::new(format!(
                "{option} needs {len} symbols for this code, not {found}; change them, or --code"
            )));
        }
        Ok(Poly::new(self.code.field(), elements.into_iter().rev()))
    }
}

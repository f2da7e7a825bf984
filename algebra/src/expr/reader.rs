//! Parsing for one field, with notes on the readings that could surprise whoever wrote the text.

use std::collections::BTreeMap;

use super::Expr;
use super::parser::Parser;
use crate::{BigUint, Result};

/// Reads expressions as [`Expr`]'s own functions do, and keeps a note on each kind of text that has a
/// meaning, but perhaps not the intended one.
///
/// ```
/// use zech_algebra::BinaryField;
/// use zech_algebra::expr::Reader;
///
/// let field = BinaryField::new(8, 0x11b)?;
/// let mut reader = Reader::for_field(2, 8);
/// assert_eq!(reader.expression("0x53 * 0xca")?.eval(&field, &[])?, 1);
/// assert_eq!(reader.notes().count(), 0);
/// assert_eq!(reader.expression("83 * 202")?.eval(&field, &[])?, 0);
/// assert!(reader.notes().any(|note| note.contains("modulo 2")));
/// # Ok::<(), zech_algebra::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Reader {
    /// p and d of GF(p^d).
    field: Option<(u64, u32)>,
    notes: BTreeMap<Surprise, String>,
}

/// The kinds of note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Surprise {
    /// `83` in GF(256).
    IntegerInExtension,
    /// `rho`.
    WordAsProduct,
    /// `x2 + x`.
    IndexAsPower,
    /// `1/2x`.
    ProductAfterDivision,
    /// `(9.25)`.
    BracketedNumber,
}

/// Letters that often stand side by side as factors.
const USUAL_FACTORS: &str = "abcpqruvwxyz";

impl Reader {
    /// A reader for GF(p^degree). For p = 2 it also takes `0x53`, the element with those bits: the
    /// lowest is the constant term, and the next that of the generator `a`.
    pub fn for_field(p: u64, degree: u32) -> Self {
        Self { field: Some((p, degree)), ..Self::default() }
    }

    /// Reads one expression.
    pub fn expression(&mut self, text: &str) -> Result<Expr> {
        Parser::read(text, self, Parser::expression)
    }

    /// As [`Expr::parse_equation`].
    pub fn equation(&mut self, text: &str) -> Result<Expr> {
        Parser::read(text, self, Parser::equation)
    }

    /// As [`Expr::parse_vector`].
    pub fn vector(&mut self, text: &str) -> Result<Vec<Expr>> {
        Parser::read(text, self, Parser::vector)
    }

    /// As [`Expr::parse_matrix`].
    pub fn matrix(&mut self, text: &str) -> Result<Vec<Vec<Expr>>> {
        Parser::read(text, self, Parser::matrix)
    }

    /// For all that has been read, a sentence on the first surprise of each kind.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.values().map(String::as_str)
    }

    /// The most bits of a hexadecimal element, if the field has such.
    pub(super) fn element_bits(&self) -> Option<u32> {
        self.field.filter(|&(p, _)| p == 2).map(|(_, degree)| degree)
    }

    pub(super) fn note(&mut self, kind: Surprise, text: impl FnOnce() -> String) {
        self.notes.entry(kind).or_insert_with(text);
    }

    /// Looks at an integer that stands for an element.
    pub(super) fn check_integer(&mut self, n: &BigUint) {
        let Some((p, degree)) = self.field.filter(|&(p, degree)| degree > 1 && *n >= p.into())
        else {
            return;
        };
        self.note(Surprise::IntegerInExtension, || {
            let way = match u64::try_from(n) {
                Ok(bits) if p == 2 && n.bits() <= degree.into() => {
                    format!("for the element with the bits of {bits}, write {bits:#x}")
                }
                _ => "write other elements in powers of the generator a".into(),
            };
            format!("integers are taken modulo {p} in this field; {way}")
        });
    }

    /// Looks at two or more letters with nothing between them. A product such as `ax` or `xyz` has
    /// its letters in order, and a name seldom has.
    pub(super) fn check_word(&mut self, word: &str) {
        let is_in_order = word.chars().is_sorted_by(|a, b| a < b);
        let is_short = word.chars().count() == 2 && !matches!(&*word.to_lowercase(), "mu" | "nu");
        if is_in_order && (is_short || word.chars().all(|letter| USUAL_FACTORS.contains(letter))) {
            return;
        }
        self.note(Surprise::WordAsProduct, || {
            let product = Vec::from_iter(word.chars().map(String::from)).join("*");
            format!("{word} is read as {product}, since a variable is one letter")
        });
    }
}

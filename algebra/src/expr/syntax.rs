//! Places in a text, and what can be wrong there.

use super::Expr;
use crate::Error;

/// Lines and columns count characters, from 1.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub fn error(self, problem: Problem) -> Error {
        Error::Syntax { line: self.line, column: self.column, problem: problem.to_string() }
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error("{0:?} has no meaning here; use numbers, letters, brackets and + - * / ^")]
    Character(char),
    #[error("expected {expected}, found {found}")]
    Expected { expected: &'static str, found: String },
    #[error("this '{0}' is never closed")]
    Unclosed(char),
    #[error("an operator is missing before this; write * for a product")]
    MissingOperator,
    #[error(
        "'{0}' is not known: there are no functions or constants, and a variable is one letter; \
         write * between letters for their product"
    )]
    Name(String),
    #[error("this 'e' is ambiguous; write *10^ for a power of ten, or *e for a variable")]
    Scientific,
    #[error("numbers are decimal; 0x is only for the bits of an element of GF(2^d)")]
    Hexadecimal,
    #[error("this has more than the {0} bits of an element of the field")]
    LongElement(u32),
    #[error("an exponent must be a whole number")]
    Exponent,
    #[error("this exponent is over the limit of {} bits", Expr::MAX_EXPONENT_BITS)]
    LongExponent,
    #[error("this number is over the limit of {} digits", Expr::MAX_DIGITS)]
    LongNumber,
    #[error("the text goes on past the limit of {} numbers, letters and signs", Expr::MAX_TOKENS)]
    LongText,
    #[error("this index is over the limit of 9 digits")]
    LongIndex,
    #[error("brackets and powers are nested past the limit of {} levels", Expr::MAX_DEPTH)]
    Depth,
    #[error("this variable is past the limit of {} variables", Expr::MAX_VARIABLES)]
    Variables,
    #[error("this row has length {found}, and the first has length {expected}")]
    Ragged { expected: usize, found: usize },
}

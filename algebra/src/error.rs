//! What can go wrong.

use alloc::string::String;

/// Why an operation has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The divisor or the modulus is zero.
    #[error("division by zero")]
    DivisionByZero,
    /// The algorithm divides by an element that has no inverse in this ring.
    #[error("this divides by an element that has no inverse in the ring; work over a field")]
    NotAUnit,
    /// The operands belong to different rings.
    #[error("the operands belong to different rings; map one into the other's first")]
    MixedRings,
    /// Two points coincide, or differ by an element that has no inverse.
    #[error("two points coincide, or differ by an element with no inverse; give distinct points")]
    RepeatedPoints,
    /// The ring lacks the points, the root of unity or the characteristic that the algorithm needs.
    #[error("the field is too small for this algorithm; use an extension, or the plain operation")]
    FieldTooSmall,
    /// The problem has no solution.
    #[error("there is no solution")]
    NoSolution,
    /// The zero polynomial has no degree, no factors and every root.
    #[error("the polynomial is zero; give a nonzero one")]
    ZeroPolynomial,
    /// Lengths or dimensions do not fit together.
    #[error("the sizes do not fit: expected {expected}, found {found}")]
    #[non_exhaustive]
    Shape {
        /// The size that the other operands call for.
        expected: usize,
        /// The size given.
        found: usize,
    },
    /// The operation is defined for square matrices only.
    #[error("the matrix has {rows} rows and {columns} columns; give a square one")]
    #[non_exhaustive]
    NotSquare {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        columns: usize,
    },
    /// The matrix has no inverse.
    #[error("the matrix is singular; dense elimination over a field solves singular systems")]
    Singular,
    /// Fewer shares were given than the secret was split for.
    #[error("the secret needs {needed} shares, but got {found}; collect more")]
    #[non_exhaustive]
    TooFewShares {
        /// The threshold.
        needed: usize,
        /// The number of shares given.
        found: usize,
    },
    /// The shares cannot all come from one splitting of one secret.
    #[error("the shares disagree; leave out those that are damaged or belong to another secret")]
    InconsistentShares,
    /// The modulus of a prime field is not prime.
    #[error("the modulus is not prime; use the integers modulo n, which are a ring")]
    NotPrime,
    /// The modulus of a field is not irreducible.
    #[error("the modulus is not irreducible, so it gives no field; choose another")]
    Reducible,
    /// An argument is out of range. The text says which, and what is allowed.
    #[error("{0}")]
    Invalid(&'static str),
    /// The work would pass a stated limit.
    #[error("too large: the limit is {limit} {what}")]
    #[non_exhaustive]
    Limit {
        /// What is counted.
        what: &'static str,
        /// The most that is allowed.
        limit: u64,
    },
    /// A randomised algorithm could not verify any of its attempts.
    #[error("no random attempt succeeded; try again")]
    Unlucky,
    /// Text is not an expression.
    #[error("{}column {column}: {problem}", if *.line > 1 { format!("line {line}, ") } else { String::new() })]
    #[non_exhaustive]
    Syntax {
        /// The line, counted from 1.
        line: usize,
        /// The offending character of that line, counted from 1.
        column: usize,
        /// What is wrong there.
        problem: String,
    },
}

/// The result of an operation that can fail.
pub type Result<T, E = Error> = core::result::Result<T, E>;

pub(crate) fn same_size(expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::Shape { expected, found }) }
}

pub(crate) fn same_ring<R: PartialEq>(a: &R, b: &R) -> Result<()> {
    if a == b { Ok(()) } else { Err(Error::MixedRings) }
}

pub(crate) fn within(count: u64, limit: u64, what: &'static str) -> Result<()> {
    if count <= limit { Ok(()) } else { Err(Error::Limit { what, limit }) }
}

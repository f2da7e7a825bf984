//! Expressions as people write them: parsed, evaluated, expanded, and compared without expanding.
//!
//! ```
//! use zech_algebra::{Expr, Rationals};
//!
//! let square: Expr = "(x − y/2)²".parse()?;
//! assert_eq!(square.expand(&Rationals)?.to_string(), "x^2 - x*y + 1/4*y^2");
//! # Ok::<(), zech_algebra::Error>(())
//! ```
//!
//! A variable is one Latin or Greek letter with an optional index (`x`, `x1`, `x_1`), so `2xy` is a
//! product. An implied product binds as `*` does, so `1/2x` is `x/2`, and it does not reach across
//! a line break. A power is written with `^`, `**` or raised digits, and its exponent is an integer.
//! `0.25` is exact. All three kinds of bracket group, and `#` starts a comment. A [`Reader`] also
//! takes elements of GF(2^d) in hexadecimal, and tells of readings that could surprise.
//!
//! Any text is safe to parse and to expand: what would pass a limit gives an error that names it.

mod coefficients;
mod dense;
mod eval;
mod expand;
mod identity;
mod lexer;
mod parser;
mod reader;
mod syntax;

use std::str::FromStr;

pub use coefficients::Coefficients;
pub use reader::Reader;

use crate::{BigInt, BigUint, Error, Result, Variable};

/// An unexpanded expression. It belongs to no ring until it is evaluated or expanded.
#[derive(Clone, Debug)]
pub struct Expr {
    root: Node,
    variables: Vec<Variable>,
}

#[derive(Clone, Debug)]
enum Node {
    Number(BigInt),
    Variable(Variable),
    Negation(Box<Node>),
    Sum(Vec<Node>),
    Product(Vec<Node>),
    /// A dividend, and its divisors in turn.
    Quotient(Box<Node>, Vec<Node>),
    Power(Box<Node>, BigUint),
}

impl Node {
    fn negated(self) -> Self {
        match self {
            Self::Number(number) => Self::Number(-number),
            Self::Negation(inner) => *inner,
            _ => Self::Negation(self.into()),
        }
    }
}

impl Expr {
    /// The deepest nesting of brackets and powers.
    pub const MAX_DEPTH: usize = 256;
    /// The most numbers, letters and signs of a text.
    pub const MAX_TOKENS: usize = 1 << 25;
    /// The most digits of a number in the text.
    pub const MAX_DIGITS: usize = 1_000_000;
    /// The most bits of an exponent.
    pub const MAX_EXPONENT_BITS: u64 = 4096;
    /// The most variables of one expression.
    pub const MAX_VARIABLES: usize = 256;
    /// The highest total degree of an expansion.
    pub const MAX_DEGREE: u64 = 1 << 21;
    /// The most terms of an expansion.
    pub const MAX_TERMS: u64 = 1 << 22;
    /// The most bits of a computed number.
    pub const MAX_NUMBER_BITS: u64 = 1 << 22;
    /// The most bits of all the coefficients of an expansion together.
    pub const MAX_TOTAL_BITS: u64 = 1 << 28;

    /// Reads `left = right` as `left - right`, and an expression as itself.
    pub fn parse_equation(text: &str) -> Result<Self> {
        Reader::default().equation(text)
    }

    /// Reads `[1, x/2]`.
    pub fn parse_vector(text: &str) -> Result<Vec<Self>> {
        Reader::default().vector(text)
    }

    /// Reads `[[1, 2], [3, x]]`, whose rows must be equally long.
    pub fn parse_matrix(text: &str) -> Result<Vec<Vec<Self>>> {
        Reader::default().matrix(text)
    }

    /// The letters of some expressions, in order, apart from one that names the ring's generator.
    pub fn variables<'a, R: Coefficients>(
        ring: &R,
        exprs: impl IntoIterator<Item = &'a Self>,
    ) -> Vec<Variable> {
        let all = exprs.into_iter().flat_map(|expr| expr.variables.iter().copied());
        let distinct: std::collections::BTreeSet<_> = all.collect();
        distinct.into_iter().filter(|&letter| ring.named(letter).is_none()).collect()
    }
}

/// A failure is [`Error::Syntax`], with the place of the first trouble.
impl FromStr for Expr {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Reader::default().expression(text)
    }
}

/// `x`, `x1` or `x_1`.
impl FromStr for Variable {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(Expr { root: Node::Variable(variable), .. }) => Ok(variable),
            _ => Err(Error::Invalid("a variable is one letter, with an optional index")),
        }
    }
}

const UNBOUND: Error = Error::Invalid("a variable of the expression is not among those given");

//! Recursive descent over this grammar:
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed | power }
//! signed  = { "+" | "-" } power
//! power   = atom [ "^" signed | superscript ]
//! atom    = number | variable | "(" sum ")"
//! ```
//!
//! Sums and products are flat lists, so only brackets and powers add depth to the tree.

use std::collections::BTreeSet;
use std::mem;

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Pow, Signed, ToPrimitive, Zero};

use super::coefficients::GENERATOR;
use super::lexer::{Lexer, Token};
use super::reader::Surprise;
use super::syntax::{Position, Problem};
use super::{Expr, Node, Reader};
use crate::{Error, Result, Variable};

pub(super) struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    position: Position,
    previous_line: usize,
    depth: usize,
    /// How many of those levels are exponents, whose numbers are integers whatever the ring.
    exponent_depth: usize,
    /// The tokens read so far that are neither numbers nor round brackets.
    others: usize,
    variables: BTreeSet<Variable>,
}

impl<'a> Parser<'a> {
    /// Reads all of `text` by one rule.
    pub fn read<T>(
        text: &'a str,
        reader: &'a mut Reader,
        rule: fn(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut lexer = Lexer::new(text, reader);
        let (token, position) = lexer.token()?;
        let variables = BTreeSet::new();
        let mut parser = Self {
            lexer,
            token,
            position,
            previous_line: 1,
            depth: 0,
            exponent_depth: 0,
            others: 0,
            variables,
        };
        let value = rule(&mut parser)?;
        if parser.token == Token::End {
            Ok(value)
        } else {
            Err(parser.expected("an operator or the end"))
        }
    }

    pub fn expression(&mut self) -> Result<Expr> {
        let is_bracketed = self.token == Token::Sign('(');
        let others = self.others;
        let root = self.sum()?;
        if is_bracketed && self.others == others && !matches!(root, Node::Product(_)) {
            self.lexer.reader.note(Surprise::BracketedNumber, || {
                "a number in brackets is read as positive; write a minus sign for a negative one".into()
            });
        }
        Ok(self.finish(root))
    }

    pub fn equation(&mut self) -> Result<Expr> {
        let mut root = self.sum()?;
        if self.eat('=')? {
            root = Node::Sum(vec![root, self.sum()?.negated()]);
        }
        Ok(self.finish(root))
    }

    pub fn vector(&mut self) -> Result<Vec<Expr>> {
        self.list(Self::expression)
    }

    pub fn matrix(&mut self) -> Result<Vec<Vec<Expr>>> {
        let mut width = None;
        self.list(|parser| {
            let start = parser.position;
            let row = parser.vector()?;
            let expected = *width.get_or_insert(row.len());
            let found = row.len();
            if found == expected {
                Ok(row)
            } else {
                Err(start.error(Problem::Ragged { expected, found }))
            }
        })
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let start = self.position;
        let Token::Sign(open @ ('[' | '(' | '{')) = self.token else {
            return Err(self.expected("'['"));
        };
        self.advance()?;
        let mut items = Vec::new();
        while !matches!(self.token, Token::End | Token::Sign(']' | ')' | '}')) {
            items.push(item(self)?);
            if !self.eat(',')? {
                break;
            }
        }
        self.close(open, start, "a comma or the matching bracket")?;
        Ok(items)
    }

    fn finish(&mut self, root: Node) -> Expr {
        if let Some(pair @ [variable, letter]) = self.lexer.flattened
            && pair.iter().all(|each| self.variables.contains(each))
        {
            self.lexer.reader.note(Surprise::IndexAsPower, || {
                format!("{variable} is read as another variable than {letter}; write ^ for a power")
            });
        }
        Expr { root, variables: mem::take(&mut self.variables).into_iter().collect() }
    }

    fn advance(&mut self) -> Result<Token> {
        self.previous_line = self.position.line;
        self.others +=
            usize::from(!matches!(self.token, Token::Number(..) | Token::Sign('(' | ')')));
        let (token, position) = self.lexer.token()?;
        self.position = position;
        Ok(mem::replace(&mut self.token, token))
    }

    fn eat(&mut self, sign: char) -> Result<bool> {
        let found = self.token == Token::Sign(sign);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expected(&self, expected: &'static str) -> Error {
        self.position.error(Problem::Expected { expected, found: self.token.describe() })
    }

    fn close(&mut self, open: char, start: Position, expected: &'static str) -> Result<()> {
        match (open, &self.token) {
            ('(', Token::Sign(')')) | ('[', Token::Sign(']')) | ('{', Token::Sign('}')) => {
                self.advance().map(drop)
            }
            (_, Token::End) => Err(start.error(Problem::Unclosed(open))),
            _ => Err(self.expected(expected)),
        }
    }

    /// Skips the sign that opens a level, and reads what is inside.
    fn nested(&mut self, rule: fn(&mut Self) -> Result<Node>) -> Result<Node> {
        if self.depth == Expr::MAX_DEPTH {
            return Err(self.position.error(Problem::Depth));
        }
        self.advance()?;
        self.depth += 1;
        let node = rule(self);
        self.depth -= 1;
        node
    }

    fn sum(&mut self) -> Result<Node> {
        let mut terms = vec![self.product()?];
        loop {
            if self.eat('+')? {
                terms.push(self.product()?);
            } else if self.eat('-')? {
                terms.push(self.product()?.negated());
            } else {
                return Ok(if terms.len() == 1 { terms.remove(0) } else { Node::Sum(terms) });
            }
        }
    }

    fn product(&mut self) -> Result<Node> {
        let first = self.signed()?;
        let mut is_dividing = false;
        let mut factors = Vec::new();
        let mut divisors = Vec::new();
        loop {
            let position = self.position;
            let follows_divisor = mem::replace(&mut is_dividing, self.token == Token::Sign('/'));
            match self.token {
                Token::Sign('*') => factors.push(self.advance().and_then(|_| self.signed())?),
                Token::Sign('/') => divisors.push(self.advance().and_then(|_| self.signed())?),
                Token::Variable(_) | Token::Sign('(' | '[' | '{')
                    if position.line == self.previous_line =>
                {
                    if follows_divisor {
                        self.lexer.reader.note(Surprise::ProductAfterDivision, || {
                            "a product such as 1/2x is read as (1/2)*x; write 1/(2x) to divide by both".into()
                        });
                    }
                    factors.push(self.power()?);
                }
                // `1 000`, a flattened `(x+1)2` and two lines of a list are not products.
                Token::Number(..)
                | Token::Bits(_)
                | Token::Variable(_)
                | Token::Sign('(' | '[' | '{') => {
                    return Err(position.error(Problem::MissingOperator));
                }
                _ => break,
            }
        }
        let product = if factors.is_empty() {
            first
        } else {
            factors.insert(0, first);
            factors.shrink_to_fit();
            Node::Product(factors)
        };
        Ok(if divisors.is_empty() { product } else { Node::Quotient(product.into(), divisors) })
    }

    fn signed(&mut self) -> Result<Node> {
        let mut negative = false;
        while let Token::Sign(sign @ ('+' | '-')) = self.token {
            negative ^= sign == '-';
            self.advance()?;
        }
        let power = self.power()?;
        Ok(if negative { power.negated() } else { power })
    }

    fn power(&mut self) -> Result<Node> {
        let base = self.atom()?;
        let position = self.position;
        let exponent = match &self.token {
            Token::Sign('^') => {
                self.exponent_depth += 1;
                let exponent = self.nested(Self::signed)?;
                self.exponent_depth -= 1;
                whole(&exponent)
            }
            Token::Superscript(exponent) => {
                let exponent = bounded(exponent.clone());
                self.advance()?;
                exponent
            }
            _ => return Ok(base),
        };
        let exponent = exponent.map_err(|problem| position.error(problem))?;
        let power = |base: Node| Node::Power(base.into(), exponent.magnitude().clone());
        Ok(power(if exponent.is_negative() {
            Node::Quotient(Node::Number(BigInt::one()).into(), vec![base])
        } else {
            base
        }))
    }

    fn atom(&mut self) -> Result<Node> {
        let start = self.position;
        let node = match &mut self.token {
            &mut Token::Sign(open @ ('(' | '[' | '{')) => {
                let inside = self.nested(Self::sum)?;
                self.close(open, start, "an operator or the matching bracket")?;
                return Ok(inside);
            }
            Token::Number(digits, places) => {
                if self.exponent_depth == 0 && *places == 0 {
                    self.lexer.reader.check_integer(digits);
                }
                decimal(mem::take(digits), *places)
            }
            Token::Bits(_) if self.exponent_depth > 0 => {
                return Err(start.error(Problem::Hexadecimal));
            }
            Token::Bits(bits) => {
                if bits.bits() > 1 {
                    self.variables.insert(GENERATOR.into());
                }
                element(bits)
            }
            &mut Token::Variable(variable) => {
                self.variables.insert(variable);
                if self.variables.len() > Expr::MAX_VARIABLES {
                    return Err(start.error(Problem::Variables));
                }
                Node::Variable(variable)
            }
            _ => return Err(self.expected("a number, a variable or '('")),
        };
        self.advance()?;
        Ok(node)
    }
}

/// The sum of the generator's powers at the bits that are set.
fn element(bits: &BigUint) -> Node {
    let power = |bit: u64| match bit {
        0 => Node::Number(BigInt::one()),
        _ => Node::Power(Node::Variable(GENERATOR.into()).into(), bit.into()),
    };
    let powers = (0..bits.bits()).filter(|&bit| bits.bit(bit)).map(power);
    if bits.is_zero() { Node::Number(BigInt::ZERO) } else { Node::Sum(powers.collect()) }
}

/// In lowest terms, so that `0.5` has a meaning modulo 5.
fn decimal(mut digits: BigUint, places: usize) -> Node {
    if places == 0 {
        return Node::Number(digits.into());
    }
    let mut denominator = BigUint::one();
    for prime in [2u8, 5] {
        // Takes out prime^left for the largest left <= places, one bit of it at a time.
        let mut left = places;
        for step in (0..=places.ilog2()).rev().map(|bit| 1usize << bit).flat_map(|s| [s, s]) {
            if step <= left
                && let (quotient, rest) = digits.div_rem(&BigUint::from(prime).pow(step))
                && rest.is_zero()
            {
                (digits, left) = (quotient, left - step);
            }
        }
        denominator *= BigUint::from(prime).pow(left);
    }
    let divisor = Node::Number(denominator.into());
    Node::Quotient(Node::Number(digits.into()).into(), vec![divisor])
}

fn bounded(value: BigInt) -> Result<BigInt, Problem> {
    if value.bits() > Expr::MAX_EXPONENT_BITS { Err(Problem::LongExponent) } else { Ok(value) }
}

/// The value of an exponent, which is an integer whatever the ring.
fn whole(node: &Node) -> Result<BigInt, Problem> {
    match node {
        Node::Number(number) => bounded(number.clone()),
        Node::Variable(_) => Err(Problem::Exponent),
        Node::Negation(inner) => Ok(-whole(inner)?),
        Node::Sum(terms) => terms.iter().try_fold(BigInt::ZERO, |a, b| bounded(a + whole(b)?)),
        Node::Product(all) => all.iter().try_fold(BigInt::one(), |a, b| bounded(a * whole(b)?)),
        Node::Quotient(top, divisors) => divisors.iter().try_fold(whole(top)?, |a, b| {
            let b = whole(b)?;
            if !b.is_zero() && a.is_multiple_of(&b) { Ok(a / b) } else { Err(Problem::Exponent) }
        }),
        Node::Power(base, exponent) => {
            let base = whole(base)?;
            let least_bits = exponent * base.bits().saturating_sub(1);
            if least_bits.to_u64().is_none_or(|bits| bits > Expr::MAX_EXPONENT_BITS) {
                return Err(Problem::LongExponent);
            }
            bounded(base.pow(exponent))
        }
    }
}

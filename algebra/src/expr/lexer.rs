//! From characters to tokens. All the spellings of pasted text end here.

use std::str::Chars;

use num_bigint::{BigInt, BigUint};
use num_traits::Pow;

use super::syntax::{Position, Problem};
use super::{Expr, Reader};
use crate::{Result, Variable};

/// Words that would otherwise be read, silently, as products of their letters.
const WORDS: [&str; 28] = [
    "abs", "alpha", "arccos", "arcsin", "arctan", "beta", "cbrt", "cos", "cosh", "exp", "gamma",
    "gcd", "inf", "lambda", "ln", "log", "mod", "nan", "omega", "pi", "pow", "sin", "sinh", "sqrt",
    "tan", "tanh", "theta", "zeta",
];

/// The most letters of a word that are looked at.
const LONGEST_WORD: usize = 24;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// Its digits, and how many of them follow the point.
    Number(BigUint, usize),
    Variable(Variable),
    /// An element of GF(2^d), written in hexadecimal.
    Bits(BigUint),
    /// A raised exponent.
    Superscript(BigInt),
    /// One of `+ - * / ^ = , ( ) [ ] { }`.
    Sign(char),
    End,
}

impl Token {
    pub fn describe(&self) -> String {
        match self {
            Self::Number(..) | Self::Bits(_) => "a number".into(),
            Self::Variable(name) => format!("'{name}'"),
            Self::Superscript(..) => "an exponent".into(),
            Self::Sign(sign) => format!("'{sign}'"),
            Self::End => "the end".into(),
        }
    }
}

pub(super) struct Lexer<'a> {
    pub reader: &'a mut Reader,
    /// The last variable such as `x2` that might be a power which lost its caret, and its letter.
    pub flattened: Option<[Variable; 2]>,
    rest: Chars<'a>,
    position: Position,
    in_word: bool,
    count: usize,
}

/// The plain character for a typographic one.
fn plain(character: char) -> char {
    match character {
        '\u{2010}'..='\u{2015}' | '−' | '﹣' => '-',
        '×' | '·' | '⋅' | '∗' | '∙' | '•' => '*',
        '÷' | '⁄' | '∕' => '/',
        'ˆ' => '^',
        'ℎ' => 'h',
        '\u{ff01}'..='\u{ff5e}' => char::from((character as u32 - 0xfee0) as u8),
        // Thirteen alphabets of mathematical bold, italic and so on.
        '\u{1d400}'..='\u{1d6a3}' => match ((character as u32 - 0x1d400) % 52) as u8 {
            upper @ ..26 => char::from(b'A' + upper),
            lower => char::from(b'a' + lower - 26),
        },
        _ => character,
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2062}')
}

fn is_letter(character: char) -> bool {
    matches!(character, 'a'..='z' | 'A'..='Z' | 'α'..='ω' | 'Α'..='Ρ' | 'Σ'..='Ω')
}

fn digit(character: char) -> Option<u8> {
    character.to_digit(10).map(|digit| digit as u8)
}

fn raised_digit(character: char) -> Option<u8> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|raised| raised == character).map(|digit| digit as u8)
}

fn index_digit(character: char) -> Option<u8> {
    let lowered = ('₀'..='₉').contains(&character);
    if lowered { Some((character as u32 - '₀' as u32) as u8) } else { digit(character) }
}

/// By halves, since digit by digit is quadratic.
fn from_digits(digits: &[u8]) -> BigUint {
    if digits.len() <= 2000 {
        return BigUint::from_radix_be(digits, 10).expect("decimal digits");
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    from_digits(high) * BigUint::from(10u8).pow(low.len()) + from_digits(low)
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, reader: &'a mut Reader) -> Self {
        let rest = text.trim_start_matches('\u{feff}').chars();
        let position = Position { line: 1, column: 1 };
        Self { reader, flattened: None, rest, position, in_word: false, count: 0 }
    }

    /// The next token and where it starts. The end stands right after the last token.
    pub fn token(&mut self) -> Result<(Token, Position)> {
        let after_last = self.position;
        self.skip_blanks();
        let start = self.position;
        let Some(first) = self.peek(0) else { return Ok((Token::End, after_last)) };
        self.count += 1;
        let token = match first {
            _ if self.count > Expr::MAX_TOKENS => return Err(start.error(Problem::LongText)),
            '0'..='9' => self.number()?,
            '.' if self.peek(1).and_then(digit).is_some() => self.number()?,
            '⁻' | '⁺' => self.superscript()?,
            _ if raised_digit(first).is_some() => self.superscript()?,
            _ if is_letter(first) => self.variable()?,
            '+' | '-' | '*' | '/' | '^' | '=' | ',' | '(' | ')' | '[' | ']' | '{' | '}' => {
                self.advance();
                Token::Sign(if first == '*' && self.eat('*') { '^' } else { first })
            }
            _ => return Err(start.error(Problem::Character(first))),
        };
        Ok((token, start))
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.rest.clone().nth(ahead).map(plain)
    }

    fn advance(&mut self) {
        let character = self.rest.next();
        self.in_word = character.map(plain).is_some_and(is_letter);
        if character == Some('\n') || (character == Some('\r') && self.peek(0) != Some('\n')) {
            self.position = Position { line: self.position.line + 1, column: 1 };
        } else {
            self.position.column += 1;
        }
    }

    fn eat(&mut self, character: char) -> bool {
        let found = self.peek(0) == Some(character);
        if found {
            self.advance();
        }
        found
    }

    fn skip_blanks(&mut self) {
        let mut in_comment = false;
        while let Some(character) = self.peek(0) {
            in_comment = character == '#' || (in_comment && !matches!(character, '\n' | '\r'));
            if !in_comment && !is_blank(character) {
                break;
            }
            self.advance();
        }
    }

    fn digits(
        &mut self,
        value: fn(char) -> Option<u8>,
        digits: &mut Vec<u8>,
        start: Position,
    ) -> Result<()> {
        while let Some(digit) = self.peek(0).and_then(value) {
            if digits.len() == Expr::MAX_DIGITS {
                return Err(start.error(Problem::LongNumber));
            }
            digits.push(digit);
            self.advance();
        }
        Ok(())
    }

    fn number(&mut self) -> Result<Token> {
        let start = self.position;
        let mut digits = Vec::new();
        self.digits(digit, &mut digits, start)?;
        let whole = digits.len();
        if self.peek(1).and_then(digit).is_some() && self.eat('.') {
            self.digits(digit, &mut digits, start)?;
        }
        match [self.peek(0), self.peek(1), self.peek(2)] {
            [Some('e' | 'E'), Some('0'..='9'), _]
            | [Some('e' | 'E'), Some('+' | '-'), Some('0'..='9')] => {
                Err(self.position.error(Problem::Scientific))
            }
            [Some('x' | 'X'), Some(next), _] if digits == [0] && next.is_ascii_hexdigit() => {
                self.hexadecimal(start)
            }
            _ => Ok(Token::Number(from_digits(&digits), digits.len() - whole)),
        }
    }

    /// Reads on from the `x` of `0x`.
    fn hexadecimal(&mut self, start: Position) -> Result<Token> {
        let most = self.reader.element_bits().ok_or_else(|| start.error(Problem::Hexadecimal))?;
        self.advance();
        let mut digits = Vec::new();
        self.digits(|c| c.to_digit(16).map(|digit| digit as u8), &mut digits, start)?;
        let bits = BigUint::from_radix_be(&digits, 16).expect("hexadecimal digits");
        if bits.bits() > most.into() {
            return Err(start.error(Problem::LongElement(most)));
        }
        Ok(Token::Bits(bits))
    }

    fn superscript(&mut self) -> Result<Token> {
        let start = self.position;
        let mut digits = Vec::new();
        let negative = !self.eat('⁺') && self.eat('⁻');
        self.digits(raised_digit, &mut digits, start)?;
        if digits.is_empty() {
            return Err(start.error(Problem::Exponent));
        }
        let magnitude = BigInt::from(from_digits(&digits));
        Ok(Token::Superscript(if negative { -magnitude } else { magnitude }))
    }

    fn variable(&mut self) -> Result<Token> {
        let start = self.position;
        if !self.in_word && self.peek(1).is_some_and(is_letter) {
            let letters = self.rest.clone().map(plain).take_while(|&c| is_letter(c));
            let word: String = letters.take(LONGEST_WORD).collect();
            if WORDS.iter().any(|known| known.eq_ignore_ascii_case(&word)) {
                return Err(start.error(Problem::Name(word)));
            }
            self.reader.check_word(&word);
        }
        let letter = self.peek(0).expect("the caller saw a letter");
        self.advance();
        let may_be_power = matches!(self.peek(0), Some('2'..='9'));
        if self.peek(1).and_then(index_digit).is_some() {
            self.eat('_');
        }
        let mut digits = Vec::new();
        self.digits(index_digit, &mut digits, start)?;
        if digits.len() > 9 {
            return Err(start.error(Problem::LongIndex));
        }
        let index = digits.into_iter().map(u32::from).reduce(|index, digit| 10 * index + digit);
        let plain = Variable::from(letter);
        let variable = index.map_or(plain, |index| plain.indexed(index));
        if may_be_power {
            self.flattened = Some([variable, plain]);
        }
        Ok(Token::Variable(variable))
    }
}

//! From words and files to expressions, and from a syntax error back to its place.

use std::cell::RefCell;
use std::path::Path;

use zech::media::decode_text;
use zech_algebra::expr::Reader;
use zech_algebra::{Error, Expr, Variable};

use super::{Result, limits};
use crate::cli::io::input;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// Characters shown on each side of an error.
const CONTEXT: usize = 36;

/// The text of one word of the command line, or of the file that it names.
struct Operand {
    text: String,
    /// For messages.
    file: Option<String>,
}

impl Operand {
    fn read(word: &str) -> Result<Self> {
        let Some(path) = word.strip_prefix('@').map(Path::new) else {
            let text =
                word.strip_prefix('−').map_or_else(|| word.into(), |rest| format!("-{rest}"));
            return Ok(Self { text: decode_text(text.as_bytes()), file: None });
        };
        let file = input::named(Some(path)).map_or_else(|| "standard input".into(), show::path);
        Ok(Self { text: decode_text(&input::text_bytes(path)?), file: Some(file) })
    }

    fn whole<T>(&self, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T> {
        self.part(&self.text, parse)
    }

    /// Parses a slice of the text.
    fn part<T>(&self, part: &str, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T> {
        parse(part).map_err(|error| match error {
            Error::Syntax { line, column, problem, .. } => {
                self.failure(part, line, column, &problem)
            }
            error => error.into(),
        })
    }

    /// Where a slice of the text starts.
    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    /// Points at a place that is counted from the start of a slice of the text.
    fn failure(&self, part: &str, line: usize, column: usize, problem: &str) -> Failure {
        let before = &self.text[..self.offset(part)];
        let indent = before.chars().rev().take_while(|&c| c != '\n' && line == 1).count();
        let line = line + before.matches('\n').count();
        let column = column + indent;
        let place = match &self.file {
            Some(file) => format!("{file}, line {line}, column {column}"),
            None if line > 1 => format!("line {line}, column {column}"),
            None => format!("column {column}"),
        };
        let skipped = column.saturating_sub(CONTEXT + 1);
        let shown = self.text.lines().nth(line - 1).unwrap_or("").chars().skip(skipped);
        let visible = |c: char| match c {
            _ if c.is_whitespace() => ' ',
            _ if c.is_ascii_graphic() || c.escape_debug().len() == 1 => c,
            _ => char::REPLACEMENT_CHARACTER,
        };
        let shown: String = shown.take(2 * CONTEXT).map(visible).collect();
        Failure::new(format!("{place}: {problem}\n  {shown}\n  {:>1$}", '^', column - skipped))
    }

    /// The items of a list, line by line. Commas and semicolons divide a line, and so do the
    /// spaces of a file, unless they stand beside an operator.
    fn rows(&self) -> impl Iterator<Item = Vec<&str>> {
        let text = self.text.trim();
        let inside = text.strip_prefix('[').and_then(|text| text.strip_suffix(']'));
        let text = inside.filter(|inside| !inside.contains('[')).unwrap_or(text);
        text.lines().map(|line| {
            let line = line.split('#').next().unwrap_or(line);
            let stands_alone = |word: &str| {
                word.ends_with(char::is_alphanumeric)
                    && word.starts_with(|c: char| c.is_alphanumeric() || "-−–.".contains(c))
            };
            let is_spaced = self.file.is_some() && !line.contains([',', ';']);
            if is_spaced && line.split_whitespace().all(stands_alone) {
                return line.split_whitespace().collect();
            }
            // An empty item in the middle is a missing one, and is left for the parser to name.
            let line = line.trim_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
            line.split([',', ';']).filter(|_| !line.is_empty()).collect()
        })
    }
}

/// Reads the operands of one operation, and keeps the notes on readings that could surprise.
#[derive(Default)]
pub struct Operands {
    reader: RefCell<Reader>,
    /// A number with a comma that may have been meant to group its digits.
    grouped: RefCell<Option<String>>,
}

impl Operands {
    pub fn new(reader: Reader) -> Self {
        Self { reader: reader.into(), ..Self::default() }
    }

    pub fn notes(&self) -> Vec<String> {
        let grouped = self.grouped.borrow();
        let grouped = grouped.iter().map(|text| {
            format!("{text} is read as two items; write a number without commas, as in 1000.5")
        });
        self.reader.borrow().notes().map(String::from).chain(grouped).collect()
    }

    fn item(&self, operand: &Operand, item: &str) -> Result<Expr> {
        operand.part(item, |text| self.reader.borrow_mut().expression(text))
    }

    pub fn expression(&self, word: &str) -> Result<Expr> {
        Operand::read(word)?.whole(|text| self.reader.borrow_mut().expression(text))
    }

    pub fn expressions<const N: usize>(&self, words: [&str; N]) -> Result<[Expr; N]> {
        let exprs: Vec<_> =
            words.iter().map(|word| self.expression(word)).collect::<Result<_>>()?;
        Ok(exprs.try_into().expect("one for each word"))
    }

    pub fn equation(&self, word: &str) -> Result<Expr> {
        Operand::read(word)?.whole(|text| self.reader.borrow_mut().equation(text))
    }

    pub fn matrix(&self, word: &str) -> Result<Vec<Vec<Expr>>> {
        Operand::read(word)?.whole(|text| self.reader.borrow_mut().matrix(text))
    }

    pub fn square_matrix(&self, word: &str) -> Result<Vec<Vec<Expr>>> {
        let rows = self.matrix(word)?;
        match rows.first().map(Vec::len).filter(|&width| width != rows.len()) {
            Some(width) => {
                Err(Failure::new(format!("M is {} x {width}, and must be square", rows.len())))
            }
            None => Ok(rows),
        }
    }

    /// In brackets, or as a bare list.
    pub fn vector(&self, word: &str) -> Result<Vec<Expr>> {
        let operand = Operand::read(word)?;
        match operand.whole(|text| self.reader.borrow_mut().vector(text)) {
            Err(_) if !operand.text.contains('[') => {
                operand.rows().flatten().map(|item| self.item(&operand, item)).collect()
            }
            vector => vector,
        }
    }

    pub fn list(&self, words: &[String]) -> Result<Vec<Expr>> {
        gather(words, |operand, row| {
            if self.grouped.borrow().is_none() {
                self.grouped.replace(grouped_number(operand, row, words.len()));
            }
            row.iter().map(|item| self.item(operand, item)).collect()
        })
    }

    /// Items of two expressions with a colon between them.
    pub fn pairs(&self, words: &[String]) -> Result<Vec<(Expr, Expr)>> {
        self.halves(words, ':', |operand, half| self.item(operand, half))
    }

    /// Items such as `x=1`.
    pub fn assignments(&self, words: &[String]) -> Result<Vec<(Variable, Expr)>> {
        self.halves(words, '=', |operand, half| operand.part(half, str::parse))
    }

    /// Items of two halves with a `sign` between them. A row of just two items is one pair too.
    fn halves<T>(
        &self,
        words: &[String],
        sign: char,
        first: impl Fn(&Operand, &str) -> Result<T>,
    ) -> Result<Vec<(T, Expr)>> {
        gather(words, |operand, row| {
            let pair = |(a, b)| Ok((first(operand, a)?, self.item(operand, b)?));
            if let &[a, b] = row
                && !row.iter().any(|item| item.contains(sign))
            {
                return Ok(vec![pair((a, b))?]);
            }
            let missing = |item: &str| {
                let problem = format!("expected '{sign}' and the second half of a pair");
                operand.failure(item, 1, item.chars().count() + 1, &problem)
            };
            let halves = row.iter().map(|item| item.split_once(sign).ok_or_else(|| missing(item)));
            halves.map(|halves| pair(halves?)).collect()
        })
    }
}

/// Two items such as `1,250`, if they look like one number: the second has a leading zero, or the
/// list has other separators too.
fn grouped_number(operand: &Operand, row: &[&str], words: usize) -> Option<String> {
    let separator = |item: &str| operand.text[..operand.offset(item)].chars().next_back();
    let is_plain = |item: &&str| separator(item) == Some(',') && !item.starts_with(' ');
    let is_mixed = words > 1 || !row.iter().skip(1).all(is_plain);
    let is_one_number = |[head, tail]: &&[&str; 2]| {
        is_plain(tail)
            && head.ends_with(|c: char| c.is_ascii_digit())
            && tail.bytes().take_while(u8::is_ascii_digit).count() == 3
            && (is_mixed || tail.starts_with('0'))
    };
    let [head, tail] = row.array_windows().find(is_one_number)?;
    let digits = &head[head.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    Some(format!("{},{}", &digits[digits.len().saturating_sub(3)..], &tail[..3]))
}

fn gather<T>(
    words: &[String],
    mut read: impl FnMut(&Operand, &[&str]) -> Result<Vec<T>>,
) -> Result<Vec<T>> {
    let mut items = Vec::new();
    for word in words {
        let operand = Operand::read(word)?;
        for row in operand.rows() {
            limits::check((items.len() + row.len()) as u64, limits::LIST_ITEMS, "items in a list")?;
            items.extend(read(&operand, &row)?);
        }
    }
    if items.is_empty() { Err(Failure::new("the list is empty; give an item")) } else { Ok(items) }
}

//! From words and files to expressions, and from a syntax error back to its place.

use std::path::Path;

use zech::media::decode_text;
use zech_algebra::{Error, Expr};

use super::{Result, limits};
use crate::cli::io::input;
use crate::cli::report::outcome::Failure;
use crate::cli::report::show;

/// Characters shown on each side of an error.
const CONTEXT: usize = 36;

/// The text of one word of the command line, or of the file that it names.
pub struct Operand {
    text: String,
    /// For messages.
    file: Option<String>,
}

impl Operand {
    pub fn read(word: &str) -> Result<Self> {
        let Some(path) = word.strip_prefix('@').map(Path::new) else {
            let text =
                word.strip_prefix('−').map_or_else(|| word.into(), |rest| format!("-{rest}"));
            return Ok(Self { text: decode_text(text.as_bytes()), file: None });
        };
        let file = input::named(Some(path)).map_or_else(|| "standard input".into(), show::path);
        Ok(Self { text: decode_text(&input::text_bytes(path)?), file: Some(file) })
    }

    pub fn whole<T>(&self, parse: fn(&str) -> Result<T, Error>) -> Result<T> {
        self.part(&self.text, parse)
    }

    /// Parses a slice of the text.
    pub fn part<T>(&self, part: &str, parse: fn(&str) -> Result<T, Error>) -> Result<T> {
        parse(part).map_err(|error| match error {
            Error::Syntax { line, column, problem, .. } => {
                self.failure(part, line, column, &problem)
            }
            error => error.into(),
        })
    }

    /// Points at a place that is counted from the start of a slice of the text.
    fn failure(&self, part: &str, line: usize, column: usize, problem: &str) -> Failure {
        let before = &self.text[..part.as_ptr().addr() - self.text.as_ptr().addr()];
        let indent = before.chars().rev().take_while(|&c| c != '\n' && line == 1).count();
        let (line, column) = (line + before.matches('\n').count(), column + indent);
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

pub fn expression(word: &str) -> Result<Expr> {
    Operand::read(word)?.whole(str::parse)
}

pub fn equation(word: &str) -> Result<Expr> {
    Operand::read(word)?.whole(Expr::parse_equation)
}

pub fn matrix(word: &str) -> Result<Vec<Vec<Expr>>> {
    Operand::read(word)?.whole(Expr::parse_matrix)
}

/// In brackets, or as a bare list.
pub fn vector(word: &str) -> Result<Vec<Expr>> {
    let operand = Operand::read(word)?;
    match operand.whole(Expr::parse_vector) {
        Err(_) if !operand.text.contains('[') => {
            operand.rows().flatten().map(|item| operand.part(item, str::parse)).collect()
        }
        vector => vector,
    }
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

pub fn list(words: &[String]) -> Result<Vec<Expr>> {
    gather(words, |operand, row| row.iter().map(|item| operand.part(item, str::parse)).collect())
}

/// Items of two halves with a `sign` between them. A row of just two items is one pair too.
pub fn pairs<T>(
    words: &[String],
    sign: char,
    first: fn(&str) -> Result<T, Error>,
) -> Result<Vec<(T, Expr)>> {
    gather(words, |operand, row| {
        let pair = |(a, b)| Ok((operand.part(a, first)?, operand.part(b, str::parse)?));
        if let &[a, b] = row
            && !row.iter().any(|item| item.contains(sign))
        {
            return Ok(vec![pair((a, b))?]);
        }
        let missing = |item: &str| {
            let problem = format!("expected '{sign}' and the second half of a pair");
            operand.failure(item, 1, item.chars().count() + 1, &problem)
        };
        row.iter().map(|item| pair(item.split_once(sign).ok_or_else(|| missing(item))?)).collect()
    })
}

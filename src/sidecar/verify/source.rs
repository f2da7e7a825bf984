//! Reads what is left of a protected file, from wherever its bytes are now.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::shifts::{Places, Shifts};
use crate::files::{BadMap, Cursor, Error, Medium, Stat, Stored, Tree, bad_parts};

/// A file on the disk.
#[derive(Clone, PartialEq, Eq)]
pub enum Place {
    Within(PathBuf),
    /// Under this name, in the folder that holds a single protected file.
    Beside(PathBuf),
}

impl Place {
    pub fn path(&self) -> &Path {
        let (Self::Within(path) | Self::Beside(path)) = self;
        path
    }

    /// The whole path, for messages.
    pub fn show(&self, tree: &Tree) -> PathBuf {
        match self {
            Self::Within(path) => tree.show(path),
            Self::Beside(name) => tree.root().with_file_name(name),
        }
    }

    pub fn open(&self, cursor: &mut Cursor) -> Result<File, Error> {
        let Self::Beside(name) = self else { return cursor.read(self.path()) };
        let opened = cursor.tree.above().read(name.as_os_str());
        opened.map_err(|error| Error::Read(self.show(cursor.tree), error))
    }
}

/// A file that holds a protected file's bytes, or some of them.
#[derive(Clone)]
pub struct Source {
    pub place: Place,
    pub stat: Stat,
    pub medium: Medium,
    /// Its hash is the protected file's.
    pub is_exact: bool,
    /// Once the file has been searched.
    pub(super) guesses: Option<Box<[Shifts; Places::GUESSES]>>,
}

impl Source {
    pub fn new(place: Place, stat: Stat) -> Self {
        Self { place, stat, medium: Medium::new(stat.len), is_exact: false, guesses: None }
    }

    pub fn open(&self, cursor: &mut Cursor) -> Result<Stored, Error> {
        let path = self.place.show(cursor.tree);
        Ok(Stored { file: self.place.open(cursor)?, medium: self.medium.clone(), path })
    }
}

/// Bytes of a protected file that are known without its source.
#[derive(Clone)]
pub struct Loan {
    pub bytes: Range<u64>,
    pub lender: Lender,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lender {
    /// They are all this byte.
    Blank(u8),
    /// They lie this much further on in one of the survey's lenders.
    File { number: usize, shift: i64 },
}

/// Where some bytes of a protected file come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Source { shift: i64 },
    Loan(Lender),
    Nowhere,
}

/// All that is left of one protected file, under one choice of hints.
#[derive(Clone, Copy)]
pub struct Remains<'a> {
    pub tree: &'a Tree,
    pub source: Option<&'a Source>,
    /// Which of the source's guesses is in use.
    pub guess: usize,
    /// In rising order.
    pub loans: &'a [Loan],
    pub lenders: &'a [Source],
    /// Of the source, if the map is in use.
    pub bad_map: Option<&'a BadMap>,
}

impl Remains<'_> {
    /// Cuts some bytes where their origin changes.
    pub fn pieces(self, mut bytes: Range<u64>) -> impl Iterator<Item = (Range<u64>, Origin)> {
        std::iter::from_fn(move || {
            let loan = self.loans.get(self.loans.partition_point(|it| it.bytes.end <= bytes.start));
            let next_loan = loan.map_or(u64::MAX, |loan| loan.bytes.start);
            let (origin, end) = match (loan, self.source) {
                (Some(loan), _) if next_loan <= bytes.start => {
                    (Origin::Loan(loan.lender), loan.bytes.end)
                }
                (_, None) => (Origin::Nowhere, next_loan),
                (_, Some(source)) => {
                    let guess = source.guesses.as_ref().map(|guesses| &guesses[self.guess]);
                    let (shift, end) = guess.map_or((0, u64::MAX), |guess| guess.at(bytes.start));
                    (Origin::Source { shift }, end.min(next_loan))
                }
            };
            let piece = bytes.start..end.min(bytes.end);
            bytes.start = piece.end;
            (!piece.is_empty()).then_some((piece, origin))
        })
    }

    /// Reads what was at `offset`, and returns the parts that are absent or known to be bad.
    /// `file` is the source; without it, those bytes count as absent.
    pub fn read(
        self,
        file: Option<&File>,
        offset: u64,
        buffer: &mut [u8],
    ) -> Result<Vec<Range<usize>>, Error> {
        let mut holes = Vec::new();
        for (bytes, origin) in self.pieces(offset..offset + buffer.len() as u64) {
            let start = (bytes.start - offset) as usize;
            let part = &mut buffer[start..(bytes.end - offset) as usize];
            let mut read = |source: &Source, file: &File, shift: i64| {
                let missed = source.medium.read(file, bytes.start as i64 + shift, part);
                let missed =
                    missed.map_err(|error| Error::Read(source.place.show(self.tree), error))?;
                holes.extend(missed.into_iter().map(|hole| start + hole.start..start + hole.end));
                Ok::<_, Error>(())
            };
            match (origin, self.source.zip(file)) {
                (Origin::Source { shift }, Some((source, file))) => {
                    read(source, file, shift)?;
                    if let (Some(map), Some(at)) =
                        (self.bad_map, bytes.start.checked_add_signed(shift))
                    {
                        holes.extend(bad_parts(map, at..at + (bytes.end - bytes.start), start));
                    }
                }
                (Origin::Loan(Lender::File { number, shift }), _) => {
                    let lender = &self.lenders[number];
                    read(lender, &lender.place.open(&mut self.tree.cursor())?, shift)?;
                }
                (Origin::Loan(Lender::Blank(byte)), _) => part.fill(byte),
                (Origin::Source { .. } | Origin::Nowhere, _) => {
                    part.fill(0);
                    holes.push(start..start + part.len());
                }
            }
        }
        Ok(holes)
    }
}

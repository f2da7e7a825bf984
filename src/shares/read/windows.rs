//! The windows of a set of shares, in order, each confirmed by its hash.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;
use std::ops::Range;

use bytes::Bytes;
use rayon::prelude::*;

use super::Reader;
use super::scanner::{Frame, Scanner};
use super::source::Source;
use crate::files::plain_name;
use crate::shares::format::{WindowId, write_parts};
use crate::shares::split::{ShareOutput, ShareWriter};
use crate::shares::{Error, Format, Info, JoinOptions, Report};
use crate::stripe::{Row, Striper};

/// A window that its hash has confirmed.
struct Window {
    id: WindowId,
    /// The data rows, and after [`WindowReader::add_parity`] the parity rows too.
    rows: Vec<Bytes>,
    /// The bytes of the data rows that are data.
    data: Range<usize>,
    /// The frames that each input had of it.
    frames: Vec<Vec<Frame>>,
}

impl Window {
    /// Some bytes of the rows, which are taken end to end.
    fn parts(&self, bytes: Range<usize>) -> impl Iterator<Item = &[u8]> {
        let row_len = self.id.geometry.row_len();
        (0..bytes.end).step_by(row_len).zip(&self.rows).map(move |(start, row)| {
            &row[bytes.start.saturating_sub(start).min(row_len)..row_len.min(bytes.end - start)]
        })
    }
}

/// Why there is no next window.
enum Stop {
    Lost,
    Error(Error),
}

pub(in crate::shares) struct WindowReader<'a> {
    sources: Vec<Source<'a>>,
    striper: Striper,
    options: JoinOptions,
    /// The set, once any frame has told of it.
    info: Option<Info>,
    /// The latest window that was confirmed.
    previous: Option<WindowId>,
    /// Window 0, until the job starts.
    first: Option<Window>,
}

impl<'a> WindowReader<'a> {
    /// Reads as far as the first window.
    pub fn open(readers: Vec<Reader<'a>>, options: &JoinOptions) -> Result<(Self, Info), Error> {
        let striper = Striper::new(options.kernel);
        let count = readers.len();
        let source = |reader| Source::new(Scanner::new(reader, count, striper.arena(), options));
        let sources = readers.into_iter().map(source).collect();
        let options = options.clone();
        let mut this = Self { sources, striper, options, info: None, previous: None, first: None };
        let first = match this.next() {
            Ok(window) => window,
            Err(stop) => return Err(this.into_error(stop)),
        };
        let name = Vec::from_iter(first.parts(0..first.data.start)).concat();
        let info = this.info.as_mut().expect("a window was read");
        info.name = plain_name(&name).map(Into::into);
        let info = info.clone();
        this.first = Some(first);
        Ok((this, info))
    }

    pub fn join(self, output: &mut (dyn Write + Send)) -> Result<Report, Error> {
        self.for_each(Self::compare, &mut |window| {
            write_parts(output, window.parts(window.data.clone())).map_err(Error::Write)?;
            if window.id.is_last { output.flush().map_err(Error::Write) } else { Ok(()) }
        })
    }

    pub fn rebuild(self, outputs: Vec<ShareOutput>) -> Result<Report, Error> {
        let mut writer = ShareWriter::new(outputs, self.options.kernel);
        self.for_each(Self::add_parity, &mut |window| {
            writer.write(&window.id, &window.rows)?;
            if window.id.is_last { writer.flush() } else { Ok(()) }
        })
    }

    /// Calls `prepare` on each window, and then `write` while the next is read.
    fn for_each(
        mut self,
        prepare: fn(&mut Self, &mut Window),
        write: &mut (dyn FnMut(&Window) -> Result<(), Error> + Send),
    ) -> Result<Report, Error> {
        let mut window = self.first.take().expect("`open` has read it");
        prepare(&mut self, &mut window);
        while !window.id.is_last {
            let (next, written) = rayon::join(
                || {
                    let mut next = self.next()?;
                    prepare(&mut self, &mut next);
                    Ok(next)
                },
                || write(&window),
            );
            written?;
            window = match next {
                Ok(next) => next,
                Err(stop) => return Err(self.into_error(stop)),
            };
        }
        write(&window)?;
        self.sources.iter_mut().for_each(|source| source.scanner.expect_end());
        self.options.go_on()?;
        Ok(self.into_report().expect("a window was read"))
    }

    fn next(&mut self) -> Result<Window, Stop> {
        let number = self.previous.map_or(Some(0), |previous| previous.number.checked_add(1));
        let number = number.ok_or(Stop::Lost)?;
        self.sources.par_iter_mut().for_each(|source| source.gather(number, None));
        self.options.go_on().map_err(Stop::Error)?;
        let id = self.choose()?;
        self.sources.par_iter_mut().for_each(|source| source.gather(number, Some(&id)));
        self.options.go_on().map_err(Stop::Error)?;
        let frames = Vec::from_iter(self.sources.iter_mut().map(|source| source.take(&id)));

        let start = self.previous.map_or(0, |previous| previous.end);
        let len = id.end.checked_sub(start).and_then(|len| usize::try_from(len).ok());
        let end = len.and_then(|len| len.checked_add(id.name_len));
        let end = end.filter(|&end| end <= id.geometry.capacity()).ok_or(Stop::Lost)?;
        let rows = self.repair(&id, &frames).ok_or(Stop::Lost)?;
        self.previous = Some(id);
        Ok(Window { id, rows, data: id.name_len..end, frames })
    }

    /// The version of the current window to decode: one that has enough shares, and then the one
    /// that has the most. Inputs that have shown themselves foreign have no say.
    fn choose(&mut self) -> Result<WindowId, Stop> {
        let mut versions = BTreeMap::<WindowId, (BTreeSet<usize>, Vec<usize>)>::new();
        for (place, source) in self.sources.iter().enumerate() {
            if let Some((id, share)) = source.vote().filter(|_| !source.is_foreign)
                && self.info.as_ref().is_none_or(|info| is_of(&id, info))
            {
                let (shares, places) = versions.entry(id).or_default();
                shares.insert(share);
                places.push(place);
            }
        }
        let ranked = versions.into_iter().map(|(id, (shares, places))| {
            (Reverse((shares.len() >= id.geometry.data, shares.len())), places, id)
        });
        let mut ranked = Vec::from_iter(ranked);
        ranked.sort_unstable();
        let any =
            || self.sources.iter().find_map(|source| Some(source.later_frame()?.header.window));
        if self.info.is_none() {
            self.info = ranked.first().map(|best| best.2).or_else(any).map(|id| Info {
                format: Format::Zech,
                data: id.geometry.data,
                parity: id.geometry.parity,
                name: None,
            });
        }
        let ((best, first, id), others) = ranked.split_first().ok_or(Stop::Lost)?;
        // A rival that is complete is no stray: it may be the newer, split with other counts.
        let rival = others.iter().find(|(rank @ Reverse((has_enough, count)), _, rival)| {
            *has_enough && (rank == best || *count == rival.geometry.shares())
        });
        match rival {
            Some((_, second, _)) => {
                Err(Stop::Error(Error::TwoSets { sets: [first.clone(), second.clone()] }))
            }
            None => Ok(*id),
        }
    }

    /// The data rows that have the window's hash, if they can be found.
    fn repair(&self, id: &WindowId, frames: &[Vec<Frame>]) -> Option<Vec<Bytes>> {
        let layout = id.geometry.layout();
        let previous = self.previous.map_or(0, |previous| previous.hash);
        let confirmed = |rows: Vec<Option<Bytes>>| {
            let rows = rows.into_iter().collect::<Option<Vec<_>>>()?;
            (id.hash_of(&rows, previous) == id.hash).then_some(rows)
        };
        let mut rows: Vec<Option<Row>> = vec![None; layout.rows()];
        let worth = |row: &Row| (row.intact, !row.presumed);
        for frame in frames.iter().flatten() {
            let place = &mut rows[frame.header.row()];
            if place.as_ref().is_none_or(|held| worth(held) < worth(&frame.row)) {
                *place = Some(frame.row.clone());
            }
        }
        let intact = |row: &Option<Row>| Some(row.as_ref().filter(|row| row.intact)?.bytes.clone());
        confirmed(rows[..layout.data_rows].iter().map(intact).collect())
            .or_else(|| self.striper.repairs(&layout, &rows).find_map(|it| confirmed(it.data)))
    }

    /// Notes the inputs that have a wrong row with a right CRC, among the rows that are known.
    fn compare(&mut self, window: &mut Window) {
        let rows = &window.rows;
        self.sources.par_iter_mut().zip(std::mem::take(&mut window.frames)).for_each(
            |(source, frames)| {
                let is_wrong = |frame: &Frame| {
                    let bytes = &frame.row.bytes;
                    let right = rows.get(frame.header.row());
                    right.is_some_and(|right| right.as_ptr() != bytes.as_ptr() && right != bytes)
                };
                source.is_wrong = source.is_wrong || frames.iter().any(is_wrong);
            },
        );
    }

    /// Computes the parity rows again, so that every frame is compared.
    fn add_parity(&mut self, window: &mut Window) {
        let parity = self.striper.encode(&window.id.geometry.layout(), &window.rows);
        window.rows.extend(parity);
        self.compare(window);
    }

    fn into_error(mut self, stop: Stop) -> Error {
        if let Stop::Error(error) = stop {
            return error;
        }
        // An input that had no frame of the window that was lost has been cut short, or worse.
        for source in self.sources.iter_mut().filter(|source| source.scanner.is_exhausted()) {
            source.scanner.expect_end();
        }
        let newer = self.sources.iter().find_map(|source| source.scanner.newer);
        match self.into_report() {
            Some(report) => Error::Lost(Box::new(report)),
            None => newer.map_or(Error::NoShares, Error::Version),
        }
    }

    fn into_report(self) -> Option<Report> {
        let info = self.info?;
        let mut inputs = Vec::from_iter(self.sources.into_iter().map(Source::into_input));
        inputs
            .iter_mut()
            .for_each(|input| input.index = input.index.filter(|&i| i < info.shares()));
        Some(Report {
            info,
            inputs,
            data_len: self.previous.map_or(0, |previous| previous.end),
            fingerprint: self.previous.map_or(0, |previous| previous.hash),
            is_checked: true,
        })
    }
}

fn is_of(id: &WindowId, info: &Info) -> bool {
    id.geometry.data == info.data && id.geometry.parity == info.parity
}

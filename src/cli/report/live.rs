//! A table that grows while a long measurement runs, and that a signal ends early.

use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use zech::Cancel;

use super::outcome::Failure;
use crate::cli::Global;
use crate::cli::io::side_files;

/// A closing terminal, or `timeout`, sends two signals at once, which must count as one.
const GRACE: Duration = Duration::from_secs(1);

/// The least time between two drawings of the row at work.
const REDRAW: Duration = Duration::from_millis(50);

/// From now on Ctrl-C, SIGTERM and SIGHUP only raise the flag returned. One that comes
/// [`GRACE`] or more after the first ends the program. Call it once.
pub fn catch_interrupt() -> Cancel {
    let cancel = Cancel::new();
    let flag = cancel.clone();
    let mut first = None;
    // Without a handler the run is as good; it only cannot be cut short gently.
    let _ = ctrlc::set_handler(move || {
        flag.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() >= GRACE {
            std::process::exit(130);
        }
    });
    cancel
}

/// Passes on a failure to print a row, unless a signal has come: after a hang-up the terminal is
/// gone, and the files are still to be written.
pub fn unless_hung_up(failure: Failure, cancel: &Cancel) -> Result<(), Failure> {
    if cancel.is_cancelled() { Ok(()) } else { Err(failure) }
}

/// Finished rows go to standard output, unless that carries something else. The row at work shows
/// on standard error, on terminals only.
pub struct Table {
    /// `None` for a column that is left out.
    widths: Vec<Option<usize>>,
    gap: &'static str,
    is_printed: bool,
    is_watched: bool,
    /// When the row at work was drawn, if it is showing.
    drawn: Cell<Option<Instant>>,
}

impl Table {
    /// Prints the title and the heads of the columns, which come with their widths.
    pub fn start(title: &str, columns: &[(&str, usize)], global: &Global) -> Result<Self, Failure> {
        Self::start_fitting(title, columns, &[], global)
    }

    /// As [`Self::start`]. To fit a terminal, it leaves out the `optional` columns, in that order.
    pub fn start_fitting(
        title: &str,
        columns: &[(&str, usize)],
        optional: &[&str],
        global: &Global,
    ) -> Result<Self, Failure> {
        let mut table = Self {
            widths: columns.iter().map(|(head, width)| Some(head.len().max(*width))).collect(),
            gap: "  ",
            is_printed: !global.json && !global.stdout_is_reserved(),
            is_watched: !global.quiet && io::stderr().is_terminal(),
            drawn: Cell::new(None),
        };
        let heads: Vec<_> = columns.iter().map(|(head, _)| head.to_string()).collect();
        let is_too_wide = |table: &Self| table.line(&heads).len() > line_limit();
        if (!table.is_printed || io::stdout().is_terminal()) && is_too_wide(&table) {
            table.gap = " ";
            for index in optional.iter().filter_map(|name| heads.iter().position(|it| it == name)) {
                if is_too_wide(&table) {
                    table.widths[index] = None;
                }
            }
        }
        table.print(title)?;
        table.finish_row(&heads)?;
        Ok(table)
    }

    /// `cells` is called only if somebody is watching.
    pub fn update_row(&self, cells: impl FnOnce() -> Vec<String>) {
        if self.is_watched && self.drawn.get().is_none_or(|time| time.elapsed() >= REDRAW) {
            overwrite(&self.line(&cells()));
            self.drawn.set(Some(Instant::now()));
        }
    }

    pub fn finish_row(&self, cells: &[String]) -> Result<(), Failure> {
        self.erase_row();
        self.print(&self.line(cells))
    }

    fn erase_row(&self) {
        if self.drawn.take().is_some() {
            overwrite("");
        }
    }

    fn line(&self, cells: &[String]) -> String {
        let shown =
            cells.iter().zip(&self.widths).filter_map(|(cell, &width)| Some((cell, width?)));
        shown.map(|(cell, width)| format!("{cell:>width$}")).collect::<Vec<_>>().join(self.gap)
    }

    fn print(&self, line: &str) -> Result<(), Failure> {
        if self.is_printed { side_files::print(&format!("{line}\n")) } else { Ok(()) }
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        self.erase_row();
    }
}

/// The longest line that a terminal shows without wrapping.
fn line_limit() -> usize {
    let columns = std::env::var("COLUMNS").ok().and_then(|text| text.parse().ok());
    columns.filter(|columns| (20..=1000).contains(columns)).unwrap_or(80) - 1
}

/// Replaces the terminal's current line. The cursor goes back to its start, since at its end the
/// echo of Ctrl-C would begin a new line, and leave this one behind.
fn overwrite(line: &str) {
    let limit = line_limit();
    let _ = io::stderr().write_all(format!("\r{line:limit$.limit$}\r").as_bytes());
}

/// A setting in its shortest form: `5.6`, `0.002`, `1e-5`.
pub fn plain(number: f64) -> String {
    if number == 0.0 || (1e-3..1e7).contains(&number.abs()) {
        format!("{number}")
    } else {
        format!("{number:e}")
    }
}

/// Without the dust that arithmetic leaves: 5 + 3 * 0.2 is 5.6 again.
pub fn tidy(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}

//! A table that grows while a long measurement runs, and that a signal ends early.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use zech::Cancel;

use super::outcome::Failure;
use crate::cli::Global;
use crate::cli::io::side_files;

/// A closing terminal, or `timeout`, sends two signals at once, which must count as one.
const GRACE: Duration = Duration::from_secs(1);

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
    widths: Vec<usize>,
    is_printed: bool,
    status: ProgressBar,
}

impl Table {
    /// Prints the title and the heads of the columns, which come with their widths.
    pub fn start(title: &str, columns: &[(&str, usize)], global: &Global) -> Result<Self, Failure> {
        let status = if global.quiet || !io::stderr().is_terminal() {
            ProgressBar::hidden()
        } else {
            let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
            ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear)
        };
        let widths = columns.iter().map(|(head, width)| head.len().max(*width)).collect();
        let is_printed = !global.json && !global.stdout_is_reserved();
        let table = Self { widths, is_printed, status };
        table.print(title)?;
        table.finish_row(&columns.iter().map(|(head, _)| head.to_string()).collect::<Vec<_>>())?;
        Ok(table)
    }

    /// `cells` is called only if somebody is watching.
    pub fn update_row(&self, cells: impl FnOnce() -> Vec<String>) {
        if !self.status.is_hidden() {
            self.status.set_message(self.line(&cells()));
        }
    }

    pub fn finish_row(&self, cells: &[String]) -> Result<(), Failure> {
        self.status.set_message("");
        self.print(&self.line(cells))
    }

    fn line(&self, cells: &[String]) -> String {
        let padded = cells.iter().zip(&self.widths).map(|(cell, width)| format!("{cell:>width$}"));
        padded.collect::<Vec<_>>().join("  ")
    }

    fn print(&self, line: &str) -> Result<(), Failure> {
        if !self.is_printed {
            return Ok(());
        }
        self.status.suspend(|| side_files::print(&format!("{line}\n")))
    }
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

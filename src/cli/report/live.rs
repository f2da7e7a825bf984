//! A table that grows while a long measurement runs, and that Ctrl-C ends early.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::outcome::Failure;
use crate::cli::Global;
use crate::cli::io::side_files;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C only sets `interrupted`. A second one ends the program.
pub fn catch_interrupt() {
    // Without a handler the run is as good; it only cannot be cut short gently.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
}

pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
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

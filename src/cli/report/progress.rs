//! The progress bar.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use zech::sidecar::Pass;

use crate::cli::Global;

/// A bar that counts bytes, on terminals only. It clears itself when its last clone is dropped.
pub fn bytes(global: &Global, verb: &'static str, total: Option<u64>) -> ProgressBar {
    if global.quiet || global.json || !io::stderr().is_terminal() {
        return ProgressBar::hidden();
    }
    let (bar, template) = match total {
        Some(total) => (
            ProgressBar::new(total),
            "{msg} [{wide_bar}] {bytes}/{total_bytes}, {bytes_per_sec}, {eta} left",
        ),
        None => (ProgressBar::no_length(), "{msg} {bytes}, {bytes_per_sec}"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    bar.with_style(style.progress_chars("=> "))
        .with_message(verb)
        .with_finish(ProgressFinish::AndClear)
}

/// One bar that starts afresh with each of a sidecar's passes.
pub fn passes(global: &Global) -> impl Fn(Pass, u64, u64) + Send + Sync + 'static {
    let (bar, current) = (bytes(global, "", Some(0)), Mutex::new(None));
    move |pass, done, total| {
        if bar.is_hidden() {
            return;
        }
        let mut current = current.lock().unwrap_or_else(PoisonError::into_inner);
        if current.replace(pass) != Some(pass) {
            bar.reset();
            bar.set_length(total);
            bar.set_message(format!("{pass:?}").to_lowercase());
        }
        bar.set_position(done);
    }
}

//! What commands tell the user: text, JSON, progress, plots and exit codes.

pub(super) mod container_report;
pub(super) mod file_report;
pub(super) mod live;
pub(super) mod outcome;
pub(super) mod par2_report;
pub(super) mod plot;
pub(super) mod progress;
pub(super) mod show;
pub(super) mod sidecar_report;
pub(super) mod undo_report;

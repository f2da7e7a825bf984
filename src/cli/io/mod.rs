//! Where commands read and write: files, standard input and standard output.

pub(super) mod input;
pub(super) mod output;
pub(super) mod side_files;
pub(super) mod target;

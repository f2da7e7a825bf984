//! The commands on shares.

mod given;
pub mod join;
mod outputs;
mod rebuild;
mod report;
pub mod single;
pub mod split;

/// Lifts the usual limit of 1024 open files as far as the system lets a process: 255 shares that are
/// all rebuilt take more. If that fails, so does a later open, with its own message.
fn allow_many_open_files() {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let limit = getrlimit(Resource::Nofile);
        let _ = setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit });
    }
}

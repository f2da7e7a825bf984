//! `zech join`

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use zech::shares::{Error, Info};

use super::given::Given;
use super::rebuild;
use super::report::{self, Findings};
use crate::cli::Global;
use crate::cli::io::output::Destination;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::show;

/// Restore the data from its shares, or write lost and damaged shares again
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech join /disk*/photos.tar.*.zshare
  zech join /disk*/photos.tar.*.zshare --rebuild /new-disk
  zech join photos.tar.*.fec -o photos.tar")]
pub struct Args {
    /// All the shares that you have, in any order: those of `zech split`, or of zfec
    #[arg(value_name = "SHARE", required = true)]
    shares: Vec<PathBuf>,
    /// Where to write the data; - is standard output [default: its recorded name]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write the missing and damaged shares into this folder, and not the data
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    rebuild: Option<PathBuf>,
    /// Write nothing, and say whether the data can be restored and which shares need rebuilding
    #[arg(long, conflicts_with_all = ["output", "rebuild"])]
    check: bool,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let destination = args.output.as_deref().map(|path| Destination::new(Some(path), global));
    super::allow_many_open_files();
    let given = Given::open(&args.shares)?;
    if let Some(folder) = &args.rebuild {
        return rebuild::run(&given, folder, global);
    }
    if args.check {
        return check(&given, global);
    }
    let joiner = match given.start("joining", global) {
        Ok(joiner) => joiner,
        Err(error) => return report::stopped(error, &given, "nothing was written"),
    };
    let path = match args.output {
        Some(path) => path,
        None => Path::new(".").join(data_name(joiner.info(), &given).ok_or_else(|| {
            Failure::new("these shares record no name for the data, so give one with -o")
        })?),
    };
    let destination = destination.unwrap_or_else(|| Destination::new(Some(&path), global));
    let is_a_share =
        |name: &str| Failure::new(format!("{name} is one of the shares; choose another output"));
    if path != Path::new("-") && given.find(&path).is_some() {
        return Err(is_a_share(&show::path(&path)));
    }
    let output = destination.open(given.model(None), global)?;
    if output.file.metadata().is_ok_and(|it| it.is_file())
        && given.find_open(&output.file).is_some()
    {
        return Err(is_a_share(&output.name));
    }

    let report = match output.syncing_early(|| joiner.join(output.writer()))? {
        Ok(report) => report,
        Err(Error::Write(error)) => return Err(output.failure(&error)),
        Err(error) if output.is_direct() => {
            return report::stopped(error, &given, "the output stops there");
        }
        Err(error) => return report::stopped(error, &given, "nothing was written"),
    };
    let headline = format!("joined {} to {}", show::size(report.data_len()), output.name);
    output.commit()?;
    let findings = Findings::new(&report, &given);
    let status = if findings.has_damage() { Status::Repaired } else { Status::Intact };
    Ok(findings.outcome(status, &headline, findings.advice()))
}

fn check(given: &Given, global: &Global) -> Result<Outcome, Failure> {
    let report = match given.start("checking", global).and_then(|joiner| joiner.verify()) {
        Ok(report) => report,
        Err(error) => return report::stopped(error, given, "look for more shares"),
    };
    let findings = Findings::new(&report, given);
    let is_whole = report.missing().is_empty() && !findings.has_damage();
    let status = if is_whole { Status::Intact } else { Status::Repairable };
    let headline = format!("{} of data can be restored", show::size(report.data_len()));
    Ok(findings.outcome(status, &headline, findings.advice()))
}

/// The recorded name, or for zfec the `PREFIX` of a share named `PREFIX.I_N.fec`.
pub(super) fn data_name<'a>(info: &'a Info, given: &'a Given) -> Option<&'a OsStr> {
    let prefix = |path: &'a PathBuf| {
        let prefix = Path::new(path.file_stem()?).file_stem()?;
        let is_named = |index| Some(&*info.file_name(prefix, index)) == path.file_name();
        (0..info.shares()).any(is_named).then_some(prefix)
    };
    info.name().or_else(|| given.paths.iter().find_map(prefix))
}

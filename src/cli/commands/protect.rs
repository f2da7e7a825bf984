//! `zech protect`

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use zech::sidecar::{self, ProtectOptions};

use crate::cli::Global;
use crate::cli::io::input::{Input, named};
use crate::cli::io::output::{Destination, Output};
use crate::cli::io::target;
use crate::cli::options::units;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::sidecar_report::{failure, info_json, skipped_json, skipped_lines};
use crate::cli::report::{progress, show};

/// Write parity beside a file or folder, and leave it as it is
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech protect photos
  zech protect disk.img --redundancy 25% -o /backup/disk.img.zpar")]
pub struct Args {
    /// The file or folder to protect; symbolic links in it are skipped
    path: PathBuf,
    /// Where to write the sidecar [default: PATH.zpar]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Parity as a share of the data
    #[arg(long, value_name = "PERCENT", default_value = "10%", value_parser = units::redundancy, allow_hyphen_values = true)]
    redundancy: f64,
    /// Bits in a symbol; 16 is slower, and survives more scattered losses
    #[arg(long, value_name = "8|16", default_value_t = 8)]
    field: u32,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let path = args.path.as_path();
    let place = args.output.clone().unwrap_or_else(|| target::sidecar_beside(path));
    let destination = Destination::new(Some(&place), global);
    if named(Some(path)).is_none() {
        return Err(Failure::new(
            "a sidecar protects files where they lie, so name one; `zech encode` takes a stream",
        ));
    }
    let mut options = ProtectOptions::new().redundancy(args.redundancy).field(args.field);
    options.check().map_err(Failure::new)?;
    let metadata =
        path.metadata().map_err(|error| Failure::io("read", show::path(path), &error))?;
    let input = metadata.is_file().then(|| Input::open(Some(path))).transpose()?;
    let output = destination.open(input.as_ref(), global)?;
    if !output.is_direct() {
        refuse_data(path, &place)?;
        options = options.exclude(&place);
    }

    // The sidecar is not written in order, so a stream gets it afterwards.
    let spool = output.is_direct().then(tempfile::tempfile).transpose();
    let spool = spool.map_err(|error| Failure::io("write", "a temporary file", &error))?;
    let options = options.kernel(global.kernel).progress(progress::passes(global));
    let result = sidecar::protect(path, spool.as_ref().unwrap_or(&output.file), &options);
    drop(options);
    let protected = result.map_err(|error| failure(error, path, Some(&output)))?;
    spool.map_or(Ok(()), |spool| pour(spool, &output)).map_err(|error| output.failure(&error))?;

    let info = protected.info();
    let mut lines = vec![format!(
        "protected {} in {} with {} in {}; any one stretch of {} can be lost",
        show::size(info.data_len()),
        show::count(info.files(), "file"),
        show::size(info.sidecar_len()),
        output.name,
        show::size(info.burst()),
    )];
    lines.extend(skipped_lines(protected.skipped()));
    let mut report = info_json(info);
    report["skipped"] = skipped_json(protected.skipped());
    output.commit()?;
    Ok(Outcome::new(Status::Intact, report).summary(lines.join("\n")))
}

fn pour(mut spool: File, output: &Output) -> io::Result<()> {
    spool.rewind()?;
    io::copy(&mut spool, &mut &output.file).map(drop)
}

/// Even `--force` does not put the sidecar in the place of a file that it was asked to protect.
fn refuse_data(path: &Path, place: &Path) -> Result<(), Failure> {
    let is_inside = matches!(
        (path.canonicalize(), place.canonicalize()),
        (Ok(path), Ok(place)) if place.starts_with(&path)
    );
    let is_sidecar = || {
        let format = File::open(place).and_then(|file| sidecar::recognise(&file));
        target::has_sidecar_ending(place) || matches!(format, Ok(Some(sidecar::Format::Sidecar)))
    };
    if is_inside && !is_sidecar() {
        let name = show::path(place);
        return Err(Failure::new(format!(
            "{name} is among the files to protect; choose another output"
        )));
    }
    Ok(())
}

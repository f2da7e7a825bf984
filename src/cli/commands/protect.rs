//! `zech protect`

use std::io;
use std::path::{Path, PathBuf};

use zech::files::{self, At};
use zech::sidecar::{self, Error, ProtectOptions, Protected, SkipReason};

use super::par2;
use crate::cli::Global;
use crate::cli::io::input::{Input, named};
use crate::cli::io::output::Destination;
use crate::cli::io::target;
use crate::cli::options::units;
use crate::cli::report::file_report::{skipped_json, skipped_lines};
use crate::cli::report::outcome::{self, Failure, Outcome, Status};
use crate::cli::report::sidecar_report::{failure, info_json};
use crate::cli::report::{progress, show};

/// Write parity beside a file or folder, and leave it as it is
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech protect photos --exclude Thumbs.db --exclude '*.tmp'
  zech protect disk.img --redundancy 25% -o /backup/disk.img.zpar
  zech protect film.mkv --format par2")]
pub struct Args {
    /// The file or folder to protect; symbolic links in it are skipped
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Where to write the sidecar [default: PATH.zpar]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Parity as a share of the data
    #[arg(long, value_name = "PERCENT", default_value = "10%", value_parser = units::redundancy, allow_hyphen_values = true)]
    redundancy: f64,
    /// Bits in a symbol; 16 is slower, and survives more scattered losses
    #[arg(long, value_name = "8|16", default_value_t = 8)]
    field: u32,
    /// Leave out what matches, in the syntax of gitignore; it is recorded, and may be given again
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// What to write
    #[arg(long, value_enum, default_value_t = Format::Zpar, ignore_case = true)]
    format: Format,
    /// For PAR2, the most slices to cut the data into, up to 32768 [default: 2000, or more for many
    /// files]
    #[arg(long, value_name = "N")]
    slices: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// A sidecar
    Zpar,
    /// PATH.par2 and its volumes, which other PAR2 programs read
    Par2,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    target::refuse_for_several(&[("-o", args.output.is_some())], &args.paths)?;
    outcome::for_each(&args.paths, global, |path| protect(path, &args, global))
}

fn protect(path: &Path, args: &Args, global: &Global) -> Result<Outcome, Failure> {
    let path = &zech::target::followed(path);
    let place = args.output.clone().unwrap_or_else(|| zech::target::sidecar_beside(path));
    let destination = Destination::new(Some(&place), global);
    if named(Some(path)).is_none() {
        return Err(Failure::new(
            "a sidecar protects files where they lie, so name one; `zech encode` takes a stream",
        ));
    }
    let options = ProtectOptions::new().redundancy(args.redundancy).field(args.field);
    let options =
        args.exclude.iter().fold(options, |options, pattern| options.exclude_pattern(pattern));
    options.check().map_err(Failure::new)?;
    let metadata =
        path.metadata().map_err(|error| Failure::io("read", show::path(path), &error))?;
    let options =
        options.replace(global.force).kernel(global.kernel).progress(progress::passes(global));
    let options = global.memory.into_iter().fold(options, ProtectOptions::memory);

    if args.format == Format::Par2 {
        let index = args.output.clone().unwrap_or_else(|| place.with_extension("par2"));
        return par2::protect(path, &index, args.slices, &options, global);
    } else if args.slices.is_some() {
        return Err(Failure::new("--slices is for PAR2 sets; add --format par2, or leave it out"));
    }
    if !global.stdout_is_reserved() && place.metadata().ok().is_none_or(|it| it.is_file()) {
        let protected =
            sidecar::create(path, &place, &options).map_err(|error| refusal(error, path))?;
        let outcome = outcome(&protected, &show::path(&place));
        if place.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("par2")) {
            let warning = "warning: this is a sidecar, which par2 cannot read; add --format par2";
            return Ok(outcome.note("misnamed", true.into(), warning).even_if_quiet());
        }
        return Ok(outcome);
    }
    // The sidecar is not written in order, so a stream gets it afterwards.
    let input = metadata.is_file().then(|| Input::open(Some(path))).transpose()?;
    let output = destination.open(input.as_ref(), global)?;
    let spool = files::temporary(&std::env::temp_dir());
    let spool = spool.map_err(|error| Failure::io("write", "a temporary file", &error))?;
    // A shell may have made the output within the folder.
    let options =
        if global.stdout_is_reserved() { options.exclude("/dev/stdout") } else { options };
    let protected =
        sidecar::protect(path, &spool, &options).map_err(|it| failure(it, path, Some(&output)))?;
    let mut spooled = io::BufReader::with_capacity(files::BLOCK, At(&spool, 0));
    io::copy(&mut spooled, &mut output.writer()).map_err(|error| output.failure(&error))?;
    let outcome = outcome(&protected, &output.name);
    output.commit().map(|()| outcome)
}

fn refusal(error: Error, path: &Path) -> Failure {
    match error {
        Error::Exists(place) => Failure::new(format!(
            "{} already exists; `zech update` takes changes into it, and --force starts afresh",
            show::path(&place)
        )),
        Error::Overlap(place) => {
            let role = if path.is_dir() { "among the files to protect" } else { "also the input" };
            Failure::new(format!("{} is {role}; choose another output", show::path(&place)))
        }
        other => failure(other, path, None),
    }
}

fn outcome(protected: &Protected, sidecar: &str) -> Outcome {
    let info = protected.info();
    let mut lines = vec![format!(
        "protected {} in {} with {} in {sidecar}; any one stretch of {} can be lost",
        show::size(info.data_len()),
        show::count(info.files(), "file"),
        show::size(info.sidecar_len()),
        show::size(info.burst()),
    )];
    lines.extend(skipped_lines(protected.skipped()));
    let mut report = info_json(info);
    report["skipped"] = skipped_json(protected.skipped());
    let mut outcome = Outcome::new(Status::Intact, report).summary(lines.join("\n"));
    if protected.skipped().iter().any(|skipped| skipped.reason() == SkipReason::Unreadable) {
        outcome = outcome.even_if_quiet();
    }
    let Some(kept) = protected.old_sidecar_kept_as() else { return outcome };
    let name = show::argument(kept);
    let warning = format!(
        "warning: the old sidecar shows damage, or most files gone, or could not be read, and the \
         new one protects the files as they are now. The old one is kept: to restore \
         from it, run `zech repair {name}` and then protect with --force again"
    );
    outcome.note("old_sidecar_kept_as", kept.to_string_lossy().into(), &warning).even_if_quiet()
}

//! `zech split`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use zech::shares::{self, Error, SplitOptions};

use super::outputs::{self, ShareFile, Taken};
use super::report;
use crate::cli::Global;
use crate::cli::io::input::{Input, named};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::{progress, show};

/// Spread a file over K + M shares, of which any K restore it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech split photos.tar --data 4 --parity 2
  tar c photos | zech split --data 2 --parity 1 --name photos.tar --to /a --to /b --to /c")]
pub struct Args {
    /// The file to split [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// How many shares it takes to restore the data
    #[arg(long, value_name = "K")]
    data: usize,
    /// How many more to make, which is how many may be lost; up to 255 shares in all
    #[arg(long, value_name = "M")]
    parity: usize,
    /// What the data is called, in the shares and in their names [default: IN's name, or data]
    #[arg(long)]
    name: Option<OsString>,
    /// A folder for all shares, or given K + M times, one for each [default: that of IN]
    #[arg(long, value_name = "DIR")]
    to: Vec<PathBuf>,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let path = named(args.input.as_deref());
    let name = args.name.as_deref().or(path.and_then(Path::file_name)).unwrap_or("data".as_ref());
    let options = SplitOptions::new(args.data, args.parity).name(name).kernel(global.kernel);
    let info = options.check().map_err(|error| match error {
        Error::Name => Failure::new(format!("{error}; give another with --name")),
        other => Failure::new(other),
    })?;
    let count = info.shares();
    if ![0, 1, count].contains(&args.to.len()) {
        return Err(Failure::new(format!(
            "there are {count} shares but {} folders; give --to once, or {count} times",
            args.to.len()
        )));
    }
    super::allow_many_open_files();
    let input = Input::open(path)?;
    args.to.iter().try_for_each(|folder| outputs::expect_folder(folder))?;
    let open = |index: usize| {
        let own = path.and_then(Path::parent).unwrap_or(Path::new(""));
        let folder = args.to.get(index).or(args.to.first()).map_or(own, PathBuf::as_path);
        let path = folder.join(info.file_name(name, index));
        ShareFile::open(path, Taken::by_flag(global), Some(&input))
    };
    let mut files = (0..count).map(open).collect::<Result<Vec<_>, _>>()?;
    // With only some names taken, this may be an interrupted run's second try.
    if !global.force && files.iter().all(ShareFile::exists) {
        return Err(files[0].failure(&std::io::ErrorKind::AlreadyExists.into()));
    }

    let bar = progress::bytes(global, "splitting", input.remaining());
    let len = shares::split(bar.wrap_read(input.reader()), &mut files, &options);
    let len = len.map_err(|error| match error {
        Error::Read(error) => input.failure(&error),
        Error::WriteShare(index, error) => files[index].failure(&error),
        other => Failure::new(other),
    })?;
    let paths = Vec::from_iter(files.iter().map(|file| file.path.clone()));
    let kept = outputs::commit(files)?;

    let mut json = report::info_json(&info);
    json["data_bytes"] = len.into();
    json["written"] = report::paths_json(&paths);
    let summary = format!(
        "split {} into {count} shares, {} to {}; any {} of them restore it",
        show::size(len),
        show::path(&paths[0]),
        show::path(&paths[count - 1]),
        args.data
    );
    let outcome = report::noting_kept(Outcome::new(Status::Intact, json).summary(summary), &kept);
    if !input.has_changed() {
        return Ok(outcome);
    }
    let warning =
        format!("{} changed while it was read, so the shares may mix two versions", input.name);
    Ok(outcome.note("input_changed", true.into(), &warning).even_if_quiet())
}

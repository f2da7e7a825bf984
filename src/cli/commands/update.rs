//! `zech update`

use std::path::{Path, PathBuf};

use zech::sidecar::{self, Error, FileReport, SkipReason, State, UpdateOptions, Updated};

use crate::cli::Global;
use crate::cli::io::target::{self, Subject};
use crate::cli::report::file_report::{self, STATES, skipped_json, skipped_lines};
use crate::cli::report::outcome::{self, Failure, Outcome, Status};
use crate::cli::report::show::{self, count, listed, put_path, size};
use crate::cli::report::{progress, sidecar_report};

/// Take new, edited, renamed and deleted files into a sidecar, and never rot
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech update photos
  zech update photos --dry-run
  zech update /backup/photos.zpar --base ~/photos --exclude '*.tmp'")]
pub struct Args {
    /// A sidecar, or what it protects
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The protected file or folder, when it is no longer beside its sidecar
    #[arg(long, value_name = "PATH")]
    base: Option<PathBuf>,
    /// Leave out what matches from now on, in the syntax of gitignore; may be given again
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Read and check every file, and leave one pool of parity
    #[arg(long)]
    compact: bool,
    /// Go on although more than half of the files are gone
    #[arg(long)]
    allow_missing: bool,
    /// List the changes, and write nothing
    #[arg(long, short = 'n')]
    dry_run: bool,
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    target::refuse_for_several(&[("--base", args.base.is_some())], &args.paths)?;
    outcome::for_each(&args.paths, global, |path| update(path, &args, global))
}

fn update(path: &Path, args: &Args, global: &Global) -> Result<Outcome, Failure> {
    let Subject::Sidecar(found) = target::identify(path, args.base.as_deref())? else {
        let name = show::path(path);
        path.metadata().map_err(|error| Failure::io("read", &name, &error))?;
        return Err(Failure::new(format!(
            "{name} is no sidecar, and has none beside it; update the folder that protects it, or make one with `zech protect`"
        )));
    };
    let options = UpdateOptions::new()
        .compact(args.compact)
        .allow_missing(args.allow_missing)
        .dry_run(args.dry_run)
        .kernel(global.kernel)
        .progress(progress::passes(global));
    let options =
        args.exclude.iter().fold(options, |options, pattern| options.exclude_pattern(pattern));
    let options = found.base.iter().fold(options, UpdateOptions::base);
    let options = global.memory.into_iter().fold(options, UpdateOptions::memory);
    let updated = sidecar::update(&found.sidecar, &options);
    drop(options);
    match updated {
        Ok(updated) => Ok(outcome(&updated, &show::path(&found.sidecar), args, global)),
        Err(Error::IndexLost) => Ok(sidecar_report::index_lost(&found.sidecar)),
        Err(error) => Err(found.failure(error)),
    }
}

fn outcome(updated: &Updated, sidecar: &str, args: &Args, global: &Global) -> Outcome {
    let info = updated.info();
    let with = |state| updated.files().iter().filter(move |file| file.state() == state);
    let protects = format!("{} in {}", size(info.data_len()), count(info.files(), "file"));
    let mut lines = vec![if updated.has_damage() {
        format!("{} has damage, so {sidecar} was left as it is", show::path(updated.base()))
    } else if updated.is_written() {
        format!(
            "updated {sidecar}: it protects {protects} with {}; any one file of up to {} can be lost",
            size(info.sidecar_len()),
            size(info.burst())
        )
    } else if with(State::Unreadable).next().is_some() && !args.dry_run {
        format!("{sidecar} was left as it is, since some files cannot be read")
    } else if args.dry_run && !updated.files().is_empty() {
        format!("{sidecar} was left as it is; an update would take in these changes")
    } else {
        format!("{sidecar} is up to date with {protects}; their contents were not checked")
    }];
    for (state, name) in
        STATES.into_iter().filter(|&(it, _)| it == State::Damaged || !updated.has_damage())
    {
        lines.extend(listed(&with(state).collect::<Vec<_>>(), name, |file| line(file)));
    }
    lines.extend(skipped_lines(updated.skipped()));
    if updated.sidecar_was_damaged() {
        let end = if updated.is_written() { ": written again; watch its disk" } else { "" };
        lines.push(format!("  damaged   the sidecar {sidecar}{end}"));
    }
    if updated.has_damage() {
        lines.push(
            "`zech repair --damaged-only` mends what it can and leaves your other changes alone; then update \
             again. To take a file in as it is, as after an edit that kept its time, `touch` it."
                .into(),
        );
    }

    let mut report = sidecar_report::info_json(info);
    if global.json {
        report["files"] = updated.files().iter().map(file_report::json).collect();
        report["skipped"] = skipped_json(updated.skipped());
        report["sidecar"] = if updated.sidecar_was_damaged() { "damaged" } else { "intact" }.into();
        report["written"] = updated.is_written().into();
        put_path(&mut report, "base", updated.base());
    }
    let is_stuck = updated.has_damage() || with(State::Unreadable).next().is_some();
    let status = if is_stuck { Status::Repairable } else { Status::Intact };
    let outcome = Outcome::new(status, report).summary(lines.join("\n"));
    // Forgetting a file, leaving one unprotected, or a sign of a failing disk is never silent.
    let has_warning = with(State::Missing).next().is_some()
        || updated.files().iter().any(FileReport::is_emptied)
        || updated.sidecar_was_damaged()
        || updated.skipped().iter().any(|skipped| skipped.reason() == SkipReason::Unreadable);
    if has_warning || args.dry_run { outcome.even_if_quiet() } else { outcome }
}

fn line(file: &FileReport) -> String {
    let line = file_report::heading(file);
    match file.state() {
        State::Unreadable => line + ": it stays protected as it was",
        _ if file.is_emptied() => line + ": it is now empty",
        _ => line,
    }
}

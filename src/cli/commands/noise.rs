//! `zech noise`

use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde_json::json;
use zech::channel::{Error, Event, Gilbert, Model, Noise, Tally};
use zech::files::{self, Stream};

use crate::cli::Global;
use crate::cli::io::input::{Input, named};
use crate::cli::io::output::{Destination, Output};
use crate::cli::io::side_files::refuse_clashes;
use crate::cli::options::units;
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::{progress, show};

/// How much of a pipe is held back to see, before any output, that the offsets lie inside it.
const LOOK_AHEAD: u64 = 64 << 20;

/// Damage any file or stream, reproducibly
#[derive(clap::Args)]
#[command(after_help = "\
The models combine, and offsets refer to the input. A missing @OFFSET is drawn from the seed.

Examples:
  zech noise photos.zech -o damaged.zech --ber 1e-3 --burst 2MiB --seed 7
  zech noise photos.zech --in-place --sectors 1% --delete 7@500000 --log damage.csv")]
pub struct Args {
    /// The file to damage [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Damage IN itself, and keep its modification time, as rot does
    #[arg(long, conflicts_with = "output", requires = "input")]
    in_place: bool,
    /// The same seed gives the same noise in every release
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// List each piece of damage in this file, as CSV
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[command(flatten)]
    models: Models,
}

type Stretch = (u64, Option<u64>);

#[derive(clap::Args)]
#[command(next_help_heading = "Models")]
struct Models {
    /// Flip each bit with this chance
    #[arg(long, value_name = "P", value_parser = units::rate, allow_hyphen_values = true)]
    ber: Vec<f64>,
    /// Replace each byte by another with this chance
    #[arg(long, value_name = "P", value_parser = units::rate, allow_hyphen_values = true)]
    ser: Vec<f64>,
    /// Zero each sector with this chance
    #[arg(long, value_name = "P", value_parser = units::rate, allow_hyphen_values = true)]
    sectors: Vec<f64>,
    /// Bytes in a sector
    #[arg(long, value_name = "SIZE", value_parser = units::size, allow_hyphen_values = true)]
    #[arg(default_value = "4KiB", requires = "sectors")]
    sector_size: u64,
    /// Flip bits in clusters: the chances for each bit of turning bad, of turning good, and of a
    /// flip while bad
    #[arg(long, value_name = "TO_BAD,TO_GOOD,BER", value_parser = gilbert, allow_hyphen_values = true)]
    gilbert: Vec<Gilbert>,
    /// Overwrite a stretch with random bytes
    #[arg(long, value_name = "SIZE[@OFFSET]", value_parser = stretch, allow_hyphen_values = true)]
    burst: Vec<Stretch>,
    /// Insert random bytes
    #[arg(long, value_name = "SIZE[@OFFSET]", value_parser = stretch, allow_hyphen_values = true)]
    insert: Vec<Stretch>,
    /// Drop a stretch
    #[arg(long, value_name = "SIZE[@OFFSET]", value_parser = stretch, allow_hyphen_values = true)]
    delete: Vec<Stretch>,
    /// Cut this much from the end
    #[arg(long, value_name = "SIZE", value_parser = units::size, allow_hyphen_values = true)]
    truncate: Option<u64>,
}

impl Models {
    /// In the order in which they act, whatever the order of the options.
    fn list(&self) -> Vec<Model> {
        let mut list = Vec::new();
        list.extend(self.ber.iter().copied().map(Model::BitFlips));
        list.extend(self.ser.iter().copied().map(Model::ByteErrors));
        list.extend(self.gilbert.iter().copied().map(Model::Gilbert));
        list.extend(
            self.sectors.iter().map(|&rate| Model::Sectors { rate, size: self.sector_size }),
        );
        list.extend(self.burst.iter().map(|&(len, offset)| Model::Burst { len, offset }));
        list.extend(self.insert.iter().map(|&(len, offset)| Model::Insert { len, offset }));
        list.extend(self.delete.iter().map(|&(len, offset)| Model::Delete { len, offset }));
        list.extend(self.truncate.map(Model::Truncate));
        list
    }
}

fn stretch(text: &str) -> Result<Stretch, String> {
    match text.split_once('@') {
        Some((len, offset)) => Ok((units::size(len)?, Some(units::size(offset)?))),
        None => Ok((units::size(text)?, None)),
    }
}

fn gilbert(text: &str) -> Result<Gilbert, String> {
    let rates = text.split(',').map(units::rate).collect::<Result<Vec<_>, _>>()?;
    let [to_bad, to_good, ber] = rates[..] else {
        return Err("expected three rates, as in 1e-5,0.01,0.5".into());
    };
    Gilbert::new(to_bad, to_good, ber).map_err(|error| error.to_string())
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let destination = (!args.in_place).then(|| Destination::new(args.output.as_deref(), global));
    let models = args.models.list();
    if models.is_empty() {
        return Err(Failure::new("name some damage, such as --ber 1e-4 or --burst 1MiB"));
    }
    let data_path = if args.in_place { &args.input } else { &args.output };
    let data_path = data_path.as_deref().unwrap_or(Path::new("-"));
    refuse_clashes(&[("the data", Some(data_path)), ("--log", args.log.as_deref())])?;

    let input = Input::open_binary(args.input.as_deref())?;
    let output = match destination {
        Some(destination) => destination.open(Some(&input), global)?,
        None if named(Some(data_path)).is_some() && input.metadata.is_file() => {
            Output::replacing(data_path, &input)?
        }
        None => return Err(Failure::new("--in-place needs a regular file; use -o for others")),
    };
    let log = args.log.map(|path| Destination::new(Some(&path), global).open(Some(&input), global));
    let log = log.transpose()?;

    let (source, len) = measure(&input, &models)?;
    let noise = Noise::new(&models, args.seed, len).map_err(Failure::new)?;
    let source = progress::bytes(global, "damaging", len).wrap_read(source);
    let copied = output.syncing_early(|| match &log {
        Some(log) => copy_logged(noise, source, output.writer(), log.writer()),
        None => noise.copy(source, output.writer()),
    })?;
    let tally = copied.map_err(|error| match (error, &log) {
        (Error::Read(error), _) => input.failure(&error),
        (Error::Write(error), _) => output.failure(&error),
        (Error::Log(error), Some(log)) => log.failure(&error),
        (error, _) => Failure::new(error),
    })?;
    // The log first: damage must not stand without its record.
    log.map_or(Ok(()), Output::commit)?;
    if args.in_place { output.commit_like(&input) } else { output.commit() }?;
    Ok(report(&tally, args.seed))
}

/// The input, and its length where that is known. A pipe is spooled as far as the models need.
fn measure<'a>(
    input: &'a Input,
    models: &[Model],
) -> Result<(Box<dyn Read + 'a>, Option<u64>), Failure> {
    let wanted = if models.iter().any(Model::needs_len) {
        u64::MAX
    } else {
        models.iter().map(Model::min_len).max().filter(|&len| len <= LOOK_AHEAD).unwrap_or(0)
    };
    let len = input.remaining();
    if len.is_some() || wanted == 0 {
        return Ok((Box::new(input.reader()), len));
    }
    let spool = || {
        let mut file = files::temporary(&std::env::temp_dir())?;
        let len = io::copy(&mut input.reader().take(wanted), &mut Stream(&file))?;
        file.rewind().map(|()| (file, len))
    };
    let (file, len) = spool().map_err(|error| {
        let (name, folder) = (&input.name, show::path(&std::env::temp_dir()));
        Failure::new(format!(
            "cannot spool {name} in {folder}: {error}; set TMPDIR, or name a file"
        ))
    })?;
    if len < wanted {
        return Ok((Box::new(file), Some(len)));
    }
    Ok((Box::new(file.chain(input.reader())), None))
}

fn copy_logged(
    noise: Noise,
    input: impl Read,
    output: Stream,
    log: Stream,
) -> Result<Tally, Error> {
    let mut log = BufWriter::new(log);
    writeln!(log, "model,offset,length,xor").map_err(Error::Log)?;
    let tally =
        noise.copy_logged(input, output, |Event { model, offset, len, mask, .. }| match mask {
            Some(mask) => writeln!(log, "{model},{offset},{len},{mask:#04x}"),
            None => writeln!(log, "{model},{offset},{len},"),
        })?;
    log.flush().map_err(Error::Log)?;
    Ok(tally)
}

fn report(tally: &Tally, seed: u64) -> Outcome {
    let mut report =
        json!({ "seed": seed, "input_bytes": tally.input_len, "output_bytes": tally.output_len });
    let mut done = Vec::new();
    for (key, verb, count, thing) in [
        ("flipped_bits", "flipped", tally.flipped_bits, "bit"),
        ("byte_errors", "replaced", tally.byte_errors, "byte"),
        ("zeroed_sectors", "zeroed", tally.zeroed_sectors, "sector"),
        ("burst_bytes", "overwrote", tally.burst_bytes, "byte"),
        ("inserted_bytes", "inserted", tally.inserted_bytes, "byte"),
        ("deleted_bytes", "dropped", tally.deleted_bytes, "byte"),
    ] {
        report[key] = count.into();
        if count > 0 {
            done.push(format!("{verb} {}", show::count(count, thing)));
        }
    }
    let done = if done.is_empty() { "changed nothing".into() } else { done.join(", ") };
    let summary = format!("{done} in {} (seed {seed})", show::size(tally.input_len));
    Outcome::new(Status::Intact, report).summary(summary)
}

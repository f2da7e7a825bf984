//! `zech encode`

use std::path::PathBuf;

use zech::container::{self, EncodeOptions};

use crate::cli::Global;
use crate::cli::io::input::Input;
use crate::cli::io::output::Destination;
use crate::cli::options::units;
use crate::cli::report::container_report::{failure, info_json};
use crate::cli::report::outcome::{Failure, Outcome, Status};
use crate::cli::report::{progress, show};

/// Write a self-contained container that survives damage
#[derive(clap::Args)]
#[command(after_help = "Examples:
  zech encode photos.tar
  tar c photos | zech encode --redundancy 25% --burst 16MiB > photos.tar.zech")]
pub struct Args {
    /// The file to encode [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    /// Where to write [default: IN.zech, or standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Parity as a share of the data [default: 14%]
    #[arg(long, value_name = "PERCENT", value_parser = units::redundancy, allow_hyphen_values = true)]
    redundancy: Option<f64>,
    /// The Reed-Solomon code, in place of --redundancy [default: 255,223]
    #[arg(long, value_name = "N,K", value_parser = units::code, conflicts_with = "redundancy")]
    code: Option<(usize, usize)>,
    /// The longest stretch to survive losing; decoding needs about 40 times as much memory at the
    /// default code [default: 4MiB at that code]
    #[arg(long, value_name = "SIZE", value_parser = units::size, allow_hyphen_values = true)]
    burst: Option<u64>,
    /// Bits in a symbol; 16 is slower, and survives more lost sectors and clustered errors
    #[arg(long, value_name = "8|16", default_value_t = 8)]
    field: u32,
}

impl Args {
    fn options(&self, global: &Global) -> Result<EncodeOptions, Failure> {
        let mut options = EncodeOptions::new().field(self.field).kernel(global.kernel);
        if let Some(share) = self.redundancy {
            options = options.redundancy(share);
        }
        if let Some((n, k)) = self.code {
            options = options.code(n, k);
        }
        if let Some(bytes) = self.burst {
            options = options.burst(bytes);
        }
        if let Some(bytes) = global.memory {
            options = options.memory(bytes);
        }
        options.check().map_err(Failure::new)?;
        Ok(options)
    }
}

pub fn run(args: Args, global: &Global) -> Result<Outcome, Failure> {
    let path = args.input.as_deref();
    let destination = Destination::or_named_after(args.output.as_deref(), path, global, |input| {
        Ok(input.with_added_extension("zech"))
    })?;
    let options = args.options(global)?;
    let input = Input::open(path)?;
    let output = destination.open(Some(&input), global)?;

    let bar = progress::bytes(global, "encoding", input.remaining());
    let info = output
        .syncing_early(|| {
            container::encode(bar.wrap_read(input.reader()), output.writer(), &options)
        })?
        .map_err(|error| failure(error, &input, Some(&output)))?;
    let [data, stored] =
        [info.data_len(), info.container_len()].map(|len| show::size(len.unwrap_or(0)));
    let burst = show::size(info.burst());
    let mut summary =
        format!("encoded {data} as {stored} to {}; it survives a burst of {burst}", output.name);
    if args.burst.is_some_and(|asked| asked > info.burst()) {
        summary +=
            ", less than --burst asks since the data is too short; raise --redundancy for more";
    }
    output.commit()?;
    let outcome = Outcome::new(Status::Intact, info_json(&info)).summary(summary);
    if !input.has_changed() {
        return Ok(outcome);
    }
    let warning =
        format!("{} changed while it was read, so the container may mix two versions", input.name);
    Ok(outcome.note("input_changed", true.into(), &warning).even_if_quiet())
}

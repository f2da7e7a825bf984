//! The Monte Carlo run of one point.
//!
//! Frames come in numbered batches, each with a random stream of its own. Threads and shards only
//! decide who runs a batch, and results are added in order of number, so neither changes a count.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::channel::Impairment;
use super::link::{BatchSeed, Link};
use super::{Channel, Counts, Error};
use crate::Cancel;
use crate::code::{self, Code, DecoderKind, Kernel};

/// Batches are run in rounds that grow until they last about this long.
const ROUND: Duration = Duration::from_millis(50);

/// Measures the error rates of one code on one channel, on rayon's current thread pool.
///
/// The counts depend on the code, the channel, the decoder, the limits and the seed, and on nothing
/// else. With one seed, every decoder meets the same noise.
#[derive(Clone, Debug)]
pub struct Simulation {
    code: Code,
    impairment: Impairment,
    channel: Channel,
    decoder: DecoderKind,
    seed: u64,
    min_errors: u64,
    max_frames: u64,
    shard: (u32, u32),
    kernel: Kernel,
    cancel: Cancel,
}

impl Simulation {
    /// With seed 0, until 100 frame errors or [`default_max_frames`](Self::default_max_frames).
    pub fn new(code: &Code, channel: Channel) -> Result<Self, Error> {
        Ok(Self {
            code: code.clone(),
            impairment: channel.impairment(code)?,
            channel,
            decoder: DecoderKind::Hard,
            seed: 0,
            min_errors: 100,
            max_frames: Self::default_max_frames(code),
            shard: (1, 1),
            kernel: Kernel::default(),
            cancel: Cancel::new(),
        })
    }

    /// Ten million, or for a code longer than 255 the frames that hold as many symbols.
    pub fn default_max_frames(code: &Code) -> u64 {
        10_000_000 * 255 / code.n().max(255) as u64
    }

    /// The decoder. GMD and Chase need the soft values of [`Channel::Awgn`].
    pub fn decoder(self, decoder: DecoderKind) -> Result<Self, Error> {
        decoder.check(&self.code)?;
        if decoder.needs_soft_values() && self.channel.es_n0(&self.code).is_none() {
            return Err(code::Error::NeedsSoftValues(decoder).into());
        }
        Ok(Self { decoder, ..self })
    }

    /// Ends a run soon after this flag is raised, with the counts so far.
    #[must_use]
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The seed of the messages and the noise.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Stops after the batch of frames that brings the frame errors to this many. 0 sets no such
    /// limit, and so fixes the number of frames.
    #[must_use]
    pub fn min_errors(self, min_errors: u64) -> Self {
        Self { min_errors, ..self }
    }

    /// Stops after exactly this many frames, however few errors were seen.
    #[must_use]
    pub fn max_frames(self, max_frames: u64) -> Self {
        Self { max_frames, ..self }
    }

    /// Runs only part `number` of `count`, from 1, with its share of both limits. With a fixed
    /// number of frames, the counts of all the parts add up to exactly those of the whole run.
    pub fn shard(self, number: u32, count: u32) -> Result<Self, Error> {
        if !(1..=count).contains(&number) {
            return Err(Error::Shard(number, count));
        }
        Ok(Self { shard: (number, count), ..self })
    }

    /// The vector backend. It changes the speed, never the counts.
    #[must_use]
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Runs until a limit is reached.
    pub fn run(&self) -> Counts {
        let (ControlFlow::Continue(counts) | ControlFlow::Break(counts)) =
            self.run_watched(|_| ControlFlow::Continue(()));
        counts
    }

    /// As [`run`](Self::run), and shows the counts so far to `watch` several times a second. If
    /// that breaks, or the run is cancelled, they are returned as `Break`.
    pub fn run_watched(
        &self,
        mut watch: impl FnMut(&Counts) -> ControlFlow<()>,
    ) -> ControlFlow<Counts, Counts> {
        let (number, count) = self.shard;
        let size = self.batch_frames();
        let mut batches = (u64::from(number) - 1..self.max_frames.div_ceil(size))
            .step_by(count as usize)
            .peekable();

        let links = Mutex::new(Vec::new());
        let idle = || links.lock().expect("no holder of the lock panics");
        let es_n0 = self.channel.es_n0(&self.code);
        let new_link = || Link::new(&self.code, self.decoder, self.kernel, self.impairment, es_n0);
        let run_batch = |&batch: &u64| {
            let link = idle().pop();
            let mut link = link.unwrap_or_else(new_link);
            let frames = size.min(self.max_frames - batch * size) as usize;
            let seed = BatchSeed { seed: self.seed, point: self.channel.label(), batch };
            let counts = link.send(frames, seed, &self.cancel);
            idle().push(link);
            counts
        };

        let mut total = Counts::default();
        let mut round_len = rayon::current_num_threads();
        while batches.peek().is_some() {
            if watch(&total).is_break() {
                return ControlFlow::Break(total);
            }
            let round: Vec<_> = batches.by_ref().take(round_len).collect();
            let start = Instant::now();
            for counts in round.par_iter().map(run_batch).collect::<Vec<_>>() {
                let Some(counts) = counts else { return ControlFlow::Break(total) };
                total += counts;
                if self.has_enough_errors(&total) {
                    return ControlFlow::Continue(total);
                }
            }
            if start.elapsed() < ROUND {
                round_len *= 2;
            }
        }
        ControlFlow::Continue(total)
    }

    /// Its number, and the count of shards.
    pub(super) fn shard_of(&self) -> (u32, u32) {
        self.shard
    }

    /// By name, all that the shards of one point must agree on.
    pub(super) fn settings(&self) -> [(&'static str, String); 8] {
        let (kind, level) = self.channel.describe();
        [
            ("code", self.code.to_string()),
            ("channel", kind.into()),
            ("sweep", level),
            ("decoder", self.decoder.to_string()),
            ("seed", self.seed.to_string()),
            ("min_errors", self.min_errors.to_string()),
            ("max_frames", self.max_frames.to_string()),
            ("the number of shards", self.shard.1.to_string()),
        ]
    }

    /// Whether a run could have given these counts, perhaps before its end.
    pub(super) fn could_give(&self, counts: &Counts) -> bool {
        let errors = counts.frame_errors();
        let message_bits = self.code.k() as u64 * u64::from(self.code.field().degree());
        errors.max(counts.blocks) <= counts.frames
            && counts.frames <= self.frame_share()
            && counts.bit_errors <= errors.saturating_mul(message_bits)
    }

    /// Whether these counts have reached a limit.
    pub(super) fn is_finished(&self, counts: &Counts) -> bool {
        counts.frames == self.frame_share() || self.has_enough_errors(counts)
    }

    fn has_enough_errors(&self, counts: &Counts) -> bool {
        self.min_errors > 0
            && counts.frame_errors() >= self.min_errors.div_ceil(self.shard.1.into())
    }

    /// The frames in this shard's batches. The shards take turns to run a batch.
    fn frame_share(&self) -> u64 {
        let (number, count) = self.shard;
        let size = self.batch_frames();
        let cycle = size * u64::from(count);
        let in_last_cycle = (self.max_frames % cycle).saturating_sub(size * u64::from(number - 1));
        self.max_frames / cycle * size + in_last_cycle.min(size)
    }

    /// Enough to fill the vector lanes, in whole blocks. Changing this changes every seed's counts.
    fn batch_frames(&self) -> u64 {
        let frames = ((1 << 18) / self.code.n().next_power_of_two()).clamp(32, 256);
        frames.next_multiple_of(self.impairment.depth()) as u64
    }
}

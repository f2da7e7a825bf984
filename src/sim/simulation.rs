//! The Monte Carlo run of one point.
//!
//! Frames come in numbered batches, each with a random stream of its own. Threads and shards only
//! decide who runs a batch, and results are added in order of number, so neither changes a count.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::batch::Link;
use super::channel::Impairment;
use super::{Channel, Counts, Error};
use crate::channel::random::Stream;
use crate::code::{Code, Kernel};

/// Batches are run in rounds that grow until they last about this long.
const ROUND: Duration = Duration::from_millis(50);

/// Measures the error rates of one code on one channel, on rayon's current thread pool.
///
/// The counts depend on the code, the channel, the limits and the seed, and on nothing else.
#[derive(Clone, Debug)]
pub struct Simulation {
    code: Code,
    impairment: Impairment,
    label: u64,
    seed: u64,
    min_errors: u64,
    max_frames: u64,
    shard: (u32, u32),
    kernel: Kernel,
}

impl Simulation {
    /// With seed 0, until 100 frame errors or [`default_max_frames`](Self::default_max_frames).
    pub fn new(code: &Code, channel: Channel) -> Result<Self, Error> {
        Ok(Self {
            code: code.clone(),
            impairment: channel.impairment(code)?,
            label: channel.label(),
            seed: 0,
            min_errors: 100,
            max_frames: Self::default_max_frames(code),
            shard: (1, 1),
            kernel: Kernel::default(),
        })
    }

    /// Ten million, or for a code longer than 255 the frames that hold as many symbols.
    pub fn default_max_frames(code: &Code) -> u64 {
        10_000_000 * 255 / code.n().max(255) as u64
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
    /// that breaks, they are returned as `Break`.
    pub fn run_watched(
        &self,
        mut watch: impl FnMut(&Counts) -> ControlFlow<()>,
    ) -> ControlFlow<Counts, Counts> {
        let (number, count) = self.shard;
        let enough = self.min_errors.div_ceil(count.into());
        let size = self.batch_frames();
        let mut batches = (u64::from(number) - 1..self.max_frames.div_ceil(size))
            .step_by(count as usize)
            .peekable();

        let links = Mutex::new(Vec::new());
        let idle = || links.lock().expect("no holder of the lock panics");
        let run_batch = |&batch: &u64| {
            let link = idle().pop();
            let mut link = link.unwrap_or_else(|| Link::new(&self.code, self.kernel));
            let frames = size.min(self.max_frames - batch * size) as usize;
            let stream = Stream::new(self.seed, &[self.label, batch]);
            let counts = link.send(frames, self.impairment, stream);
            idle().push(link);
            counts
        };

        let (mut total, mut round_len) = (Counts::default(), rayon::current_num_threads());
        while batches.peek().is_some() {
            if watch(&total).is_break() {
                return ControlFlow::Break(total);
            }
            let (round, start): (Vec<_>, _) =
                (batches.by_ref().take(round_len).collect(), Instant::now());
            for counts in round.par_iter().map(run_batch).collect::<Vec<_>>() {
                total += counts;
                if enough > 0 && total.frame_errors() >= enough {
                    return ControlFlow::Continue(total);
                }
            }
            if start.elapsed() < ROUND {
                round_len *= 2;
            }
        }
        ControlFlow::Continue(total)
    }

    /// Enough to fill the vector lanes, in whole blocks. Changing this changes every seed's counts.
    fn batch_frames(&self) -> u64 {
        let frames = ((1 << 18) / self.code.n().next_power_of_two()).clamp(32, 256);
        frames.next_multiple_of(self.impairment.depth()) as u64
    }
}

//! Paired timing. The machine's speed drifts, so only times taken side by side are compared.

use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use zech::code::Kernel;

const ROUNDS: usize = 15;
const SAMPLE: Duration = Duration::from_millis(8);

pub fn generator() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

pub fn random(len: usize, rng: &mut impl Rng) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill_bytes(&mut bytes);
    bytes
}

pub fn timed(job: impl FnOnce()) -> Duration {
    let start = Instant::now();
    job();
    start.elapsed()
}

/// Seconds for one run of a job that times itself, and so can leave out its preparation and checks.
fn sample(job: &mut dyn FnMut() -> Duration) -> f64 {
    let mut total = Duration::ZERO;
    let mut runs = 0;
    while total < SAMPLE {
        (total, runs) = (total + job(), runs + 1);
    }
    total.as_secs_f64() / f64::from(runs)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub struct Bench {
    words: Vec<String>,
    kernels: Vec<Kernel>,
}

impl Bench {
    /// With the backends named on the command line, or else the three fastest.
    pub fn new() -> Self {
        let arguments = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
        let (names, words): (Vec<_>, _) =
            arguments.partition(|word| word.parse::<Kernel>().is_ok());
        let mut kernels: Vec<_> = names.iter().flat_map(|name| name.parse()).collect();
        if kernels.is_empty() {
            kernels.extend(Kernel::available().into_iter().rev().take(3));
        }
        Self { words, kernels }
    }

    /// Prints a row. `ours` makes the job for a backend.
    pub fn compare<J: FnMut() -> Duration>(
        &self,
        work: &str,
        bytes: usize,
        (peer, mut theirs): (&str, impl FnMut() -> Duration),
        ours: impl FnMut(Kernel) -> J,
    ) {
        if !self.selects(work) {
            return;
        }
        let mut ours: Vec<_> = self.kernels.iter().copied().map(ours).collect();
        let round =
            |_| (sample(&mut theirs), Vec::from_iter(ours.iter_mut().map(|job| sample(job))));
        // The first round builds tables and warms the caches.
        let rounds = (0..=ROUNDS).map(round).collect::<Vec<_>>().split_off(1);
        let speed = |seconds: f64| bytes as f64 / seconds / 1e6;
        print!(
            "{work:<42} {peer:>17} {:>8.1} MB/s",
            speed(median(rounds.iter().map(|round| round.0)))
        );
        for (index, kernel) in self.kernels.iter().enumerate() {
            let seconds = median(rounds.iter().map(|(_, ours)| ours[index]));
            let ratio = median(rounds.iter().map(|(theirs, ours)| theirs / ours[index]));
            print!(" | {kernel} {:>7.1} MB/s {ratio:>6.2} x", speed(seconds));
        }
        println!();
    }

    /// Prints a row in which each backend has a peer of its own, with the same instructions.
    pub fn compare_each<P: FnMut() -> Duration, J: FnMut() -> Duration>(
        &self,
        work: &str,
        bytes: usize,
        (peer, mut theirs): (&str, impl FnMut(Kernel) -> P),
        mut ours: impl FnMut(Kernel) -> J,
    ) {
        if !self.selects(work) {
            return;
        }
        print!("{work:<42} {peer:>17}");
        for &kernel in &self.kernels {
            let mut theirs = theirs(kernel);
            let mut ours = ours(kernel);
            let round = |_| (sample(&mut theirs), sample(&mut ours));
            let rounds = (0..=ROUNDS).map(round).collect::<Vec<_>>().split_off(1);
            let speed = bytes as f64 / median(rounds.iter().map(|round| round.1)) / 1e6;
            let ratio = median(rounds.iter().map(|(theirs, ours)| theirs / ours));
            print!(" | {kernel} {speed:>7.1} MB/s {ratio:>6.2} x");
        }
        println!();
    }

    fn selects(&self, work: &str) -> bool {
        self.words.is_empty() || self.words.iter().any(|word| work.contains(word))
    }
}

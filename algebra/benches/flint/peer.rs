//! A Python process that runs FLINT, and the timing of one row beside it.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 5;

pub struct Peer(Child);

/// Whether the arguments ask for this row: it must contain each of them.
pub fn is_wanted(name: &str) -> bool {
    std::env::args().skip(1).all(|word| word.starts_with('-') || name.contains(&word))
}

pub fn words<T: ToString>(values: impl IntoIterator<Item = T>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

impl Peer {
    pub fn start(script: &str) -> Self {
        let mut python = Command::new("python3");
        python.args(["-c", script]).stdin(Stdio::piped()).stdout(Stdio::piped());
        Self(python.spawn().expect("this benchmark needs python3"))
    }

    /// The seconds that FLINT took, and its answer.
    fn ask(&mut self, request: &str) -> Option<(f64, String)> {
        writeln!(self.0.stdin.as_mut()?, "{request}").ok()?;
        let reply = BufReader::new(self.0.stdout.as_mut()?).lines().next()?.ok()?;
        let (seconds, answer) = reply.split_once(' ')?;
        Some((seconds.parse().ok()?, answer.into()))
    }

    /// Times `work` in turns with FLINT's work on `request`, and prints the medians. `answer` takes
    /// the result apart into the words that FLINT must give too.
    pub fn row<T>(
        &mut self,
        name: &str,
        request: impl FnOnce() -> String,
        work: impl Fn() -> T,
        answer: impl Fn(T) -> Vec<String>,
    ) {
        if !is_wanted(name) {
            return;
        }
        let request = request();
        let rounds: [_; ROUNDS] = std::array::from_fn(|round| {
            let (theirs, expected) = self.ask(&request).expect("run `pip install python-flint`");
            let start = Instant::now();
            let result = work();
            let ours = start.elapsed().as_secs_f64();
            assert!(
                round > 0 || answer(result).join(" ") == expected,
                "{name}: the answers differ"
            );
            [1e3 * ours, 1e3 * theirs, theirs / ours]
        });
        let [ours, theirs, ratio] = [0, 1, 2].map(|column| {
            let mut values = rounds.map(|round| round[column]);
            values.sort_by(f64::total_cmp);
            values[ROUNDS / 2]
        });
        println!("{name:<52} {ours:>8.2} {theirs:>9.1} {ratio:>7.2}");
    }

    pub fn stop(mut self) -> std::io::Result<()> {
        self.0.wait().map(drop)
    }
}

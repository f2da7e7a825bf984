//! Series, real roots and polynomials in two variables against FLINT, which runs in `peer.py`. Both
//! sides get the same operands, take turns, and must give the same answer. An argument keeps only the
//! rows that contain it.

mod bivariate;
mod univariate;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

const ROUNDS: usize = 3;

const PRIME: u64 = (1 << 60) - 93;

const NO_ANSWER: &str = "FLINT gave no answer; if it is missing, run `pip install python-flint`";

struct Peer(Child);

impl Peer {
    /// The seconds that FLINT took, and its answer without spaces.
    fn ask(&mut self, request: &str) -> Option<(f64, String)> {
        writeln!(self.0.stdin.as_mut()?, "[{request}]").ok()?;
        let reply = BufReader::new(self.0.stdout.as_mut()?).lines().next()?.ok()?;
        let (seconds, answer) = reply.split_once(' ')?;
        Some((seconds.parse().ok()?, answer.replace(' ', "")))
    }

    /// Times `work` beside the request, and compares the answers as text.
    fn row<T>(
        &mut self,
        name: &str,
        request: &str,
        work: impl Fn() -> T,
        write: impl Fn(T) -> String,
    ) {
        if std::env::args().skip(1).any(|word| !word.starts_with('-') && !name.contains(&word)) {
            return;
        }
        let mut rounds = [(); ROUNDS].map(|()| {
            let (theirs, expected) = self.ask(request).expect(NO_ANSWER);
            let start = Instant::now();
            let answer = work();
            let ours = start.elapsed().as_secs_f64();
            assert!(write(answer).replace(' ', "") == expected, "{name}: the answers differ");
            [1e3 * ours, 1e3 * theirs, theirs / ours]
        });
        rounds.sort_by(|a, b| a[2].total_cmp(&b[2]));
        let [ours, theirs, ratio] = rounds[ROUNDS / 2];
        println!("{name:<56} {ours:>8.2} {theirs:>9.2} {ratio:>7.2}");
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut python = Command::new("python3");
    python.args(["-c", include_str!("peer.py")]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut peer = Peer(python.spawn()?);
    println!("{:<56} {:>8} {:>9} {:>7}", "work", "zech ms", "FLINT ms", "ratio");
    univariate::rows(&mut peer)?;
    bivariate::rows(&mut peer)?;
    peer.0.wait()?;
    Ok(())
}

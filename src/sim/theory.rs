//! Exact frame error rates.
//!
//! The decoder returns the codeword sent if and only if 2 * errors + erasures <= n - k. So a frame
//! error rate is the tail of the distribution of the number of bad symbols.

use super::Channel;
use super::binomial::tail;
use super::channel::Impairment;
use crate::channel::Gilbert;
use crate::code::Code;

/// The most steps, n * (t + 1), spent on a Gilbert-Elliott channel.
const STEP_LIMIT: usize = 1 << 22;

/// The chance that the hard decoder gives up or returns another codeword, to about nine digits and
/// down to 1e-300.
///
/// `None` for a channel that [`Simulation::new`](super::Simulation::new) refuses, and for a
/// Gilbert-Elliott channel if n * (n - k) is above about eight million.
pub fn frame_error_rate(code: &Code, channel: Channel) -> Option<f64> {
    let n = code.n() as u64;
    let parity = code.parity() as u64;
    match channel.impairment(code).ok()? {
        Impairment::Bits(rate) => Some(tail(
            n,
            -libm::expm1(f64::from(code.field().degree()) * libm::log1p(-rate)),
            parity / 2,
        )),
        Impairment::Symbols(rate) => Some(tail(n, rate, parity / 2)),
        Impairment::Erasures(rate) => Some(tail(n, rate, parity)),
        Impairment::Clusters(noise, depth) => clustered(code, noise, depth),
    }
}

/// Follows the chances of (wrong symbols so far, state of the channel) along one codeword. Nothing
/// is subtracted, so small results keep their digits.
fn clustered(code: &Code, noise: Gilbert, depth: usize) -> Option<f64> {
    let capacity = code.parity() / 2;
    if code.n() * (capacity + 1) > STEP_LIMIT {
        return None;
    }
    let to_bad = noise.to_bad();
    let to_good = noise.to_good();
    let ber = noise.ber();
    let step = [[1.0 - to_bad, to_bad], [to_good, 1.0 - to_good]];
    let kept = product([[1.0, 0.0], [0.0, 1.0 - ber]], step);
    let flipped = product([[0.0, 0.0], [0.0, ber]], step);

    let mut right = IDENTITY;
    let mut wrong = [[0.0; 2]; 2];
    for _ in 0..code.field().degree() {
        let earlier = product(wrong, step);
        let now = product(right, flipped);
        wrong = [0, 1].map(|state| add(earlier[state], now[state]));
        right = product(right, kept);
    }
    let others = power(step, (depth - 1) * code.field().degree() as usize);
    let right = product(right, others);
    let wrong = product(wrong, others);

    let mut chances = vec![[0.0; 2]; capacity + 1];
    chances[0] = [1.0 - noise.bad_share(), noise.bad_share()];
    let mut lost = 0.0;
    for _ in 0..code.n() {
        let mut carried = [0.0; 2];
        for chance in &mut chances {
            let before = *chance;
            *chance = add(apply(before, right), carried);
            carried = apply(before, wrong);
        }
        lost += carried[0] + carried[1];
    }
    Some(lost.min(1.0))
}

/// A chance for each state: good, then bad.
type Chances = [f64; 2];

/// For each state before, the chances of the states after.
type Transition = [Chances; 2];

const IDENTITY: Transition = [[1.0, 0.0], [0.0, 1.0]];

fn add(a: Chances, b: Chances) -> Chances {
    [a[0] + b[0], a[1] + b[1]]
}

fn apply(chances: Chances, step: Transition) -> Chances {
    [0, 1].map(|after| chances[0] * step[0][after] + chances[1] * step[1][after])
}

fn product(first: Transition, second: Transition) -> Transition {
    first.map(|chances| apply(chances, second))
}

fn power(step: Transition, count: usize) -> Transition {
    if count == 0 {
        return IDENTITY;
    }
    let even = power(product(step, step), count / 2);
    if count.is_multiple_of(2) { even } else { product(even, step) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rate(channel: Channel) -> f64 {
        frame_error_rate(&Code::new(255, 223).unwrap(), channel).unwrap()
    }

    #[test]
    fn a_gilbert_channel_without_memory_is_binary_symmetric() {
        for (to_bad, interleave) in [(0.01, 1), (0.01, 7), (1e-5, 1), (1e-9, 1000)] {
            let noise = Gilbert::new(to_bad, 1.0 - to_bad, 0.5).unwrap();
            let ratio =
                rate(Channel::Gilbert { noise, interleave }) / rate(Channel::Bsc(to_bad / 2.0));
            assert!((ratio - 1.0).abs() < 1e-9, "{to_bad}: {ratio}");
        }
    }

    #[test]
    fn the_ends_of_each_range() {
        use Channel::*;
        assert_eq!([Bsc(0.0), Symbol(0.0), Erasure(0.0), Awgn(1e9)].map(rate), [0.0; 4]);
        assert_eq!([Bsc(1.0), Symbol(1.0), Erasure(1.0), Awgn(-1e9)].map(rate), [1.0; 4]);
    }
}

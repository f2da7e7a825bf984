//! The binomial distribution, with a small relative error far into its tail and for any number of
//! tries.

use std::f64::consts::TAU;

use libm::{exp, lgamma, log, log1p};

/// The chance of more than `most` hits in `tries` independent tries.
pub fn tail(tries: u64, rate: f64, most: u64) -> f64 {
    if most >= tries || rate <= 0.0 {
        return 0.0;
    }
    if rate >= 1.0 {
        return 1.0;
    }
    // Sum the side without the peak. Its terms only fall, and a small answer meets no subtraction.
    let n = tries as f64;
    let odds = rate / (1.0 - rate);
    if (most + 1) as f64 > n * rate {
        let ratios = (most + 1..tries).map(|hits| (tries - hits) as f64 / (hits + 1) as f64 * odds);
        sum(mass(tries, rate, most + 1), ratios).min(1.0)
    } else {
        let ratios = (1..=most).rev().map(|hits| hits as f64 / (tries - hits + 1) as f64 / odds);
        1.0 - sum(mass(tries, rate, most), ratios)
    }
}

/// The 95% interval of Clopper and Pearson for the rate, after `hits` in `tries`.
pub fn interval(tries: u64, hits: u64) -> (f64, f64) {
    // Here the exact sums grow long, and the normal limit agrees to a thousandth of the width.
    if hits.min(tries - hits) > 1_000_000 {
        let rate = hits as f64 / tries as f64;
        let half = 1.959_963_984_540_054 * (rate * (1.0 - rate) / tries as f64).sqrt();
        return (rate - half, rate + half);
    }
    let low = if hits == 0 { 0.0 } else { rate_with_tail(tries, hits - 1, 0.025) };
    let high = if hits == tries { 1.0 } else { rate_with_tail(tries, hits, 0.975) };
    (low, high)
}

/// Bisects on the bits, which are ordered like the positive numbers that they stand for.
fn rate_with_tail(tries: u64, most: u64, wanted: f64) -> f64 {
    let mut low = 0;
    let mut high = 1f64.to_bits();
    while high - low > 1 {
        let middle = low.midpoint(high);
        let is_low = tail(tries, f64::from_bits(middle), most) < wanted;
        (low, high) = if is_low { (middle, high) } else { (low, middle) };
    }
    f64::from_bits(high)
}

/// Adds up falling terms, each given by its ratio to the one before.
fn sum(first: f64, ratios: impl Iterator<Item = f64>) -> f64 {
    let terms = ratios.scan(1.0, |term, ratio| {
        *term *= ratio;
        Some(*term).filter(|&term| term > 1e-20)
    });
    first * (1.0 + terms.sum::<f64>())
}

/// The chance of exactly `hits`. The large parts of the three factorials are cancelled on paper.
fn mass(tries: u64, rate: f64, hits: u64) -> f64 {
    let n = tries as f64;
    let misses = (tries - hits) as f64;
    let hits = hits as f64;
    if hits == 0.0 || misses == 0.0 {
        return exp(hits * log(rate) + misses * log1p(-rate));
    }
    let mean = n * rate;
    let divergence = hits * log(hits / mean) + misses * log1p((mean - hits) / (n * (1.0 - rate)));
    let corrections = stirling_error(n) - stirling_error(hits) - stirling_error(misses);
    exp(corrections - divergence) * (n / (TAU * hits * misses)).sqrt()
}

/// ln(n!), less Stirling's approximation of it.
fn stirling_error(n: f64) -> f64 {
    if n < 100.0 {
        lgamma(n + 1.0) - (n * log(n) - n + log(TAU * n) / 2.0)
    } else {
        (1.0 / 12.0 - 1.0 / (360.0 * n * n)) / n
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_close(found: f64, expected: f64) {
        assert!((found / expected - 1.0).abs() < 1e-9, "{found:e} is not {expected:e}");
    }

    /// The expected values are sums of exact fractions.
    #[test]
    fn tails_are_accurate_far_out() {
        assert_close(tail(255, 1e-3, 16), 1.06095081120e-25);
        assert_close(tail(255, 1e-4, 16), 1.29886765067e-42);
        assert_close(tail(255, 1e-12, 16), 1.32839428254e-178);
        assert_close(tail(255, 0.08, 16), 8.14580211920e-01);
        assert_close(tail(7, 0.1, 1), 1.4969440e-01);
        assert_close(tail(3, 1e-15, 2), 1e-45);
        assert_close(tail(4095, 0.01, 150), 1.64152423105e-40);
        assert_eq!([tail(9, 0.0, 0), tail(9, 1.0, 8), tail(9, 1.0, 9)], [0.0, 1.0, 0.0]);
    }

    #[test]
    fn intervals_match_closed_forms() {
        for tries in [1, 10, 1_000_000, 1_000_000_000_000_000] {
            let root = |chance: f64| -(chance.ln() / tries as f64).exp_m1();
            assert_eq!(interval(tries, 0).0, 0.0);
            assert_close(interval(tries, 0).1, root(0.025));
            assert_close(interval(tries, 1).0, root(0.975));
            assert_close(interval(tries, tries).0, 1.0 - root(0.025));
        }
        let (low, high) = interval(20, 5);
        assert_eq!([low, high].map(|end| (end * 1e4).round()), [866.0, 4910.0]);
    }

    #[test]
    fn the_normal_limit_joins_the_exact_interval() {
        let exact = interval(1 << 40, 1_000_000);
        let limit = interval(1 << 40, 1_000_001);
        let width = exact.1 - exact.0;
        assert!((exact.0 - limit.0).abs().max((exact.1 - limit.1).abs()) < width / 1000.0);
    }
}

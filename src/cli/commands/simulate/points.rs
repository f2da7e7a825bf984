//! Lists, sweeps and shards as people type them.

use super::report::Shard;
use crate::cli::options::units;
use crate::cli::report::live::{plain, tidy};

/// The most points in a run.
pub const LIMIT: usize = 1000;

/// From 1 to `LIMIT` different, finite numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Points(pub Vec<f64>);

fn level(text: &str) -> Result<f64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let level = units::fraction(lower.strip_suffix("db").unwrap_or(&lower));
    // Adding zero turns -0 into 0.
    level.map(|level| level + 0.0).ok_or_else(|| {
        format!("expected a number such as 5.6, 1e-3 or 0.1%, not {:?}", text.trim())
    })
}

fn checked(levels: impl Iterator<Item = f64>) -> Result<Points, String> {
    let levels: Vec<_> = levels.take(LIMIT + 1).collect();
    if levels.len() > LIMIT {
        return Err(format!("that is more than {LIMIT} points; take fewer, or a larger step"));
    }
    match (1..levels.len()).find(|&i| levels[..i].contains(&levels[i])) {
        Some(i) => Err(format!("the point {} comes twice", plain(levels[i]))),
        None => Ok(Points(levels)),
    }
}

/// `5,5.6,6`
pub fn list(text: &str) -> Result<Points, String> {
    let levels = text.trim().trim_end_matches(',').split(',').map(level);
    checked(levels.collect::<Result<Vec<_>, _>>()?.into_iter())
}

/// `5:6.4:0.2` or `1e-4:1e-2:x10`. `TO` is included if a step lands on it.
pub fn sweep(text: &str) -> Result<Points, String> {
    let [from, to, step] = text.split(':').collect::<Vec<_>>()[..] else {
        return Err("expected FROM:TO:STEP, as in 5:6.4:0.2".into());
    };
    let from = level(from)?;
    let to = level(to)?;
    let factor = step.trim().strip_prefix(['x', 'X', '*']);
    let step = level(factor.unwrap_or(step))?;
    let multiplies = factor.is_some();
    let steps = if multiplies { (to / from).ln() / step.ln() } else { (to - from) / step };
    if !steps.is_finite() || (multiplies && step <= 0.0) {
        return Err("the sweep is endless: that STEP never takes FROM to TO".into());
    }
    if steps < 0.0 {
        return Err("the sweep is empty: STEP leads away from TO; swap FROM and TO".into());
    }
    checked((0..=(steps + 1e-9) as u64).map(|i| {
        if multiplies {
            return tidy(from * libm::pow(step, i as f64));
        }
        // Rounded at the scale of the ends, so that a sweep through zero meets it exactly.
        let decimals = (11.0 - from.abs().max(to.abs()).log10().floor()).clamp(0.0, 340.0) as usize;
        let level = from + step * i as f64;
        format!("{level:.decimals$}").parse().unwrap_or(level) + 0.0
    }))
}

/// `2/8`
pub fn shard(text: &str) -> Result<Shard, String> {
    let parse = |text: &str| text.trim().parse().ok();
    let shard =
        text.split_once('/').and_then(|(i, n)| Some(Shard { number: parse(i)?, count: parse(n)? }));
    shard.ok_or_else(|| "expected I/N, as in 2/8".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_gives_the_numbers_that_one_would_type() {
        for (swept, typed) in [
            ("5:6.4:0.2", "5,5.2,5.4,5.6,5.8,6,6.2,6.4"),
            ("-0.3:0.15:0.1", "-0.3, -0.2, -0.1, -0, 0.1 dB,"),
            ("3%:1%:-1%", "0.03,0.02,0.01"),
            ("1e-5:1e-2:x10", "1e-5,1e-4,1e-3,1e-2"),
            ("0:0:1", "0"),
        ] {
            assert_eq!(sweep(swept).unwrap(), list(typed).unwrap(), "{swept}");
        }
    }

    #[test]
    fn empty_and_endless_sweeps_are_refused() {
        for (text, message) in [
            ("6:5:1", "empty"),
            ("5:6:-1", "empty"),
            ("5:6:0", "endless"),
            ("0:1:x2", "endless"),
            ("1:2:x1", "endless"),
            ("1:2:x0", "endless"),
            ("0:1:1e-300", "more than 1000"),
            ("0:inf:1", "expected a number"),
            ("5:6", "FROM:TO:STEP"),
        ] {
            assert!(sweep(text).unwrap_err().contains(message), "{text}");
        }
        assert!(list("").is_err() && list("1,,2").is_err() && list("1,1.0").is_err());
    }
}

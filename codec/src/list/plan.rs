//! The sizes that an interpolation needs for a radius, and which radii are within reach.

use crate::Error;

/// The most products for one word, by the estimate (rows) x (conditions)^2: a second or two.
const WORK_LIMIT: u64 = 1 << 30;

pub(super) struct Plan {
    /// s: the multiplicity of Q's zero at each point.
    pub multiplicity: usize,
    /// D: no term x^a y^b of Q has a + (k - 1) b above this.
    pub degree_bound: usize,
    /// The powers of y in Q.
    pub rows: usize,
}

impl Plan {
    /// The least multiplicity at which Q has more coefficients than conditions, and so exists.
    /// `None` if that is too much work, or if there is none.
    pub fn new(points: usize, k: usize, radius: usize) -> Option<Self> {
        let agreements = points.checked_sub(radius).filter(|&agreements| agreements > 0)? as u64;
        for multiplicity in 1u64.. {
            let conditions = points as u64 * multiplicity * (multiplicity + 1) / 2;
            let max_rows = WORK_LIMIT / conditions.saturating_mul(conditions);
            if max_rows < 2 {
                break;
            }
            let degree_bound = multiplicity * agreements - 1;
            let mut coefficients = 0;
            for row in 0..max_rows {
                let Some(degree) = degree_bound.checked_sub(row * (k as u64 - 1)) else { break };
                coefficients += degree + 1;
                if coefficients > conditions {
                    return Some(Self {
                        multiplicity: multiplicity as usize,
                        degree_bound: degree_bound as usize,
                        rows: row as usize + 1,
                    });
                }
            }
        }
        None
    }
}

/// The largest radius within reach for n >= k points. It is at least half the distance.
pub(super) fn max_radius(n: usize, k: usize) -> usize {
    let mut reached = (n - k) / 2;
    let mut missed = n - k + 1;
    while missed - reached > 1 {
        let middle = reached.midpoint(missed);
        if Plan::new(n, k, middle).is_some() { reached = middle } else { missed = middle }
    }
    reached
}

pub(crate) fn check_radius(n: usize, k: usize, radius: usize) -> Result<(), Error> {
    let limit = max_radius(n, k);
    if radius <= limit { Ok(()) } else { Err(Error::ListRadius { radius, limit, n, k }) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reach_lies_between_half_the_distance_and_the_johnson_bound() {
        let plan = Plan::new(63, 12, 33).unwrap();
        assert_eq!([plan.multiplicity, plan.degree_bound, plan.rows], [2, 59, 5]);
        assert_eq!(
            [(63, 12), (255, 223), (7, 1), (9, 9)].map(|(n, k)| max_radius(n, k)),
            [36, 16, 6, 0]
        );
        for (n, k) in (2..40).flat_map(|n| (1..n).map(move |k| (n, k))) {
            let radius = max_radius(n, k);
            assert!((n - radius).pow(2) > n * (k - 1), "RS({n},{k})");
            assert!((0..=radius).all(|radius| Plan::new(n, k, radius).is_some()), "RS({n},{k})");
        }
    }
}

//! How a window's rows are dealt out to stripes.

use std::iter::StepBy;
use std::ops::Range;

/// A code at its full length, from which each window's shortened code follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rate {
    /// Bits in a symbol: 8 or 16.
    pub degree: u32,
    pub data: usize,
    pub parity: usize,
}

impl Rate {
    /// The most parity symbols for one data symbol.
    pub const MAX_REDUNDANCY: usize = 254;

    /// Shortening keeps this many parities, so that a few rows are not left with one or two.
    const KEPT_PARITY: usize = 32;

    /// The longest code with at least this much parity for each data symbol, if there is one.
    pub fn with_redundancy(degree: u32, redundancy: f64) -> Option<Self> {
        if !(redundancy > 0.0 && redundancy <= Self::MAX_REDUNDANCY as f64) {
            return None;
        }
        Some(Self::of_length(degree, Self::longest(degree)?, redundancy))
    }

    /// The code of `n` symbols with at least this much parity for each data symbol.
    pub fn of_length(degree: u32, n: usize, redundancy: f64) -> Self {
        // The nudge keeps an exact quotient, as for 32/223, from rounding down.
        let data = ((n as f64 / (1.0 + redundancy) + 1e-6) as usize).min(n - 1);
        Self { degree, data, parity: n - data }
    }

    /// The longest codeword over the field, if stripes can use that field.
    pub fn longest(degree: u32) -> Option<usize> {
        matches!(degree, 8 | 16).then(|| (1 << degree) - 1)
    }

    pub fn is_valid(self) -> bool {
        Self::longest(self.degree).is_some_and(|n| self.data <= n && self.parity <= n - self.data)
            && (1..=self.data * Self::MAX_REDUNDANCY).contains(&self.parity)
    }

    /// The fewest stripes that hold `data_rows` rows (at least one) of `row_len` bytes.
    pub fn layout(self, data_rows: usize, row_len: usize) -> Layout {
        let stripes = data_rows.div_ceil(self.data);
        let in_proportion = (data_rows.div_ceil(stripes) * self.parity).div_ceil(self.data);
        let parity = in_proportion.max(self.parity.min(Self::KEPT_PARITY));
        Layout { degree: self.degree, data_rows, stripes, parity, row_len }
    }
}

/// The shape of one window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub degree: u32,
    /// Data rows in the whole window.
    pub data_rows: usize,
    pub stripes: usize,
    /// Parity rows in each stripe.
    pub parity: usize,
    /// Bytes in a row: a whole number of symbols.
    pub row_len: usize,
}

impl Layout {
    /// Parity rows in the whole window, which is also the longest run of rows that may be lost.
    pub fn parity_rows(&self) -> usize {
        self.stripes * self.parity
    }

    pub fn rows(&self) -> usize {
        self.data_rows + self.parity_rows()
    }

    pub fn symbol_len(&self) -> usize {
        self.degree as usize / 8
    }

    /// Codewords in each stripe.
    pub fn columns(&self) -> usize {
        self.row_len / self.symbol_len()
    }

    /// The window's rows that make up a stripe, data first.
    pub fn members(&self, stripe: usize) -> StepBy<Range<usize>> {
        (stripe..self.rows()).step_by(self.stripes)
    }

    /// One stripe as a window of its own.
    pub fn stripe(&self, stripe: usize) -> Self {
        Self { data_rows: self.members(stripe).len() - self.parity, stripes: 1, ..*self }
    }

    /// Whether these distinct rows leave every stripe as many as it has data.
    pub fn has_enough(&self, present: impl ExactSizeIterator<Item = usize>) -> bool {
        if present.len() < self.data_rows {
            return false;
        }
        let mut counts = vec![0; self.stripes];
        present.for_each(|row| counts[row % self.stripes] += 1);
        (0..self.stripes).all(|stripe| counts[stripe] + self.parity >= self.members(stripe).len())
    }

    /// The one or two byte ranges of a stripe's `rank`-th row that hold these codewords' symbols.
    pub(super) fn diagonal(&self, rank: usize, columns: &Range<usize>) -> [Range<usize>; 2] {
        let start = (columns.start + rank) % self.columns() * self.symbol_len();
        let end = start + columns.len() * self.symbol_len();
        [start..end.min(self.row_len), 0..end.saturating_sub(self.row_len)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn redundancy_is_never_less_than_asked() {
        let code = |degree, share| Rate::with_redundancy(degree, share).map(|r| (r.data, r.parity));
        assert_eq!(code(8, 0.14), Some((223, 32)));
        assert_eq!(code(8, 32.0 / 223.0), Some((223, 32)));
        assert_eq!(code(16, 32.0 / 223.0), Some((57311, 8224)));
        assert_eq!(code(8, 1e-12), Some((254, 1)));
        assert_eq!(code(8, 254.0), Some((1, 254)));
        assert_eq!([code(8, 0.0), code(8, f64::NAN), code(8, 255.0), code(9, 0.1)], [None; 4]);
    }

    #[test]
    fn every_stripe_gets_its_parity_and_fits_the_code() {
        let rate = Rate { degree: 8, data: 223, parity: 32 };
        for data_rows in [1, 222, 223, 224, 447, 8920, 17839] {
            let layout = rate.layout(data_rows, 4048);
            for stripe in 0..layout.stripes {
                assert_eq!(layout.members(stripe).filter(|&row| row >= data_rows).count(), 32);
                assert!(layout.members(stripe).len() <= 255);
            }
        }
    }
}

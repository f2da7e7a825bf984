//! The equations that the columns of a set of shards obey.

use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::Ring;

use super::ShardMatrix;
use crate::tables::Tables;

/// A generalised Reed-Solomon code. Row r has a point x_r and a weight u_r, and a column c is a
/// codeword if the sum of u_r c_r f(x_r) is zero for every polynomial f of degree below the parity.
pub(super) struct Checks {
    pub tables: Arc<Tables>,
    pub points: Vec<u16>,
    pub weights: Vec<u16>,
}

impl Checks {
    pub fn new(tables: Arc<Tables>, matrix: ShardMatrix, data: usize, n: usize) -> Self {
        let point = |row: usize| match matrix {
            ShardMatrix::Zech => (tables.order() - n + row) as u16,
            ShardMatrix::Backblaze | ShardMatrix::Cauchy => row as u16,
            ShardMatrix::Zfec => row.checked_sub(1).map_or(0, |log| tables.field.power(log)),
        };
        let mut checks = Self { points: (0..n).map(point).collect(), weights: vec![1; n], tables };
        // A weight is 1 over the product of the point's differences from those of these rows.
        let others = Vec::from_iter(match matrix {
            ShardMatrix::Zech => 0..0,
            ShardMatrix::Backblaze | ShardMatrix::Zfec => 0..n,
            ShardMatrix::Cauchy => data..n,
        });
        checks.weights =
            (0..n).map(|row| checks.tables.div(1, checks.factor(row, &others))).collect();
        checks
    }

    /// u_r times the product of x_r - x_s over the erased rows s other than r.
    pub fn factor(&self, row: usize, erased: &[usize]) -> u16 {
        let field = &self.tables.field;
        let log = |element: u16| u64::from(field.logs()[usize::from(element)]);
        let others = erased.iter().filter(|&&other| other != row);
        let gaps: u64 = others.map(|&other| log(self.points[row] ^ self.points[other])).sum();
        field.powers()[((gaps + log(self.weights[row])) % field.period() as u64) as usize]
    }

    /// What a kept row is multiplied by in the sum that gives an erased one, by Lagrange's formula.
    /// Each comes with its [`factor`](Self::factor).
    pub fn coefficient(&self, erased: (usize, u16), kept: (usize, u16)) -> u16 {
        let gap = self.points[erased.0] ^ self.points[kept.0];
        self.tables.div(kept.1, self.tables.field.mul(&gap, &erased.1))
    }
}

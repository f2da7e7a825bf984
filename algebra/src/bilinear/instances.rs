//! Well-known schemes. Their coefficients are 0, 1 and -1, so they hold over every ring.

use super::{MatrixScheme, Scheme};
use crate::{Matrix, Ring};

/// For each product, its rows of U, V and W, with `+` for 1 and `-` for -1.
type Table = [[&'static str; 3]];

const KARATSUBA: &Table = &[["+0", "+0", "+-0"], ["++", "++", "0+0"], ["0+", "0+", "0-+"]];

const STRASSEN: &Table = &[
    ["+-00", "000+", "+-00"],
    ["00+-", "+000", "00+-"],
    ["000+", "+0+0", "-0+0"],
    ["+000", "0+0+", "0+0-"],
    ["+00+", "-00+", "-00+"],
    ["+0+0", "++00", "000+"],
    ["0+0+", "00++", "+000"],
];

const LADERMAN: &Table = &[
    ["+++--00--", "0000+0000", "0+0000000"],
    ["+00-00000", "0-00+0000", "000++0000"],
    ["0000+0000", "-+0+---0+", "000+00000"],
    ["-00++0000", "+-00+0000", "0+0++0000"],
    ["000++0000", "-+0000000", "0+00+0000"],
    ["+00000000", "+00000000", "+++++0+0+"],
    ["-00000++0", "+0-00+000", "00+000+0+"],
    ["-00000+00", "00+00-000", "000000+0+"],
    ["000000++0", "-0+000000", "00+00000+"],
    ["+++0----0", "00000+000", "00+000000"],
    ["0000000+0", "-0++---+0", "000000+00"],
    ["00-0000++", "0000+0+-0", "0+0000++0"],
    ["00+00000-", "0000+00-0", "000000++0"],
    ["00+000000", "000000+00", "++++0+++0"],
    ["0000000++", "000000-+0", "0+00000+0"],
    ["00-0++000", "00000++0-", "00++0+000"],
    ["00+00-000", "00000+00-", "000+0+000"],
    ["0000++000", "000000-0+", "00+00+000"],
    ["0+0000000", "000+00000", "+00000000"],
    ["00000+000", "0000000+0", "0000+0000"],
    ["000+00000", "00+000000", "00000+000"],
    ["000000+00", "0+0000000", "0000000+0"],
    ["00000000+", "00000000+", "00000000+"],
];

fn from_table<R: Ring>(ring: &R, table: &Table) -> Scheme<R> {
    let matrices = [0, 1, 2].map(|role| {
        Matrix::from_fn(ring, table.len(), table[0][role].len(), |r, i| {
            match table[r][role].as_bytes()[i] {
                b'+' => ring.one(),
                b'-' => ring.int(-1),
                _ => ring.zero(),
            }
        })
    });
    Scheme { matrices }
}

impl<R: Ring> Scheme<R> {
    /// Karatsuba's 3 products for two polynomials of two coefficients each.
    pub fn karatsuba(ring: &R) -> Self {
        from_table(ring, KARATSUBA)
    }
}

impl<R: Ring> MatrixScheme<R> {
    /// Strassen's 7 products for 2 by 2 matrices.
    pub fn strassen(ring: &R) -> Self {
        Self { scheme: from_table(ring, STRASSEN), shape: [2; 3] }
    }

    /// Laderman's 23 products for 3 by 3 matrices.
    pub fn laderman(ring: &R) -> Self {
        Self { scheme: from_table(ring, LADERMAN), shape: [3; 3] }
    }
}

//! Perfect matchings of a bipartite graph.
//!
//! Edmonds' matrix has a variable for each edge, and its determinant has a term for each perfect
//! matching. By Schwartz and Zippel, random values show whether that determinant is zero.

use rand::Rng;

use crate::ring::unit_inverse;
use crate::{Error, Matrix, PrimeField, Result, Ring};

fn edmonds(n: usize, edges: &[(usize, usize)], rng: &mut dyn Rng) -> Result<Matrix<PrimeField>> {
    crate::error::within(n as u64, 1 << 13, "vertices on a side")?;
    let field = PrimeField::new((1 << 61) - 1)?;
    let mut rows = vec![vec![0; n]; n];
    for &(left, right) in edges {
        let entry = rows.get_mut(left).and_then(|row| row.get_mut(right));
        *entry.ok_or(Error::Invalid("an edge ends past the last vertex"))? = field.random(rng);
    }
    Matrix::new(&field, &rows)
}

/// Whether these edges between two sides of n vertices hold a perfect matching, in O(n^3). `true`
/// is certain, and `false` is wrong with a chance of at most n / 2^60.
pub fn has_perfect_matching(n: usize, edges: &[(usize, usize)], rng: &mut dyn Rng) -> Result<bool> {
    Ok(edmonds(n, edges, rng)?.rank() == n)
}

/// The right partner of each left vertex, by Rabin and Vazirani, in O(n^3). `None` is as certain
/// as a `false` of [`has_perfect_matching`].
pub fn perfect_matching(
    n: usize,
    edges: &[(usize, usize)],
    rng: &mut dyn Rng,
) -> Result<Option<Vec<usize>>> {
    let matrix = edmonds(n, edges, rng)?;
    let (field, Ok(inverse)) = (matrix.ring(), matrix.inverse()) else { return Ok(None) };
    let mut rest: Vec<_> = (0..n).map(|right| (right, inverse.row(right).to_vec())).collect();
    let partner = |left: usize| {
        // An edge can be used if the minor without its ends is not zero, and the inverse holds
        // those minors. One step of elimination gives the inverse of that minor's matrix.
        let usable =
            |(right, row): &(usize, Vec<u64>)| matrix[(left, *right)] != 0 && row[left] != 0;
        let (right, pivot) = rest.swap_remove(rest.iter().position(usable)?);
        let scale = field.neg(&unit_inverse(field, &pivot[left]));
        for (_, row) in &mut rest {
            let factor = field.mul(&row[left], &scale);
            field.add_scaled(row, &factor, &pivot);
        }
        Some(right)
    };
    Ok((0..n).map(partner).collect())
}

//! The errors that several columns share.
//!
//! A burst ruins the same slices in many columns. One recurrence then generates the syndromes of all
//! of them, and l columns of r syndromes determine it up to the order r l / (l + 1), where one column
//! reaches only r / 2. Feng and Tzeng's form of Berlekamp-Massey finds it.

use alloc::vec;
use alloc::vec::Vec;

use zech_algebra::{BinaryField, Poly, Ring};

/// The recurrence as it was when one sequence last made it longer.
#[derive(Clone)]
struct Earlier {
    connection: Vec<u16>,
    discrepancy: u16,
    /// The terms that had been read, counting the one that failed.
    terms_read: usize,
}

/// The monic characteristic polynomial of the shortest recurrence that generates all these
/// sequences of equal length, if they have more equations than it has unknowns.
pub(super) fn shared_locator(
    field: &BinaryField,
    sequences: &[Vec<u16>],
) -> Option<Poly<BinaryField>> {
    let len = sequences[0].len();
    let mut connection = vec![1];
    let start = Earlier { connection: vec![1], discrepancy: 1, terms_read: 0 };
    let mut earlier = vec![start; sequences.len()];
    for step in 0..len {
        for (sequence, earlier) in sequences.iter().zip(&mut earlier) {
            if step + 1 < connection.len() {
                break;
            }
            let terms = connection.iter().zip(sequence[..=step].iter().rev());
            let discrepancy = terms.fold(0, |sum, (c, term)| sum ^ field.mul(c, term));
            if discrepancy == 0 {
                continue;
            }
            let shift = step + 1 - earlier.terms_read;
            let needed = shift + earlier.connection.len();
            let before = (needed > connection.len()).then(|| connection.clone());
            connection.resize(needed.max(connection.len()), 0);
            let factor = field.mul(&discrepancy, &field.inv(&earlier.discrepancy)?);
            field.add_scaled(&mut connection[shift..needed], &factor, &earlier.connection);
            if let Some(connection) = before {
                *earlier = Earlier { connection, discrepancy, terms_read: step + 1 };
            }
        }
    }
    let order = connection.len() - 1;
    let is_overdetermined = sequences.len() * len.saturating_sub(order) > order;
    is_overdetermined.then(|| Poly::new(field, connection.into_iter().rev()))
}

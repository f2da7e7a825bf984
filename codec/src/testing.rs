//! What the unit tests share. They run the engine on the portable backend alone; the suites of
//! laws, and tests/code in the workspace, hold the other backends to that one.

use alloc::sync::Arc;
use alloc::vec::Vec;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use zech_algebra::{BinaryField, Poly, Ring};

use crate::engine::Engine;
use crate::kernels;
use crate::tables::Tables;

/// The columns, and so the bytes, of each row in a test.
pub const LANES: usize = 8;

pub fn tables(degree: u32) -> Arc<Tables> {
    Tables::get(degree, None).unwrap()
}

pub fn random_bytes(len: usize, seed: u64) -> Vec<u8> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..len).map(|_| generator.random()).collect()
}

pub fn random_elements(tables: &Tables, len: usize, seed: u64) -> Vec<u16> {
    let bytes = random_bytes(2 * len, seed);
    let mask = tables.field.period() as u16;
    bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair) & mask).collect()
}

/// An engine for symbols of one byte at the last `n` points of the field.
pub fn engine(degree: u32, n: usize, parity: usize) -> Engine {
    let tables = tables(degree);
    let points = (tables.order() - n..tables.order()).map(|x| x as u16).collect();
    Engine::new(&tables, kernels::portable(&tables), points, parity)
}

/// Rows of codewords, made without the engine: the values of polynomials of degree below n - m,
/// each divided by the product of its point's differences from the others.
pub fn random_codewords(tables: &Tables, points: &[u16], parity: usize) -> Vec<u8> {
    let field = &tables.field;
    let slope = Poly::from_roots(field, points).derivative();
    let message = |seed| Poly::new(field, random_elements(tables, points.len() - parity, seed));
    let messages: Vec<Poly<BinaryField>> = (0..LANES as u64).map(message).collect();
    let symbols = points.iter().flat_map(|x| {
        let divisor = slope.eval(x);
        messages.iter().map(move |message| tables.div(message.eval(x), divisor) as u8)
    });
    symbols.collect()
}

/// Rows that hold these symbols in every column.
pub fn to_rows(symbols: &[u16]) -> Vec<u8> {
    symbols.iter().flat_map(|&symbol| [symbol as u8; LANES]).collect()
}

/// The first column of some rows.
pub fn first_column(rows: &[u8]) -> Vec<u16> {
    rows.iter().step_by(LANES).map(|&symbol| symbol.into()).collect()
}

/// The sum of c_x f(x) over a word whose first symbol sits at the point `first`.
pub fn weighted_sum(tables: &Tables, word: &[u16], first: usize, f: impl Fn(u16) -> u16) -> u16 {
    (first..).zip(word).fold(0, |sum, (x, symbol)| sum ^ tables.field.mul(symbol, &f(x as u16)))
}

//! The bare codec: the textbook against known answers, and every backend against the textbook.

#[path = "../support/mod.rs"]
mod support;

mod all_or_none;
mod allocation;
mod decoders;
mod joint;
mod known_answers;
mod list;
mod partial;
mod refusals;
mod shard_matrices;
mod shards;
mod slices;
mod words;

use rand::RngExt;
use rand::seq::index;
use support::Generator;
use zech::code::Code;

fn to_bytes(code: &Code, symbols: &[u16]) -> Vec<u8> {
    symbols
        .iter()
        .flat_map(|symbol| symbol.to_le_bytes().into_iter().take(code.symbol_len()))
        .collect()
}

fn to_symbols(code: &Code, bytes: &[u8]) -> Vec<u16> {
    let symbol =
        |bytes: &[u8]| bytes.iter().rev().fold(0, |symbol, &byte| symbol << 8 | u16::from(byte));
    bytes.chunks(code.symbol_len()).map(symbol).collect()
}

fn random_symbols(code: &Code, count: usize, rng: &mut Generator) -> Vec<u16> {
    (0..count).map(|_| rng.random::<u16>() & code.field().period() as u16).collect()
}

/// Adds errors at random positions outside `erased`, and erases those. Half of the erasures fall on
/// symbols that stay right.
fn spoil(code: &Code, word: &mut [u16], errors: usize, erased: &[usize], rng: &mut Generator) {
    let others: Vec<_> = (0..word.len()).filter(|at| !erased.contains(at)).collect();
    let chosen = index::sample(rng, others.len(), errors.min(others.len()));
    for at in chosen.iter().map(|i| others[i]).chain(erased.iter().copied().step_by(2)) {
        word[at] ^= rng.random_range(1..=code.field().period() as u16);
    }
}

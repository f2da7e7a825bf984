//! The constants, and the two ways to a product. tests/code in the workspace has the rest.

use alloc::vec::Vec;

use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::product::{Hankel, Line};
use super::*;
use crate::testing::random_bytes;

#[test]
fn the_constants_are_those_of_the_specification() {
    let code = SliceCode::new(Kernel::default());
    assert_eq!(code.logs.len(), MAX_SLICES);
    assert_eq!(code.constants(&[0, 3, 8, 10, 1000, 32767]), [2, 128, 4107, 17132, 55425, 34821]);
    for exponents in [1usize, 200, 3277] {
        let len = SliceCode::batch_len(exponents.next_power_of_two().max(64) / 2, exponents);
        let widest = code.logs.windows(len).map(|logs| logs[len - 1] - logs[0]).max();
        assert!(usize::from(widest.unwrap()) < exponents.next_power_of_two().max(64));
    }
}

#[test]
fn transforms_give_what_the_entries_give_on_every_backend() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let sequence = Vec::from_iter((0..3000).map(|_| random.random_range(1..=u16::MAX)));
    for kernel in Kernel::available() {
        let code = SliceCode::new(kernel);
        for (span, reach_in, reach_out) in [(8, 8, 8), (8, 50, 30), (32, 20, 99), (512, 900, 500)] {
            let mut lines =
                |reach: usize| {
                    let mut positions = index::sample(&mut random, reach, reach.min(24)).into_vec();
                    positions.sort_unstable();
                    Vec::from_iter(positions.into_iter().map(|position| Line {
                        position,
                        factor: random.random_range(1..=u16::MAX),
                    }))
                };
            let inputs = lines(reach_in);
            let outputs = lines(reach_out);
            let matrix = Hankel { inputs: &inputs, outputs: &outputs, entry: &|sum| sequence[sum] };
            let width = 390;
            let data = random_bytes(inputs.len() * width, 2);
            let mut expected = random_bytes(outputs.len() * width, 3);
            let mut sums = expected.clone();
            Product::hankel_by_entries(&code, &matrix)
                .add(&rows(&data, width), &mut rows_mut(&mut expected, width));
            Product::hankel_by_transforms(&code, &matrix, span)
                .add(&rows(&data, width), &mut rows_mut(&mut sums, width));
            assert!(sums == expected, "{kernel}, span {span}");
        }
    }
}

//! The code of PAR2 against its definition: sums of c_i^e times words.

use rand::RngExt;
use rand::seq::index;
use zech::code::Kernel;
use zech::code::par2::*;
use zech_algebra::{BinaryField, Ring};

use crate::support::{Generator, generator};

/// Ascending.
fn distinct(random: &mut Generator, count: usize, limit: usize) -> Vec<usize> {
    let mut chosen = index::sample(random, limit, count).into_vec();
    chosen.sort_unstable();
    chosen
}

fn add_to_word(row: &mut [u8], column: usize, value: u16) {
    row[2 * column..].iter_mut().zip(value.to_le_bytes()).for_each(|(sum, term)| *sum ^= term);
}

fn rows(bytes: &[u8], width: usize) -> Vec<&[u8]> {
    bytes.chunks(width).collect()
}

fn rows_mut(bytes: &mut [u8], width: usize) -> Vec<&mut [u8]> {
    bytes.chunks_mut(width).collect()
}

fn syndromes_of(errors: &[WordError], exponents: &[u16], width: usize) -> Vec<u8> {
    let field = BinaryField::new(16, 0x1100b).unwrap();
    let logs = Vec::from_iter((0..PERIOD).filter(|n| [3, 5, 17, 257].iter().all(|p| n % p != 0)));
    let mut syndromes = vec![0; exponents.len() * width];
    for (row, &exponent) in syndromes.chunks_mut(width).zip(exponents) {
        for error in errors {
            let power = field.power(logs[usize::from(error.slice)] * usize::from(exponent));
            add_to_word(row, error.column as usize, field.mul(&power, &error.value));
        }
    }
    syndromes
}

/// An error in every word of these slices.
fn garbage(random: &mut Generator, slices: &[usize], width: usize) -> Vec<WordError> {
    let words = slices.iter().flat_map(|&slice| (0..width as u32 / 2).map(move |at| (slice, at)));
    words
        .map(|(slice, column)| WordError {
            slice: slice as u16,
            column,
            value: random.random_range(1..=u16::MAX),
        })
        .collect()
}

fn bytes_of(errors: &[WordError]) -> Vec<u8> {
    errors.iter().flat_map(|error| error.value.to_le_bytes()).collect()
}

#[test]
fn recovery_slices_are_sums_of_powers() {
    let code = SliceCode::new(Kernel::default());
    let mut random = generator(2);
    for (slices, exponents) in [(0..5, 0..3), (100..700, 7..250), (32_500..32_768, 65_300..65_535)]
    {
        let slices = Vec::from_iter(slices);
        let exponents = Vec::from_iter(exponents);
        let data = garbage(&mut random, &slices, 4);
        let mut sums = vec![0; exponents.len() * 4];
        code.recovery(&slices, &exponents)
            .add(&rows(&bytes_of(&data), 4), &mut rows_mut(&mut sums, 4));
        assert_eq!(sums, syndromes_of(&data, &exponents, 4));
    }
}

fn solves(code: &SliceCode, lost: &[usize], exponents: &[u16]) -> Result<(), Unsolvable> {
    let errors = garbage(&mut generator(3), lost, 6);
    let solver = Solver::new(code, lost, exponents)?;
    let used = Vec::from_iter(solver.equations().iter().map(|&index| exponents[index]));
    let mut slices = vec![0; lost.len() * 6];
    solver.add(&rows(&syndromes_of(&errors, &used, 6), 6), &mut rows_mut(&mut slices, 6));
    assert_eq!(slices, bytes_of(&errors));
    Ok(())
}

#[test]
fn lost_slices_follow_from_any_independent_exponents() {
    let code = SliceCode::new(Kernel::default());
    let mut random = generator(4);
    for (lost, slices, exponents, limit) in
        [(1, 9, 1, 9), (300, 400, 300, 300), (40, 32_768, 60, 90), (9, 2000, 12, PERIOD)]
    {
        let exponents =
            Vec::from_iter(distinct(&mut random, exponents, limit).iter().map(|&e| e as u16));
        assert_eq!(solves(&code, &distinct(&mut random, lost, slices), &exponents), Ok(()));
    }
    assert_eq!(solves(&code, &[0, 128], &[0, 257]), Err(Unsolvable::TooFewEquations));
    assert_eq!(solves(&code, &[0, 128], &[0, 257, 258]), Ok(()));
    assert_eq!(solves(&code, &[1, 10_924], &[5, 8]), Err(Unsolvable::TooFewEquations));
    let dependent_first = Vec::from_iter((0..40).map(|i| 3 * i).chain([200]));
    assert_eq!(solves(&code, &[1, 10_924], &dependent_first), Ok(()));
    assert_eq!(solves(&code, &[3, 4, 5], &[0, 65_533, 65_534]), Ok(()));
}

#[test]
fn errors_are_located_beside_lost_slices_bursts_and_wrong_syndromes() {
    let mut random = generator(5);
    let width = 600;
    let exponents = Vec::from_iter(7..47);
    let cases = [(0, 0, 20, 0), (10, 0, 15, 0), (4, 25, 1, 0), (0, 36, 0, 0), (3, 0, 4, 1)];
    for (kernel, (lost, burst, noise, wrong)) in Kernel::available().into_iter().cycle().zip(cases)
    {
        let code = SliceCode::new(kernel);
        let lost = Vec::from_iter(0..lost);
        let suspects = Vec::from_iter(50..400);
        let mut errors = garbage(&mut random, &suspects[..burst], width);
        for column in 0..width as u32 / 2 {
            for slice in distinct(&mut random, noise, 300) {
                errors.push(WordError {
                    slice: 100 + slice as u16,
                    column,
                    value: random.random_range(1..=u16::MAX),
                });
            }
        }
        let all = [garbage(&mut random, &lost, width), errors.clone()].concat();
        let mut syndromes = syndromes_of(&all, &exponents, width);
        for column in (0..width / 2).filter(|_| wrong > 0) {
            add_to_word(&mut syndromes[random.random_range(0..40usize) * width..], column, 1);
        }
        let trust = if wrong > 0 { Trust::Noisy } else { Trust::Exact };
        let mut found = Vec::new();
        let mut locator = Locator::new(&code, &suspects, &lost, 7..47, trust);
        assert_eq!(locator.locate(&rows(&syndromes, width), &mut found), 0);
        found.sort();
        errors.sort();
        assert!(found == errors, "{} lost, a burst of {burst}, {noise} errors", lost.len());
    }
}

#[test]
fn wrong_syndromes_of_lost_slices_are_put_right() {
    let code = SliceCode::new(Kernel::default());
    let mut random = generator(6);
    let exponents = Vec::from_iter(0..30);
    for (lost, wrong) in [(2, 4), (20, 3), (27, 1)] {
        let lost = distinct(&mut random, lost, 500);
        let right = syndromes_of(&garbage(&mut random, &lost, 40), &exponents, 40);
        let mut noisy = right.clone();
        for column in 0..20 {
            for row in distinct(&mut random, wrong, 30) {
                add_to_word(&mut noisy[row * 40..], column, random.random_range(1..=u16::MAX));
            }
        }
        let outliers = Outliers::new(&code, &lost, 30, &Vec::from_iter(0..30));
        assert!(outliers.correct(&mut rows_mut(&mut noisy, 40)));
        assert_eq!(noisy, right);
        assert!(!outliers.correct(&mut rows_mut(&mut crate::support::random(30 * 40, 7), 40)));
    }
}

#[test]
fn lanes_hash_as_rfc_1321_does_however_a_message_is_cut() {
    let digits = b"1234567890".repeat(8);
    for kernel in Kernel::available() {
        assert_eq!(
            u128::from_be_bytes(Md5Lanes::new(kernel).finish()[0]),
            0xd41d8cd98f00b204e9800998ecf8427e
        );
        for cut in [0, 1, 63, 64, 65] {
            let mut lanes = Md5Lanes::new(kernel);
            lanes.update(&[&[0; 80][..cut], &digits[..cut]]);
            lanes.update(&[&[0; 80][cut..], &digits[cut..]]);
            let hashes = lanes.finish();
            assert_eq!(u128::from_be_bytes(hashes[1]), 0x57edf4a22be3c955ac49da2e2107b67a);
            assert_ne!(hashes[0], hashes[1]);
        }
    }
}

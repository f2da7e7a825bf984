//! A test for each identity of docs/kernels.md, against the definitions, and its worked example.

use alloc::vec::Vec;

use zech_algebra::{BinaryField, Poly, Ring};

use super::{Erasures, ErrorFinder, PackedRows, basis};
use crate::kernels::portable;
use crate::tables::Tables;
use crate::testing::*;

/// s_l, from its roots.
fn vanishing(tables: &Tables, l: u32) -> Poly<BinaryField> {
    let monic = Poly::from_roots(&tables.field, &Vec::from_iter(0..1 << l));
    let scale = tables.div(1, monic.eval(&(1 << l)));
    monic * Poly::new(&tables.field, [scale])
}

/// The product of s_l + shift over the bits l of j: X_j for a shift of 0, and Y_j for 1.
fn basis_polynomial(tables: &Tables, j: usize, shift: u16) -> Poly<BinaryField> {
    let factor = |l| vanishing(tables, l) + Poly::new(&tables.field, [shift]);
    (0..8).filter(|l| j >> l & 1 == 1).fold(Poly::one(&tables.field), |all, l| all * factor(l))
}

/// The polynomial with these coefficients of the Y_j, the highest first.
fn from_mirrored(tables: &Tables, coefficients: &[u16]) -> Poly<BinaryField> {
    let terms = coefficients.iter().rev().enumerate();
    terms.fold(Poly::new(&tables.field, []), |sum, (j, &c)| {
        sum + basis_polynomial(tables, j, 1) * Poly::new(&tables.field, [c])
    })
}

/// T_0 to T_(count-1) of a word that starts at the point `first`.
fn syndromes(tables: &Tables, word: &[u16], first: usize, count: usize) -> Vec<u16> {
    let basis = (0..count).map(|j| basis_polynomial(tables, j, 0));
    basis.map(|f| weighted_sum(tables, word, first, |x| f.eval(&x))).collect()
}

#[test]
fn a_twiddle_is_the_value_of_a_vanishing_polynomial_on_half_a_block() {
    let tables = tables(6);
    for l in 0..6 {
        let s = vanishing(&tables, l);
        assert_eq!(s.derivative().coeffs(), [tables.vanishing_slope(l as usize)]);
        for x in 0..64 {
            let twiddle = tables.twiddles[usize::from((x >> l | 1) << l)];
            assert_eq!(s.eval(&x), twiddle ^ (x >> l & 1));
            assert_eq!(s.eval(&x), tables.vanishing_at(l as usize, x));
        }
    }
}

#[test]
fn the_transposed_fft_and_the_syndrome_matrix_give_the_syndromes() {
    let tables = tables(8);
    for (first, size) in [(0, 2), (40, 8), (96, 32), (128, 128)] {
        let word = random_elements(&tables, size, 1);
        let expected = syndromes(&tables, &word, first, size);
        let mut rows = to_rows(&word);
        portable(&tables).transposed_fft(&mut rows, first, LANES);
        assert_eq!(first_column(&rows), expected);

        let points = Vec::from_iter(first as u16..(first + size) as u16);
        let matrix = basis::syndrome_matrix(&tables, &points, size);
        let products = matrix.chunks(size).map(|row| tables.field.dot(row, &word));
        assert_eq!(Vec::from_iter(products), expected);
    }
}

#[test]
fn the_inverse_transform_evaluates_in_the_mirrored_basis_on_any_group() {
    let tables = tables(8);
    let coefficients = random_elements(&tables, 16, 2);
    let polynomial = from_mirrored(&tables, &coefficients);
    for first in [0, 16, 208] {
        let mut rows = to_rows(&coefficients);
        portable(&tables).transposed_ifft(&mut rows, first, LANES);
        let values = first_column(&rows);
        assert_eq!(values, polynomial.eval_many(&Vec::from_iter(first as u16..first as u16 + 16)));
        assert_eq!(syndromes(&tables, &values, first, 16), coefficients);
    }
}

#[test]
fn syndromes_become_power_sums() {
    let tables = tables(8);
    let word = random_elements(&tables, 200, 3);
    for size in [1, 2, 8, 64] {
        let mut rows = to_rows(&syndromes(&tables, &word, 56, size));
        portable(&tables).apply_row_ops(&basis::to_power_sums(&tables, size), LANES, &mut rows);
        let sum = |i| weighted_sum(&tables, &word, 56, |x| tables.field.pow(&x, i as u64));
        assert_eq!(first_column(&rows), Vec::from_iter((0..size).map(sum)));
    }
}

#[test]
fn coefficients_of_powers_become_those_of_the_mirrored_basis() {
    let tables = tables(8);
    for degree in [1, 2, 16, 64] {
        let coefficients = random_elements(&tables, degree + 1, 4);
        let mut rows = to_rows(&coefficients);
        portable(&tables).apply_row_ops(
            &basis::to_mirrored_basis(&tables, degree),
            LANES,
            &mut rows,
        );
        let expected = Poly::new(&tables.field, coefficients.into_iter().rev());
        assert_eq!(from_mirrored(&tables, &first_column(&rows)), expected);
    }
}

#[test]
fn the_derivative_in_the_mirrored_basis() {
    let tables = tables(8);
    let coefficients = random_elements(&tables, 32, 5);
    let mut rows = to_rows(&coefficients);
    basis::differentiate(&tables, &*portable(&tables), LANES, &mut rows);
    let expected = from_mirrored(&tables, &coefficients).derivative();
    assert_eq!(from_mirrored(&tables, &first_column(&rows)), expected);
}

#[test]
fn interpolation_finds_the_coefficients_of_the_basis() {
    let tables = tables(8);
    let points = Vec::from_iter(48..64);
    let polynomials = [5, 14].map(|j| basis_polynomial(&tables, j, 0));
    let mut values: Vec<_> =
        points.iter().flat_map(|x| polynomials.iter().map(|f| f.eval(x))).collect();
    basis::interpolate(&tables, &mut values, 48, 2);
    let expected = (0..16).flat_map(|j| [u16::from(j == 5), u16::from(j == 14)]);
    assert_eq!(values, Vec::from_iter(expected));
}

#[test]
fn the_erasure_locator_directly_and_by_convolution() {
    let engine = engine(8, 255, 100);
    let mut erasures = Erasures::new(&engine);
    // The second set is past the cutoff of the Walsh-Hadamard transform.
    for count in [5, 100] {
        let rows = Vec::from_iter((0..count).map(|i| i * 7 % 255));
        erasures.set(&engine, &rows);
        let roots = Vec::from_iter(rows.iter().map(|&row| engine.geometry.points[row]));
        let locator = Poly::from_roots(&engine.geometry.tables.field, &roots);
        let slope = locator.derivative();
        for x in 0..256 {
            let expected = if roots.contains(&x) { slope.eval(&x) } else { locator.eval(&x) };
            assert_eq!(erasures.locator_at(&engine.geometry, x.into()), expected);
        }
    }
}

#[test]
fn weighting_by_the_erasure_locator_gives_forney_syndromes() {
    let mut engine = engine(8, 100, 13);
    let tables = engine.geometry.tables.clone();
    let mut erasures = Erasures::new(&engine);
    erasures.set(&engine, &[0, 50, 99]);
    let word = random_elements(&tables, 100, 6);
    engine.syndromes.get(16 * LANES).copy_from_slice(&to_rows(&syndromes(&tables, &word, 156, 16)));
    engine.forney_syndromes(&mut erasures, LANES);

    let locator = Poly::from_roots(&tables.field, &[156, 206, 255]);
    let weighted = (156..).zip(&word).map(|(x, c)| tables.field.mul(c, &locator.eval(&x)));
    let expected = syndromes(&tables, &Vec::from_iter(weighted), 156, 10);
    assert_eq!(first_column(engine.spare.get(10 * LANES)), expected);
}

#[test]
fn the_key_equation_and_forneys_formula_find_each_error() {
    let mut engine = engine(8, 255, 32);
    let mut bytes = random_codewords(&engine.geometry.tables, &engine.geometry.points, 32);
    // Column c has 2 c + 2 errors, so that most locators are padded with roots at zero.
    let errors = (0..LANES).flat_map(|c| (0..2 * c + 2).map(move |i| (c, 13 * i + c, 1 + i + c)));
    errors.clone().for_each(|(column, row, value)| bytes[row * LANES + column] ^= value as u8);

    let mut finder = ErrorFinder::new(&engine);
    let mut erasures = Erasures::new(&engine);
    let mut outcomes = [None; LANES];
    let rows = PackedRows::new(&mut bytes, LANES);
    engine.locate(&mut finder, &mut erasures, &rows, 0..LANES, &mut outcomes);
    assert_eq!(outcomes, [2, 4, 6, 8, 10, 12, 14, 16].map(Some));
    let found = finder.corrections.iter().map(|c| (c.column.into(), c.row.into(), c.value.into()));
    let mut found: Vec<(usize, usize, usize)> = found.collect();
    found.sort_unstable();
    assert_eq!(found, Vec::from_iter(errors));
}

#[test]
fn a_linear_map_solves_every_quadratic_that_has_roots() {
    for tables in (2..=8).map(tables) {
        let solver = basis::quadratic_solver(&tables);
        for y in 0..tables.order() as u16 {
            let c = tables.field.mul(&y, &y) ^ y;
            assert_eq!(u16::from(solver.image(0, c as u8)), y & !1);
        }
    }
}

#[test]
fn the_example_over_gf16() {
    let tables = tables(4);
    let kernels = portable(&tables);
    let transform = |word: &[u16], first| {
        let mut rows = to_rows(word);
        kernels.transposed_fft(&mut rows, first, LANES);
        first_column(&rows)
    };
    let evaluate = |coefficients: &[u16], first| {
        let mut rows = to_rows(coefficients);
        kernels.transposed_ifft(&mut rows, first, LANES);
        first_column(&rows)
    };
    let convert = |ops: Vec<_>, symbols: &[u16]| {
        let mut rows = to_rows(symbols);
        kernels.apply_row_ops(&ops, LANES, &mut rows);
        first_column(&rows)
    };
    assert_eq!(tables.vanishing[1], [7, 7]);
    assert_eq!(transform(&[3, 1, 4, 1], 8), [7, 7, 14, 14]);
    assert_eq!(evaluate(&[7, 7, 14, 14], 12), [7, 4, 13, 9]);

    assert_eq!(transform(&[3, 4, 4, 1], 8), [2, 12, 8, 13]);
    assert_eq!(transform(&[7, 4, 4, 9], 12), [14, 0, 10, 3]);
    assert_eq!(convert(basis::to_power_sums(&tables, 4), &[12, 12, 2, 14]), [12, 12, 0, 2]);
    assert_eq!(Poly::berlekamp_massey(&tables.field, &[12, 12, 0, 2]).coeffs(), [7, 7, 1]);
    assert_eq!(convert(basis::to_mirrored_basis(&tables, 2), &[1, 7, 7]), [6, 6, 7]);
    assert_eq!(evaluate(&[0, 6, 6, 7], 8), [6, 0, 12, 10]);
    assert_eq!(evaluate(&[0, 6, 6, 7], 12), [10, 12, 0, 6]);
    assert_eq!([8, 10].map(|evaluator| tables.div(evaluator, 7)), [5, 9]);
}

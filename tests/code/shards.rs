//! `ShardCodec` on every backend, against the textbook.

use rand::RngExt;
use rand::seq::index;
use zech::code::{Code, CodeBuilder, Error, Kernel, ShardCodec, Solver, Textbook};
use zech_algebra::{Poly, Ring};

use crate::support::{Generator, generator, random};
use crate::{random_symbols, spoil, to_bytes, to_symbols};

type Shards = Vec<Vec<u8>>;

struct Case {
    code: Code,
    codecs: Vec<ShardCodec>,
    /// Encoded columns.
    columns: Vec<Vec<u16>>,
}

impl Case {
    /// Encodes on every backend, and checks the parity against the code's definition.
    fn new(degree: u32, k: usize, m: usize, count: usize, rng: &mut Generator) -> Self {
        let code = CodeBuilder::new().field(degree).lengths(k + m, k).build().unwrap();
        let codecs = Kernel::available()
            .into_iter()
            .map(|kernel| ShardCodec::new(degree, k, m, kernel).unwrap());
        let mut case = Self { codecs: codecs.collect(), columns: Vec::new(), code };
        let blank = case
            .to_shards(&Vec::from_iter((0..count).map(|_| random_symbols(&case.code, k + m, rng))));
        let encode = |codec: &mut ShardCodec| {
            let mut shards = blank.clone();
            let (data, parity) = shards.split_at_mut(k);
            codec.encode(data, parity).unwrap();
            assert!(codec.check(&shards).unwrap());
            shards
        };
        let encoded: Vec<_> = case.codecs.iter_mut().map(encode).collect();
        assert!(encoded.iter().all(|shards| *shards == encoded[0]), "{}", case.code);
        let rows: Vec<_> = encoded[0].iter().map(|row| to_symbols(&case.code, row)).collect();
        case.columns = (0..count).map(|j| rows.iter().map(|row| row[j]).collect()).collect();
        let field = case.code.field();
        for (column, power) in
            case.columns.iter().zip((0..m as u64).rev().chain(0..m as u64).cycle())
        {
            let powers: Vec<_> = case.points().map(|x| field.pow(&x, power)).collect();
            assert_eq!(field.dot(column, &powers), 0, "{}", case.code);
        }
        case
    }

    fn points(&self) -> impl Iterator<Item = u16> {
        let last = self.code.field().period();
        (last + 1 - self.code.n()..=last).map(|x| x as u16)
    }

    fn to_shards(&self, columns: &[Vec<u16>]) -> Shards {
        let row = |r: usize| {
            to_bytes(&self.code, &Vec::from_iter(columns.iter().map(|column| column[r])))
        };
        (0..self.code.n()).map(row).collect()
    }

    /// What the textbook makes of a column, in the full-length code whose other symbols are zero.
    fn judge(&self, column: &[u16], erased: &[usize]) -> Option<Vec<u16>> {
        let field = self.code.field();
        let full = self.code.shortened(field.period() - self.code.parity()).unwrap();
        let powers: Vec<_> =
            self.points().map(|x| usize::from(field.log(x).exponent().unwrap())).collect();
        let mut word = vec![0; full.n()];
        powers.iter().zip(column).for_each(|(&power, &symbol)| word[power] = symbol);
        let erased: Vec<_> = erased.iter().map(|&row| powers[row]).collect();
        let steps = Textbook::new(&full)
            .decode(&Poly::new(field, word), &erased, Solver::default())
            .unwrap();
        let decoded = steps
            .codeword
            .filter(|_| steps.errors.iter().all(|(power, _)| powers.contains(power)))?;
        Some(powers.iter().map(|&power| decoded.coeff(power)).collect())
    }

    /// Spoils each column, up to `excess` errors past capacity, and holds each backend to the judge.
    fn check_decoding(&mut self, erased: &[usize], excess: usize, rng: &mut Generator) {
        let code = &self.code;
        let capacity = (self.code.parity() - erased.len()) / 2;
        let mut received = self.columns.clone();
        let mut expected = Vec::new();
        let mut outcomes = Vec::new();
        let mut corrupt = vec![false; code.n()];
        for (j, column) in received.iter_mut().enumerate() {
            let errors = if j < 2 { capacity } else { rng.random_range(0..=capacity + excess) };
            spoil(code, column, errors, erased, rng);
            let decoded = if errors <= capacity {
                Some(self.columns[j].clone())
            } else {
                self.judge(column, erased)
            };
            outcomes.push(decoded.as_ref().map(|decoded| {
                let wrong =
                    (0..code.n()).filter(|&r| decoded[r] != column[r] && !erased.contains(&r));
                wrong.map(|r| corrupt[r] = true).fold(0, |count, ()| count + 1)
            }));
            expected.push(decoded.unwrap_or(column.clone()));
        }
        let [sent, received, expected] =
            [&self.columns, &received, &expected].map(|columns| self.to_shards(columns));
        let what = format!("{code}, {} erased", erased.len());
        for codec in &mut self.codecs {
            let mut shards = sent.clone();
            erased.iter().for_each(|&row| shards[row].fill(0xff));
            codec.rebuild(&mut shards, erased).unwrap();
            assert!(shards == sent, "{what}");
            assert!(received == sent || excess > 0 || !codec.check(&received).unwrap(), "{what}");

            let mut shards = received.clone();
            let mut errors = vec![None; outcomes.len()];
            let mut flags = vec![true; code.n()];
            codec.correct_columns(&mut shards, erased, &mut errors, &mut flags).unwrap();
            assert_eq!(errors, outcomes, "{what}");
            assert!(shards == expected && flags == corrupt, "{what}");

            let mut shards = received.clone();
            let listed = codec.correct(&mut shards, erased).map(<[_]>::to_vec);
            if outcomes.contains(&None) {
                assert!(listed == Err(Error::Uncorrectable) && shards == received, "{what}");
            } else {
                assert!(
                    listed == Ok((0..code.n()).filter(|&r| corrupt[r]).collect())
                        && shards == expected,
                    "{what}"
                );
            }
        }
    }
}

#[test]
fn random_shapes_over_every_field_within_and_beyond_capacity() {
    let rng = &mut generator(1);
    for degree in (2..=16).chain([8; 20]).chain([16; 3]) {
        let n = rng.random_range(2..(1 << degree).min(400));
        let m = rng.random_range(1..n);
        let count = [1, 31, 64, 65, 150][rng.random_range(0..5)];
        let mut case = Case::new(degree, n - m, m, count, rng);
        for erasures in [0, m, rng.random_range(0..=m)] {
            let erased = index::sample(rng, n, erasures).into_vec();
            case.check_decoding(&erased, if degree <= 10 { 2 } else { 0 }, rng);
        }
    }
}

#[test]
fn each_parity_on_and_beside_a_power_of_two() {
    let rng = &mut generator(2);
    for m in [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 64, 65, 127, 128, 129, 254] {
        for k in [1, 255 - m] {
            let mut case = Case::new(8, k, m, 70, rng);
            for erased in
                [vec![], Vec::from_iter(0..m), index::sample(rng, k + m, m / 2).into_vec()]
            {
                case.check_decoding(&erased, 1, rng);
            }
        }
    }
}

#[test]
fn rows_of_several_tiles_and_of_none() {
    let rng = &mut generator(3);
    for (degree, k, m, count) in
        [(8, 223, 32, 1100), (8, 10, 4, 4200), (16, 100, 20, 600), (8, 3, 2, 0)]
    {
        let mut case = Case::new(degree, k, m, count, rng);
        case.check_decoding(&[], 0, rng);
        case.check_decoding(&[k, 2], usize::from(degree == 8), rng);
    }
}

#[test]
fn long_codes() {
    let rng = &mut generator(4);
    for (degree, k, m) in
        [(16, 4096, 512), (16, 4941, 710), (16, 1, 300), (11, 1047, 1000), (11, 500, 1547)]
    {
        let mut case = Case::new(degree, k, m, 9, rng);
        for erased in
            [vec![], Vec::from_iter(1..m / 2), index::sample(rng, k + m, m - 20).into_vec()]
        {
            case.check_decoding(&erased, 0, rng);
        }
    }
}

#[test]
fn too_many_errors_in_a_wide_column_change_nothing_there() {
    let rng = &mut generator(5);
    Case::new(16, 40, 6, 12, rng).check_decoding(&[7], 2, rng);
}

#[test]
fn all_the_ways_to_lose_nine_of_eighteen() {
    let mut codec = ShardCodec::new(8, 9, 9, Kernel::default()).unwrap();
    let mut sent: Shards = (0..18).map(|row| random(70, row)).collect();
    let (data, parity) = sent.split_at_mut(9);
    codec.encode(data, parity).unwrap();
    let patterns = (0u32..1 << 18).filter(|bits| bits.count_ones() == 9);
    assert_eq!(patterns.clone().count(), 48_620);
    for bits in patterns {
        let mut shards = sent.clone();
        let missing = Vec::from_iter((0..18).filter(|row| bits >> row & 1 == 1));
        missing.iter().for_each(|&row| shards[row].fill(0));
        codec.rebuild(&mut shards, &missing).unwrap();
        assert!(shards == sent, "{missing:?}");
    }
}

//! `Codec`, one word at a time and in batches, against the textbook.

use rand::RngExt;
use rand::seq::index;
use zech::code::{Code, CodeBuilder, Codec, Error, Kernel, Preset, Solver, Textbook};
use zech_algebra::{BinaryField, Poly};

use crate::support::{Generator, generator};
use crate::{random_symbols, spoil, to_bytes, to_symbols};

/// The presets, some extremes, and random codes over every field.
fn codes(rng: &mut Generator) -> Vec<Code> {
    let mut codes: Vec<_> = Preset::ALL.iter().filter_map(|preset| preset.code().ok()).collect();
    codes.extend([(255, 1), (255, 254), (2, 1), (255, 127)].map(|(n, k)| Code::new(n, k).unwrap()));
    for degree in (2..=16).flat_map(|degree| [degree; 2]) {
        let n = rng.random_range(2..(1 << degree).min(600));
        let k = n - rng.random_range(1..n.min(70));
        let attempts = std::iter::repeat_with(|| {
            let builder =
                CodeBuilder::new().polynomial(rng.random_range(1 << degree..2 << degree) | 1);
            builder.first_root(rng.random()).root_step(rng.random()).lengths(n, k).build()
        });
        codes.extend(attempts.flatten().next());
    }
    codes
}

fn to_poly(code: &Code, word: &[u16]) -> Poly<BinaryField> {
    Poly::new(code.field(), word.iter().rev().map(|&symbol| code.element(symbol)))
}

fn from_poly(code: &Code, poly: &Poly<BinaryField>) -> Vec<u16> {
    poly.padded(code.n()).into_iter().rev().map(|element| code.symbol(element)).collect()
}

/// The textbook's codeword, on which both of its solvers must agree.
fn judge(code: &Code, textbook: &Textbook, word: &[u16], erased: &[usize]) -> Option<Vec<u16>> {
    let powers: Vec<_> = erased.iter().map(|position| code.n() - 1 - position).collect();
    let [massey, euclid] = [Solver::BerlekampMassey, Solver::Euclid]
        .map(|solver| textbook.decode(&to_poly(code, word), &powers, solver).unwrap().codeword);
    assert_eq!(massey, euclid, "{code}");
    let decoded = from_poly(code, &massey?);
    let errors = differences(word, &decoded).iter().filter(|at| !erased.contains(at)).count();
    assert!(2 * errors + erased.len() <= code.parity(), "{code}: outside the radius");
    Some(decoded)
}

fn differences(a: &[u16], b: &[u16]) -> Vec<usize> {
    (0..a.len()).filter(|&at| a[at] != b[at]).collect()
}

fn codeword(code: &Code, textbook: &Textbook, rng: &mut Generator) -> Vec<u16> {
    from_poly(code, &textbook.encode(&to_poly(code, &random_symbols(code, code.k(), rng))).unwrap())
}

fn codecs(code: &Code) -> Vec<Codec> {
    Kernel::available().into_iter().map(|kernel| Codec::with_kernel(code, kernel)).collect()
}

#[track_caller]
fn assert_decodes(codec: &mut Codec, received: &[u16], erased: &[usize], expected: Option<&[u16]>) {
    let code = codec.code().clone();
    let mut word = to_bytes(&code, received);
    let changed = codec.decode(&mut word, erased).map(<[_]>::to_vec);
    assert_eq!(
        changed,
        expected.map(|word| differences(word, received)).ok_or(Error::Uncorrectable),
        "{code}"
    );
    assert!(to_symbols(&code, &word) == expected.unwrap_or(received), "{code}");
}

#[test]
fn single_words_within_and_beyond_capacity() {
    let rng = &mut generator(1);
    for code in codes(rng) {
        let textbook = Textbook::new(&code);
        let mut codecs = codecs(&code);
        let m = code.parity();
        for trial in 0..24 {
            let sent = codeword(&code, &textbook, rng);
            let count = if trial % 2 == 0 { 0 } else { rng.random_range(0..=m) };
            let erased = index::sample(rng, code.n(), count).into_vec();
            let capacity = (m - count) / 2;
            let errors = [rng.random_range(0..=capacity), capacity + 1, code.n()][trial % 3];
            let mut received = sent.clone();
            spoil(&code, &mut received, errors, &erased, rng);
            let expected = judge(&code, &textbook, &received, &erased);
            assert!(errors > capacity || expected.as_ref() == Some(&sent), "{code}");
            for codec in &mut codecs {
                let mut word = to_bytes(&code, &[&sent[..code.k()], &vec![0xffff; m]].concat());
                codec.encode(&mut word).unwrap();
                assert!(to_symbols(&code, &word) == sent, "{code}");
                assert_decodes(codec, &received, &erased, expected.as_deref());
            }
        }
    }
}

#[test]
fn every_pair_of_errors_and_erasures_at_capacity() {
    let rng = &mut generator(2);
    let odd = CodeBuilder::new().field(5).lengths(31, 20).build();
    for code in [Preset::CcsdsDual.code(), Preset::EthernetKp4.code(), odd].map(Result::unwrap) {
        let textbook = Textbook::new(&code);
        let mut codecs = codecs(&code);
        for count in 0..=code.parity() {
            for errors in 0..=(code.parity() - count) / 2 {
                let sent = codeword(&code, &textbook, rng);
                let erased = index::sample(rng, code.n(), count).into_vec();
                let mut received = sent.clone();
                spoil(&code, &mut received, errors, &erased, rng);
                assert_eq!(judge(&code, &textbook, &received, &erased).as_ref(), Some(&sent));
                codecs
                    .iter_mut()
                    .for_each(|codec| assert_decodes(codec, &received, &erased, Some(&sent)));
            }
        }
    }
}

#[test]
fn batches_within_and_beyond_capacity() {
    let rng = &mut generator(3);
    for (code, count) in
        codes(rng).into_iter().zip([0, 1, 5, 63, 64, 65, 130, 300].into_iter().cycle())
    {
        let textbook = Textbook::new(&code);
        let n = code.n();
        let sent: Vec<_> = (0..count).flat_map(|_| codeword(&code, &textbook, rng)).collect();
        let mut received = sent.clone();
        let mut expected = Vec::new();
        let mut outcomes = Vec::new();
        for word in received.chunks_mut(n) {
            let errors = rng.random_range(0..code.parity() / 2 + 3);
            spoil(&code, word, errors, &[], rng);
            let decoded = judge(&code, &textbook, word, &[]);
            outcomes.push(decoded.as_ref().map(|decoded| differences(decoded, word).len() as u16));
            expected.extend(decoded.unwrap_or(word.to_vec()));
        }
        for mut codec in codecs(&code) {
            let mut blank = sent.clone();
            blank.chunks_mut(n).for_each(|word| word[code.k()..].fill(0xffff));
            let mut words = to_bytes(&code, &blank);
            codec.encode_batch(&mut words).unwrap();
            assert!(to_symbols(&code, &words) == sent, "{code}");

            let mut words = to_bytes(&code, &received);
            let mut errors = vec![None; count];
            let mut fixed = Vec::new();
            let result = codec.decode_batch(&mut words, &mut errors, |offset| fixed.push(offset));
            fixed.sort_unstable();
            assert_eq!(
                (result.is_err(), errors),
                (outcomes.contains(&None), outcomes.clone()),
                "{code}"
            );
            assert!(
                to_symbols(&code, &words) == expected && fixed == differences(&received, &expected),
                "{code}"
            );
        }
    }
}

#[test]
fn the_product_form() {
    let rng = &mut generator(4);
    for code in codes(rng) {
        let message = random_symbols(&code, code.k(), rng);
        let mut codec = Codec::new(&code);
        let expected = Textbook::new(&code).encode_product(&to_poly(&code, &message)).unwrap();
        let message = to_bytes(&code, &message);
        let mut word = vec![0; code.n() * code.symbol_len()];
        codec.encode_product(&message, &mut word).unwrap();
        assert!(to_symbols(&code, &word) == from_poly(&code, &expected), "{code}");
        let mut quotient = vec![0; message.len()];
        codec.product_message(&word, &mut quotient).unwrap();
        assert!(quotient == message, "{code}");
        word[0] ^= 1;
        assert_eq!(codec.product_message(&word, &mut quotient), Err(Error::Uncorrectable));
    }
}

#[test]
fn the_longest_codes() {
    let rng = &mut generator(5);
    for (k, errors, erasures) in [(61_439, 2048, 0), (61_439, 1000, 2096), (20_000, 10, 45_000)] {
        let code = CodeBuilder::new().field(16).first_root(1).lengths(65_535, k).build().unwrap();
        let mut codec = Codec::new(&code);
        let mut word = to_bytes(&code, &random_symbols(&code, code.n(), rng));
        codec.encode(&mut word).unwrap();
        let sent = to_symbols(&code, &word);
        let places = index::sample(rng, code.n(), errors + erasures).into_vec();
        assert_eq!(to_poly(&code, &sent).eval(&code.field().power(code.parity())), 0);
        let mut received = sent.clone();
        places.iter().for_each(|&at| received[at] ^= 1 + at as u16);
        assert_decodes(&mut codec, &received, &places[..erasures], Some(&sent));
    }
}

#[test]
fn an_erased_symbol_may_hold_any_bits() {
    for degree in [4, 12] {
        let code = CodeBuilder::new().field(degree).lengths(15, 9).build().unwrap();
        let sent = codeword(&code, &Textbook::new(&code), &mut generator(6));
        let mut received = sent.clone();
        (received[3], received[14]) = (0xf000 >> (12 - degree) | sent[3], 0xff);
        assert_decodes(&mut Codec::new(&code), &received, &[14, 3], Some(&sent));
    }
}

/// These are long enough for the transforms of one word to run across the lanes.
#[test]
fn long_words_on_every_backend() {
    let rng = &mut generator(7);
    for (degree, n, m) in [(9, 511, 256), (12, 4095, 600), (16, 30_000, 128)] {
        let code =
            CodeBuilder::new().field(degree).first_root(3).lengths(n, n - m).build().unwrap();
        let mut codecs = codecs(&code);
        let sent = codeword(&code, &Textbook::new(&code), rng);
        for (errors, erasures) in [(1, 0), (64, 0), (m / 2, 0), (m / 4, m / 2), (m / 2 + 1, 0)] {
            let erased = index::sample(rng, n, erasures).into_vec();
            let mut received = sent.clone();
            spoil(&code, &mut received, errors, &erased, rng);
            let expected = (errors <= m / 2).then_some(&sent[..]);
            codecs.iter_mut().for_each(|codec| assert_decodes(codec, &received, &erased, expected));
        }
    }
}

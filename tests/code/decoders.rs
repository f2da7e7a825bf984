//! Erasures for each word of a batch, and soft decisions, against the plain ways to do the same.

use rand::RngExt;
use rand::seq::index;
use zech::code::{Code, CodeBuilder, Codec, Decoder, DecoderKind, Error, Kernel, Preset};

use crate::support::{Generator, generator};
use crate::{random_symbols, spoil, to_bytes, to_symbols};

fn code(degree: u32, n: usize, k: usize) -> Code {
    CodeBuilder::new().field(degree).lengths(n, k).first_root(1).build().unwrap()
}

fn codeword(codec: &mut Codec, rng: &mut Generator) -> Vec<u8> {
    let mut word = to_bytes(codec.code(), &random_symbols(codec.code(), codec.code().n(), rng));
    codec.encode(&mut word).unwrap();
    word
}

/// A value for each bit: 1 or -1, and noise that is nearly Gaussian.
fn modulated(code: &Code, word: &[u8], sigma: f32, rng: &mut Generator) -> Vec<f32> {
    let bits = |symbol: u16| (0..code.field().degree()).rev().map(move |bit| symbol >> bit & 1);
    let mut noise = || sigma * ((0..12).map(|_| rng.random::<f32>()).sum::<f32>() - 6.0);
    let bits = to_symbols(code, word).into_iter().flat_map(bits);
    bits.map(|bit| 2.0 * f32::from(bit) - 1.0 + noise()).collect()
}

fn decisions(code: &Code, values: &[f32]) -> Vec<u8> {
    let symbol = |bits: &[f32]| bits.iter().fold(0, |sum, &value| 2 * sum + u16::from(value > 0.0));
    to_bytes(code, &values.chunks(code.field().degree() as usize).map(symbol).collect::<Vec<_>>())
}

fn decode_soft(
    decoder: &mut Decoder,
    code: &Code,
    values: &[f32],
    erasures: &[usize],
) -> Vec<Option<Vec<u8>>> {
    let mut words = decisions(code, values);
    let mut outcomes = vec![None; words.len() / code.symbol_len() / code.n()];
    let result = decoder.decode_soft(values, &mut words, erasures, &mut outcomes);
    assert_eq!(result, if outcomes.contains(&None) { Err(Error::Uncorrectable) } else { Ok(()) });
    let words = words.chunks(code.n() * code.symbol_len());
    words.zip(outcomes).map(|(word, outcome)| outcome.map(|_| word.to_vec())).collect()
}

#[test]
fn a_batch_with_erasures_for_each_word_is_decoded_as_single_words_are() {
    let rng = &mut generator(1);
    let aes = CodeBuilder::new().polynomial(0x11b).generator(3).lengths(40, 29).build().unwrap();
    let presets = [Preset::CcsdsDual, Preset::EthernetKp4].map(|preset| preset.code().unwrap());
    let others = [code(2, 3, 1), code(4, 15, 14), code(4, 15, 8), code(16, 30, 20), aes];
    for code in presets.into_iter().chain(others) {
        let mut codec = Codec::new(&code);
        let mut received = Vec::new();
        let mut expected = Vec::new();
        let mut changes = Vec::new();
        let mut erasures = Vec::new();
        for number in 0..150 {
            // Later words all have several erasures, so that no lane takes part in the first steps.
            let fewest = if number < 70 { 0 } else { code.parity() / 2 };
            let count = rng.random_range(fewest..=code.parity() + 1);
            let erased = index::sample(rng, code.n(), count).into_vec();
            let errors = rng.random_range(0..=code.parity().saturating_sub(count) / 2 + 1);
            let mut symbols = to_symbols(&code, &codeword(&mut codec, rng));
            spoil(&code, &mut symbols, errors, &erased, rng);
            if let (Some(&at), 7) = (erased.first(), number % 50) {
                symbols[at] = 0xffff;
            }
            let mut word = to_bytes(&code, &symbols);
            received.extend(&word);
            changes.push(codec.decode(&mut word, &erased).ok().map(|changed| changed.len() as u16));
            expected.extend(word);
            erasures.extend(erased.iter().map(|at| number * code.n() + at));
        }
        for kernel in Kernel::available() {
            let mut decoder = Decoder::with_kernel(&code, DecoderKind::Hard, kernel).unwrap();
            let mut words = received.clone();
            let mut outcomes = vec![None; 150];
            assert_eq!(
                decoder.decode(&mut words, &erasures, &mut outcomes),
                Err(Error::Uncorrectable)
            );
            assert!(outcomes == changes && words == expected, "{code} on {kernel}");
        }
    }
}

#[test]
fn chase_takes_the_best_of_every_pattern() {
    let rng = &mut generator(2);
    for (code, bits, sigma, erased) in [
        (code(3, 7, 3), 4, 0.8, &[][..]),
        (code(4, 15, 11), 9, 0.6, &[]),
        (code(4, 15, 10), 3, 0.6, &[4, 9]),
        (code(2, 3, 2), 7, 1.0, &[]),
        (code(10, 20, 14), 5, 0.5, &[]),
        (Preset::Ccsds239Dual.code().unwrap(), 6, 0.38, &[]),
    ] {
        let degree = code.field().degree() as usize;
        let mut codec = Codec::new(&code);
        let sent: Vec<_> = (0..40).map(|_| codeword(&mut codec, rng)).collect();
        let values = modulated(&code, &sent.concat(), sigma, rng);
        let mut brute_force = |values: &[f32]| {
            let mut weakest: Vec<_> =
                (0..values.len()).filter(|i| !erased.contains(&(i / degree))).collect();
            let known = weakest.clone();
            weakest.sort_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs()));
            let candidates = (0..1 << bits).filter_map(|pattern| {
                let mut trial = values.to_vec();
                let flipped =
                    weakest.iter().take(bits).enumerate().filter(|(i, _)| pattern >> i & 1 == 1);
                flipped.for_each(|(_, &at)| trial[at] = -trial[at]);
                let mut word = decisions(&code, &trial);
                codec.decode(&mut word, erased).is_ok().then_some(word)
            });
            let mut candidates: Vec<_> = candidates.collect();
            candidates.sort();
            candidates.dedup();
            let correlation = |word: &Vec<u8>| -> f64 {
                let signs = modulated(&code, word, 0.0, &mut generator(0));
                known.iter().map(|&i| f64::from(signs[i] * values[i])).sum()
            };
            candidates.into_iter().max_by(|a, b| correlation(a).total_cmp(&correlation(b)))
        };
        let expected: Vec<_> = values.chunks(code.n() * degree).map(&mut brute_force).collect();
        let erasures: Vec<_> =
            (0..40 * code.n()).filter(|at| erased.contains(&(at % code.n()))).collect();
        for kernel in Kernel::available() {
            let kind = DecoderKind::Chase(bits as u32);
            let mut decoder = Decoder::with_kernel(&code, kind, kernel).unwrap();
            assert!(
                decode_soft(&mut decoder, &code, &values, &erasures) == expected,
                "{code} on {kernel}"
            );
        }
    }
}

#[test]
fn gmd_erases_weak_symbols_and_does_not_take_noise_for_a_codeword() {
    let rng = &mut generator(3);
    for code in [Preset::CcsdsDual.code().unwrap(), code(8, 60, 45), code(10, 100, 80)] {
        let degree = code.field().degree() as usize;
        let mut codec = Codec::new(&code);
        let mut decoder = Decoder::new(&code, DecoderKind::Gmd).unwrap();
        let mut sent = Vec::new();
        let mut values = Vec::new();
        for weak in 0..=code.parity() {
            let word = codeword(&mut codec, rng);
            let mut own = modulated(&code, &word, 0.0, rng);
            let wrong = index::sample(rng, code.n(), weak + (code.parity() - weak) / 2);
            for (number, at) in wrong.iter().enumerate() {
                let factor = if number < weak { -0.01 } else { -1.0 };
                own[at * degree..][..degree].iter_mut().for_each(|value| *value *= factor);
            }
            sent.push(Some(word));
            values.extend(own);
        }
        assert!(decode_soft(&mut decoder, &code, &values, &[]) == sent, "{code}");

        let noise = modulated(&code, &vec![0; 30 * code.n() * code.symbol_len()], 100.0, rng);
        assert_eq!(decode_soft(&mut decoder, &code, &noise, &[]), vec![None; 30], "{code}");
    }
}

#[test]
fn a_cap_counts_errors_and_not_erasures() {
    let mut decoder = Decoder::new(&code(8, 20, 10), DecoderKind::Hard).unwrap().max_errors(2);
    let mut words = [0; 60];
    [0, 1, 20, 21, 22, 40, 41, 42, 43].iter().for_each(|&at| words[at] = 9);
    let mut outcomes = [None; 3];
    assert_eq!(decoder.decode(&mut words, &[43, 40, 50], &mut outcomes), Err(Error::Uncorrectable));
    assert_eq!(outcomes, [Some(2), None, Some(4)]);
    assert!((0..60).all(|at| words[at] == if (20..23).contains(&at) { 9 } else { 0 }));
}

#[test]
fn bad_input_is_refused() {
    let code = code(4, 5, 3);
    for text in ["hard", "gmd", "chase:16", "list:0"] {
        assert_eq!(text.to_uppercase().parse::<DecoderKind>().unwrap().to_string(), text);
    }
    for text in ["", "chase", "chase:0", "chase:17", "list:-1", "gmd:2"] {
        assert!(text.parse::<DecoderKind>().is_err(), "{text}");
    }
    assert_eq!(Decoder::new(&code, DecoderKind::Chase(40)).err(), Some(Error::ChaseBits(40)));
    let mut gmd = Decoder::new(&code, DecoderKind::Gmd).unwrap();
    let mut values = [1.0; 20];
    values[7] = f32::NAN;
    assert_eq!(gmd.decode_soft(&values, &mut [0; 5], &[], &mut [None]), Err(Error::NotFinite(7)));
    assert!(matches!(
        gmd.decode_soft(&[1.0; 19], &mut [0; 5], &[], &mut [None]),
        Err(Error::Length { .. })
    ));
    assert!(matches!(gmd.decode(&mut [0; 5], &[], &mut [None]), Err(Error::NeedsSoftValues(_))));
    let mut outcome = [Some(0)];
    let dropout = gmd.decode_soft(&[0.0; 20], &mut [0; 5], &[], &mut outcome);
    assert_eq!((dropout, outcome), (Err(Error::Uncorrectable), [None]));

    let mut hard = Decoder::new(&code, DecoderKind::Hard).unwrap();
    let mut decode = |erasures| hard.decode(&mut [16, 0, 16, 0, 0], erasures, &mut [None]);
    assert_eq!(decode(&[2, 0]), Ok(()));
    assert_eq!(decode(&[0, 0]), Err(Error::RepeatedErasure(0)));
    assert!(matches!(decode(&[5]), Err(Error::ErasureOutOfRange { position: 5, .. })));
    assert!(matches!(decode(&[0]), Err(Error::Symbol { position: 2, .. })));
}

#[test]
fn a_generator_other_than_x_gives_the_bytes_of_reedsolo() {
    let aes = CodeBuilder::new().polynomial(0x11b).first_root(1);
    let code = aes.clone().generator(3).lengths(255, 245).build().unwrap().shortened(11).unwrap();
    let mut word = *b"hello world..........";
    Codec::new(&code).encode(&mut word).unwrap();
    assert_eq!(word[11..], [0x67, 0x8e, 0x43, 0x53, 0xbc, 0xd0, 0x59, 0xdd, 0x39, 0xfe]);
    for generator in [0, 1, 2, 256] {
        let built = aes.clone().generator(generator).build();
        assert!(matches!(built, Err(Error::Generator { least: 3, .. })), "{generator}");
    }
    assert_eq!(Preset::CcsdsDual.builder().polynomial(0x11d).build(), Err(Error::DualBasis));
}

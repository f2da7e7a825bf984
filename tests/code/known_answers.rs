//! Values computed elsewhere.

use zech::code::{Code, CodeBuilder, Codec, Kernel, Preset, Solver, Textbook};
use zech_algebra::Poly;

const SOLVERS: [Solver; 2] = [Solver::BerlekampMassey, Solver::Euclid];

fn rs_8_4() -> (Code, Textbook) {
    let code = CodeBuilder::new().field(4).lengths(8, 4).build().unwrap();
    (code.clone(), Textbook::new(&code))
}

#[test]
fn the_worked_example_with_its_intermediate_values() {
    let (code, textbook) = rs_8_4();
    let poly = |coeffs: &[u16]| Poly::new(code.field(), coeffs.iter().copied());
    let message = poly(&[12, 5, 9, 15]);
    let codeword = poly(&[15, 5, 4, 6, 13, 9, 3, 15]);
    assert_eq!(textbook.generator().coeffs(), [12, 1, 3, 15, 1]);
    assert_eq!(textbook.encode_product(&message).unwrap(), codeword);
    assert_eq!(textbook.encode(&message).unwrap().coeffs(), [0, 9, 2, 4, 12, 5, 9, 15]);
    for solver in SOLVERS {
        let steps = textbook.decode(&poly(&[15, 5, 6, 6, 13, 11, 3, 15]), &[], solver).unwrap();
        assert_eq!(steps.syndromes, [0, 4, 8, 9]);
        assert_eq!(steps.fraction, Some((poly(&[0, 4]), poly(&[1, 2, 11]))));
        assert_eq!(steps.reversed, Some((poly(&[4]), poly(&[11, 2, 1]))));
        assert_eq!(steps.locator_values, [8, 11, 0, 4, 8, 0, 15, 7]);
        assert_eq!(steps.errors, [(2, 2), (5, 2)]);
        assert_eq!(textbook.product_message(&steps.codeword.unwrap()).unwrap(), message);
    }
}

#[test]
fn three_errors_are_detected_or_give_another_codeword() {
    let (code, textbook) = rs_8_4();
    for solver in SOLVERS {
        let decode =
            |word: [u16; 8]| textbook.decode(&Poly::new(code.field(), word), &[], solver).unwrap();
        let steps = decode([14, 4, 5, 6, 13, 9, 3, 15]);
        assert_eq!((steps.syndromes, steps.codeword), (vec![1, 7, 6, 5], None));
        let steps = decode([3, 4, 7, 6, 13, 9, 3, 15]);
        assert_eq!(steps.syndromes, [14, 2, 13, 3]);
        let other = steps.codeword.unwrap();
        assert_eq!(other.coeffs(), [3, 4, 7, 9, 12, 9, 3, 15]);
        assert_eq!(textbook.product_message(&other).unwrap().coeffs(), [13, 5, 9, 15]);
    }
}

#[test]
fn parity_is_that_of_libfec() {
    let hex = |text: &str| -> Vec<u8> {
        (0..text.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&text[at..at + 2], 16).unwrap())
            .collect()
    };
    let mut presets = Vec::new();
    for line in include_str!("vectors.txt").lines().filter(|line| !line.starts_with('#')) {
        let words: Vec<_> = line.split(' ').collect();
        let [first, step, n, k] = [2, 3, 4, 5].map(|i| words[i].parse::<usize>().unwrap());
        let builder = CodeBuilder::new().polynomial(u32::from_str_radix(words[1], 16).unwrap());
        let builder = builder.first_root(first as u32).root_step(step as u32).lengths(n, k);
        let code = builder.dual_basis(words[0].ends_with("-dual")).build().unwrap();
        if let Ok(preset) = words[0].parse::<Preset>() {
            assert_eq!(preset.code().or(preset.builder().lengths(n, k).build()).unwrap(), code);
            presets.push(preset);
        }
        let message = hex(words[6]);
        let parity = hex(words[7]);
        let blank = [&message[..], &vec![0; parity.len()]].concat();
        let codeword = [message, parity].concat();
        for kernel in Kernel::available() {
            let mut codec = Codec::with_kernel(&code, kernel);
            let mut word = blank.clone();
            let mut batch = blank.repeat(70);
            codec.encode(&mut word).unwrap();
            codec.encode_batch(&mut batch).unwrap();
            assert!(word == codeword && batch == codeword.repeat(70), "{code} on {kernel}");
        }
    }
    assert!(Preset::ALL.iter().all(|preset| presets.contains(preset)));
}

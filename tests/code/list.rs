//! List decoding against brute force, and codes over fields of odd characteristic.

use rand::RngExt;
use rand::seq::index;
use zech::code::{CodeBuilder, Decoder, DecoderKind, Error, ListDecoder, Solver, Textbook};
use zech_algebra::{Extension, FiniteField, Poly, PrimeField};

use crate::support::{Generator, generator};
use crate::{spoil, to_bytes};

/// A codeword, and a copy with random symbols in these places.
fn sent_and_received<F: FiniteField>(
    textbook: &Textbook<F>,
    places: &[usize],
    rng: &mut Generator,
) -> [Poly<F>; 2] {
    let field = textbook.field();
    let sent = textbook.encode(&Poly::random(field, textbook.k(), rng)).unwrap();
    let mut symbols = sent.padded(textbook.n());
    places.iter().for_each(|&at| symbols[at] = field.random(rng));
    [sent, Poly::new(field, symbols)]
}

/// Compares both decoders with a search of all the codewords. `root` generates the field.
fn check_by_brute_force<F: FiniteField>(textbook: &Textbook<F>, root: F::Elem, radius: usize) {
    let field = textbook.field();
    let n = textbook.n();
    let parity = n - textbook.k();
    let order = u64::try_from(field.order()).unwrap();
    let element = |digit| if digit == 0 { field.zero() } else { field.pow(&root, digit) };
    let message = |number: u64| {
        (0..textbook.k() as u32).map(move |i| number / order.pow(i) % order).map(element)
    };
    let codewords: Vec<_> = (0..order.pow(textbook.k() as u32))
        .map(|number| textbook.encode(&Poly::new(field, message(number))).unwrap())
        .collect();

    let rng = &mut generator(1);
    let mut longest = 0;
    for trial in 0..30 {
        let places = index::sample(rng, n, trial % (n + 1)).into_vec();
        let erased = &places[..places.len().min(trial % 4 / 2 * 2)];
        let [_, received] = sent_and_received(textbook, &places, rng);
        let distance = |word: &Poly<F>| {
            (0..n)
                .filter(|at| !erased.contains(at) && word.coeff(*at) != received.coeff(*at))
                .count()
        };
        let mut all: Vec<_> = codewords.iter().map(|word| (word.clone(), distance(word))).collect();
        all.sort_by_key(|&(_, distance)| distance);

        let within_half = (2 * all[0].1 + erased.len() <= parity).then(|| all[0].0.clone());
        for solver in [Solver::BerlekampMassey, Solver::Euclid] {
            assert_eq!(textbook.decode(&received, erased, solver).unwrap().codeword, within_half);
        }
        let asked = if erased.is_empty() { radius } else { radius - 2 };
        let list = ListDecoder::new(textbook, asked).unwrap().decode(&received, erased).unwrap();
        all.retain(|&(_, distance)| distance <= asked);
        assert_eq!(list.codewords.len(), all.len());
        assert!(all.iter().all(|entry| list.codewords.contains(entry)));
        let is_unique = all.len() == 1 || all.len() > 1 && all[0].1 < all[1].1;
        assert_eq!(list.nearest(), is_unique.then(|| &all[0].0));
        longest = longest.max(all.len());
    }
    assert!(longest > 1, "no word over {field:?} had a real list");
}

#[test]
fn lists_agree_with_brute_force() {
    for (degree, n, k, radius) in [(3, 7, 2, 4), (3, 7, 1, 6), (3, 6, 2, 3), (3, 7, 3, 3)] {
        let code = CodeBuilder::new().field(degree).lengths(n, k).first_root(5).root_step(2);
        check_by_brute_force(&Textbook::new(&code.build().unwrap()), 2, radius);
    }
    let prime = PrimeField::new(11).unwrap();
    check_by_brute_force(&Textbook::over(&prime, 10, 3, 2, 1).unwrap(), 2, 5);
    let modulus = Poly::from_ints(&PrimeField::new(3).unwrap(), &[2, 1, 1]);
    let nine = Extension::new(modulus).unwrap();
    check_by_brute_force(
        &Textbook::over(&nine, 8, 2, nine.generator(), 0).unwrap(),
        nine.generator(),
        5,
    );
}

#[test]
fn a_batch_corrects_33_errors_where_25_is_the_bound() {
    let rng = &mut generator(2);
    let code = CodeBuilder::new().field(6).lengths(63, 12).build().unwrap();
    let [sent, _] = sent_and_received(&Textbook::new(&code), &[], rng);
    let sent: Vec<_> = sent.padded(63).into_iter().rev().collect();
    let mut decoder = Decoder::new(&code, DecoderKind::List(33)).unwrap();
    for (errors, erased, is_decoded) in
        [(25, &[][..], true), (33, &[], true), (34, &[], false), (31, &[0, 9, 62], true)]
    {
        let mut symbols = sent.clone();
        spoil(&code, &mut symbols, errors, erased, rng);
        let mut word = to_bytes(&code, &symbols);
        assert_eq!(decoder.decode(&mut word, erased, &mut [None]).is_ok(), is_decoded);
        assert_eq!(word, to_bytes(&code, if is_decoded { &sent } else { &symbols }));
    }
    let refused = Decoder::new(&code, DecoderKind::List(37));
    assert!(matches!(refused, Err(Error::ListRadius { limit: 36, .. })));
}

#[test]
fn pdf417_works_modulo_929() {
    let field = PrimeField::new(929).unwrap();
    let level_1 = Textbook::over(&field, 9, 5, 3, 1).unwrap();
    assert_eq!(level_1.generator().coeffs(), [522, 568, 723, 809, 1]);
    let codeword = level_1.encode(&Poly::from_ints(&field, &[239, 121, 178, 453, 5])).unwrap();
    assert_eq!(codeword.coeffs()[..4], [619, 657, 327, 452]);

    let rng = &mut generator(3);
    let level_5 = Textbook::over(&field, 928, 864, 3, 1).unwrap();
    let erasures = 2 * rng.random_range(1..32);
    let places = index::sample(rng, 928, 32 + erasures / 2).into_vec();
    let [sent, received] = sent_and_received(&level_5, &places, rng);
    let decoding = level_5.decode(&received, &places[..erasures], Solver::Euclid).unwrap();
    assert_eq!(decoding.codeword, Some(sent));

    for (n, root, most) in [(929, 3, 928), (3, 928, 2), (3, 0, 1), (3, 930, 1)] {
        let built = Textbook::over(&field, n, 1, root, 1);
        assert!(matches!(built, Err(Error::RootOrder { limit, .. }) if limit == most), "{root}");
    }
    let other = Poly::one(&PrimeField::new(7).unwrap());
    assert_eq!(level_1.encode(&other), Err(Error::OtherField));
}

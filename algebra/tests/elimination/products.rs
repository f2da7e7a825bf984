//! Sparse polynomials, and matchings.

use rand::RngExt;
use zech_algebra::multi::{has_perfect_matching, perfect_matching};
use zech_algebra::{BinaryField, Error, Matrix, MultiPoly, MultiPolyRing, Rationals, Ring};

use crate::elimination::{expr, gf, prime_fields, rng, sparse};

fn products_agree<R: Ring>(ring: &R, points: &[R::Elem]) {
    let (rng, letters) = (&mut rng(), ['x', 'y', 'z'].map(Into::into));
    for round in 0..80 {
        let variables = &letters[..round % 4];
        let [a, b] = [0, 1].map(|_| {
            let count = rng.random_range(0..12);
            let term = |_| {
                let mut exponents: Vec<_> =
                    variables.iter().map(|_| rng.random_range(0..3)).collect();
                if round % 3 == 0 && exponents.len() == 2 {
                    exponents[1] = 3 - exponents[0];
                }
                (exponents, ring.random(rng))
            };
            MultiPoly::new(ring, variables, (0..count).map(term)).unwrap()
        });
        let product = a.mul_classical(&b).unwrap();
        let point: Vec<_> = variables.iter().map(|_| ring.random(rng)).collect();
        let [x, y, z] = [&a, &b, &product].map(|poly| poly.eval(&point).unwrap());
        assert_eq!(ring.mul(&x, &y), z);
        assert_eq!(a.mul_kronecker(&b).unwrap(), product);
        assert_eq!(&a * &b, product);
        match a.mul_by_evaluation(&b, points) {
            Err(Error::FieldTooSmall) => assert!(points.len() < 7),
            found => assert_eq!(found.unwrap(), product),
        }
        assert_eq!(product.div_exact(&b), (!b.is_zero()).then_some(a));
    }
}

#[test]
fn every_product_is_the_classical_one() {
    for field in prime_fields() {
        products_agree(&field, &Vec::from_iter(0..field.modulus().min(7)));
    }
    products_agree(&BinaryField::standard(8).unwrap(), &[0, 1, 2, 3, 4, 5, 6]);
    products_agree(&Rationals, &Vec::from_iter((0..7).map(|n| Rationals.int(n))));
}

#[test]
fn known_products() {
    let read = |text| sparse(&gf(7), "xy", text);
    let power = "x^5 + 5*x^4*y + 3*x^3*y^2 + 3*x^2*y^3 + 5*x*y^4 + y^5";
    assert_eq!(read("(x+y)^5").to_string(), power);
    let product = read("(1+x)^5").mul_by_evaluation(&read("(2+y)^5"), &[0, 1, 2, 3, 4, 5]).unwrap();
    let rows = product.to_bivariate('y'.into(), 'x'.into()).unwrap();
    let [a, b, c] = [[4, 3, 3, 5, 3, 1], [6, 1, 1, 4, 1, 5], [5, 2, 2, 1, 2, 3]];
    assert_eq!(Vec::from_iter(rows.coeffs().iter().map(|row| row.coeffs())), [a, b, c, c, b, a]);

    let read = |text| sparse(&gf(1009), "xy", text);
    let f = read("1 + 3x + 4x^2 + (22 + x - x^2)y + (-3 - 3x + 2x^2)y^2");
    let g = read("-2 + x + x^2 + (4 + x + 3x^2)y + (3 - x + x^2)y^2");
    let rows = f.mul_kronecker(&g).unwrap().to_bivariate('x'.into(), 'y'.into()).unwrap();
    let expected = [
        [-2, -5, -4, 7, 4],
        [-40, 33, 47, 13, 11],
        [97, 37, 63, 0, 3],
        [54, -34, 14, -5, 5],
        [-9, -6, 6, -5, 2],
    ];
    assert_eq!(rows.coeffs(), expected.map(|row| zech_algebra::Poly::from_ints(&gf(1009), &row)));

    assert_eq!(
        expr("(x1-x2)(x3-x4)(x5-x6)").expand(&Rationals).unwrap().to_string().replace('*', ""),
        "x1x3x5 - x1x3x6 - x1x4x5 + x1x4x6 - x2x3x5 + x2x3x6 + x2x4x5 - x2x4x6"
    );
}

#[test]
fn misfits_are_errors() {
    let x = sparse(&gf(7), "xy", "x");
    assert_eq!(x.checked_add(&sparse(&gf(5), "xy", "x")), Err(Error::MixedRings));
    assert_eq!(x.checked_mul(&sparse(&gf(7), "x", "x")), Err(Error::MixedRings));
    assert!(x.to_poly('y'.into()).is_err() && x.eval(&[1]).is_err());
    let high = MultiPoly::new(&gf(7), x.variables(), [([u32::MAX, 0], 1)]).unwrap();
    assert!(matches!(high.checked_mul(&x), Err(Error::Limit { .. })));
}

#[test]
fn edmonds_determinants() {
    for (rows, expected) in [(["ab0", "c00", "0de"], "-b*c*e"), (["a00", "b00", "cde"], "0")] {
        let entry = |letter: char| sparse(&Rationals, "abcde", &letter.to_string());
        let ring = MultiPolyRing::new(Rationals, entry('0').variables());
        let matrix = Matrix::new(&ring, &rows.map(|row| Vec::from_iter(row.chars().map(entry))));
        assert_eq!(matrix.unwrap().determinant_symbolic().unwrap().to_string(), expected);
    }
}

#[test]
fn matchings_of_every_small_graph() {
    let (rng, all) =
        (&mut rng(), [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]);
    for graph in 0..512 {
        let edges: Vec<_> =
            (0..9).filter(|i| graph >> i & 1 == 1).map(|i| (i / 3, i % 3)).collect();
        let fits = |partners: &&[usize; 3]| (0..3).all(|i| edges.contains(&(i, partners[i])));
        let matchings: Vec<_> = all.iter().filter(fits).map(|partners| partners.to_vec()).collect();
        assert_eq!(has_perfect_matching(3, &edges, rng), Ok(!matchings.is_empty()));
        let found = perfect_matching(3, &edges, rng).unwrap();
        assert!(found.map_or(matchings.is_empty(), |found| matchings.contains(&found)));
    }
    assert!(perfect_matching(3, &[(0, 3)], rng).is_err());
}

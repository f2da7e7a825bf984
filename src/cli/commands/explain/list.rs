//! The steps of list decoding, in words and in JSON.

use serde_json::{Value, json};
use zech::code::ListDecoding;
use zech_algebra::Poly;

use super::text::Page;
use crate::cli::report::show;

/// The most coefficients of Q that are printed.
const SHOWN_COEFFICIENTS: usize = 400;

pub fn render(page: &mut Page, steps: &ListDecoding) {
    let trace = page.trace;
    if let (0, Some(key_equation)) = (steps.multiplicity, &trace.decoding) {
        page.conclusion(
            "The radius is within half the distance, so the key equation does the same job.",
        );
        return page.decoding(key_equation);
    }
    points(page, steps);
    interpolation(page, steps);
    factors(page, steps);
    let radius = show::count(steps.radius as u64, "error");
    match (&trace.codeword, &trace.recovered, steps.codewords.first()) {
        (Some(codeword), Some(message), _) => page.recovery(codeword, message),
        (.., Some((_, distance))) => {
            page.conclusion(&format!("Decoding fails: codewords tie at distance {distance}."));
        }
        _ => page.conclusion(&format!("Decoding fails: no codeword lies within {radius}.")),
    }
}

fn points(page: &mut Page, steps: &ListDecoding) {
    let code = page.trace.code;
    page.section(&format!(
        "A codeword is C_i = v_i f(X_i), for a polynomial f of degree below {}",
        code.k()
    ));
    let locator = match code.root_step() {
        1 => "a^i".into(),
        step => format!("a^({step}i)"),
    };
    page.line("X_i", &format!("{locator}, the locator of position i"));
    page.line(
        "v_i",
        &format!("1 / (X_i^{} M'(X_i)), where M has all the locators as roots", code.first_root()),
    );
    let pair = |&(x, y): &(u16, u16)| {
        format!("({},{})", page.notation.element(x), page.notation.element(y))
    };
    let pairs: Vec<_> = steps.points.iter().map(pair).collect();
    page.line("(X_i, R_i / v_i)", &pairs.join(" "));
    let agreements = steps.points.len() - steps.radius;
    page.line(
        &format!("radius {}", steps.radius),
        &format!(
            "find each f that passes through {agreements} of these {} points",
            steps.points.len()
        ),
    );
}

fn interpolation(page: &mut Page, steps: &ListDecoding) {
    let ListDecoding { multiplicity, degree_bound, interpolation, .. } = steps;
    let weight = page.trace.code.k() - 1;
    let conditions = steps.points.len() * multiplicity * (multiplicity + 1) / 2;
    let unknowns: usize =
        (0..interpolation.len()).map(|power| degree_bound + 1 - power * weight).sum();
    page.section(&format!(
        "Interpolation: find a Q(x, y) with a zero of multiplicity {multiplicity} at each point"
    ));
    page.line(
        "terms x^i y^j",
        &format!("i + {weight} j <= {degree_bound}, and j < {}", interpolation.len()),
    );
    page.line(
        "Q exists",
        &format!("since it has {unknowns} coefficients, and only {conditions} conditions"),
    );
    if unknowns > SHOWN_COEFFICIENTS {
        return page.line("Q", "is too long to show, but --json has it");
    }
    for (power, row) in interpolation.iter().enumerate() {
        page.poly(&format!("Q's factor of y^{power}"), row);
    }
}

fn factors(page: &mut Page, steps: &ListDecoding) {
    let zeros = steps.multiplicity * (steps.points.len() - steps.radius);
    page.section("Factoring: y - f(x) divides Q for each such f");
    page.line(
        "because",
        &format!("Q(x, f(x)) has {zeros} zeros, and a degree of at most {}", steps.degree_bound),
    );
    if steps.factors.is_empty() {
        page.line("factors", "none");
    }
    for (f, distance) in &steps.factors {
        let verdict = if *distance <= steps.radius { "within" } else { "outside" };
        page.poly("f", f);
        page.line("  its codeword", &format!("is at distance {distance}, {verdict} the radius"));
    }
}

pub fn json(steps: &ListDecoding, n: usize) -> Value {
    let factor = |(f, distance): &(Poly<_>, _)| json!({ "f": f.coeffs(), "distance": distance });
    let codeword = |(word, distance): &(Poly<_>, _)| json!({ "codeword": word.padded(n), "distance": distance });
    json!({
        "radius": steps.radius,
        "points": steps.points,
        "multiplicity": steps.multiplicity,
        "degree_bound": steps.degree_bound,
        "interpolation": steps.interpolation.iter().map(Poly::coeffs).collect::<Vec<_>>(),
        "factors": steps.factors.iter().map(factor).collect::<Value>(),
        "codewords": steps.codewords.iter().map(codeword).collect::<Value>(),
    })
}

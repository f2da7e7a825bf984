//! Finds the equation of the four-leaved rose from its rational parametrisation, and draws it.
//!
//!     cargo run -p zech-algebra --example quadrifolium

use zech_algebra::elimination::implicitize;
use zech_algebra::ring::Fraction;
use zech_algebra::{BigRational, Expr, MultiPoly, Rationals, Result};

/// The resultant in t of the two coordinates' equations.
pub fn equation() -> Result<MultiPoly<Rationals>> {
    let poly = |text: &str| text.parse::<Expr>()?.expand(&Rationals)?.to_poly('t'.into());
    let denominator = poly("(1 + t^2)^3")?;
    let x = Fraction::new(&poly("4t (1 - t^2)^2")?, &denominator)?;
    let y = Fraction::new(&poly("8t^2 (1 - t^2)")?, &denominator)?;
    implicitize(&x, &y, &mut rand::rng())
}

fn main() -> Result<()> {
    let equation = equation()?;
    println!("{} = 0", equation.scale(&BigRational::new(1.into(), (1 << 24).into())));
    for row in (-8..=8).rev() {
        let mark = |column: i32| {
            let point = [column, 2 * row].map(|n| BigRational::new(n.into(), 20.into()));
            Ok(if equation.eval(&point)? < BigRational::default() { '#' } else { ' ' })
        };
        println!("{}", (-16..=16).map(mark).collect::<Result<String>>()?.trim_end());
    }
    Ok(())
}

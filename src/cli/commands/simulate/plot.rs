//! The error-rate plot.

use plotters::coord::ranged1d::Ranged;
use plotters::prelude::*;

use super::experiment::Kind;
use super::report::{Point, Report};
use crate::cli::report::outcome::Failure;
use crate::cli::report::plot::{Axis, Drawn, FONT, GRID, colour, extremes, svg};

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;

const THEORY_STEPS: u32 = 40;

/// The axis follows the theory down to this share of the lowest measured rate.
const THEORY_DEPTH: f64 = 1e-2;

/// The colours before the one that the theory has.
const CURVE_COLOURS: usize = 6;

/// One curve shows its frame and bit error rates. Several show their frame error rates.
pub fn draw(report: &Report) -> Result<String, Failure> {
    let experiment = &report.experiment;
    let curves = experiment.curves();
    let points = || report.points.iter().filter(|point| point.frames > 0);
    let x_axis = Axis::around(experiment.sweep.iter().copied(), experiment.channel != Kind::Awgn);
    let rates = points().flat_map(|point| {
        let ber = point.ber.filter(|_| curves.len() == 1);
        [Some(point.fer_low), Some(point.fer_high), ber].into_iter().flatten()
    });
    let rates: Vec<_> = rates.filter(|&rate| rate > 0.0).collect();
    let floor = THEORY_DEPTH * rates.iter().copied().fold(1.0, f64::min);
    let expected = points().filter_map(|point| point.theory).filter(|&rate| rate > 0.0);
    let y_axis = Axis::decades(expected.map(|rate| rate.max(floor)).chain(rates));

    // With one point, the theory spans the axis.
    let (from, to) = extremes(experiment.sweep.iter().copied())
        .filter(|(from, to)| from < to)
        .unwrap_or((x_axis.range().start, x_axis.range().end));
    let theory = |curve: usize| -> Vec<_> {
        (0..=THEORY_STEPS)
            .map(|step| x_axis.between(from, to, f64::from(step) / f64::from(THEORY_STEPS)))
            .filter_map(|x| Some((x, experiment.hard_theory(curve, x)?)))
            .filter(|&(_, rate)| (y_axis.range().start..=y_axis.range().end).contains(&rate))
            .collect()
    };
    let is_new_code = |&index: &usize| index == 0 || curves[index - 1].code != curves[index].code;
    let theories: Vec<_> = (0..curves.len()).filter(is_new_code).map(theory).collect();
    let has_only_hard = points().all(|point| point.theory.is_some());

    svg((800, 520), |area| {
        let mut chart = ChartBuilder::on(area)
            .caption(experiment.title(), (FONT, 20))
            .margin(16)
            .x_label_area_size(46)
            .y_label_area_size(66)
            .build_cartesian_2d(x_axis, y_axis)?;
        let rates = if curves.len() == 1 { "error rate" } else { "frame error rate" };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style((FONT, 16))
            .x_desc(experiment.channel.level_names().1)
            .y_desc(format!("{rates} after decoding"))
            .draw()?;

        let subject = if has_only_hard { "frames" } else { "hard decisions" };
        draw_theories(&mut chart, theories, &format!("{subject}, exact theory"))?;
        if curves.len() == 1 {
            let own: Vec<_> = points().collect();
            draw_frames(&mut chart, &own, colour(0), "frames, with 95% interval")?;
            draw_bits(&mut chart, &own)?;
        } else {
            for curve in 0..curves.len() {
                let own: Vec<_> = points().filter(|point| point.curve == curve).collect();
                let colour = colour(curve % CURVE_COLOURS);
                chart.draw_series(LineSeries::new(measured(&own), colour.stroke_width(2)))?;
                draw_frames(&mut chart, &own, colour, &experiment.label(curve))?;
            }
        }
        if points().any(|point| point.fer == Some(0.0)) {
            let colour = colour(if curves.len() == 1 { 0 } else { CURVE_COLOURS });
            chart
                .draw_series(LineSeries::new([], colour))?
                .label("no error seen: upper bound")
                .legend(move |(x, y)| arrow((x + 10, y - 4), colour));
        }
        let corner = match experiment.channel {
            Kind::Awgn => SeriesLabelPosition::LowerLeft,
            _ => SeriesLabelPosition::LowerRight,
        };
        chart
            .configure_series_labels()
            .position(corner)
            .label_font((FONT, 16))
            .background_style(WHITE.mix(0.85))
            .border_style(GRID)
            .draw()
    })
}

/// The levels and frame error rates of the points that saw errors, from left to right.
fn measured(points: &[&Point]) -> Vec<(f64, f64)> {
    let rates =
        points.iter().filter_map(|point| Some((point.x, point.fer.filter(|&fer| fer > 0.0)?)));
    let mut rates: Vec<_> = rates.collect();
    rates.sort_by(|a, b| a.0.total_cmp(&b.0));
    rates
}

fn arrow((x, y): (i32, i32), colour: RGBColor) -> Polygon<(i32, i32)> {
    Polygon::new([(x - 5, y), (x + 5, y), (x, y + 8)], colour)
}

fn draw_theories(chart: &mut Chart, theories: Vec<Vec<(f64, f64)>>, label: &str) -> Drawn {
    let style = colour(CURVE_COLOURS).stroke_width(1);
    for (index, line) in theories.into_iter().filter(|line| !line.is_empty()).enumerate() {
        let series = chart.draw_series(LineSeries::new(line, style))?;
        if index == 0 {
            series
                .label(label)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
    }
    Ok(())
}

/// Each frame error rate with its interval, or its upper bound if no error was seen.
fn draw_frames(chart: &mut Chart, points: &[&Point], colour: RGBColor, label: &str) -> Drawn {
    let bars = points.iter().filter_map(|point| {
        let fer = point.fer.filter(|&fer| fer > 0.0)?;
        Some(ErrorBar::new_vertical(point.x, point.fer_low, fer, point.fer_high, colour, 7))
    });
    chart
        .draw_series(bars)?
        .label(label)
        .legend(move |(x, y)| Circle::new((x + 10, y), 3, colour.filled()));
    let unseen = points.iter().filter(|point| point.fer == Some(0.0));
    let arrows =
        unseen.map(|point| EmptyElement::at((point.x, point.fer_high)) + arrow((0, 0), colour));
    chart.draw_series(arrows).map(drop)
}

fn draw_bits(chart: &mut Chart, points: &[&Point]) -> Drawn {
    let style = colour(1).stroke_width(2);
    let rates =
        points.iter().filter_map(|point| Some((point.x, point.ber.filter(|&ber| ber > 0.0)?)));
    let crosses: Vec<_> = rates.map(|at| Cross::new(at, 4, style)).collect();
    if !crosses.is_empty() {
        let series = chart.draw_series(crosses)?;
        series.label("message bits").legend(move |(x, y)| Cross::new((x + 10, y), 4, style));
    }
    Ok(())
}

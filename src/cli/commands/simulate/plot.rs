//! The error-rate plot.

use plotters::coord::ranged1d::Ranged;
use plotters::prelude::*;

use super::experiment::Kind;
use super::report::Report;
use crate::cli::report::outcome::Failure;
use crate::cli::report::plot::{Axis, FONT, GRID, colour, extremes, svg};

const CURVE_STEPS: u32 = 40;

/// The axis follows the theory no further down than this.
const FLOOR: f64 = 1e-30;

pub fn draw(report: &Report) -> Result<String, Failure> {
    let (experiment, theory) = (&report.experiment, report.experiment.theory()?);
    let points = || report.points.iter().filter(|point| point.frames > 0);
    let sweep = || experiment.sweep.iter().copied();
    let x_axis = Axis::around(sweep(), experiment.channel != Kind::Awgn);
    let y_axis = Axis::decades(points().flat_map(|point| {
        let theory = point.theory.filter(|&rate| rate > 0.0).map(|rate| rate.max(FLOOR));
        [Some(point.fer_low), Some(point.fer_high), point.ber, theory].into_iter().flatten()
    }));

    // With one point, the curve spans the axis.
    let (from, to) = extremes(sweep())
        .filter(|(from, to)| from < to)
        .unwrap_or((x_axis.range().start, x_axis.range().end));
    let curve: Vec<_> = (0..=CURVE_STEPS)
        .map(|step| x_axis.between(from, to, f64::from(step) / f64::from(CURVE_STEPS)))
        .filter_map(|x| Some((x, theory(x)?)))
        .filter(|&(_, rate)| (y_axis.range().start..=y_axis.range().end).contains(&rate))
        .collect();
    let seen: Vec<_> =
        points().filter_map(|p| Some((p, p.fer.filter(|&fer| fer > 0.0)?))).collect();
    let unseen: Vec<_> = points().filter(|point| point.fer == Some(0.0)).collect();

    svg((800, 520), |area| {
        let mut chart = ChartBuilder::on(area)
            .caption(experiment.title(), (FONT, 20))
            .margin(16)
            .x_label_area_size(46)
            .y_label_area_size(66)
            .build_cartesian_2d(x_axis, y_axis)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style((FONT, 16))
            .x_desc(experiment.channel.level_names().1)
            .y_desc("error rate after decoding")
            .draw()?;

        let (line, frames, bits) = (colour(6).stroke_width(1), colour(0), colour(1));
        if !curve.is_empty() {
            chart
                .draw_series(LineSeries::new(curve, line))?
                .label("frames, exact theory")
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], line));
        }
        if !seen.is_empty() {
            let bars = seen.iter().map(|&(point, fer)| {
                ErrorBar::new_vertical(point.x, point.fer_low, fer, point.fer_high, frames, 7)
            });
            chart
                .draw_series(bars)?
                .label("frames, with 95% interval")
                .legend(move |(x, y)| Circle::new((x + 10, y), 3, frames));
            let rates =
                seen.iter().filter_map(|(p, _)| Some((p.x, p.ber.filter(|&ber| ber > 0.0)?)));
            chart
                .draw_series(rates.map(|at| Cross::new(at, 4, bits.stroke_width(2))))?
                .label("message bits")
                .legend(move |(x, y)| Cross::new((x + 10, y), 4, bits.stroke_width(2)));
        }
        if !unseen.is_empty() {
            let arrow = move |(x, y)| Polygon::new([(x - 5, y), (x + 5, y), (x, y + 8)], frames);
            chart
                .draw_series(
                    unseen.iter().map(|p| EmptyElement::at((p.x, p.fer_high)) + arrow((0, 0))),
                )?
                .label("no error seen: upper bound")
                .legend(move |(x, y)| arrow((x + 10, y - 4)));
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

//! The recovery plot: a panel for each kind of damage, and a line for each setting.

use plotters::prelude::*;

use super::report::{Report, Row};
use crate::cli::report::outcome::Failure;
use crate::cli::report::plot::{Area, Axis, Drawn, FONT, GRID, colour, svg};

const WIDTH: u32 = 1000;
const PANEL_HEIGHT: u32 = 250;
const TITLE_HEIGHT: u32 = 44;
const KEY_HEIGHT: u32 = 24;

/// Panels side by side, and keys.
const ACROSS: usize = 4;

pub fn draw(report: &Report, title: &str) -> Result<String, Failure> {
    let kinds: Vec<_> = report.results.chunk_by(|a, b| a.damage == b.damage).collect();
    let grid = (kinds.len().div_ceil(ACROSS).max(1), kinds.len().clamp(1, ACROSS));
    let head_height = TITLE_HEIGHT + KEY_HEIGHT * report.settings.len().div_ceil(ACROSS) as u32;
    svg((WIDTH, head_height + PANEL_HEIGHT * grid.0 as u32), |area| {
        let (head, body) = area.split_vertically(head_height);
        head.draw(&Text::new(title, (20, 12), (FONT, 22)))?;
        for (index, setting) in report.settings.iter().enumerate() {
            let x = 28 + (index % ACROSS) as i32 * 245;
            let y = (TITLE_HEIGHT + KEY_HEIGHT * (index / ACROSS) as u32) as i32;
            head.draw(&marker((x, y + 6), index))?;
            head.draw(&Text::new(setting.label() + " redundancy", (x + 14, y), (FONT, 17)))?;
        }
        let areas = body.split_evenly(grid);
        areas.iter().zip(kinds).try_for_each(|(area, rows)| panel(area, rows, report))
    })
}

/// Rings of different sizes stay visible where settings agree.
fn marker<At>(at: At, index: usize) -> Circle<At, u32> {
    Circle::new(at, 2 + 2 * (index % 4) as u32, colour(index).stroke_width(2))
}

fn panel(area: &Area, rows: &[Row], report: &Report) -> Drawn {
    let levels = rows.iter().map(|row| row.level);
    let is_wide = rows[rows.len() - 1].level > 100.0 * rows[0].level;
    let mut chart = ChartBuilder::on(area)
        .margin(12)
        .x_label_area_size(42)
        .y_label_area_size(42)
        .build_cartesian_2d(
        Axis::around(levels, is_wide).in_percent(),
        Axis::around([0.0, 1.0].into_iter(), false).in_percent(),
    )?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .x_labels(5)
        .y_labels(6)
        .label_style((FONT, 15))
        .x_desc(rows[0].damage.description())
        .draw()?;
    for (index, setting) in report.settings.iter().enumerate() {
        let own =
            rows.iter().filter(|r| (r.field, r.redundancy) == (setting.field, setting.redundancy));
        let line = own.map(|row| (row.level, row.recovered_share));
        chart.draw_series(LineSeries::new(line.clone(), colour(index).stroke_width(1)))?;
        chart.draw_series(line.map(|at| marker(at, index)))?;
    }
    Ok(())
}

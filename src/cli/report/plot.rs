//! What the plots share: an axis that may be logarithmic, colours, and the SVG around them.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::prelude::*;

use super::live::{plain, tidy};
use super::outcome::Failure;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub const FONT: &str = "sans-serif";
pub const GRID: RGBColor = RGBColor(224, 224, 224);

/// Colours that stay apart for colour-blind readers.
pub fn colour(index: usize) -> RGBColor {
    let colours = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x444444];
    let [_, red, green, blue] = u32::to_be_bytes(colours[index % colours.len()]);
    RGBColor(red, green, blue)
}

pub fn svg(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Result<String, Failure> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
    drop(area);
    drawn.map_err(|error| Failure::new(format!("cannot draw the plot: {error}")))?;
    Ok(text)
}

/// An axis with round ticks.
#[derive(Clone)]
pub struct Axis {
    range: Range<f64>,
    is_log: bool,
    label: fn(f64) -> String,
}

impl Axis {
    /// Holds `values`, with a little room. It is logarithmic if that is allowed and of some use.
    pub fn around(values: impl Iterator<Item = f64>, may_be_log: bool) -> Self {
        let (low, high) = extremes(values).unwrap_or((0.0, 1.0));
        if may_be_log && low > 1e-300 && high >= 8.0 * low {
            let room = (high / low).powf(0.04);
            return Self { range: low / room..high * room, is_log: true, label: plain };
        }
        let span = if high - low > 1e-300 { high - low } else { low.abs().max(1e-9) };
        Self { range: low - 0.05 * span..high + 0.05 * span, is_log: false, label: plain }
    }

    /// Whole powers of ten around the positive `values`, which are at most 1.
    pub fn decades(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extremes(values.filter(|&value| value > 0.0)).unwrap_or((0.1, 1.0));
        let top = high.log10().ceil();
        let range = 10f64.powf(low.log10().floor().min(top - 2.0))..10f64.powf(top);
        Self { range, is_log: true, label: |value| format!("{value:e}") }
    }

    pub fn in_percent(self) -> Self {
        Self { label: percent, ..self }
    }

    /// The value at this share of the way from `from` to `to`, as the axis measures it.
    pub fn between(&self, from: f64, to: f64, share: f64) -> f64 {
        if self.is_log { from * (to / from).powf(share) } else { from + (to - from) * share }
    }
}

/// `0.02` is `2%`.
pub fn percent(share: f64) -> String {
    format!("{}%", plain(tidy(share * 100.0)))
}

pub fn extremes(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, (first, last): (i32, i32)) -> i32 {
        let Range { start, end } = self.range;
        let scale = |value: f64| if self.is_log { value.ln() } else { value };
        let share = (scale(value.clamp(start, end)) - scale(start)) / (scale(end) - scale(start));
        first + (share * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let Range { start, end } = self.range.clone();
        let most = hint.max_num_points();
        if most == 0 {
            return Vec::new();
        }
        let ticks: Vec<_> = if self.is_log {
            let decades = (end / start).log10();
            let leads: &[f64] = if decades * 3.0 < most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let powers = (start.log10().floor() as i32..=end.log10().ceil() as i32).rev();
            let powers = powers.step_by((decades / most as f64).ceil().max(1.0) as usize);
            powers
                .flat_map(|power| leads.iter().map(move |lead| lead * 10f64.powi(power)))
                .collect()
        } else {
            let least = (end - start) / most as f64;
            let steps = [1.0, 2.0, 5.0, 10.0].map(|lead| lead * 10f64.powf(least.log10().floor()));
            let step = steps.into_iter().find(|&step| step >= least).unwrap_or(least);
            (0..=most).map(|i| ((start / step).ceil() + i as f64) * step + 0.0).collect()
        };
        ticks
            .into_iter()
            .map(tidy)
            .filter(|tick| (tidy(start)..=tidy(end)).contains(tick))
            .collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, &value: &f64) -> String {
        (self.label)(value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        let ticks = |values: [f64; 2]| Axis::around(values.into_iter(), true).key_points(8);
        assert_eq!(ticks([5.0, 6.4]), [5.0, 5.2, 5.4, 5.6, 5.8, 6.0, 6.2, 6.4]);
        assert_eq!(ticks([1e-3, 1e-2]), [1e-2, 1e-3, 2e-3, 5e-3]);
        let deep = Axis::decades([0.0, 3e-30, 0.5].into_iter());
        assert_eq!(deep.key_points(4), [1.0, 1e-8, 1e-16, 1e-24]);
    }
}

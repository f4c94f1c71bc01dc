//! From values to places on an axis, with round marks.

use maud::{Markup, html};

use super::at;
use crate::text;

/// An axis has about this many steps between marks, or fewer.
const MOST_STEPS: f64 = 6.0;

/// An axis.
#[derive(Clone)]
pub struct Scale {
    /// What it shows, with the unit.
    pub title: String,
    /// Places from 0 to 1, with their labels.
    pub marks: Vec<(f64, String)>,
    low: f64,
    high: f64,
    is_log: bool,
}

/// Writes the value of a mark.
type Label = fn(f64) -> String;

impl Scale {
    /// An axis from 0 to 1 with the given marks.
    pub fn marked(title: &str, marks: Vec<(f64, String)>) -> Self {
        Self { title: title.into(), marks, low: 0.0, high: 1.0, is_log: false }
    }

    /// A linear axis that reaches all `values`.
    pub fn linear(title: &str, values: impl IntoIterator<Item = f64>, label: Label) -> Self {
        Self::stepped(title, values, 0.0, label)
    }

    /// A linear axis whose marks are at least `least_step` apart, such as 1 for whole numbers.
    pub fn stepped(
        title: &str,
        values: impl IntoIterator<Item = f64>,
        least_step: f64,
        label: Label,
    ) -> Self {
        let (low, mut high) = extent(values.into_iter()).unwrap_or((0.0, 1.0));
        if high - low <= low.abs() * 1e-6 {
            high = low + if low == 0.0 { 1.0 } else { low.abs() };
        }
        let least = ((high - low) / MOST_STEPS).max(least_step);
        let power = 10_f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].map(|factor| factor * power).into_iter();
        let step = steps.find(|&step| step >= least).unwrap_or(10.0 * power);
        // The slack keeps a float's error from adding a step.
        let steps = (low / step + 1e-9).floor() as i64..=(high / step - 1e-9).ceil() as i64;
        Self::through(title, steps.map(|n| n as f64 * step).collect(), false, label)
    }

    /// A logarithmic axis that reaches the positive `values`. It is linear if they are close
    /// together.
    pub fn log(title: &str, values: impl IntoIterator<Item = f64>, label: Label) -> Self {
        let positive = values.into_iter().filter(|&value| value > 0.0);
        let (low, high) = extent(positive).unwrap_or((1.0, 1.0));
        if high < 8.0 * low {
            return Self::linear(title, [low, high], label);
        }
        let (first, last) = (low.log10().floor() as i32, high.log10().ceil() as i32);
        let stride = (f64::from(last - first) / MOST_STEPS).ceil() as usize;
        let factors: &[f64] = if high < 100.0 * low { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = (first..last + stride as i32).step_by(stride).map(|n| 10_f64.powi(n));
        let round: Vec<_> = powers.flat_map(|p| factors.iter().map(move |f| f * p)).collect();
        let from = round.iter().rposition(|&value| value <= low).unwrap_or(0);
        let to = round.iter().position(|&value| value >= high).unwrap_or(round.len() - 1);
        Self::through(&format!("{title}, log scale"), round[from..=to].into(), true, label)
    }

    /// An axis from the least of `marks` to the greatest.
    fn through(title: &str, marks: Vec<f64>, is_log: bool, label: Label) -> Self {
        let (low, high) = extent(marks.iter().copied()).unwrap_or((0.0, 1.0));
        let scale = Self { title: title.into(), marks: Vec::new(), low, high, is_log };
        Self {
            marks: marks.iter().map(|&mark| (scale.place(mark), label(mark))).collect(),
            ..scale
        }
    }

    /// From 0 to 1. What is off the axis, such as an unbounded ratio, lands on its end.
    pub fn place(&self, value: f64) -> f64 {
        let [value, low, high] =
            [value, self.low, self.high].map(|value| if self.is_log { value.ln() } else { value });
        let place = (value - low) / (high - low);
        if place.is_nan() { 0.0 } else { place.clamp(0.0, 1.0) }
    }

    /// An upright line at each mark.
    pub fn grid(&self) -> Markup {
        html! {
            @for (place, _) in &self.marks {
                line.grid x1=(at(*place)) x2=(at(*place)) y2="100%" {}
            }
        }
    }

    /// The labels and the title, to go under a chart.
    pub fn labels_below(&self) -> Markup {
        let widest = self.marks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0);
        html! {
            div.axis {
                svg.crowded[(widest + 1) * self.marks.len() > 36] aria-hidden="true" {
                    @for (place, label) in &self.marks { text x=(at(*place)) y="16" { (label) } }
                }
                p { (self.title) }
            }
        }
    }
}

/// The least and the greatest of `values`, leaving out any that are too large to draw.
fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    let ends = values.filter(|value| value.abs() < 1e300).map(|value| (value, value));
    ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// A round number without needless digits: `0.25`, `1,500`, `20k`.
pub fn number(value: f64) -> String {
    if value.abs() >= 1e15 {
        return format!("{value:.1e}");
    }
    let mut suffixes = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")].into_iter();
    let (unit, suffix) =
        suffixes.find(|&(unit, _)| value.abs() >= f64::max(unit, 1e4)).unwrap_or((1.0, ""));
    // Adding 0 turns -0 into 0.
    text::trimmed(value / unit + 0.0, 7) + suffix
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> String {
        scale.marks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn marks_are_round_and_enclose_the_values() {
        assert_eq!(labels(Scale::linear("", [0.1, 0.3], number)), "0.1 0.15 0.2 0.25 0.3");
        assert_eq!(labels(Scale::linear("", [0.0, 2.3e7], number)), "0 5M 10M 15M 20M 25M");
        assert_eq!(labels(Scale::stepped("", [3.0, 5.0], 1.0, number)), "3 4 5");
        assert_eq!(labels(Scale::log("", [1.0, 30.0], number)), "1 2 5 10 20 50");
        assert_eq!(labels(Scale::log("", [1.0, 2e7], number)), "1 100 10k 1M 100M");
    }

    #[test]
    fn every_value_has_a_place() {
        for values in [vec![], vec![0.0], vec![1.0], vec![1.0, f64::INFINITY], vec![1e-200, 1e200]]
        {
            for scale in [Scale::linear, Scale::log].map(|make| make("", values.clone(), number)) {
                assert!(scale.marks.len() >= 2, "{values:?}");
                assert_eq!([0.0, f64::INFINITY].map(|value| scale.place(value)), [0.0, 1.0]);
            }
        }
    }
}

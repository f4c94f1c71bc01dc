//! What a day loses at each capacity, and what several such days need together.

use tisp_core::MAX_DEMAND;

use crate::search::LeastSearch;

/// Sums of floats may be this much too high.
const ROUNDING: f64 = 1e-9;

/// The value that one day of the log loses at each capacity.
pub struct DayCurve {
    /// From 1 January 1970.
    pub number: i64,
    /// What its requests add to the objective.
    pub value: f64,
    /// The least capacity at which the day meets the target. It may lie between two that were tried.
    pub need: f64,
    /// Capacities that were tried, from 0 up, each with the value lost. Past them, nothing is lost.
    points: Vec<(f64, f64)>,
}

impl DayCurve {
    /// `losses` has rising capacities above 0, each with the value lost. Nothing is lost at the
    /// capacity `ample` unless they say so, which keeps a long gap between two of them from
    /// overstating a quiet day.
    pub fn new(
        number: i64,
        (value, allowed_loss): (f64, f64),
        losses: impl Iterator<Item = (f64, f64)>,
        ample: f64,
    ) -> Self {
        let mut points: Vec<_> = [(0.0, value)].into_iter().chain(losses).collect();
        let losing = points.iter().rposition(|&(_, lost)| lost > 0.0).map_or(1, |last| last + 1);
        let last_losing = points[losing - 1].0;
        let lossless = points.get(losing).map_or(last_losing + 1.0, |&(capacity, _)| capacity);
        points.truncate(losing);
        points.push((if ample > last_losing { ample.min(lossless) } else { lossless }, 0.0));
        let crossing = points.array_windows().find(|[_, (_, lost)]| *lost <= allowed_loss);
        let need = match crossing {
            Some(&[(low, more), (high, less)]) if more > allowed_loss => {
                between((more, low), (less, high), allowed_loss)
            }
            _ => 0.0,
        };
        Self { number, value, need, points }
    }

    fn lost(&self, capacity: f64) -> f64 {
        let above = self.points.partition_point(|&(tried, _)| tried <= capacity);
        self.points.get(above).map_or(0.0, |&next| between(self.points[above - 1], next, capacity))
    }
}

/// The height at `x` of the line through two points.
fn between((x0, y0): (f64, f64), (x1, y1): (f64, f64), x: f64) -> f64 {
    y0 + (y1 - y0) * (x - x0) / (x1 - x0)
}

/// A day like one of the log, with `scale` times its traffic and its need.
#[derive(Clone, Copy)]
pub struct ScaledDay<'a> {
    pub curve: &'a DayCurve,
    pub scale: f64,
}

impl<'a> ScaledDay<'a> {
    pub fn as_it_was(curve: &'a DayCurve) -> Self {
        Self { curve, scale: 1.0 }
    }

    pub fn need(&self) -> f64 {
        self.curve.need * self.scale
    }
}

/// How the capacity of a period follows from its days.
#[derive(Clone, Copy)]
pub struct Standard {
    /// The share of the period's value that may be lost.
    pub loss_share: f64,
    /// The capacity is also at least this many times the need of the busiest day.
    pub busiest_day_factor: f64,
    /// It is a multiple of this.
    pub step: u64,
}

impl Standard {
    /// The least capacity that is enough for `days`.
    pub fn capacity(&self, days: &[ScaledDay<'_>]) -> u64 {
        let value: f64 = days.iter().map(|day| day.curve.value * day.scale).sum();
        let is_enough = |steps: u64| {
            let capacity = (steps * self.step) as f64;
            let lost = days.iter().map(|day| day.scale * day.curve.lost(capacity / day.scale));
            lost.sum::<f64>() <= value * self.loss_share * (1.0 + ROUNDING)
        };
        let busiest = days.iter().map(ScaledDay::need).fold(0.0, f64::max);
        let for_busiest = self.round_up(busiest) / self.step;
        let for_all = LeastSearch::up_to(for_busiest).or_ceiling(for_busiest * 7 / 8, is_enough);
        (for_all * self.step).max(self.round_up(busiest * self.busiest_day_factor))
    }

    pub fn round_up(&self, capacity: f64) -> u64 {
        let steps = capacity.min(MAX_DEMAND as f64) / self.step as f64;
        (steps - ROUNDING).ceil() as u64 * self.step
    }
}

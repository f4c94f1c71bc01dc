//! What the period after a log will need.
//!
//! Replays give what each day of the log loses at each capacity (`curve`). The days' needs are a
//! series with a trend, a weekly rhythm and noise (`model`, `filter`). A future is a row of the log's
//! days, each scaled to a need that is drawn from that model (`futures`). The advice is the capacity
//! that is enough in most futures.

pub(crate) mod curve;
mod filter;
mod futures;
mod history;
mod irregular;
mod model;

use std::ops::Range;

use rayon::prelude::*;
use tisp_core::Cancelled;

pub(crate) use self::futures::{Futures, RANGE};
pub use self::model::Trend;
use self::{
    curve::{DayCurve, Standard},
    futures::{Forecaster, MOST_DAYS_LEARNT},
    history::History,
};
use crate::{Planner, Traffic};

/// The period is as long as the log, up to this.
const LONGEST_DEFAULT_DAYS: i64 = 13 * 7;
/// The futures that all resources share, and the limits on those of one.
const ALL_FUTURES: usize = 20_000;
const FUTURES_EACH: (usize, usize) = (200, 1000);
/// A high confidence takes more, so that this many futures lie above the advice.
const FEWEST_FUTURES_ABOVE: f64 = 20.0;
/// The record tests stretches of about this part of the log, in whole weeks.
const TESTS_PER_LOG: i64 = 6;

/// What a forecast is asked.
#[derive(Clone, Copy, Debug)]
pub struct Outlook {
    /// The length of the period. By default it follows that of the log.
    pub days: Option<u32>,
    /// The probability, below 1, that the advice is enough.
    pub confidence: f64,
}

/// What the coming period will need, on all resources together. Days count from 1 January 1970.
#[derive(Clone, Debug)]
pub struct Forecast {
    /// Its days.
    pub period: Range<i64>,
    /// The 5th, 50th and 95th percentiles of the need of each.
    pub daily_ranges: Vec<[u128; 3]>,
    /// The change in the number of requests.
    pub trend: Trend,
    /// What the last week needed, if the log has at least two.
    pub last_week: Option<u128>,
    /// The day from which the present capacity is likely to be too small on some resource.
    pub full_by: Option<i64>,
    /// How the same forecast did on earlier parts of the log.
    pub record: Record,
}

/// How often forecasts held. Each resource counts by itself.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// The forecasts that were made.
    pub tried: u64,
    /// Those that were enough.
    pub held: u64,
    /// The length of the period of each.
    pub test_days: i64,
}

/// The forecast for one resource.
struct Part {
    futures: Futures,
    last_week: Option<u64>,
    full_by: Option<i64>,
    record: Record,
}

/// What one resource needed in the log.
pub(crate) struct Series<'a> {
    pub need: u64,
    pub days: &'a [DayCurve],
    pub standard: Standard,
}

impl Outlook {
    /// The forecast, and the futures of each resource. `None` unless the log has a week of dates.
    pub(crate) fn forecast(
        &self,
        planner: Planner<'_>,
        traffic: &Traffic<'_>,
        resources: &[Series<'_>],
        present_capacity: Option<u64>,
    ) -> Result<Option<(Forecast, Vec<Futures>)>, Cancelled> {
        let Some(history) = History::of(&traffic.days) else { return Ok(None) };
        let days = self.days.map_or(history.length_days().min(LONGEST_DEFAULT_DAYS), i64::from);
        let period = history.next_day..history.next_day + days;
        let test_days = ((history.length_days() / TESTS_PER_LOG / 7).max(1) * 7).min(days);
        let futures = self.futures_for_each(resources.len());
        let steps = planner.monitor.steps("forecasting", Some(resources.len() as u64));
        let log_end = history.days[history.days.len() - 1] + 1;
        let part = |series: &Series<'_>| {
            planner.monitor.check()?;
            let days = learnt_from(series.days, &history);
            if days.is_empty() {
                return Ok(Part::unchanging(series.need, test_days));
            }
            let forecaster =
                Forecaster { days: &days, standard: series.standard, seed: planner.seed };
            Ok(Part {
                futures: forecaster.futures(period.clone(), futures),
                last_week: forecaster.need_of(log_end - 7..log_end),
                full_by: present_capacity.and_then(|it| forecaster.full_by(it, period.clone())),
                record: forecaster.record(log_end, test_days, self.confidence),
            })
        };
        let parts = resources.par_iter().map(part).inspect(|_| steps.advance(1));
        let parts: Vec<_> = parts.collect::<Result<_, _>>()?;
        let forecast = Forecast::of(&parts, period, &history, traffic);
        Ok(Some((forecast, parts.into_iter().map(|part| part.futures).collect())))
    }

    fn futures_for_each(&self, resources: usize) -> usize {
        let affordable = (ALL_FUTURES / resources).clamp(FUTURES_EACH.0, FUTURES_EACH.1);
        affordable.max((FEWEST_FUTURES_ABOVE / (1.0 - self.confidence)).round() as usize)
    }
}

impl Part {
    /// For a resource with no day to learn from, which is taken to need what it did.
    fn unchanging(need: u64, test_days: i64) -> Self {
        let record = Record { tried: 0, held: 0, test_days };
        Self { futures: Futures::all_needing(need), last_week: None, full_by: None, record }
    }
}

impl Forecast {
    fn of(parts: &[Part], period: Range<i64>, history: &History, traffic: &Traffic<'_>) -> Self {
        let range_on = |day: usize| {
            let ranges = || parts.iter().filter_map(|part| part.futures.daily_ranges.get(day));
            [0, 1, 2].map(|end| ranges().map(|range| u128::from(range[end])).sum())
        };
        let last_weeks = parts.iter().filter_map(|part| part.last_week).map(u128::from);
        Self {
            daily_ranges: (0..period.clone().count()).map(range_on).collect(),
            period,
            trend: trend_of(traffic, history),
            last_week: (history.length_days() >= 14).then(|| last_weeks.sum()),
            full_by: parts.iter().filter_map(|part| part.full_by).min(),
            record: Record {
                tried: parts.iter().map(|part| part.record.tried).sum(),
                held: parts.iter().map(|part| part.record.held).sum(),
                ..parts[0].record
            },
        }
    }
}

/// The days of a resource that are in `history`, and have a need.
fn learnt_from<'a>(curves: &'a [DayCurve], history: &History) -> Vec<&'a DayCurve> {
    let is_learnt =
        |day: &&DayCurve| day.need > 0.0 && history.days.binary_search(&day.number).is_ok();
    curves.iter().filter(is_learnt).collect()
}

fn trend_of(traffic: &Traffic<'_>, history: &History) -> Trend {
    let learnt = &history.days[history.days.len().saturating_sub(MOST_DAYS_LEARNT)..];
    let days = traffic.days.iter().filter(|day| learnt.binary_search(&day.number).is_ok());
    let series: Vec<_> = days.map(|day| (day.number, (day.requests() as f64).ln())).collect();
    Trend::of(&series)
}

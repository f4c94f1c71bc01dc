//! Viewings of a Video-on-Demand service, in milliseconds of clock time.
//!
//! The distributions are fitted to a published Netflix viewing history: see docs/workloads.md.

use tisp_core::{Parameter, Spec, SpecError, TimeKind, TimeUnit};

use super::{Recipe, Workload, exponential_sum_bound, quantiles::Quantiles, whole};
use crate::settings::{count_in, number_in};

/// The workload that a command shows when it is given no input: short videos from 18:00 to about
/// midnight.
pub const VOD_EVENING: &str = "vod:n=2900,load=30,period=140s,pause=1m,hour=18";

const TIME: TimeUnit = TimeUnit { kind: TimeKind::Clock, places: 3 };
const HOUR_MS: u64 = 3_600_000;
const DAY_MS: u64 = 24 * HOUR_MS;
/// 2024-01-01 00:00 UTC.
const FIRST_MIDNIGHT_MS: u64 = 1_704_067_200_000;

/// Arrivals in each hour of the day, as a percentage of the peak. The peak is flat for three
/// hours, which is long enough for the number of streams to settle at `load`.
const HOURLY_PERCENT: [u8; 24] = [
    66, 38, 20, 11, 7, 6, 11, 27, 57, 72, 58, 56, 77, 81, 62, 50, 48, 54, 70, 100, 100, 100, 90, 86,
];
#[rustfmt::skip]
const PERIOD_SECONDS: &[(u32, f64)] = &[
    (0, 1.0), (100, 14.0), (200, 120.0), (300, 310.0), (400, 547.0), (500, 812.0), (600, 1129.0),
    (700, 1302.0), (800, 1739.0), (900, 2531.0), (950, 3024.0), (990, 6070.0), (999, 9229.0),
    (1000, 10600.0),
];
#[rustfmt::skip]
const PAUSE_SECONDS: &[(u32, f64)] = &[
    (0, 1.0), (100, 13.0), (200, 48.0), (300, 118.0), (400, 235.0), (500, 396.0), (600, 609.0),
    (700, 957.0), (800, 1432.0), (900, 2178.0), (950, 2803.0), (990, 3433.0), (1000, 3591.0),
];

pub(super) const WORKLOAD: Workload = Workload {
    name: "vod",
    summary: "Viewings with a daily peak, long-tailed viewing periods and pauses, in clock time",
    parameters: &[
        Parameter { name: "load", help: "Mean concurrent streams at the daily peak. Default 100" },
        Parameter { name: "period", help: "Mean length of a viewing period. Default 18m" },
        Parameter { name: "pause", help: "Mean length of a pause. Default 13m" },
        Parameter { name: "resume", help: "Chance that a viewing goes on again. Default 0.3" },
        Parameter { name: "t", help: "The most periods in one viewing. Default 64" },
        Parameter { name: "hour", help: "Hour of the day at which the trace begins. Default 0" },
    ],
    recipe,
};

fn recipe(spec: &Spec, requests: u64) -> Result<Recipe, SpecError> {
    let load = number_in(spec, "load", 0.001..=1e9, 100.0)?;
    let mean_period_ms = duration_ms(spec, "period", 18 * 60_000)?;
    let periods = Quantiles::with_mean(PERIOD_SECONDS, mean_period_ms);
    let pauses = Quantiles::with_mean(PAUSE_SECONDS, duration_ms(spec, "pause", 13 * 60_000)?);
    let resume = number_in(spec, "resume", 0.0..=1.0, 0.3)?;
    let max_periods = count_in(spec, "t", 1..=10_000, 64)?;
    let mut clock = Clock { hour: count_in(spec, "hour", 0..=23, 0)?, ms_into_hour: 0.0 };

    let mean_periods = (1..max_periods).fold(1.0, |mean, _| 1.0 + resume * mean);
    let peak_gap_ms = mean_periods * mean_period_ms / load;
    let mean_share = HOURLY_PERCENT.iter().map(|&percent| f64::from(percent)).sum::<f64>() / 2400.0;
    let horizon = (FIRST_MIDNIGHT_MS + 2 * DAY_MS) as f64
        + exponential_sum_bound(requests) * peak_gap_ms / mean_share
        + max_periods as f64 * (periods.greatest() + pauses.greatest() + 2.0);

    let peak_ms_per_day = DAY_MS as f64 * mean_share;
    let recipe = Recipe::new(horizon, mean_periods, move |dice, draft| {
        let arrival = clock.advance(dice.exponential() * peak_gap_ms, peak_ms_per_day);
        draft.arrive_at(arrival);
        let mut end = draft.add(arrival, periods.draw(dice));
        while (draft.segments.len() as u64) < max_periods && dice.fraction() <= resume {
            end = draft.add(end + pauses.draw(dice), periods.draw(dice));
        }
    });
    Ok(Recipe { time: TIME, ..recipe })
}

fn duration_ms(spec: &Spec, key: &str, default_ms: u64) -> Result<f64, SpecError> {
    match spec.get(key, |text| TIME.parse_length(text))?.unwrap_or(default_ms) {
        ms @ 1000..=DAY_MS => Ok(ms as f64),
        _ => Err(spec.invalid(key, "give a length from 1s to 1d")),
    }
}

/// Turns gaps at the peak rate into clock times, by running faster in the quiet hours.
struct Clock {
    hour: u64,
    ms_into_hour: f64,
}

impl Clock {
    /// Moves on by a gap that would be `peak_ms` long at the peak rate, and returns the time.
    fn advance(&mut self, mut peak_ms: f64, peak_ms_per_day: f64) -> u64 {
        if peak_ms > peak_ms_per_day {
            self.hour += 24 * (peak_ms / peak_ms_per_day) as u64;
            peak_ms %= peak_ms_per_day;
        }
        loop {
            let share = f64::from(HOURLY_PERCENT[(self.hour % 24) as usize]) / 100.0;
            self.ms_into_hour += peak_ms / share;
            if self.ms_into_hour < HOUR_MS as f64 {
                return FIRST_MIDNIGHT_MS + self.hour * HOUR_MS + whole(self.ms_into_hour);
            }
            peak_ms = (self.ms_into_hour - HOUR_MS as f64) * share;
            (self.hour, self.ms_into_hour) = (self.hour + 1, 0.0);
        }
    }
}

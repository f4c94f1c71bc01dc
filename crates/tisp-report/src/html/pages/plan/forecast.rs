//! The chart that a plan leads with: the days of the log, and then the forecast.

use std::ops::Range;

use jiff::{ToSpan, civil::Date};
use maud::{Markup, html};

use crate::{
    Amount,
    html::{
        draw::{Plot, Scale, key, number, swatch},
        parts::section,
    },
    plan::{Forecast, PlanReport},
};

/// Older days of the log are not drawn.
const MOST_PAST_DAYS: i32 = 365;
const MOST_MARKS: i32 = 6;
/// The share of its width that a day's bar leaves free on each side.
const BAR_MARGIN: f64 = 0.1;

/// The days that are drawn, side by side.
struct Days {
    first: Date,
    count: i32,
}

impl Days {
    fn of(report: &PlanReport, forecast: &Forecast) -> Option<Self> {
        let (next, last): (Date, Date) = (forecast.from.parse().ok()?, forecast.to.parse().ok()?);
        let dates = report.days.iter().filter_map(|day| day.day.parse::<Date>().ok());
        let first = dates.into_iter().find(|&date| days_from(date, next) <= MOST_PAST_DAYS)?;
        Some(Self { first, count: (days_from(first, last) + 1).max(1) })
    }

    /// Where `date` lies from 0 to 1, less a `margin` on each side. `None` if it is not drawn.
    fn place(&self, date: &str, margin: f64) -> Option<Range<f64>> {
        let nth = f64::from(days_from(self.first, date.parse().ok()?));
        let count = f64::from(self.count);
        (0.0..count).contains(&nth).then(|| (nth + margin) / count..(nth + 1.0 - margin) / count)
    }

    /// An axis with marks that are whole weeks apart, unless it is short.
    fn axis(&self) -> Scale {
        let stride = (self.count as usize).div_ceil(MOST_MARKS as usize);
        let stride = if stride > 3 { stride.next_multiple_of(7) } else { stride };
        let mark = |nth: i32| {
            let date = self.first.saturating_add(nth.days());
            ((f64::from(nth) + 0.5) / f64::from(self.count), date.strftime("%-d %b").to_string())
        };
        Scale::marked("day", (0..self.count).step_by(stride).map(mark).collect())
    }
}

fn days_from(first: Date, last: Date) -> i32 {
    (first.duration_until(last).as_hours() / 24) as i32
}

/// `None` if there is no forecast.
pub fn chart(report: &PlanReport) -> Option<Markup> {
    let forecast = report.forecast.as_ref()?;
    let days = Days::of(report, forecast)?;
    let present = report.present_in_all();
    let (unit, unit_size) = report.unit_for(forecast.capacity.get());
    let height = |amount: Amount| amount.get() / unit_size;
    let needs = report.days.iter().map(|day| day.need_at_most.unwrap_or(day.capacity));
    let tops = needs.chain(forecast.days.iter().map(|day| day.high)).chain([forecast.capacity]);
    let heights = tops.chain(present).map(height).chain([0.0]);
    let least_step = if report.has_demands { 0.0 } else { 1.0 };
    let (x, y) = (days.axis(), Scale::stepped(&unit, heights, least_step, number));

    let mut plot = Plot::new(&x, &y);
    let block = |date: &str, margin, low: Amount, high: Amount| {
        Some([days.place(date, margin)?, height(low)..height(high)])
    };
    let (past, coming) = (report.days.iter(), forecast.days.iter());
    let zero = Amount::Whole(0);
    plot.blocks(
        "demand",
        past.clone().filter_map(|it| block(&it.day, BAR_MARGIN, zero, it.capacity)),
    );
    plot.blocks(
        "hidden",
        past.filter_map(|it| block(&it.day, BAR_MARGIN, it.capacity, it.need_at_most?)),
    );
    plot.blocks("band", coming.clone().filter_map(|it| block(&it.day, 0.0, it.low, it.high)));
    plot.blocks("likely", coming.filter_map(|it| block(&it.day, 0.0, it.middle, it.middle)));
    plot.level("advised", height(forecast.capacity));
    present.into_iter().for_each(|present| plot.level("present", height(present)));

    let lead = match (report.per_day, report.resources) {
        (true, ..=1) => "",
        (false, ..=1) => {
            "The target is for the whole period, so a busy day may need more than the plan."
        }
        _ => "All resources are added together.",
    };
    let content = html! { (legend(report, forecast.capacity, present)) (plot) };
    Some(section("What each day needs", lead, content))
}

fn legend(report: &PlanReport, advised: Amount, present: Option<Amount>) -> Markup {
    let line = |class: &str| html! { path class=(class) d="M0 7H32" {} };
    let advised = format!("the plan: {}", report.with_unit(advised));
    let present = present.map(|present| format!("yours now: {}", report.with_unit(present)));
    let entries = [
        Some((swatch("demand"), "in the log")),
        report.ceiling.as_ref().map(|_| (swatch("hidden"), "hidden by the ceiling, at most")),
        Some((
            html! { (swatch("band")) (line("likely")) },
            "forecast, and its range nine times in ten",
        )),
        Some((line("advised"), &*advised)),
        present.as_deref().map(|present| (line("present"), present)),
    ];
    key(entries.into_iter().flatten())
}

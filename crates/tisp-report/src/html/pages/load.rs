//! Demand over time and by the clock, for the pages of `plan` and `stats`.

use maud::{Markup, Render, html};

use crate::{
    Amount,
    dates::moment,
    html::{
        draw::{Plot, Scale, number, panels},
        parts::section,
    },
    load::{Load, ResourceLoad},
};

const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const HOURS_PER_MARK: usize = 6;

/// The charts of one load.
pub struct Charts<'a> {
    pub load: &'a Load,
    /// What the load counts, as the title of the axis.
    pub title: &'a str,
}

impl Charts<'_> {
    /// The demand on all resources, under the `capacity` if there is one.
    pub fn over_time(&self, heading: &str, capacity: Option<Amount>) -> Markup {
        let Load { slice, peak_demand, peak_at, peaks, .. } = self.load;
        let lead = format!(
            "The peak in each slice of length {slice}. The highest is at {}.",
            moment(peak_at)
        );
        section(heading, &lead, self.chart(peaks, *peak_demand, capacity))
    }

    /// A small chart for each resource that has its peaks.
    pub fn by_resource<'a>(
        &self,
        resources: impl Iterator<Item = (&'a ResourceLoad, Option<Amount>)>,
    ) -> Markup {
        let drawn = resources.filter(|(load, _)| !load.peaks.is_empty());
        panels(drawn.map(|(load, capacity)| {
            (&*load.name, self.chart(&load.peaks, load.peak_demand, capacity))
        }))
    }

    fn chart(&self, peaks: &[f64], peak: Amount, capacity: Option<Amount>) -> Markup {
        let time = Scale::marked(&self.load.time_title, self.load.time_marks.clone());
        // The label of the peak goes above it.
        let heights = [0.0, 1.08 * peak.get(), capacity.map_or(0.0, Amount::get)];
        let demand = self.scale(heights.into(), peaks);
        let mut plot = Plot::new(&time, &demand);
        plot.area("demand", peaks);
        if let Some(capacity) = capacity {
            plot.rule(capacity.get(), &format!("capacity {capacity}"));
        }
        let highest = (0..peaks.len()).rev().max_by(|&a, &b| peaks[a].total_cmp(&peaks[b]));
        let place = (highest.unwrap_or(0) as f64 + 0.5) / peaks.len() as f64;
        plot.callout(place, peak.get(), &format!("peak {peak}"));
        plot.render()
    }

    /// An axis that reaches `heights`. Its marks are whole numbers if all `levels` are.
    fn scale(&self, heights: Vec<f64>, levels: &[f64]) -> Scale {
        let least_step = f64::from(levels.iter().all(|level| level.fract() == 0.0));
        Scale::stepped(self.title, heights, least_step, number)
    }

    /// The peak in each hour of each weekday.
    pub fn week(&self) -> Markup {
        let Load { weekday_peaks, peak_demand, zone, .. } = self.load;
        let days = WEEKDAYS.iter().zip(weekday_peaks);
        let grid = html! {
            div.week role="img" aria-label="peak demand by weekday and hour" {
                @for (day, hours) in days.filter(|(_, hours)| hours.iter().any(Option::is_some)) {
                    b { (day) }
                    @for (hour, peak) in hours.iter().enumerate() {
                        @let share = |peak: f64| 100.0 * peak / peak_demand.get().max(f64::MIN_POSITIVE);
                        i style=[peak.map(|peak| format!("--share:{:.0}%", share(peak)))]
                            title=[peak.map(|peak| format!("{day} {hour:02}:00: {}", number(peak)))] {}
                    }
                }
                b {}
                @for hour in (0..24).step_by(HOURS_PER_MARK) { span { (format!("{hour:02}:00")) } }
            }
            p.heat { span { "0" } i {} span { (peak_demand) " " (self.title) } }
        };
        let lead = format!("The peak in each hour ({zone}).");
        html! { @if !weekday_peaks.is_empty() { (section("By weekday and hour", &lead, grid)) } }
    }

    /// The mean in each hour of the day.
    pub fn day(&self) -> Markup {
        let means: Vec<_> = self.load.hour_means.iter().map(|mean| mean.unwrap_or(0.0)).collect();
        let marks =
            (0..=24).step_by(6).map(|hour| (f64::from(hour) / 24.0, format!("{hour:02}:00")));
        let time = Scale::marked(&format!("time of day ({})", self.load.zone), marks.collect());
        let demand = self.scale([&means[..], &[0.0]].concat(), &means);
        let mut plot = Plot::new(&time, &demand);
        plot.area("demand", &means);
        let lead = "The mean in each hour, over all days.";
        html! { @if !means.is_empty() { (section("The daily profile", lead, plot.render())) } }
    }
}

//! What a [`Report`] gives of a plan without its JSON.

use tisp_io::push_csv_row;
use tisp_report::{Body, plan::Day};

use crate::Report;

type Column = (&'static str, fn(&Day) -> Option<String>);

const COLUMNS: [Column; 7] = [
    ("day", |day| Some(day.day.clone())),
    ("requests", |day| Some(day.requests.to_string())),
    ("peak", |day| Some(day.peak.digits())),
    ("capacity", |day| Some(day.capacity.digits())),
    ("served", |day| Some(day.served.to_string())),
    ("served_at_present", |day| Some(day.served_at_present?.to_string())),
    ("need_at_most", |day| Some(day.need_at_most?.digits())),
];

impl Report {
    /// The capacity that a plan advises, unless its target is out of reach: that of the forecast or,
    /// for a log that is too short for one, what the log's viewers needed.
    pub fn advised_capacity(&self) -> Option<f64> {
        let Body::Plan(plan) = &self.saved.body else { return None };
        Some(plan.advised()?.get())
    }

    /// The days of a plan's log as CSV. `None` if it has none, as when its times are not dates.
    pub fn days_csv(&self) -> Option<String> {
        let Body::Plan(plan) = &self.saved.body else { return None };
        let first = plan.days.first()?;
        let columns: Vec<_> = COLUMNS.iter().filter(|(_, cell)| cell(first).is_some()).collect();
        let mut csv = String::new();
        push_csv_row(&mut csv, &columns.iter().map(|&&(name, _)| name).collect::<Vec<_>>());
        for day in &plan.days {
            let cells: Vec<_> =
                columns.iter().map(|(_, cell)| cell(day).unwrap_or_default()).collect();
            push_csv_row(&mut csv, &cells.iter().map(String::as_str).collect::<Vec<_>>());
        }
        Some(csv)
    }
}

//! A sweep as CSV, with one row for each cell.

use tisp_io::push_csv_row;
use tisp_report::{
    run::SelectorResult,
    sweep::{Point, SweepReport},
};

/// How the first line begins.
pub const KEY_COLUMNS: &str = "input,seed,capacity,selector,";

/// A heading, and the value in a cell that worked.
type Column = (&'static str, fn(&Point, &SelectorResult) -> Option<String>);

const COLUMNS: [Column; 20] = [
    ("requests", |point, _| Some(point.trace.as_ref()?.requests.to_string())),
    ("trials", |_, cell| Some(cell.trials.to_string())),
    ("exact", |_, cell| Some(cell.exact.to_string())),
    ("accepted", |_, cell| Some(cell.accepted.mean.digits())),
    ("accepted_low", |_, cell| Some(cell.accepted.low.digits())),
    ("accepted_high", |_, cell| Some(cell.accepted.high.digits())),
    ("accepted_share", |point, cell| Some(point.accepted_share(cell).to_string())),
    ("value", |_, cell| Some(cell.value.mean.digits())),
    ("value_low", |_, cell| Some(cell.value.low.digits())),
    ("value_high", |_, cell| Some(cell.value.high.digits())),
    ("optimum_lower", |point, _| Some(point.optimum?.lower.digits())),
    ("optimum_upper", |point, _| Some(point.optimum?.upper.digits())),
    ("ratio_low", |_, cell| Some(cell.ratio?.low.unwrap_or(f64::INFINITY).to_string())),
    ("ratio_high", |_, cell| Some(cell.ratio?.high.unwrap_or(f64::INFINITY).to_string())),
    ("proven_ratio", |_, cell| Some(cell.proven_ratio?.to_string())),
    ("requests_per_second", |_, cell| Some(cell.requests_per_second.to_string())),
    ("p50_ns", |_, cell| Some(cell.latency_ns.p50.to_string())),
    ("p99_ns", |_, cell| Some(cell.latency_ns.p99.to_string())),
    ("p999_ns", |_, cell| Some(cell.latency_ns.p999.to_string())),
    ("max_ns", |_, cell| Some(cell.latency_ns.max.to_string())),
];

/// These follow the column `error`, if any cell has them.
const LATER_COLUMNS: [Column; 5] = [
    ("revoked", |_, cell| Some(cell.revoked?.mean.digits())),
    ("prediction_error", |point, _| Some(point.prediction_error?.to_string())),
    ("bits_wrong_share", |point, _| {
        Some(point.predictions.as_ref()?.bits.as_ref()?.wrong_share.to_string())
    }),
    ("bits_eta", |point, _| Some(point.predictions.as_ref()?.bits.as_ref()?.eta?.digits())),
    ("forecast_eta", |point, _| {
        Some(point.predictions.as_ref()?.forecast.as_ref()?.eta.upper.digits())
    }),
];

pub fn csv(report: &SweepReport) -> String {
    let is_used = |(_, value): &&Column| {
        report
            .points
            .iter()
            .any(|point| point.results.iter().any(|cell| value(point, cell).is_some()))
    };
    let later: Vec<_> = LATER_COLUMNS.iter().filter(is_used).collect();
    let later_names: String = later.iter().map(|(name, _)| format!(",{name}")).collect();
    let mut rows =
        format!("{KEY_COLUMNS}{},error{later_names}\n", COLUMNS.map(|(name, _)| name).join(","));

    for point in &report.points {
        let worked = point.results.iter().map(|cell| (&cell.selector, Some(cell), ""));
        let failed = point.failures.iter().map(|cell| (&cell.selector, None, &*cell.error));
        for (selector, cell, error) in worked.chain(failed) {
            let keys = [
                point.input.clone(),
                point.seed.to_string(),
                point.capacity.digits(),
                selector.clone(),
            ];
            let values =
                COLUMNS.map(|(_, value)| value(point, cell?)).map(Option::unwrap_or_default);
            let later: Vec<_> = later
                .iter()
                .map(|(_, value)| value(point, cell?))
                .map(Option::unwrap_or_default)
                .collect();
            let row = keys.iter().chain(&values).map(String::as_str).chain([error]);
            let row: Vec<_> = row.chain(later.iter().map(String::as_str)).collect();
            push_csv_row(&mut rows, &row);
        }
    }
    rows
}

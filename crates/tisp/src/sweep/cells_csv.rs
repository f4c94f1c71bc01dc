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
    ("requests", |point, cell| Some(point.requests_of(cell)?.to_string())),
    ("trials", |_, cell| Some(cell.trials.to_string())),
    ("exact", |_, cell| Some(cell.exact.to_string())),
    ("accepted", |_, cell| Some(cell.accepted.mean.digits())),
    ("accepted_low", |_, cell| Some(cell.accepted.low.digits())),
    ("accepted_high", |_, cell| Some(cell.accepted.high.digits())),
    ("accepted_share", |point, cell| Some(point.accepted_share(cell).to_string())),
    ("value", |_, cell| Some(cell.value.mean.digits())),
    ("value_low", |_, cell| Some(cell.value.low.digits())),
    ("value_high", |_, cell| Some(cell.value.high.digits())),
    ("optimum_lower", |point, cell| Some(point.optimum_of(cell)?.lower.digits())),
    ("optimum_upper", |point, cell| Some(point.optimum_of(cell)?.upper.digits())),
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
const LATER_COLUMNS: [Column; 8] = [
    ("revoked", |_, cell| Some(cell.revoked?.mean.digits())),
    ("prediction_error", |point, _| Some(point.prediction_error?.to_string())),
    ("bits_wrong_share", |point, _| {
        Some(point.predictions.as_ref()?.bits.as_ref()?.wrong_share.to_string())
    }),
    ("bits_eta", |point, _| Some(point.predictions.as_ref()?.bits.as_ref()?.eta?.digits())),
    ("forecast_eta", |point, _| {
        Some(point.predictions.as_ref()?.forecast.as_ref()?.eta.upper.digits())
    }),
    ("parameter", |point, _| Some(point.varied.as_ref()?.parameter.clone())),
    ("parameter_value", |point, _| Some(point.varied.as_ref()?.value.digits())),
    ("guaranteed_ratio", |point, cell| Some(point.attack_on(cell)?.guaranteed?.to_string())),
];

pub fn csv(report: &SweepReport) -> String {
    let is_used =
        |(_, value): &Column| report.cells().any(|(point, it)| value(point, it).is_some());
    let later: Vec<_> = LATER_COLUMNS.into_iter().filter(is_used).collect();
    let later_names: String = later.iter().map(|(name, _)| format!(",{name}")).collect();
    let names = COLUMNS.map(|(name, _)| name).join(",");
    let mut rows = format!("{KEY_COLUMNS}{names},error{later_names}\n");

    for point in &report.points {
        let mut push_row = |selector: &str, cell: Option<&SelectorResult>, error: String| {
            let value =
                |(_, value): &Column| cell.and_then(|it| value(point, it)).unwrap_or_default();
            let (input, seed) = (point.input.clone(), point.seed.to_string());
            let mut row = vec![input, seed, point.capacity.digits(), selector.into()];
            row.extend(COLUMNS.iter().map(value));
            row.push(error);
            row.extend(later.iter().map(value));
            push_csv_row(&mut rows, &row.iter().map(String::as_str).collect::<Vec<_>>());
        };
        for cell in &point.results {
            push_row(&cell.selector, Some(cell), String::new());
        }
        for cell in &point.failures {
            push_row(&cell.selector, None, cell.error.0.with_flags());
        }
    }
    rows
}

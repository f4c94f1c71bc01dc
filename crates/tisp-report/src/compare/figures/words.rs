//! Compared figures in words and as a table.

use tisp_core::{Message, message, setting};

use super::{Change, Figure, Measurement, Quantity};
use crate::{
    compare::{Rules, table::signed_percent},
    text::{counted, duration, grouped, rate},
};

/// The columns of [`table`] that are not numbers.
pub const TEXT_COLUMNS: usize = 2;

/// Each change with its words, worst first.
const CHANGES: [(Change, &str); 8] = [
    (Change::Worse, "worse"),
    (Change::MaybeWorse, "perhaps worse"),
    (Change::Missing, "missing"),
    (Change::OtherInput, "with a different input"),
    (Change::Better, "better"),
    (Change::MaybeBetter, "perhaps better"),
    (Change::Added, "without a baseline"),
    (Change::Same, "the same"),
];

fn are_capacities(figures: &[Figure]) -> bool {
    figures.iter().any(|figure| figure.quantity == Quantity::Capacity)
}

/// How many figures changed in each way, in a phrase.
pub fn findings(figures: &[Figure]) -> String {
    let mut findings = vec![match figures.len() as u64 {
        1 if are_capacities(figures) => "1 capacity".into(),
        count if are_capacities(figures) => format!("{} capacities", grouped(count)),
        count => counted(count, "value"),
    }];
    for (change, words) in CHANGES {
        match figures.iter().filter(|figure| figure.change == change).count() {
            0 => {}
            count if change == Change::Same && count == figures.len() => {
                findings.push("no change".into());
            }
            count => findings.push(format!("{} {words}", grouped(count))),
        }
    }
    if !figures.iter().any(|figure| figure.change.is_compared()) {
        findings.push("none that could be compared".into());
    }
    findings.join(", ")
}

/// What the verdicts on `figures` mean, and what to do about them.
pub fn notes(figures: &[Figure], rules: Rules) -> Vec<Message> {
    let has = |change| figures.iter().any(|figure| figure.change == change);
    let mut notes = Vec::new();
    if !are_capacities(figures) {
        let note = "Timings are shown, and not judged. For that, use tisp bench ";
        notes.push(message!(note, setting("against"), "."));
    }
    if has(Change::MaybeWorse) || has(Change::MaybeBetter) {
        let samples = setting(if are_capacities(figures) { "seeds" } else { "trials" });
        notes.push(message!("Perhaps means within the intervals. More ", samples, " narrow them."));
    }
    if has(Change::OtherInput) {
        notes.push(message!(
            "Only results of the same requests, capacity, objective and target can be compared. \
             Workloads, growth and the plan of a randomised selector also need the same ",
            setting("seed"),
            "."
        ));
    }
    if (has(Change::Missing) || has(Change::OtherInput)) && !rules.allow_missing {
        let advice = "If that was meant, renew the old result or pass ";
        notes.push(message!(advice, setting("allow_missing"), "."));
    }
    notes
}

/// The header and the rows, worst first.
pub fn table(figures: &[Figure]) -> (Vec<&'static str>, Vec<Vec<String>>) {
    let mut header = match are_capacities(figures) {
        true => vec!["capacity for", "verdict", "old", "new", "change"],
        false => vec!["value of", "verdict", "old", "new", "change"],
    };
    if !are_capacities(figures) {
        header.extend(["old req/s", "new req/s", "old p99", "new p99"]);
    }
    let mut rows = Vec::new();
    for (change, words) in CHANGES {
        let alike = figures.iter().filter(|figure| figure.change == change);
        rows.extend(alike.map(|figure| row(figure, words)[..header.len()].to_vec()));
    }
    (header, rows)
}

fn row(figure: &Figure, verdict: &str) -> Vec<String> {
    let both = |cell: &dyn Fn(Measurement) -> Option<String>| {
        [figure.old, figure.new].map(|side| side.and_then(cell).unwrap_or_default())
    };
    let absent = match figure.quantity {
        Quantity::Value => "failed",
        Quantity::Capacity => "out of reach",
    };
    let [old, new] = [figure.old, figure.new].map(|side| Some(side?.amount?.mean.get()));
    let has_moved = figure.change.is_compared() && figure.change != Change::Same;
    let change = old.filter(|&old| has_moved && old > 0.0).zip(new);

    let mut row = vec![figure.name.clone(), verdict.into()];
    row.extend(both(&|side| Some(side.amount.map_or(absent.into(), |it| it.to_string()))));
    row.push(change.map(|(old, new)| signed_percent(new / old - 1.0)).unwrap_or_default());
    row.extend(both(&|side| side.requests_per_second.map(rate)));
    row.extend(both(&|side| side.p99_ns.map(|ns| duration(ns as f64))));
    row
}

//! Matching the figures of two results, and judging each pair.

use std::{cmp::Ordering, mem::discriminant};

use tisp_core::Decimal;

use super::{
    Change, Figure, Quantity,
    entries::{Entry, entries},
};
use crate::{
    Amount, Interval, Saved,
    bench::Measure,
    compare::{
        CompareReport, Pair, Rules, Side, Verdict, intervals::deviations, pair_by_name,
        speed::CONFIDENCE,
    },
};

/// Floats that differ by less than this share are equal: two builds may add them up in another
/// order.
const ROUNDING_SHARE: f64 = 1e-12;

impl CompareReport {
    /// Judges the second of two named results against the first. `None` unless both are of `run`,
    /// both of `plan` or both of `sweep`.
    pub fn of_figures(results: [(&str, &Saved); 2], rules: Rules) -> Option<Self> {
        let [(_, old), (_, new)] = results;
        if discriminant(&old.body) != discriminant(&new.body) {
            return None;
        }
        let ((quantity, old), (_, new)) = (entries(old)?, entries(new)?);
        let figures = judge(quantity, &old, &new, rules);
        let any = |is: fn(&Figure) -> bool| figures.iter().any(is);
        let verdict = if any(|it| it.fails) || !any(|it| it.change.is_compared()) {
            Verdict::Failed
        } else if any(|it| it.change == Change::MaybeWorse) {
            Verdict::Inconclusive
        } else {
            Verdict::Passed
        };
        let [old, new] = results
            .map(|(name, saved)| Side { name: name.into(), provenance: saved.provenance.clone() });
        Some(Self {
            verdict,
            old,
            new,
            rules,
            measure: Measure::Nothing,
            interleaved: false,
            confidence: CONFIDENCE,
            machine_differences: Vec::new(),
            drift: None,
            benchmarks: Vec::new(),
            figures: Some(figures),
        })
    }
}

fn judge(quantity: Quantity, old: &[Entry], new: &[Entry], rules: Rules) -> Vec<Figure> {
    let widening = widening(old, new);
    let figure = |(old, new): Pair<'_, Entry>| {
        let change = match (old, new) {
            (None, _) => Change::Added,
            (_, None) => Change::Missing,
            (Some(old), Some(new)) => change_of_entry(quantity, old, new, widening),
        };
        Figure {
            name: old.or(new).map(|entry| entry.name.clone()).unwrap_or_default(),
            quantity,
            fails: match change {
                Change::Worse => true,
                Change::MaybeWorse => rules.strict,
                Change::Missing | Change::OtherInput => !rules.allow_missing,
                Change::Better | Change::MaybeBetter | Change::Added | Change::Same => false,
            },
            change,
            old: old.map(|entry| entry.measurement),
            new: new.map(|entry| entry.measurement),
        }
    };
    pair_by_name(old, new, |entry| &entry.name).into_iter().map(figure).collect()
}

/// The factor by which errors are widened, so that a large sweep raises no more false alarms than a
/// single run: all its estimates share one risk (Bonferroni).
fn widening(old: &[Entry], new: &[Entry]) -> f64 {
    let is_estimate = |entry: &&Entry| entry.measurement.amount.is_some_and(|it| it.low != it.high);
    let [old, new] = [old, new].map(|side| side.iter().filter(is_estimate).count());
    let risk = 1.0 - CONFIDENCE;
    deviations(risk / old.max(new).max(1) as f64) / deviations(risk)
}

fn change_of_entry(quantity: Quantity, old: &Entry, new: &Entry, widening: f64) -> Change {
    match (old.measurement.amount, new.measurement.amount) {
        // These come before the inputs are compared, since a cell that failed may not record its
        // input.
        (Some(_), None) if quantity == Quantity::Value => Change::Worse,
        (None, Some(_)) if quantity == Quantity::Value => Change::Better,
        _ if old.input != new.input => Change::OtherInput,
        (Some(old), Some(new)) => change_of_amount(quantity, old, new, widening),
        (Some(_), None) => Change::Worse,
        (None, Some(_)) => Change::Better,
        (None, None) => Change::Same,
    }
}

/// A difference is clear if the intervals are apart, and it exceeds its error times `widening`.
fn change_of_amount(quantity: Quantity, old: Interval, new: Interval, widening: f64) -> Change {
    let (less, more, has_risen) = match order(new.mean, old.mean) {
        Ordering::Equal => return Change::Same,
        Ordering::Less => (new, old, false),
        Ordering::Greater => (old, new, true),
    };
    let error = (less.high.get() - less.mean.get()).hypot(more.mean.get() - more.low.get());
    let is_clear =
        order(less.high, more.low).is_lt() && more.mean.get() - less.mean.get() >= widening * error;
    match (has_risen == (quantity == Quantity::Value), is_clear) {
        (true, true) => Change::Better,
        (true, false) => Change::MaybeBetter,
        (false, false) => Change::MaybeWorse,
        (false, true) => Change::Worse,
    }
}

/// Compares exactly where both numbers are exact.
fn order(a: Amount, b: Amount) -> Ordering {
    let exact = |amount: Amount| match amount {
        Amount::Real(_) => None,
        Amount::Whole(_) | Amount::Long(_) => amount.digits().parse::<Decimal>().ok(),
    };
    match (exact(a), exact(b)) {
        (Some(a), Some(b)) => a.cmp(&b),
        _ if (a.get() - b.get()).abs() <= ROUNDING_SHARE * a.get().abs() => Ordering::Equal,
        _ => a.get().total_cmp(&b.get()),
    }
}

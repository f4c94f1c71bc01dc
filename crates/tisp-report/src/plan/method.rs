//! How a plan's figures were found, and where they are rough.

use super::{PlanReport, ServerPlan};
use crate::{
    Bracket,
    text::{counted, percent},
};

/// The time served is pointed out if it is this far below the target.
const NOTABLE_SHORTFALL: f64 = 0.05;

impl PlanReport {
    /// What a reader should know before trusting the figures.
    pub(crate) fn method(&self) -> Vec<String> {
        let mut notes: Vec<_> = self.trace.growth.iter().cloned().collect();
        notes.extend(self.source_of_range());
        notes.extend(self.all_plans().flat_map(|plan| self.remarks_on(plan)));
        notes.extend(self.spread_over_draws());
        if self.all_plans().any(|plan| plan.capacity.is_some() && !plan.proven_least) {
            notes.push(
                "Not every smaller capacity was tried, so a slightly smaller one may also do."
                    .into(),
            );
        }
        if self.ceiling.is_some() {
            notes.push(
                "The ceiling is filled at the rate of starts just before and after. Viewers who try \
                 again raise that rate. The servers above are compared on the log without the filling."
                    .into(),
            );
        } else if !self.was_full() {
            notes.push(
                "A log shows only those who were served, so the real demand may be higher.".into(),
            );
        }
        notes
    }

    pub(crate) fn source_of_range(&self) -> Option<String> {
        let (Some(_), Some(answer)) = (&self.forecast, self.answer) else {
            let variations = (self.resamples > 0).then_some(self.resamples)?;
            return Some(format!(
                "The range for another period comes from planning {variations} random variations of the log."
            ));
        };
        Some(format!(
            "The forecast draws futures from the log's own days, with their trend, weekly rhythm and \
             variation. Nine in ten of them need {} to {}. It cannot foresee a kind of day that the log lacks.",
            self.short(answer.low),
            self.with_unit(answer.high)
        ))
    }

    fn remarks_on(&self, plan: &ServerPlan) -> Vec<String> {
        let (name, mut notes) = (&plan.selector, Vec::new());
        let Some(capacity) = plan.capacity else { return notes };
        let mut larger = plan.curve.iter().filter(|point| point.capacity.get() > capacity.get());
        if let Some(dip) = larger.rfind(|point| !point.meets_target) {
            notes.push(format!("{name} falls below the target again at {}.", dip.capacity));
        }
        // A server may meet a target for requests by turning the long ones away.
        let time = plan.at_capacity().map(|point| point.time_served);
        if let Some(time) = time.filter(|&time| time < self.target - NOTABLE_SHORTFALL) {
            notes.push(format!("{name} serves only {} of the requested time.", percent(time)));
        }
        if let Some(share) = plan.at_capacity().and_then(|point| point.cut_off) {
            let count = counted((share * self.trace.requests as f64).round() as u64, self.noun());
            notes.push(format!("{name} cuts off {count} that it had accepted."));
        }
        if plan.trials > 1 {
            notes.push(format!(
                "{name} draws on chance: these are means of {} trials.",
                plan.trials
            ));
        }
        notes
    }

    fn spread_over_draws(&self) -> Option<String> {
        let seeds = self.all_plans().find_map(|plan| plan.over_seeds.as_ref())?;
        let spread = |plan: &ServerPlan| {
            let (lower, upper) = plan.over_seeds.as_ref().and(plan.capacity_range())?;
            Some(format!("{} ({})", Bracket { lower, upper }, plan.selector))
        };
        let spreads = self.all_plans().filter_map(spread).reduce(|a, b| format!("{a}, {b}"))?;
        Some(format!(
            "All figures above are for one draw of the traffic. Over {} draws, the needs are {spreads}.",
            seeds.capacities.len(),
        ))
    }
}

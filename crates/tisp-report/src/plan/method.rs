//! How a plan's figures were found, and where they are rough.

use super::PlanReport;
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
        if self.resamples > 0 {
            notes.push(format!(
                "The range for another period comes from planning {} random variations of the log.",
                self.resamples
            ));
        }
        let mut draws = Vec::new();
        for plan in self.all_plans() {
            let name = &plan.selector;
            let Some(capacity) = plan.capacity else { continue };
            let mut larger =
                plan.curve.iter().filter(|point| point.capacity.get() > capacity.get());
            if let Some(dip) = larger.rfind(|point| !point.meets_target) {
                notes.push(format!("{name} falls below the target again at {}.", dip.capacity));
            }
            // A server may meet a target for requests by turning the long ones away.
            let time = plan.at_capacity().map(|point| point.time_served);
            if let Some(time) = time.filter(|&time| time < self.target - NOTABLE_SHORTFALL) {
                notes.push(format!("{name} serves only {} of the requested time.", percent(time)));
            }
            if let Some(share) = plan.at_capacity().and_then(|point| point.cut_off) {
                let count =
                    counted((share * self.trace.requests as f64).round() as u64, self.noun());
                notes.push(format!("{name} cuts off {count} that it had accepted."));
            }
            if plan.trials > 1 {
                notes.push(format!(
                    "{name} draws on chance: these are means of {} trials.",
                    plan.trials
                ));
            }
            if let Some((lower, upper)) = plan.over_seeds.as_ref().and(plan.capacity_range()) {
                draws.push(format!("{} ({name})", Bracket { lower, upper }));
            }
        }
        let seeds = self.all_plans().find_map(|plan| plan.over_seeds.as_ref());
        if let Some(seeds) = seeds.filter(|_| !draws.is_empty()) {
            notes.push(format!(
                "All figures above are for one draw of the traffic. Over {} draws, the needs are {}.",
                seeds.capacities.len(),
                draws.join(", ")
            ));
        }
        if self.all_plans().any(|plan| plan.capacity.is_some() && !plan.proven_least) {
            notes.push(
                "Not every smaller capacity was tried, so a slightly smaller one may also do."
                    .into(),
            );
        }
        notes.push(
            "A log shows only those who were served, so the real demand may be higher.".into(),
        );
        notes
    }
}

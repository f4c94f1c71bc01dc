//! A plan as tables and sentences.

use super::{ErlangB, Group, Plan, PlanReport, Service};
use crate::{
    Amount,
    text::{counted, grouped, percent, printable, significant, table},
};

/// The sentence mentions the time served if it is this far below the target.
const NOTABLE_SHORTFALL: f64 = 0.01;

type Grouping = (&'static str, fn(&Service) -> &[Group]);

const GROUPINGS: [Grouping; 3] = [
    ("length", |service| &service.by_length),
    ("weight", |service| &service.by_weight),
    ("demand", |service| &service.by_demand),
];

impl PlanReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        let pinned = if self.pinned { ", on pinned channels" } else { "" };
        let mut parts = vec![format!("{}target: {}{pinned}\n", self.trace.text(), self.goal())];
        if self.trace.requests > 0 {
            parts.extend([self.answers(), self.yardsticks(), self.curves()]);
            parts.extend(GROUPINGS.into_iter().filter_map(|grouping| self.groups(grouping)));
            parts.push(self.notes().iter().map(|note| format!("{note}\n")).collect());
        }
        parts.push(self.sentence() + "\n");
        parts.retain(|part| !part.is_empty());
        parts.join("\n")
    }

    /// The answer in plain words, for quoting.
    pub fn sentence(&self) -> String {
        if self.trace.requests == 0 {
            return "The trace has no requests, so it needs no capacity.".into();
        }
        let reached = self.plans.iter().filter_map(|plan| Some((plan, plan.capacity_range()?)));
        let Some((best, (low, high))) = reached.min_by(|a, b| a.1.1.get().total_cmp(&b.1.1.get()))
        else {
            return format!("No capacity tried serves {} with these selectors.", self.goal());
        };
        let mut text = format!("To serve {}, you need {}", self.goal(), self.provision(high));
        text += &format!(" with {}", printable(&best.selector));
        if let Some(seeds) = &best.over_seeds {
            let draws = counted(seeds.capacities.len() as u64, "draw");
            text += &if low == high {
                format!(" (the same in {draws} of the traffic)")
            } else {
                format!(" ({low} to {high} in {draws} of the traffic)")
            };
        }
        let greedy = self.plans.iter().find(|plan| plan.selector == "greedy");
        if let Some((_, more)) =
            greedy.and_then(Plan::capacity_range).filter(|range| range.1 != high)
        {
            text += &format!(", against {more} with greedy");
        }
        text += &format!("; the peak demand is {}.", self.peak_demand);
        // A selector may meet a target for requests by turning the long ones away.
        let time = best.at_capacity().map(|point| point.time_served);
        if let Some(time) = time.filter(|&time| time < self.target - NOTABLE_SHORTFALL) {
            text += &format!(" That serves only {} of the requested time.", percent(time));
        }
        text
    }

    /// What a reader should know before trusting the figures.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        for plan in &self.plans {
            let name = printable(&plan.selector);
            let Some(capacity) = plan.capacity else { continue };
            let mut larger =
                plan.curve.iter().filter(|point| point.capacity.get() > capacity.get());
            if let Some(dip) = larger.rfind(|point| !point.meets_target) {
                notes.push(format!("{name} falls below the target again at {}.", dip.capacity));
            }
            if !plan.proven_least {
                notes.push(format!(
                    "{name}: of the capacities below {capacity}, a sample was tried, in steps of {}.",
                    self.capacity_step
                ));
            }
            if plan.trials > 1 {
                notes.push(format!(
                    "{name} draws on chance: these are means of {} trials.",
                    plan.trials
                ));
            }
        }
        if self.plans.iter().any(|plan| plan.over_seeds.is_some()) {
            notes.push("All but the figures over seeds are for the first seed.".into());
        }
        notes
    }

    /// What stands for an hour in this trace.
    pub fn hour_name(&self) -> &'static str {
        if self.trace.in_seconds { "hour" } else { "24th of the trace" }
    }

    fn goal(&self) -> String {
        let whole = match self.objective.as_str() {
            "length" => "the requested time",
            "weight" => "the requested weight",
            _ => "requests",
        };
        let percent = format!("{:.10}", self.target * 100.0);
        format!("{}% of {whole}", percent.trim_end_matches('0').trim_end_matches('.'))
    }

    fn provision(&self, capacity: Amount) -> String {
        let each = match self.resources {
            ..=1 => String::new(),
            resources => format!(" on each of {} resources", grouped(resources)),
        };
        match capacity {
            Amount::Whole(count) if !self.has_demands => {
                counted(count, if self.pinned { "channel" } else { "stream" }) + &each
            }
            _ => format!("a capacity of {capacity}{each}"),
        }
    }

    fn answers(&self) -> String {
        let has_seeds = self.plans.iter().any(|plan| plan.over_seeds.is_some());
        let mut header = vec!["selector", "capacity"];
        header.extend(has_seeds.then_some("mean over seeds"));
        header.extend(["requests served", "time served", "utilisation"]);
        let row = |plan: &Plan| {
            let capacity =
                plan.capacity.map_or("out of reach".into(), |capacity| capacity.to_string());
            let mut row = vec![plan.selector.clone(), capacity];
            let mean = plan.over_seeds.as_ref().map(|seeds| seeds.capacity);
            row.extend(
                mean.map(|mean| mean.map_or("out of reach".into(), |mean| mean.to_string())),
            );
            let shares =
                plan.at_capacity().map(|at| [at.requests_served, at.time_served, at.utilisation]);
            row.extend(shares.into_iter().flatten().map(percent));
            row
        };
        table(&header, 1, self.plans.iter().map(row)) + &self.worst_cases()
    }

    fn worst_cases(&self) -> String {
        let mut rows = Vec::new();
        for plan in &self.plans {
            let Some(service) = &plan.service else { continue };
            let cases =
                [(self.hour_name(), &service.worst_hour), ("resource", &service.worst_resource)];
            rows.extend(cases.into_iter().filter_map(|(name, group)| {
                let Group { label, requests, requests_served } = group.as_ref()?;
                let case = format!("{name}: {label}");
                Some(vec![
                    plan.selector.clone(),
                    case,
                    grouped(requests),
                    percent(*requests_served),
                ])
            }));
        }
        if rows.is_empty() {
            return String::new();
        }
        format!("\n{}", table(&["selector", "worst", "requests", "served"], 2, rows))
    }

    fn yardsticks(&self) -> String {
        let erlang = |estimate: &Option<ErlangB>, load: &str| {
            let ErlangB { load_erlangs, capacity } = estimate.as_ref()?;
            let name = format!("Erlang B, {load} ({} erlangs)", significant(*load_erlangs, 3));
            Some(vec![name, capacity.to_string()])
        };
        let rows = [
            Some(vec!["peak demand".into(), self.peak_demand.to_string()]),
            Some(vec!["a clairvoyant scheduler, pooled".into(), self.clairvoyant.to_string()]),
            erlang(&self.erlang_b, "mean load"),
            erlang(&self.erlang_b_busy_hour, &format!("busiest {}", self.hour_name())),
        ];
        table(&["for comparison", "capacity"], 1, rows.into_iter().flatten())
    }

    /// All curves have the same capacities.
    fn curves(&self) -> String {
        let Some(first) = self.plans.first().filter(|plan| !plan.curve.is_empty()) else {
            return String::new();
        };
        let rows = first.curve.iter().enumerate().map(|(index, point)| {
            let cells = self.plans.iter().filter_map(|plan| plan.curve.get(index)).map(|point| {
                format!("{} {}", if point.meets_target { '*' } else { ' ' }, percent(point.served))
            });
            [point.capacity.to_string()].into_iter().chain(cells).collect()
        });
        by_selector(&["capacity"], 0, &self.plans, rows) + "* meets the target\n"
    }

    fn groups(&self, (name, groups_of): Grouping) -> Option<String> {
        let (plans, columns): (Vec<_>, Vec<_>) = (self.plans.iter())
            .filter_map(|plan| Some((plan, groups_of(plan.service.as_ref()?))))
            .unzip();
        let first = columns.first().filter(|groups| groups.len() > 1)?;
        let rows = first.iter().enumerate().map(|(index, group)| {
            let served = columns.iter().filter_map(|groups| groups.get(index));
            let served = served.map(|group| percent(group.requests_served));
            [group.label.clone(), grouped(group.requests)].into_iter().chain(served).collect()
        });
        Some(by_selector(&[&format!("served, by {name}"), "requests"], 1, plans, rows))
    }
}

/// A table with the columns `leading`, and then one for each plan.
fn by_selector<'a>(
    leading: &[&str],
    text_columns: usize,
    plans: impl IntoIterator<Item = &'a Plan>,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let names: Vec<_> = plans.into_iter().map(|plan| printable(&plan.selector)).collect();
    let header: Vec<_> = leading.iter().copied().chain(names.iter().map(String::as_str)).collect();
    table(&header, text_columns, rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_is_not_rounded_up() {
        assert_eq!([0.989_999, 0.57, 1.0].map(percent), ["98.99%", "57.00%", "100.00%"]);
    }
}

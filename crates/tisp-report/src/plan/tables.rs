//! The tables of a plan, for the terminal and the page alike.

use super::{ErlangB, Group, Plan, PlanReport, ResourcePlan, Service, Size, words::Times};
use crate::text::{Table, grouped, percent, significant};

type Grouping = (&'static str, fn(&Service) -> &[Group]);

const GROUPINGS: [Grouping; 3] = [
    ("length", |service| &service.by_length),
    ("weight", |service| &service.by_weight),
    ("demand", |service| &service.by_demand),
];

impl Plan {
    pub(crate) fn capacity_text(&self) -> String {
        self.capacity.map_or("out of reach".into(), |capacity| capacity.to_string())
    }
}

impl PlanReport {
    /// The name of `plan`, with its kind.
    pub(crate) fn label(&self, plan: &Plan) -> String {
        match self.plans.iter().any(|own| std::ptr::eq(own, plan)) {
            true => format!("reserving, {}", plan.selector),
            false => plan.selector.clone(),
        }
    }

    /// What the kinds of server assume.
    pub(crate) fn servers_note(&self) -> String {
        let mut note = format!(
            "A reserving server needs each {}'s length and pauses in advance, which a streaming \
             server does not have.",
            self.noun()
        );
        note.extend(self.pinned.then_some(" Here it also keeps each on one channel."));
        note.extend(self.wait.as_ref().map(|_| " Nobody waits for it."));
        note.extend(
            (self.resources > 1).then_some(" From here on, all resources have the same capacity."),
        );
        note
    }

    pub(crate) fn resource_sizes(&self, times: Times<'_>) -> Table {
        let cells = |size: &Size| {
            let servers = size.servers.map(grouped).unwrap_or_default();
            [size.capacity.to_string(), size.range().to_string(), servers]
        };
        let row = |ResourcePlan { load, size }: &ResourcePlan| {
            let peak = [load.peak_demand.to_string(), times(&load.peak_at)];
            [&[load.name.clone()][..], &cells(size), &peak].concat()
        };
        let sum = self.answer.filter(|_| !self.by_resource.is_empty());
        let sum = sum.map(|size| [&["their sum".into()][..], &cells(&size)].concat());
        let pool = self.pooled_capacity.zip(self.load.as_ref()).map(|(pool, load)| {
            let peak = [load.peak_demand.to_string(), times(&load.peak_at)];
            [&["one shared pool".into(), pool.to_string(), String::new(), String::new()][..], &peak]
                .concat()
        });
        let header = ["resource", "capacity", "another period", "servers", "peak", "at"];
        Table::new(&header, self.by_resource.iter().map(row).chain(sum).chain(pool))
    }

    /// What each server needs, and does with it.
    pub(crate) fn outcomes(&self) -> Table {
        let row = |plan: &Plan| {
            let shares = plan.at_capacity().map(|at| {
                [
                    Some(at.requests_served),
                    Some(at.time_served),
                    at.delayed,
                    at.cut_off,
                    Some(at.utilisation),
                ]
            });
            let shares =
                shares.into_iter().flatten().map(|own| own.map(percent).unwrap_or_default());
            [self.label(plan), plan.capacity_text()].into_iter().chain(shares).collect()
        };
        let served = format!("{}s served", self.noun());
        let header =
            ["server", "capacity", &served, "time served", "waited", "cut off", "utilisation"];
        Table::new(&header, self.all_plans().map(row))
    }

    /// All curves have the same capacities.
    pub(super) fn curves(&self) -> String {
        let Some(first) = self.all_plans().next().filter(|plan| !plan.curve.is_empty()) else {
            return String::new();
        };
        let rows = first.curve.iter().enumerate().map(|(index, point)| {
            let cells = self.all_plans().filter_map(|plan| plan.curve.get(index)).map(|point| {
                format!("{} {}", if point.meets_target { '*' } else { ' ' }, percent(point.served))
            });
            [point.capacity.to_string()].into_iter().chain(cells).collect()
        });
        self.by_server(&["capacity"], rows.collect()).text() + "* meets the target\n"
    }

    /// Who is served: in the worst hour and resource, and by each measure that differs.
    pub(crate) fn groups(&self, times: Times<'_>) -> Vec<Table> {
        let count = format!("{}s", self.noun());
        let worst = |name: &str, times: Times<'_>, of: fn(&Service) -> &Option<Group>| {
            let row = |plan: &Plan| {
                let Group { label, requests, requests_served } =
                    of(plan.service.as_ref()?).as_ref()?;
                Some(vec![
                    self.label(plan),
                    times(label),
                    grouped(requests),
                    percent(*requests_served),
                ])
            };
            let header = ["server", &format!("worst {name}"), &count, "served"];
            Table::new(&header, self.all_plans().filter_map(row))
        };
        let bands = |(name, of): Grouping| {
            let columns: Vec<_> =
                self.all_plans().map(|plan| plan.service.as_ref().map_or(&[][..], of)).collect();
            let first = columns.iter().find(|groups| groups.len() > 1)?;
            let rows = first.iter().enumerate().map(|(index, group)| {
                let share = |groups: &&[Group]| Some(percent(groups.get(index)?.requests_served));
                let shares = columns.iter().map(|groups| share(groups).unwrap_or_default());
                [group.label.clone(), grouped(group.requests)].into_iter().chain(shares).collect()
            });
            Some(self.by_server(&[&format!("served, by {name}"), &count], rows.collect()))
        };
        let worsts = [
            worst(self.hour_name(), times, |service| &service.worst_hour),
            worst("resource", &str::to_owned, |service| &service.worst_resource),
        ];
        worsts.into_iter().chain(GROUPINGS.into_iter().filter_map(bands)).collect()
    }

    pub(crate) fn yardsticks(&self) -> Table {
        let erlang = |estimate: &Option<ErlangB>, load: &str| {
            let ErlangB { load_erlangs, capacity } = estimate.as_ref()?;
            let name = format!("Erlang B, {load} ({} erlangs)", significant(*load_erlangs, 3));
            Some(vec![name, capacity.to_string()])
        };
        let rows = [
            Some(vec!["peak demand".into(), self.peak_demand.to_string()]),
            Some(vec!["the best schedule with hindsight".into(), self.clairvoyant.to_string()]),
            erlang(&self.erlang_b, "mean load"),
            erlang(&self.erlang_b_busy_hour, &format!("busiest {}", self.hour_name())),
        ];
        Table::new(&["for comparison", "capacity"], rows.into_iter().flatten())
    }

    /// A table with the columns `leading`, and then one for each server.
    fn by_server(&self, leading: &[&str], rows: Vec<Vec<String>>) -> Table {
        let live = self.live.iter().map(|live| &*live.pauses);
        let names = live.chain(self.plans.iter().map(|plan| &*plan.selector));
        Table::new(&leading.iter().copied().chain(names).collect::<Vec<_>>(), rows)
    }
}

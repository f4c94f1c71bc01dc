//! The tables of a plan, for the terminal and the page alike.

use super::{
    Choice, ErlangB, Group, PlanReport, ResourcePlan, Role, ServerPlan, Service, Size,
    words::chance,
};
use crate::{
    dates,
    text::{Table, grouped, percent, significant},
};

type Grouping = (&'static str, fn(&Service) -> &[Group]);

const GROUPINGS: [Grouping; 3] = [
    ("length", |service| &service.by_length),
    ("weight", |service| &service.by_weight),
    ("demand", |service| &service.by_demand),
];

impl ServerPlan {
    pub(crate) fn capacity_text(&self) -> String {
        self.capacity.map_or("out of reach".into(), |capacity| capacity.to_string())
    }
}

impl PlanReport {
    /// The name of `plan`, with its kind.
    pub(crate) fn label(&self, plan: &ServerPlan) -> String {
        match self.plans.iter().any(|selector| std::ptr::eq(selector, plan)) {
            true => format!("selector {}", plan.selector),
            false => plan.selector.clone(),
        }
    }

    /// What the kinds of server assume.
    pub(crate) fn servers_note(&self) -> String {
        let mut note = format!(
            "A live server takes each {0} that fits as it starts, and either releases or holds its \
             slot in a pause. A selector is told each {0}'s length and pauses in advance, which a \
             streaming server is not.",
            self.noun()
        );
        note.extend(self.pinned.then_some(" Here a selector also keeps each on one channel."));
        note.extend(self.wait.as_ref().map(|_| " Nobody waits for a selector."));
        note.extend(
            (self.resources > 1).then_some(" From here on, all resources have the same capacity."),
        );
        note
    }

    /// The capacities to choose between. It has no rows if the server was full, since the shares would
    /// be guesses.
    pub(crate) fn choice_table(&self) -> Table {
        let row = |choice: &Choice| {
            let name = match choice.role {
                Role::Present => "yours now",
                Role::Needed => "the log needed",
                Role::Advised => "the plan",
                Role::High if self.forecast.is_some() => "enough 95 times in 100",
                Role::High => "top of the range",
            };
            let worst_day = choice.worst_day.as_ref().filter(|_| self.days.len() > 1);
            vec![
                name.into(),
                self.with_unit(choice.capacity),
                percent(choice.served),
                worst_day
                    .map(|it| format!("{}: {}", dates::day(&it.at), percent(it.served)))
                    .unwrap_or_default(),
                choice.chance_of_enough.map(chance).unwrap_or_default(),
            ]
        };
        let is_shown = |choice: &&Choice| {
            let is_needless = choice.role == Role::High && self.forecast.is_some() && self.is_brief;
            let is_misleading = choice.role == Role::Present && self.present_in_all().is_none();
            !(self.was_full() || is_needless || is_misleading)
        };
        let mut choices: Vec<_> = self.choices.iter().filter(is_shown).collect();
        choices.sort_by(|a, b| a.capacity.get().total_cmp(&b.capacity.get()));
        let header = ["choice", "capacity", "serves in the log", "worst day", "chance of enough"];
        Table::new(&header, choices.into_iter().map(row))
    }

    pub(crate) fn resource_sizes(&self) -> Table {
        let row = |name: &str, size: &Size, peak| {
            let machines = size.servers_for_advised.or(size.servers);
            vec![
                name.into(),
                size.advised.map(|advised| self.short(advised)).unwrap_or_default(),
                machines.map(grouped).unwrap_or_default(),
                self.short(size.capacity),
                self.short(peak),
                format!("{} to {}", self.short(size.low), self.short(size.high)),
            ]
        };
        let each = self.by_resource.iter();
        let each = each.map(|ResourcePlan { load, size }| row(&load.name, size, load.peak_demand));
        let header = ["resource", "plan for", "machines", "log needed", "its peak", "next period"];
        Table::new(&header, each)
    }

    /// What each server needs, and does with it.
    pub(crate) fn outcomes(&self) -> Table {
        let row = |plan: &ServerPlan| {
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
                shares.into_iter().flatten().map(|share| share.map(percent).unwrap_or_default());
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
    pub(crate) fn groups(&self) -> Vec<Table> {
        let count = format!("{}s", self.noun());
        let worst = |name: &str, of: fn(&Service) -> &Option<Group>| {
            let row = |plan: &ServerPlan| {
                let Group { label, requests, requests_served } =
                    of(plan.service.as_ref()?).as_ref()?;
                Some(vec![
                    self.label(plan),
                    label.clone(),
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
            worst(self.hour_name(), |service| &service.worst_hour),
            worst("resource", |service| &service.worst_resource),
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

//! Decides which column plays which role: as the flags say, as the product has it, or by name.

use tisp_core::{Message, message, setting};

use super::{
    names::{Name, Role, VIEWER_SYNONYMS, column_named},
    products::Product,
};
use crate::{Format, ReadOptions, error::quoted};

const NETFLIX: [(Role, &str); 4] = [
    (Role::Id, "Profile Name,Title"),
    (Role::Start, "Start Time"),
    (Role::Duration, "Duration"),
    (Role::Supplement, "Supplemental Video Type"),
];

/// Its errors are phrases that name the flag to pass.
pub struct Search<'a> {
    names: &'a [&'a str],
    pub parsed: Vec<Name>,
    is_taken: Vec<bool>,
    /// `Some` and empty for a role that a flag turns off.
    pub found: [Option<Vec<usize>>; Role::ALL.len()],
    /// The roles that the product gave.
    pub implied: Vec<Role>,
}

impl<'a> Search<'a> {
    /// Starts with what the flags and the product say.
    pub fn new(
        names: &'a [&'a str],
        options: &ReadOptions,
        product: Option<&Product>,
    ) -> Result<Self, Message> {
        let mut search = Self {
            parsed: names.iter().map(|name| Name::new(name)).collect(),
            is_taken: vec![false; names.len()],
            names,
            found: Default::default(),
            implied: Vec::new(),
        };
        for role in Role::ALL {
            if let Some(flag) = role.flag(options) {
                search.take_named(role, flag)?;
            }
        }
        if search.has(Role::Bytes) {
            if search.has(Role::Demand) {
                return Err(message!(
                    "pass only one of ",
                    setting("bytes"),
                    " and ",
                    setting("demand")
                ));
            }
            search.take(Role::Demand, Vec::new());
        }
        product.inspect(|product| search.imply(product, options));
        Ok(search)
    }

    fn imply(&mut self, product: &Product, options: &ReadOptions) {
        use Role::*;
        let span_count = |search: &Self| {
            [Start, End, Duration].into_iter().filter(|&role| search.has(role)).count()
        };
        let (names_spans, names_events) = (span_count(self) > 0, self.has(Time) || self.has(Event));
        let logs_events = product.roles.iter().any(|(role, _)| *role == Event);
        for &(role, list) in product.roles {
            let is_overridden = match role {
                _ if logs_events => names_spans,
                Start | End | Duration => names_events || span_count(self) >= 2,
                Time => names_spans,
                _ => false,
            };
            // The zone's name matters only where times are not all taken as UTC.
            let zone = product.zone_column.filter(|_| role == Time && options.timezone.is_some());
            let indices: Vec<_> = list
                .split(',')
                .chain(zone)
                .filter_map(|name| column_named(self.names, name).ok())
                .collect();
            if !is_overridden && self.found[role as usize].is_none() && !indices.is_empty() {
                self.take(role, indices);
                self.implied.push(role);
            }
        }
    }

    /// Finds the roles in a log of hits, where one time is all that a row needs.
    pub fn run_on_hits(&mut self) -> Result<(), Message> {
        use Role::*;
        let mut named =
            [Start, End, Duration, Arrival, Event].map(|role| self.found[role as usize].take());
        if let Some(indices) =
            named[..2].iter_mut().find_map(Option::take).filter(|_| !self.has(Time))
        {
            self.take(Time, indices);
        }
        self.guess_by(Time, |name| name.is_among("timestamp datetime", Time))?;
        self.guess_by(Time, |name| name.is_among("time date", Time))?;
        self.guess_by(Time, |name| name.is_among("ts timeiso8601 reqtime start started", Time))?;
        [Weight, Demand, Resource].into_iter().try_for_each(|role| self.guess(role))?;
        if self.has(Time) {
            Ok(())
        } else {
            Err(message!(
                "cannot tell which column holds the time of a hit; pass ",
                setting("time")
            ))
        }
    }

    /// Finds the roles in a table of spans or of events.
    pub fn run(&mut self, options: &ReadOptions) -> Result<(), Message> {
        use Role::*;
        let is_netflix = options.format == Some(Format::Netflix)
            || (options.format.is_none()
                && NETFLIX.iter().all(|(_, list)| self.named(list).is_ok()));
        for (role, list) in NETFLIX.into_iter().filter(|_| is_netflix) {
            if self.found[role as usize].is_none() && !(role == Duration && self.has(End)) {
                self.take_named(role, list)?;
            }
        }

        let names_events = self.has(Time) || self.has(Event);
        let looks_back = self.has(End) && self.has(Duration);
        if !names_events && !looks_back {
            self.guess(Start)?;
            if !self.has(Duration) {
                self.guess(End)?;
            }
            if !self.has(End) {
                self.guess_duration()?;
            }
        }
        if !names_events && !looks_back && (self.has(End) || self.has(Duration)) {
            // In a queue or a hotel, what arrives starts at once.
            self.guess_by(Start, |name| name.is_among("arrival arrived", Arrival))?;
            self.guess_by(Start, |name| name.is_among("timestamp datetime", Time))?;
            self.guess_by(Start, |name| name.is_among("time ts date", Time))?;
            if !self.has(Start) {
                self.guess(End)?;
                self.guess_duration()?;
            }
        } else if !looks_back && !self.has(Start) {
            self.guess(Event)?;
            if self.has(Event) {
                self.guess_by(Time, |name| name.is_among("time date", Time))?;
                self.guess(Time)?;
            }
        }
        let is_event_log = self.has(Time) || self.has(Event);
        for role in [Id, Weight, Demand, Resource] {
            self.guess(role)?;
        }
        if is_event_log {
            self.check_event_log()
        } else {
            self.guess(Arrival).and(self.check_spans())
        }
    }

    fn guess_duration(&mut self) -> Result<(), Message> {
        self.guess(Role::Duration)?;
        self.guess_by(Role::Duration, |name| name.key.is_empty() && name.unit.is_some())?;
        self.guess_by(Role::Duration, |name| {
            matches!(&*name.key, "viewed" | "listened") && name.unit.is_some()
        })
    }

    fn check_spans(&self) -> Result<(), Message> {
        let (missing, flags) =
            match (self.has(Role::Start), self.has(Role::End), self.has(Role::Duration)) {
                (true, true, true) => {
                    return Err(message!(
                        "pass only two of ",
                        setting("start"),
                        ", ",
                        setting("end"),
                        " and ",
                        setting("duration")
                    ));
                }
                (true, true, _) | (true, _, true) | (_, true, true) => return Ok(()),
                (true, ..) => {
                    ("column holds the end", message!(setting("end"), " or ", setting("duration")))
                }
                (false, false, false) => (
                    "columns hold the start and the end",
                    message!(
                        setting("start"),
                        " with ",
                        setting("end"),
                        " or ",
                        setting("duration"),
                        " (in an event log, ",
                        setting("time"),
                        " and ",
                        setting("event"),
                        ")"
                    ),
                ),
                (false, ..) => ("column holds the start", setting("start").into()),
            };
        Err(message!("cannot tell which {missing}; pass ", flags))
    }

    fn check_event_log(&mut self) -> Result<(), Message> {
        use Role::*;
        let is_stray = |role: &Role| self.has(*role) && !self.implied.contains(role);
        if let Some(role) = [Start, End, Duration, Arrival].into_iter().find(is_stray) {
            return Err(message!(setting(role.name()), " does not apply to an event log"));
        }
        self.guess_by(Id, |name| name.is_among(VIEWER_SYNONYMS, Id))?;
        match [Time, Event, Id].into_iter().find(|&role| !self.has(role)).map(Role::name) {
            Some(role) => Err(message!(
                "cannot tell which column of this event log holds the {role}; pass ",
                setting(role)
            )),
            None => Ok(()),
        }
    }

    pub fn has(&self, role: Role) -> bool {
        self.found[role as usize].as_ref().is_some_and(|indices| !indices.is_empty())
    }

    fn take(&mut self, role: Role, indices: Vec<usize>) {
        // A column may serve twice, as in `--id user,server`, with `resource` still guessed.
        indices.iter().for_each(|&index| self.is_taken[index] |= role != Role::Id);
        self.found[role as usize] = Some(indices);
    }

    fn take_named(&mut self, role: Role, list: &str) -> Result<(), Message> {
        let indices = match self.named(list) {
            Err(_) if list == "none" => Vec::new(),
            named => {
                named.map_err(|problem| message!("{problem}; check ", setting(role.name())))?
            }
        };
        self.take(role, indices);
        Ok(())
    }

    /// The column that `list` names, or else those that its parts between commas name.
    fn named(&self, list: &str) -> Result<Vec<usize>, String> {
        match self.names.iter().position(|name| *name == list) {
            Some(index) if list.contains(',') => Ok(vec![index]),
            _ => list.split(',').map(|name| column_named(self.names, name.trim())).collect(),
        }
    }

    fn guess(&mut self, role: Role) -> Result<(), Message> {
        self.guess_by(role, |name| name.key == role.name())?;
        self.guess_by(role, |name| name.is_among(role.name(), role))?;
        self.guess_by(role, |name| name.is_among(role.synonyms(), role))
    }

    /// Gives `role`, if it is still open, to the one free column that `fits`.
    fn guess_by(&mut self, role: Role, fits: impl Fn(&Name) -> bool) -> Result<(), Message> {
        if self.found[role as usize].is_some() {
            return Ok(());
        }
        let free = (0..self.names.len()).filter(|&index| !self.is_taken[index]);
        let fitting: Vec<_> = free.filter(|&index| fits(&self.parsed[index])).collect();
        let stem = |index: usize, ending| self.parsed[index].key.strip_suffix(ending);
        let joins =
            |date, time| stem(date, "date").is_some() && stem(date, "date") == stem(time, "time");
        match fitting[..] {
            [] => {}
            [_] => self.take(role, fitting),
            [date, time] | [time, date] if joins(date, time) => self.take(role, vec![date, time]),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|index| quoted(self.names[index]));
                let role = role.name();
                return Err(message!(
                    "both {first} and {second} could hold the {role}; pass ",
                    setting(role)
                ));
            }
        }
        Ok(())
    }
}

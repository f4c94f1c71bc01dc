//! Decides which column plays which role: as the settings say, as the product has it, by name, and
//! last by value.

use tisp_core::{Message, message, setting};

use super::{
    names::{
        Name,
        Role::{
            self, Arrival, Bytes, Demand, Duration, End, Event, Id, Resource, Start, Supplement,
            Time, Weight, Zone,
        },
        VIEWER_SYNONYMS, column_named, columns_named,
    },
    products::Product,
    understanding::Understanding,
};
use crate::{Format, NumberUnit, ReadOptions, downloads::RequestRoles, error::quoted};

const NETFLIX: [(Role, &str); 4] = [
    (Id, "Profile Name,Title"),
    (Start, "Start Time"),
    (Duration, "Duration"),
    (Supplement, "Supplemental Video Type"),
];

/// An error here names the setting that would settle the matter.
type Result<T> = std::result::Result<T, Message>;

pub struct RoleSearch<'a> {
    names: &'a [&'a str],
    understanding: &'a Understanding,
    parsed: Vec<Name>,
    is_taken: Vec<bool>,
    /// `Some` and empty for a role that a setting turns off.
    found: [Option<Vec<usize>>; Role::ALL.len()],
    /// The roles that the product gave.
    pub implied: Vec<Role>,
    pub is_start_guessed: bool,
    pub is_span_guessed: bool,
}

impl<'a> RoleSearch<'a> {
    /// Starts with what the settings and the product say.
    pub fn new(
        names: &'a [&'a str],
        options: &ReadOptions,
        understanding: &'a Understanding,
    ) -> Result<Self> {
        let mut search = Self {
            names,
            understanding,
            parsed: names.iter().map(|name| Name::new(name)).collect(),
            is_taken: names
                .iter()
                .map(|name| understanding.spare.iter().any(|spare| spare == name))
                .collect(),
            found: Default::default(),
            implied: Vec::new(),
            is_start_guessed: false,
            is_span_guessed: false,
        };
        for role in Role::ALL {
            if let Some(list) = role.flag(options) {
                search.take_named(role, list)?;
            }
        }
        if search.has(Bytes) {
            if search.has(Demand) {
                return Err(message!(
                    "pass only one of ",
                    setting("bytes"),
                    " and ",
                    setting("demand")
                ));
            }
            search.take(Demand, Vec::new());
        }
        if let Some(product) = understanding.product.filter(|_| understanding.requests.is_none()) {
            search.imply(product);
        }
        Ok(search)
    }

    fn imply(&mut self, product: &Product) {
        let span_count = |search: &Self| {
            [Start, End, Duration].into_iter().filter(|&role| search.has(role)).count()
        };
        let (names_spans, names_events) = (span_count(self) > 0, self.has(Time) || self.has(Event));
        let logs_events = product.roles.iter().any(|(role, _)| *role == Event);
        for &(role, list) in product.roles {
            let is_overruled = match role {
                Zone => !self.implied.contains(&Time),
                _ if logs_events => names_spans,
                Start | End | Duration => names_events || span_count(self) >= 2,
                Time => names_spans,
                _ => false,
            };
            let column = |name: &str| match name.strip_suffix('?') {
                Some(name) if self.understanding.patchy.iter().any(|patchy| patchy == name) => None,
                optional => column_named(self.names, optional.unwrap_or(name)).ok(),
            };
            let indices: Vec<_> = list.split(',').filter_map(column).collect();
            if !is_overruled && self.found[role as usize].is_none() && !indices.is_empty() {
                self.take(role, indices);
                self.implied.push(role);
            }
        }
    }

    /// Finds the roles in a log of downloads, and gives the columns that the user named as the viewer.
    pub fn run_on_downloads(&mut self, requests: &RequestRoles) -> Result<Option<Vec<usize>>> {
        let viewer = self.found[Id as usize].take();
        // The settings for times have had their say in `requests`.
        for role in [Start, End, Duration, Arrival, Event, Time] {
            self.found[role as usize] = None;
        }
        for (role, names) in [(Time, &requests.timing.stamp), (End, &requests.timing.end)] {
            let indices = names.iter().filter_map(|name| self.index_of(name)).collect();
            self.take(role, indices);
        }
        [Weight, Demand, Resource].into_iter().try_for_each(|role| self.guess(role))?;
        if !self.has(Time) {
            return Err(message!(
                "cannot tell which column holds the time of a download; pass ",
                setting("time")
            ));
        }
        Ok(viewer)
    }

    /// Finds the roles in a table of spans or of events.
    pub fn run(&mut self, options: &ReadOptions) -> Result<()> {
        self.take_netflix(options)?;
        let names_events = self.has(Time) || self.has(Event);
        let looks_back = self.has(End) && self.has(Duration);
        if !names_events && !looks_back {
            self.guess_span()?;
        }
        if !looks_back
            && !self.has(Start)
            && (names_events || !self.has(End) && !self.has(Duration))
        {
            self.guess_events()?;
        }
        let is_event_log = self.has(Time) || self.has(Event);
        [Id, Weight, Demand, Resource].into_iter().try_for_each(|role| self.guess(role))?;
        if is_event_log {
            return self.check_event_log();
        }
        self.guess(Arrival)?;
        self.guess_span_by_value();
        self.check_spans()
    }

    fn take_netflix(&mut self, options: &ReadOptions) -> Result<()> {
        let is_netflix = options.format == Some(Format::Netflix)
            || (options.format.is_none()
                && NETFLIX.iter().all(|(_, list)| columns_named(self.names, list).is_ok()));
        for (role, list) in NETFLIX.into_iter().filter(|_| is_netflix) {
            if self.found[role as usize].is_none() && !(role == Duration && self.has(End)) {
                self.take_named(role, list)?;
            }
        }
        Ok(())
    }

    fn guess_span(&mut self) -> Result<()> {
        self.guess(Start)?;
        if !self.has(Duration) {
            self.guess(End)?;
        }
        if !self.has(End) {
            self.guess_duration()?;
        }
        if !self.has(End) && !self.has(Duration) {
            return Ok(());
        }
        // In a queue or a hotel, what arrives starts at once.
        self.guess_by(Start, |name| name.is_among("arrival arrived", Arrival))?;
        let has_named_start = self.has(Start);
        self.guess_by(Start, |name| name.is_among("timestamp datetime", Time))?;
        self.guess_by(Start, |name| name.is_among("time ts date", Time))?;
        self.is_start_guessed = self.has(Start) && !has_named_start;
        if !self.has(Start) {
            self.guess(End)?;
            self.guess_duration()?;
        }
        Ok(())
    }

    fn guess_duration(&mut self) -> Result<()> {
        self.guess(Duration)?;
        self.guess_by(Duration, |name| name.key.is_empty() && name.unit.is_some())?;
        self.guess_by(Duration, |name| {
            matches!(&*name.key, "viewed" | "listened") && name.unit.is_some()
        })
    }

    fn guess_events(&mut self) -> Result<()> {
        self.guess(Event)?;
        let by_value = self.understanding.events.as_deref().and_then(|name| self.index_of(name));
        if let Some(index) = by_value.filter(|_| self.found[Event as usize].is_none()) {
            self.take(Event, vec![index]);
        }
        if self.has(Event) {
            self.guess_by(Time, |name| name.is_among("time date", Time))?;
            self.guess(Time)?;
            if let ([only], None) = (&self.free_dates()[..], &self.found[Time as usize]) {
                self.take(Time, vec![*only]);
            }
        }
        Ok(())
    }

    /// Where names do not make a span, takes the only column of dates, or the only two.
    fn guess_span_by_value(&mut self) {
        if self.found[Start as usize].is_some() || self.found[End as usize].is_some() {
            return;
        }
        match self.free_dates()[..] {
            [start] if self.has(Duration) => {
                self.take(Start, vec![start]);
                self.is_start_guessed = true;
            }
            [start, end] if self.understanding.are_dates_a_span && !self.has(Duration) => {
                self.take(Start, vec![start]);
                self.take(End, vec![end]);
                self.is_span_guessed = true;
            }
            _ => {}
        }
    }

    fn free_dates(&self) -> Vec<usize> {
        let dated = self.understanding.dated.iter().filter_map(|name| self.index_of(name));
        dated.filter(|&index| !self.is_taken[index]).collect()
    }

    fn check_spans(&self) -> Result<()> {
        let (start, end, duration) = (setting("start"), setting("end"), setting("duration"));
        Err(match (self.has(Start), self.has(End), self.has(Duration)) {
            (true, true, true) => {
                message!("pass only two of ", start, ", ", end, " and ", duration)
            }
            (true, true, _) | (true, _, true) | (_, true, true) => return Ok(()),
            (true, ..) => {
                message!("cannot tell which column holds the end; pass ", end, " or ", duration)
            }
            (false, false, false) => message!(
                "cannot tell which columns hold the start and the end; pass ",
                start,
                " with ",
                end,
                " or ",
                duration,
                " (in an event log, ",
                setting("time"),
                " and ",
                setting("event"),
                "; if rows are downloads of media, ",
                setting("hits"),
                ")"
            ),
            (false, false, true) => message!(
                "cannot tell which column holds the start; pass ",
                start,
                ", or ",
                end,
                " if rows are stamped as they end"
            ),
            (false, true, false) => {
                message!("cannot tell which column holds the start; pass ", start, " or ", duration)
            }
        })
    }

    fn check_event_log(&mut self) -> Result<()> {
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
        !self.indices(role).is_empty()
    }

    pub fn indices(&self, role: Role) -> &[usize] {
        self.found[role as usize].as_deref().unwrap_or_default()
    }

    /// What a plain number counts in the column of `role`.
    pub fn unit(&self, role: Role, options: &ReadOptions) -> Option<NumberUnit> {
        let named = |role| self.indices(role).first().and_then(|&index| self.parsed[index].unit);
        let product =
            self.understanding.product.filter(|_| role == Duration && self.implied.contains(&role));
        let implied = product.map(|product| product.length_unit);
        named(role).or(options.time_unit).or(named(Start)).or(named(End)).or(implied)
    }

    pub fn is_utc(&self, role: Role) -> bool {
        self.has(Supplement)
            || self.understanding.product.is_some_and(|product| product.is_utc)
            || self.indices(role).iter().any(|&index| self.parsed[index].is_utc)
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| *known == name)
    }

    fn take(&mut self, role: Role, indices: Vec<usize>) {
        // A column may serve twice, as in `--id user,server`, with `resource` still guessed.
        indices.iter().for_each(|&index| self.is_taken[index] |= role != Id);
        self.found[role as usize] = Some(indices);
    }

    fn take_named(&mut self, role: Role, list: &str) -> Result<()> {
        // `bytes` stands for the bytes sent in any server's log, whatever that calls them.
        let sent = self.understanding.requests.as_ref().and_then(RequestRoles::bytes);
        let indices = match (columns_named(self.names, list), sent) {
            (Err(_), _) if list == "none" => Vec::new(),
            (Err(_), Some(sent)) if list == "bytes" => self.index_of(sent).into_iter().collect(),
            (named, _) => {
                named.map_err(|problem| message!("{problem}; check ", setting(role.name())))?
            }
        };
        self.take(role, indices);
        Ok(())
    }

    fn guess(&mut self, role: Role) -> Result<()> {
        self.guess_by(role, |name| name.key == role.name())?;
        self.guess_by(role, |name| name.is_among(role.name(), role))?;
        self.guess_by(role, |name| name.is_among(role.synonyms(), role))
    }

    /// Gives `role`, if it is still open, to the one free column that `fits`.
    fn guess_by(&mut self, role: Role, fits: impl Fn(&Name) -> bool) -> Result<()> {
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

//! Decides which column plays which role.

use super::names::{Name, Role, VIEWER_SYNONYMS, simplified};
use crate::{
    Format, NumberUnit, ReadOptions, Reading,
    error::{Fault, Result, quoted},
};

const NETFLIX: [(Role, &str); 4] = [
    (Role::Id, "Profile Name,Title"),
    (Role::Start, "Start Time"),
    (Role::Duration, "Duration"),
    (Role::Supplement, "Supplemental Video Type"),
];
const MAX_LISTED_COLUMNS: usize = 40;

/// The source of one role's values.
#[derive(Clone, Default)]
pub struct Column {
    /// Empty if the role is not played. Several are joined into one value.
    pub indices: Vec<usize>,
    pub name: String,
    /// What a plain number in it counts.
    pub unit: Option<NumberUnit>,
}

/// The columns of a table, by role.
#[derive(Clone, Default)]
pub struct Columns {
    by_role: [Column; Role::ALL.len()],
    ignored: Vec<String>,
}

impl std::ops::Index<Role> for Columns {
    type Output = Column;

    fn index(&self, role: Role) -> &Column {
        &self.by_role[role as usize]
    }
}

impl Columns {
    /// Gives roles to the columns called `names`: as the flags say, and otherwise by name.
    pub fn resolve(names: &[impl AsRef<str>], options: &ReadOptions) -> Result<Self> {
        let names: Vec<_> = names.iter().map(AsRef::as_ref).collect();
        let mut search = Search {
            parsed: names.iter().map(|name| Name::new(name)).collect(),
            is_taken: vec![false; names.len()],
            names: &names,
            found: Default::default(),
        };
        search.run(options).map_err(|problem| {
            let mut listed: Vec<_> =
                names.iter().take(MAX_LISTED_COLUMNS).map(|name| quoted(name)).collect();
            listed.extend((names.len() > MAX_LISTED_COLUMNS).then(|| "...".into()));
            Fault::file(format!("{problem}. The columns are {}", listed.join(", ")))
        })?;
        Ok(search.into_columns(options.time_unit))
    }

    pub fn has(&self, role: Role) -> bool {
        !self[role].indices.is_empty()
    }

    /// The roles that are played, with their columns.
    pub fn iter(&self) -> impl Iterator<Item = (Role, &Column)> {
        Role::ALL.into_iter().zip(&self.by_role).filter(|(_, column)| !column.indices.is_empty())
    }

    /// A column of dates that no role uses.
    pub fn ignored_date(&self) -> Option<&str> {
        let is_date = |name: &&String| matches!(simplified(name).as_str(), "date" | "day");
        self.ignored.iter().find(is_date).map(String::as_str)
    }

    pub fn report(&self, reading: &mut Reading) {
        for (role, column) in self.iter() {
            if reading.columns.iter().all(|(known, _)| *known != role.name()) {
                reading.columns.push((role.name(), column.name.clone()));
            }
        }
        reading.ignored_columns.clone_from(&self.ignored);
    }
}

/// Its errors are phrases that name the flag to pass.
struct Search<'a> {
    names: &'a [&'a str],
    parsed: Vec<Name>,
    is_taken: Vec<bool>,
    /// `Some` and empty for a role that a flag turns off.
    found: [Option<Vec<usize>>; Role::ALL.len()],
}

impl Search<'_> {
    fn run(&mut self, options: &ReadOptions) -> Result<(), String> {
        use Role::*;
        for role in Role::ALL {
            if let Some(flag) = role.flag(options) {
                self.take_named(role, flag)?;
            }
        }
        let is_netflix = options.format == Some(Format::Netflix)
            || (options.format.is_none()
                && NETFLIX.iter().all(|(_, list)| self.named(list).is_ok()));
        for (role, list) in NETFLIX.into_iter().filter(|_| is_netflix) {
            if self.found[role as usize].is_none() && !(role == Duration && self.has(End)) {
                self.take_named(role, list)?;
            }
        }

        if !self.has(Time) && !self.has(Event) {
            self.guess(Start)?;
            if !self.has(Duration) {
                self.guess(End)?;
            }
            if !self.has(End) {
                self.guess(Duration)?;
                self.guess_by(Duration, |name| name.key.is_empty() && name.unit.is_some())?;
            }
        }
        if self.has(End) || self.has(Duration) {
            // In a queue or a hotel, what arrives starts at once.
            self.guess_by(Start, |name| name.is_among("arrival arrived", Arrival))?;
            self.guess_by(Start, |name| name.is_among("time timestamp ts datetime date", Time))?;
        } else if !self.has(Start) {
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

    fn check_spans(&self) -> Result<(), String> {
        let (missing, flags) =
            match (self.has(Role::Start), self.has(Role::End), self.has(Role::Duration)) {
                (_, true, true) => return Err("pass only one of ‹end› and ‹duration›".into()),
                (true, true, _) | (true, _, true) => return Ok(()),
                (true, ..) => ("column holds the end", "‹end› or ‹duration›"),
                (false, false, false) => (
                    "columns hold the start and the end",
                    "‹start› with ‹end› or ‹duration› (in an event log, ‹time› and ‹event›)",
                ),
                (false, ..) => ("column holds the start", "‹start›"),
            };
        Err(format!("cannot tell which {missing}; pass {flags}"))
    }

    fn check_event_log(&mut self) -> Result<(), String> {
        use Role::*;
        if let Some(role) = [Start, End, Duration, Arrival].into_iter().find(|&role| self.has(role))
        {
            return Err(format!("‹{}› does not apply to an event log", role.name()));
        }
        self.guess_by(Id, |name| name.is_among(VIEWER_SYNONYMS, Id))?;
        match [Time, Event, Id].into_iter().find(|&role| !self.has(role)).map(Role::name) {
            Some(role) => Err(format!(
                "cannot tell which column of this event log holds the {role}; pass ‹{role}›"
            )),
            None => Ok(()),
        }
    }

    fn has(&self, role: Role) -> bool {
        self.found[role as usize].as_ref().is_some_and(|indices| !indices.is_empty())
    }

    fn take(&mut self, role: Role, indices: Vec<usize>) {
        // A column may serve twice, as in `--id user,server`, with `resource` still guessed.
        indices.iter().for_each(|&index| self.is_taken[index] |= role != Role::Id);
        self.found[role as usize] = Some(indices);
    }

    fn take_named(&mut self, role: Role, list: &str) -> Result<(), String> {
        let indices = match self.named(list) {
            Err(_) if list == "none" => Vec::new(),
            named => named.map_err(|problem| format!("{problem}; check ‹{}›", role.name()))?,
        };
        self.take(role, indices);
        Ok(())
    }

    /// The column that `list` names, or else those that its parts between commas name.
    fn named(&self, list: &str) -> Result<Vec<usize>, String> {
        match self.names.iter().position(|name| *name == list) {
            Some(index) if list.contains(',') => Ok(vec![index]),
            _ => list.split(',').map(|name| self.one_named(name.trim())).collect(),
        }
    }

    fn one_named(&self, wanted: &str) -> Result<usize, String> {
        let all = 0..self.names.len();
        let mut matches: Vec<_> =
            all.clone().filter(|&index| self.names[index] == wanted).collect();
        let loose = simplified(wanted);
        if matches.is_empty() && !loose.is_empty() {
            matches.extend(all.clone().filter(|&index| simplified(self.names[index]) == loose));
        }
        let numbered = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        match matches[..] {
            [index] => Ok(index),
            [] => numbered
                .filter(|index| all.contains(index))
                .ok_or_else(|| format!("there is no column {}", quoted(wanted))),
            _ => Err(format!("several columns are called {}, so give its number", quoted(wanted))),
        }
    }

    fn guess(&mut self, role: Role) -> Result<(), String> {
        self.guess_by(role, |name| name.key == role.name())?;
        self.guess_by(role, |name| name.is_among(role.name(), role))?;
        self.guess_by(role, |name| name.is_among(role.synonyms(), role))
    }

    /// Gives `role`, if it is still open, to the one free column that `fits`.
    fn guess_by(&mut self, role: Role, fits: impl Fn(&Name) -> bool) -> Result<(), String> {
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
                return Err(format!(
                    "both {first} and {second} could hold the {role}; pass ‹{role}›"
                ));
            }
        }
        Ok(())
    }

    fn into_columns(self, flagged_unit: Option<NumberUnit>) -> Columns {
        let unit_of =
            |indices: &[usize]| indices.first().and_then(|&index| self.parsed[index].unit);
        let [start_unit, end_unit] =
            [Role::Start, Role::End].map(|role| unit_of(self.found[role as usize].as_deref()?));
        let usual_unit = flagged_unit.or(start_unit).or(end_unit);
        let mut is_used = vec![false; self.names.len()];
        let by_role = self.found.clone().map(|indices| {
            let indices = indices.unwrap_or_default();
            indices.iter().for_each(|&index| is_used[index] = true);
            let names: Vec<_> = indices.iter().map(|&index| self.names[index]).collect();
            Column { name: names.join(", "), unit: unit_of(&indices).or(usual_unit), indices }
        });
        let ignored =
            self.names.iter().zip(is_used).filter(|(name, used)| !used && !name.is_empty());
        Columns { by_role, ignored: ignored.map(|(name, _)| name.to_string()).collect() }
    }
}

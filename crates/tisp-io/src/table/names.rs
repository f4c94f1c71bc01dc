//! What a column's name says about its role and its unit.

use crate::{NumberUnit, ReadOptions, error::quoted};

/// What a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Id,
    Start,
    End,
    Duration,
    Arrival,
    Weight,
    Demand,
    Bytes,
    Resource,
    Predicted,
    Time,
    Event,
    /// In a Netflix export, any text here marks a trailer or the like.
    Supplement,
    /// The abbreviation of the zone that a row's time is in.
    Zone,
    /// In an event log, what is being played.
    Title,
}

impl Role {
    pub const ALL: [Self; 15] = {
        use Role::*;
        [
            Id, Start, End, Duration, Arrival, Weight, Demand, Bytes, Resource, Predicted, Time,
            Event, Supplement, Zone, Title,
        ]
    };

    /// The name of its flag, and of its column in the plain format.
    pub fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Start => "start",
            Self::End => "end",
            Self::Duration => "duration",
            Self::Arrival => "arrival",
            Self::Weight => "weight",
            Self::Demand => "demand",
            Self::Bytes => "bytes",
            Self::Resource => "resource",
            Self::Predicted => "predicted",
            Self::Time => "time",
            Self::Event => "event",
            Self::Supplement => "dropped if set",
            Self::Zone => "zone",
            Self::Title => "title",
        }
    }

    pub fn flag(self, options: &ReadOptions) -> Option<&str> {
        match self {
            Self::Id => &options.id,
            Self::Start => &options.start,
            Self::End => &options.end,
            Self::Duration => &options.duration,
            Self::Arrival => &options.arrival,
            Self::Weight => &options.weight,
            Self::Demand => &options.demand,
            Self::Bytes => &options.bytes,
            Self::Resource => &options.resource,
            Self::Predicted => &options.predicted,
            Self::Time => &options.time,
            Self::Event => &options.event,
            Self::Supplement | Self::Zone | Self::Title => &None,
        }
        .as_deref()
    }

    /// Other names for it. Weights and demands change the problem, so they are never guessed.
    pub fn synonyms(self) -> &'static str {
        match self {
            Self::Id => {
                "request requestid session sessionid viewing viewingid viewid playbackid job \
                 jobid booking bookingid reservation reservationid"
            }
            Self::Start => {
                "starts started begin begins began beginning from checkin sessionstart playstart \
                 playbackstart chromstart lo left"
            }
            Self::End => {
                "ends ended stop stops stopped finish finished to until checkout departure \
                 sessionend playend playbackend chromend hi right"
            }
            Self::Duration => {
                "dur length len elapsed run watch watched watchduration play played playduration \
                 sessionduration sessionlength playbackduration usage"
            }
            Self::Arrival => "arrived requested submit submitted",
            Self::Resource => "resourceid chrom chromosome",
            Self::Time => "timestamp ts datetime date t event occurred",
            Self::Event => "eventtype eventname action",
            _ => "",
        }
    }

    pub fn holds_time(self) -> bool {
        matches!(self, Self::Start | Self::End | Self::Duration | Self::Arrival | Self::Time)
    }
}

/// Names for whoever an event belongs to, when a log has no id.
pub const VIEWER_SYNONYMS: &str =
    "user userid username viewer viewerid client clientid device deviceid account accountid";
/// What may follow the name of a column of times.
const TIME_ENDINGS: [&str; 8] = ["", "time", "at", "on", "date", "datetime", "timestamp", "ts"];

/// A column's name, without letter case, punctuation and unit.
pub struct Name {
    pub key: String,
    /// The same for what follows its last point, as a nested key has.
    pub last_key: String,
    pub unit: Option<NumberUnit>,
    pub is_utc: bool,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let mut words = words(name);
        let is_phrase = words.len() > 1;
        let is_utc = words.iter().any(|word| matches!(word.as_str(), "utc" | "gmt"));
        let mut unit = None;
        if is_phrase && matches!(words[words.len() - 1].as_str(), "utc" | "gmt" | "local") {
            words.pop();
        }
        let last = words.len().saturating_sub(1);
        // Single letters are units only at the end of a phrase, as in `start (s)`.
        let position = words.iter().enumerate().rposition(|(index, word)| {
            let may_be_unit = word.len() > 2 || word == "ms" || (is_phrase && index == last);
            unit = unit_named(word).filter(|_| may_be_unit);
            unit.is_some()
        });
        if let Some(position) = position {
            words.remove(position);
            words.retain(|word| word != "in");
        }
        let last_key = simplified(name.rsplit('.').next().unwrap_or_default());
        Self { key: words.concat(), last_key, unit, is_utc }
    }

    /// Whether this is one of `synonyms`, which are separated by spaces.
    pub fn is_among(&self, synonyms: &str, role: Role) -> bool {
        let endings = if role.holds_time() { &TIME_ENDINGS[..] } else { &[""] };
        synonyms
            .split_whitespace()
            .filter_map(|synonym| self.key.strip_prefix(synonym))
            .any(|ending| endings.contains(&ending))
    }
}

/// The column with this name, or with a loose spelling of it, or with this number from 1.
pub fn column_named(names: &[&str], wanted: &str) -> Result<usize, String> {
    let all = 0..names.len();
    let mut matches: Vec<_> = all.clone().filter(|&index| names[index] == wanted).collect();
    let loose = simplified(wanted);
    if matches.is_empty() && !loose.is_empty() {
        matches.extend(all.clone().filter(|&index| simplified(names[index]) == loose));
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

/// The column that `list` names, or else those that its parts between commas name.
pub fn columns_named(names: &[&str], list: &str) -> Result<Vec<usize>, String> {
    match names.iter().position(|name| *name == list) {
        Some(index) if list.contains(',') => Ok(vec![index]),
        _ => list.split(',').map(|name| column_named(names, name.trim())).collect(),
    }
}

/// Whether its name says that a column holds viewers' addresses or user agents, which no result may
/// show.
pub fn is_personal(name: &str, is_server_log: bool) -> bool {
    const ALWAYS: &str = "cip clientip cliip clientaddress ipaddress ipaddr ip ua cdns actormbox";
    const PARTS: [&str; 5] = ["forwardedfor", "useragent", "remoteaddr", "remoteip", "clientip"];
    let name = simplified(name);
    ALWAYS.split(' ').any(|known| known == name)
        || PARTS.iter().any(|part| name.contains(part))
        || (is_server_log && (matches!(&*name, "address" | "agent") || name.starts_with("extra")))
}

/// `name` in lower case, with only its letters and digits.
pub fn simplified(name: &str) -> String {
    words(name).concat()
}

fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for character in name.chars() {
        if character.is_alphanumeric() {
            let is_hump = previous.is_lowercase() && character.is_uppercase();
            match words.last_mut() {
                Some(word) if previous.is_alphanumeric() && !is_hump => {
                    word.extend(character.to_lowercase());
                }
                _ => words.push(character.to_lowercase().collect()),
            }
        }
        previous = character;
    }
    words
}

fn unit_named(word: &str) -> Option<NumberUnit> {
    Some(match word {
        "ns" | "nanos" | "nanoseconds" => NumberUnit::Ns,
        "us" | "µs" | "usec" | "micros" | "microseconds" => NumberUnit::Us,
        "ms" | "msec" | "millis" | "milliseconds" => NumberUnit::Ms,
        "s" | "sec" | "secs" | "seconds" => NumberUnit::S,
        "min" | "mins" | "minutes" => NumberUnit::Min,
        "h" | "hrs" | "hours" => NumberUnit::H,
        "days" | "nights" => NumberUnit::D,
        _ => return None,
    })
}

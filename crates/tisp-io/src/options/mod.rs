//! The settings for reading a trace. One table gives the builder, the keys of a file and the flags.

mod choices;
mod value;

use tisp_core::{SpecError, message, setting};

pub use self::choices::{DecimalMark, Format, NumberUnit, Order};
use self::value::{Conditions, SettingValue};

/// A setting of [`ReadOptions`], as a front end needs to know it.
pub struct Setting {
    /// Its name, as [`ReadOptions::set`] takes it.
    pub name: &'static str,
    /// What stands for its value in help. Empty for a switch, which takes `true` or `false`.
    pub value_name: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// The values that it takes, if they are few.
    pub choices: &'static [&'static str],
}

/// A setting's name, without the `r#` that a keyword needs.
const fn plain(name: &'static str) -> &'static str {
    if let [b'r', b'#', ..] = name.as_bytes() { name.split_at(2).1 } else { name }
}

/// A setting that sweep files of version 1 lack is written only when it is given, so that the keys
/// in a stored journal stay the same.
fn is_unset<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

macro_rules! settings {
    ($(#[doc = $help:literal] $(#[$attribute:meta])? $name:ident($given:ty): $stored:ty = $value_name:literal;)+) => {
        /// How to read a trace. Whatever is left out is worked out from the file.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
        #[must_use]
        pub struct ReadOptions {
            $($(#[$attribute])? pub(crate) $name: $stored,)+
        }

        /// Every setting of [`ReadOptions`].
        pub const SETTINGS: &[Setting] = &[$(Setting {
            name: plain(stringify!($name)),
            value_name: $value_name,
            help: $help.trim_ascii(),
            choices: <$stored>::CHOICES,
        }),+];

        impl ReadOptions {
            $(
                #[doc = $help]
                pub fn $name(mut self, value: $given) -> Self {
                    self.$name.put(value.into());
                    self
                }
            )+

            /// Calls the method `name` with the value that `text` spells.
            ///
            /// # Errors
            /// If there is no such setting, or it does not take the value.
            pub fn set(mut self, name: &str, text: &str) -> Result<Self, SpecError> {
                let outcome = match name {
                    $(_ if name == plain(stringify!($name)) => self.$name.put_text(text),)+
                    _ => return Err(SpecError::new(format!("there is no setting {name:?}"))),
                };
                outcome.map(|()| self).map_err(|why| message!(setting(name.to_owned()), " {text:?}: {why}").into())
            }

            /// The names of the settings that have been given.
            #[doc(hidden)]
            pub fn given(&self) -> Vec<&'static str> {
                let all = [$((plain(stringify!($name)), self.$name != <$stored>::default())),+];
                all.into_iter().filter_map(|(name, is_given)| is_given.then_some(name)).collect()
            }
        }
    };
}

settings! {
    /// Column(s) whose equal values make rows one request; `none` makes each row a request
    id(impl Into<String>): Option<String> = "COLUMN,...";
    /// Column of start times, by name or by number from 1; `date,time` joins two
    start(impl Into<String>): Option<String> = "COLUMN";
    /// Column of end times
    end(impl Into<String>): Option<String> = "COLUMN";
    /// Column of lengths, in place of end times or of start times
    duration(impl Into<String>): Option<String> = "COLUMN";
    /// Column that says when each request was made
    arrival(impl Into<String>): Option<String> = "COLUMN";
    /// Column of each request's value
    weight(impl Into<String>): Option<String> = "COLUMN";
    /// Column of the capacity that each request takes, such as a bitrate
    demand(impl Into<String>): Option<String> = "COLUMN";
    /// Column of bytes sent, which makes the demand each viewing's mean rate in bit/s
    #[serde(skip_serializing_if = "is_unset")]
    bytes(impl Into<String>): Option<String> = "COLUMN";
    /// Column of independent resources, such as servers
    resource(impl Into<String>): Option<String> = "COLUMN";
    /// Column of predicted bits: 1 or true for a request that is expected to be in the optimum
    #[serde(skip_serializing_if = "is_unset")]
    predicted(impl Into<String>): Option<String> = "COLUMN";
    /// In an event log, the column of times
    time(impl Into<String>): Option<String> = "COLUMN";
    /// In an event log, the column that says play, pause, seek or stop
    event(impl Into<String>): Option<String> = "COLUMN";
    /// In an event log, the events that start playing [default: play, resume, join and the like]
    #[serde(skip_serializing_if = "is_unset")]
    play(impl Into<String>): Option<String> = "EVENT,...";
    /// In an event log, the events that pause
    #[serde(skip_serializing_if = "is_unset")]
    pause(impl Into<String>): Option<String> = "EVENT,...";
    /// In an event log, the events that end a viewing
    #[serde(skip_serializing_if = "is_unset")]
    stop(impl Into<String>): Option<String> = "EVENT,...";
    /// Keep only the rows with COLUMN=VALUE; also != < <= > >= ~PATTERN and !~PATTERN; repeatable
    #[serde(skip_serializing_if = "is_unset")]
    r#where(impl Into<String>): Conditions = "CONDITION";
    /// Rows are downloads of media, to be joined into viewings [default: in a log of URLs]
    #[serde(skip_serializing_if = "is_unset")]
    hits(bool): bool = "";
    /// The length of a segment of media, such as 6s [default: from CMCD, or the pauses between hits]
    #[serde(skip_serializing_if = "is_unset")]
    segment(impl Into<String>): Option<String> = "LENGTH";
    /// How long a viewing lasts after its last hit [default: one segment]
    #[serde(skip_serializing_if = "is_unset")]
    tail(impl Into<String>): Option<String> = "LENGTH";
    /// The file's format [default: by its name and content]
    format(Format): Option<Format> = "FORMAT";
    /// The layout of a log's lines, as nginx's log_format or Apache's LogFormat gives it
    #[serde(skip_serializing_if = "is_unset")]
    log_format(impl Into<String>): Option<String> = "PATTERN";
    /// In a workbook, the sheet by name or by number from 1 [default: the one with a table]
    #[serde(skip_serializing_if = "is_unset")]
    sheet(impl Into<String>): Option<String> = "SHEET";
    /// What stands between the fields of a table: one character, tab or space [default: by content]
    #[serde(skip_serializing_if = "is_unset")]
    separator(impl Into<String>): Option<String> = "CHARACTER";
    /// The text encoding, such as windows-1252 or shift_jis [default: by content]
    encoding(impl Into<String>): Option<String> = "NAME";
    /// What plain numbers count, which lets lengths be written as 90s or 1h30m
    time_unit(NumberUnit): Option<NumberUnit> = "UNIT";
    /// How dates are written: dmy, mdy, ymd or a pattern such as '%d/%m/%Y %H:%M'
    time_format(impl Into<String>): Option<String> = "FORMAT";
    /// Zone of the dates that name none, such as Europe/Lisbon or +02:00 [default: UTC]
    timezone(impl Into<String>): Option<String> = "ZONE";
    /// Whether numbers are written 1,234.5 (point) or 1.234,5 (comma) [default: by content]
    decimal_mark(DecimalMark): Option<DecimalMark> = "MARK";
    /// Round times, weights and demands to this many decimal places [default: keep them exact]
    decimals(u32): Option<u32> = "N";
    /// Skip and count the rows that cannot be read, instead of stopping
    skip_invalid(bool): bool = "";
    /// A break longer than this starts a new request [default: 30s between hits, 1h in a Netflix export]
    gap(impl Into<String>): Option<String> = "LENGTH";
    /// The order in which requests arrive [default: by arrival time, or else as in the file]
    order(Order): Option<Order> = "ORDER";
    /// Lay all periods of this length over the first, such as 1d
    fold(impl Into<String>): Option<String> = "LENGTH";
    /// Make the traffic this many times as large, such as 3x or +30%, from seeded copies of its requests
    grow(f64): Option<f64> = "FACTOR";
}

impl ReadOptions {
    /// No setting is given.
    pub fn new() -> Self {
        Self::default()
    }

    /// The factor of growth, if one is given.
    #[doc(hidden)]
    pub fn growth(&self) -> Option<f64> {
        self.grow
    }

    /// The name of the time zone, if one is given.
    #[doc(hidden)]
    pub fn zone_name(&self) -> Option<&str> {
        self.timezone.as_deref()
    }

    /// Whether the seed bears on the requests.
    #[doc(hidden)]
    pub fn is_seeded(&self) -> bool {
        self.grow.is_some() || self.order == Some(Order::Random)
    }
}

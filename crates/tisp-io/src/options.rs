//! The flags that say how to read a trace.

use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// How to read a trace. Whatever is left out is worked out from the file.
#[derive(Clone, Debug, Default, PartialEq, clap::Args, Deserialize, Serialize)]
#[command(next_help_heading = "Reading a trace", about = None, long_about = None)]
#[serde(rename_all = "kebab-case", default, deny_unknown_fields)]
pub struct ReadOptions {
    /// Column(s) whose equal values make rows one request; `none` makes each row a request
    #[arg(long, value_name = "COLUMN,...")]
    pub id: Option<String>,
    /// Column of start times, by name or by number from 1; `date,time` joins two
    #[arg(long, value_name = "COLUMN")]
    pub start: Option<String>,
    /// Column of end times
    #[arg(long, value_name = "COLUMN", conflicts_with = "duration")]
    pub end: Option<String>,
    /// Column of lengths, in place of end times
    #[arg(long, value_name = "COLUMN")]
    pub duration: Option<String>,
    /// Column that says when each request was made
    #[arg(long, value_name = "COLUMN")]
    pub arrival: Option<String>,
    /// Column of each request's value
    #[arg(long, value_name = "COLUMN")]
    pub weight: Option<String>,
    /// Column of the capacity that each request takes, such as a bitrate
    #[arg(long, value_name = "COLUMN")]
    pub demand: Option<String>,
    /// Column of independent resources, such as servers
    #[arg(long, value_name = "COLUMN")]
    pub resource: Option<String>,
    /// In an event log, the column of times
    #[arg(long, value_name = "COLUMN")]
    pub time: Option<String>,
    /// In an event log, the column that says play, pause, seek or stop
    #[arg(long, value_name = "COLUMN")]
    pub event: Option<String>,
    /// The file's format [default: by its name and content]
    #[arg(long)]
    pub format: Option<Format>,
    /// The text encoding, such as windows-1252 or shift_jis [default: by content]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// What plain numbers count, which lets lengths be written as 90s or 1h30m
    #[arg(long, value_name = "UNIT")]
    pub time_unit: Option<NumberUnit>,
    /// How dates are written: dmy, mdy, ymd or a pattern such as '%d/%m/%Y %H:%M'
    #[arg(long, value_name = "FORMAT")]
    pub time_format: Option<String>,
    /// Zone of the dates that name none, such as Europe/Lisbon or +02:00 [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    pub timezone: Option<String>,
    /// Whether numbers are written 1,234.5 (point) or 1.234,5 (comma) [default: by content]
    #[arg(long, value_name = "MARK")]
    pub decimal_mark: Option<DecimalMark>,
    /// Round times, weights and demands to this many decimal places [default: keep them exact]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=9))]
    pub decimals: Option<u32>,
    /// Skip and count the rows that cannot be read, instead of stopping
    #[arg(long)]
    pub skip_invalid: bool,
    /// A break longer than this starts a new request [default: 1h in a Netflix export]
    #[arg(long, value_name = "LENGTH")]
    pub gap: Option<String>,
    /// The order in which requests arrive [default: by arrival time, or else as in the file]
    #[arg(long)]
    pub order: Option<Order>,
    /// Lay all periods of this length over the first, such as 1d
    #[arg(long, value_name = "LENGTH")]
    pub fold: Option<String>,
    /// Add seeded copies of requests on other days until there are this many times as many
    #[arg(long, value_name = "FACTOR")]
    pub grow: Option<f64>,
}

/// A form in which a trace is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    /// A table with any separator
    #[default]
    #[value(alias = "tsv")]
    #[serde(alias = "tsv")]
    Csv,
    /// JSON Lines or a JSON array
    #[value(alias = "jsonl")]
    #[serde(alias = "jsonl")]
    Json,
    /// Apache Parquet
    Parquet,
    /// Netflix's ViewingActivity.csv
    Netflix,
    /// Lancaster Video-on-Demand events
    Actions,
    /// BED3 to BED12
    Bed,
    /// Standard Workload Format
    Swf,
    /// A DIMACS graph
    Dimacs,
    /// The binary form that `tisp convert` writes
    Tisp,
}

/// The name that `--format` takes.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().expect("no format is hidden").get_name())
    }
}

/// An order of arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    /// As in the file
    File,
    /// By first start
    Start,
    /// Shuffled with the seed
    Random,
}

/// What a plain number of time counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "clap would list each comment in the help")]
pub enum NumberUnit {
    Ns,
    Us,
    Ms,
    S,
    Min,
    H,
    D,
}

/// The sign between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs, reason = "clap would list each comment in the help")]
pub enum DecimalMark {
    Point,
    Comma,
}

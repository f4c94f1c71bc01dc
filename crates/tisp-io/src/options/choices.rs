//! The settings that take one of a few words.

use std::fmt;

use super::value::FromText;

macro_rules! choices {
    ($(#[doc = $about:literal] $name:ident {
        $($(#[$attribute:meta])* $variant:ident = $word:literal $(| $alias:literal)*,)+
    })+) => {$(
        #[doc = $about]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$attribute])* #[serde(rename = $word $(, alias = $alias)*)] $variant,)+
        }

        impl FromText for $name {
            const CHOICES: &[&str] = &[$($word $(, $alias)*),+];

            fn from_text(text: &str) -> Result<Self, String> {
                match text {
                    $($word $(| $alias)* => Ok(Self::$variant),)+
                    _ => Err(format!("choose from {}", Self::CHOICES.join(", "))),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $word,)+
                })
            }
        }
    )+};
}

choices! {
    /// A form in which a trace is stored.
    Format {
        /// A table with any separator.
        Csv = "csv" | "tsv",
        /// JSON Lines or a JSON array.
        Json = "json" | "jsonl",
        /// Apache Parquet.
        Parquet = "parquet",
        /// Netflix's `ViewingActivity.csv`.
        Netflix = "netflix",
        /// Lancaster Video-on-Demand events.
        Actions = "actions",
        /// BED3 to BED12.
        Bed = "bed",
        /// Standard Workload Format.
        Swf = "swf",
        /// A DIMACS graph.
        Dimacs = "dimacs",
        /// tisp's own binary form.
        Tisp = "tisp",
        /// A log of lines, such as the access log of nginx, Apache, HAProxy or Icecast.
        AccessLog = "access-log",
        /// A W3C extended log, as SHOUTcast, Wowza, CloudFront and IIS write.
        W3c = "w3c",
        /// The backup of Jellyfin's Playback Reporting.
        Jellyfin = "jellyfin",
        /// An Excel workbook.
        Xlsx = "xlsx",
    }

    /// An order of arrival.
    Order {
        /// As in the file.
        File = "file",
        /// By first start.
        Start = "start",
        /// Shuffled with the seed.
        Random = "random",
    }

    /// What a plain number of time counts.
    NumberUnit {
        /// Nanoseconds.
        Ns = "ns",
        /// Microseconds.
        Us = "us",
        /// Milliseconds.
        Ms = "ms",
        /// Seconds.
        S = "s",
        /// Minutes.
        Min = "min",
        /// Hours.
        H = "h",
        /// Days.
        D = "d",
    }

    /// The sign between the whole part of a number and its fraction.
    DecimalMark {
        /// As in 1,234.5.
        Point = "point",
        /// As in 1.234,5.
        Comma = "comma",
    }
}

#[allow(clippy::derivable_impls, reason = "the macro derives the same for every choice")]
impl Default for Format {
    fn default() -> Self {
        Self::Csv
    }
}

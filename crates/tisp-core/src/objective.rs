//! What a schedule is scored by.

use std::{fmt, str::FromStr};

use crate::Request;

/// What the ratio and the optimum measure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The number of accepted requests.
    #[default]
    Count,
    /// Their total length.
    Length,
    /// Their total weight.
    Weight,
}

impl Objective {
    /// What accepting `request` earns.
    #[inline]
    pub fn value(self, request: &Request<'_>) -> u64 {
        match self {
            Self::Count => 1,
            Self::Length => request.length(),
            Self::Weight => request.weight(),
        }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Count => "count",
            Self::Length => "length",
            Self::Weight => "weight",
        })
    }
}

impl FromStr for Objective {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        [Self::Count, Self::Length, Self::Weight]
            .into_iter()
            .find(|objective| objective.to_string().eq_ignore_ascii_case(text))
            .ok_or_else(|| format!("{text:?} is not an objective; use count, length or weight"))
    }
}

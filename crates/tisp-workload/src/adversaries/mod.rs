//! The registry of adversaries. A new one is a file here and a line in [`ADVERSARIES`].

mod attack;
mod chances;
mod construction;
mod depth;
mod forced;
mod graph;
mod halving;
mod nested;
mod random_family;
mod search;
mod stack;
mod straddle;
mod table;
mod two_length;
mod two_length_pairs;
mod unit_pairs;

pub use attack::Attack;
pub use forced::{Contradiction, Forced};
pub use search::{FoundRequest, Score, Search};
pub use table::{Cell, OVERVIEW, TABLE_1};
use tisp_core::{Parameter, Spec, SpecError, Tick};

/// Every adversary, in the order that `tisp list` shows them.
pub const ADVERSARIES: &[Adversary] = &[
    stack::ADVERSARY,
    depth::ADVERSARY,
    two_length::ADVERSARY,
    unit_pairs::ADVERSARY,
    two_length_pairs::ADVERSARY,
    halving::ADVERSARY,
    graph::ADVERSARY,
    nested::ADVERSARY,
    straddle::ADVERSARY,
    search::ADVERSARY,
];

/// A way to build a trace on which a selector does badly.
#[derive(Clone, Copy, Debug)]
pub struct Adversary {
    /// The name in a spec.
    pub name: &'static str,
    /// One line on what it does.
    pub summary: &'static str,
    /// The keys that a spec may set.
    pub parameters: &'static [Parameter],
    attack: fn(&Spec) -> Result<Attack, SpecError>,
}

/// A request, as the start and end of each segment.
type Segments = Vec<(Tick, Tick)>;

/// A whole-number setting from `least` to `most`. It is a tick, since times are computed from it.
fn tick_setting(
    spec: &Spec,
    key: &str,
    least: u64,
    most: u64,
    default: u64,
) -> Result<Tick, SpecError> {
    crate::settings::count_in(spec, key, least..=most, default).map(u64::cast_signed)
}

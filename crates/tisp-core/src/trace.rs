//! Requests together with the names and units that the user knows them by.

use std::sync::Arc;

use crate::{Batch, Ids, Objective, Places, TimeUnit};

/// How the integers of a [`Batch`] map to the user's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Units {
    /// The meaning of a tick.
    pub time: TimeUnit,
    /// Weights count `10^-weight_places`.
    pub weight_places: u32,
    /// Demands and capacities count `10^-demand_places`.
    pub demand_places: u32,
}

impl Units {
    /// The decimal places of a value under `objective`.
    pub fn value_places(self, objective: Objective) -> u32 {
        match objective {
            Objective::Count => 0,
            Objective::Length => self.time.places,
            Objective::Weight => self.weight_places,
        }
    }
}

/// A whole trace, or one piece of a stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The requests, in arrival order.
    pub requests: Batch,
    /// Their names.
    pub ids: Ids,
    /// The name of each resource so far, by number. Empty without a resource column.
    pub resource_names: Arc<Vec<String>>,
    /// What the integers mean. All pieces of a stream agree on it.
    pub units: Units,
    /// A stream cannot change its units, so it keeps decimal places in reserve for later rows. These
    /// are the ones that no value so far has used.
    pub spare_places: Places,
}

impl From<Batch> for Trace {
    fn from(requests: Batch) -> Self {
        Self { requests, ..Self::default() }
    }
}

/// Why a [`Source`] stopped early.
pub type SourceError = Box<dyn std::error::Error + Send + Sync>;

/// A trace that comes in pieces: from a file, a pipe or a generator.
pub trait Source: Send {
    /// The next piece, which is not empty, or `None` at the end.
    ///
    /// It waits for one request, but never for more: a slow pipe gives small pieces.
    fn next_piece(&mut self) -> Result<Option<Trace>, SourceError>;
}

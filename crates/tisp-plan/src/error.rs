//! Why a plan could not be made.

use tisp_core::{Cancelled, SpecError};
use tisp_engine::RunError;

/// Why a plan could not be made.
#[derive(Debug, thiserror::Error)]
pub enum PlanError {
    /// A run ended early.
    #[error(transparent)]
    Run(#[from] RunError),
    /// A selector cannot be set up for some capacity, or the growth is too great to hold.
    #[error(transparent)]
    Setup(#[from] SpecError),
}

impl From<Cancelled> for PlanError {
    fn from(cancelled: Cancelled) -> Self {
        Self::Run(cancelled.into())
    }
}

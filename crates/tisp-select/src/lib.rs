//! The selector interface of tisp, and the built-in selectors.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod coins;
mod decider;
mod forecast;
mod greedy;
mod guarantee;
mod held;
mod holdings;
mod offer;
mod paper;
mod policy;
mod practical;
mod predicted;
mod registry;
mod resource;
mod revoking;
mod selector;
mod setup;
mod trial;

pub use coins::{Chance, Coins, Draws};
pub use decider::Decider;
pub use forecast::Forecast;
pub use guarantee::{PredictionErrors, ProofCase};
pub use held::{Held, Revocation};
pub use offer::Offer;
pub use policy::Policy;
pub use registry::{Group, Registry, SelectorKind};
pub use resource::Resource;
pub use selector::{Decision, Selector};
pub use setup::{Conditions, Setup};
pub use trial::Trial;

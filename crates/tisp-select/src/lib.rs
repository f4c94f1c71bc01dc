//! The selector interface of tisp, and the built-in selectors.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod coins;
mod decider;
mod greedy;
mod offer;
mod paper;
mod policy;
mod practical;
mod registry;
mod selector;
mod setup;
mod trial;

pub use coins::{Chance, Coins, Draws};
pub use decider::Decider;
pub use offer::Offer;
pub use policy::Policy;
pub use registry::{Registry, SelectorKind};
pub use selector::{Decision, Selector};
pub use setup::{Conditions, Setup};
pub use trial::Trial;

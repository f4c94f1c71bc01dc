//! The selector interface of tisp, and the built-in selectors.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod axis;
mod coins;
mod greedy;
mod offer;
mod paper;
mod policy;
mod practical;
mod registry;
mod selector;
mod session;
mod setup;

pub use axis::Axis;
pub use coins::{Chance, Coins, Draws};
pub use offer::Offer;
pub use policy::Policy;
pub use registry::{Registry, SelectorKind};
pub use selector::{Decision, Selector};
pub use session::Session;
pub use setup::{Conditions, Setup};

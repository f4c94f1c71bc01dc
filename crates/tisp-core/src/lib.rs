//! The vocabulary of tisp: ticks, segments, requests and batches. No I/O.
//!
//! This crate is a part of `tisp`. Only what that crate re-exports is a stable interface.

mod batch;
mod capacity;
mod decimal;
mod digest;
mod divisor;
mod ids;
mod message;
mod monitor;
mod new_request;
mod objective;
mod rebuild;
mod request;
mod seed;
mod segment;
mod shape;
mod spec;
mod time_unit;
mod trace;
mod wording;

pub use batch::{Attributes, Batch, MAX_DEMAND};
pub use capacity::Capacity;
pub use decimal::{Decimal, DecimalError, format_fixed};
pub use digest::Places;
pub use divisor::gcd;
pub use ids::{Id, Ids};
pub use jiff::tz::TimeZone;
pub use message::{Message, Setting, setting};
pub use monitor::{Cancelled, Monitor, Progress, Steps};
pub use new_request::{MAX_RESOURCES, NewRequest};
pub use objective::Objective;
pub use rebuild::Rebuild;
pub use request::Request;
pub use seed::seed_for;
pub use segment::{Segment, Tick, merge_overlapping, parts_before, parts_from};
pub use shape::{Shape, Totals, peak_demand};
pub use spec::{Parameter, Spec, SpecError};
pub use time_unit::{TimeKind, TimeUnit, date_time};
pub use trace::{Source, SourceError, Trace, Units};
pub use wording::{file_name, quoted};

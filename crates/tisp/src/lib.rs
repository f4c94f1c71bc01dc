//! A high-throughput streaming benchmark engine for online t-interval selection.
//!
//! A request is up to t half-open [`Segment`]s of time, and a [`Selector`] must accept or decline
//! it on arrival.
//!
//! Read or build a [`Trace`], and hand it to [`Run`], [`Plan`] or [`Optimum`]. These, [`Bounds`]
//! and `Sweep` are builders whose `run` gives a [`Report`]. Nothing prints or handles signals:
//! progress, warnings and cancelling are callbacks. [`Admission`] puts a selector into a scheduler
//! of your own, and [`Ingest`] puts it behind a queue.
//!
//! Register a selector of your own with any of them, or with `Cli`, and your program has every
//! command of `tisp` for it.
//!
//! ```
//! use tisp::{Cli, Coins, Decision, Offer, Selector, SelectorKind};
//!
//! /// Takes only viewings that have no break.
//! #[derive(Clone)]
//! struct Unbroken;
//!
//! impl Selector for Unbroken {
//!     fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
//!         Decision::accept_if(offer.request().segments().len() == 1)
//!     }
//! }
//!
//! let kind = SelectorKind::new("unbroken", "Declines viewings with breaks", |_| Ok(Unbroken));
//! // A program would call `run()`, which reads its own arguments.
//! let status = Cli::new().selector(kind).run_with(["tisp", "run", "-s", "unbroken", "--no-opt"]);
//! assert_eq!(status, std::process::ExitCode::SUCCESS);
//! ```

mod admission;
mod bounds;
#[cfg(feature = "cli")]
mod cli;
mod context;
mod error;
#[cfg(feature = "cli")]
mod gate;
mod ingest;
mod load;
mod model;
mod optimum;
mod plan;
mod predictions;
mod report;
mod run;
#[cfg(feature = "sweep")]
mod sweep;
mod time_axis;
#[cfg(feature = "sweep")]
mod toml_text;
mod trace;
mod verdict;

pub use admission::{Admission, AdmissionBuilder};
pub use bounds::Bounds;
#[cfg(feature = "cli")]
pub use cli::Cli;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::hosted;
pub use error::{Error, ErrorKind};
pub use ingest::{Ingest, IngestBuilder};
pub use optimum::Optimum;
pub use plan::Plan;
pub use report::Report;
pub use run::Run;
#[cfg(feature = "sweep")]
pub use sweep::Sweep;
pub use tisp_core::{NewRequest, Objective, Progress, Request, Segment, Shape, SpecError, Tick};
pub use tisp_engine::ingest::{IngestError, IngestSummary, Producer};
pub use tisp_io::{DecimalMark, Format, NumberUnit, Order, ReadOptions};
pub use tisp_report::Doubt;
pub use tisp_select::{
    Chance, Coins, Decision, Forecast, Held, Offer, Selector, SelectorKind, Setup,
};
pub use trace::{Input, Trace, TraceBuilder};

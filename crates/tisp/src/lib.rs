//! A high-throughput streaming benchmark engine for online t-interval selection.
//!
//! A request is up to t half-open [`Segment`]s of time, and a [`Selector`] must accept or decline it on
//! arrival. Register a selector of your own with a [`Cli`], and your program has every command of
//! `tisp` for it: `run`, `bounds`, `plan`, `sweep`, `bench` and the rest.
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
//!
//! To submit requests from threads of your own, see [`Ingest`].

mod cli;
mod ingest;

pub use cli::Cli;
pub use ingest::{Ingest, IngestBuilder, IngestError, IngestSummary, Producer};
pub use tisp_core::{Objective, Request, Segment, Shape, SpecError, Tick};
pub use tisp_select::{Chance, Coins, Decision, Offer, Selector, SelectorKind, Setup};

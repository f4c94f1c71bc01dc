//! Logs of requests to a web server, where a row is a download and not a viewing.
//!
//! `roles` finds the parts of a request among the columns, and `request` reads them from a row. A
//! long download is a viewing by itself. Short ones are pieces, which `run` joins while the log is
//! read, so that what is `gathered` follows the viewings. What the runs mean is settled only once the whole log
//! is known: `pace` finds the length of a segment, `viewings` makes the viewings, and `doubts` tests
//! them against the log.

mod cmcd;
mod doubts;
mod explain;
mod gathered;
mod log;
mod pace;
mod request;
mod roles;
mod run;
mod sketch;
mod target;
mod timing;
mod viewings;

pub use self::{
    gathered::Gathered,
    log::DownloadLog,
    request::{Hit, RequestColumns},
    roles::RequestRoles,
    target::{is_media, is_segment},
};

const SECOND_NANOS: i64 = 1_000_000_000;

//! The program and the library, tested as users run them.

mod admission;
mod bench;
mod bounds;
mod capacity;
mod compare;
mod compare_figures;
mod conformance;
mod convert;
mod docs;
mod doubts;
mod figures;
mod forecast;
mod formats;
mod generate;
mod html;
mod library;
mod messages;
mod numbers;
mod opt;
mod plan;
mod planning;
mod predictions;
mod released;
mod released_0_1_1;
mod revoking;
mod revoking_model;
mod run;
mod saved;
#[cfg(unix)]
mod signals;
mod stats;
mod stream;
mod support;
mod sweep;
mod sweep_parameters;
mod usage;

//! A program for trying out the gate, with one more selector: `subject`, which is greedy.
//!
//! Copies of the program under other names have regressed. In `slowed`, the selector takes 15%
//! longer. In `changed`, it makes one decision differently. `tools/gate_rates.py` uses them.

use std::time::Instant;

use tisp::{Cli, Coins, Decision, Offer, Selector, SelectorKind};

/// Long enough that reading the clock costs little.
const STRETCH_REQUESTS: u64 = 100;

#[derive(Clone)]
struct Subject {
    slowdown: f64,
    /// The place of the request that is declined although it fits, among those that do.
    misfit: Option<u64>,
    seen: u64,
    fitted: u64,
    stretch_start: Option<Instant>,
}

impl Selector for Subject {
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        // Spinning for a share of the time just spent slows any machine by that share, and leaves
        // the selector as noisy as it was.
        if self.seen.is_multiple_of(STRETCH_REQUESTS) {
            if let Some(start) = self.stretch_start {
                let end = start + start.elapsed().mul_f64(1.0 + self.slowdown);
                while Instant::now() < end {}
            }
            self.stretch_start = Some(Instant::now());
        }
        self.seen += 1;
        self.fitted += u64::from(offer.fits());
        Decision::accept_if(self.misfit != Some(self.fitted))
    }
}

fn main() -> std::process::ExitCode {
    let program = std::env::current_exe().unwrap_or_default();
    let is_named = |name: &str| program.file_stem().is_some_and(|stem| stem == name);
    let subject = Subject {
        slowdown: if is_named("slowed") { 0.15 } else { 0.0 },
        misfit: is_named("changed").then_some(100),
        seen: 0,
        fitted: 0,
        stretch_start: None,
    };
    let summary = "Greedy, unless the program is named `slowed` or `changed`";
    Cli::new().selector(SelectorKind::new("subject", summary, move |_| Ok(subject.clone()))).run()
}

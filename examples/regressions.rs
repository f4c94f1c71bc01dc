//! A program for trying out the gate, with one more selector: `subject`, which is greedy.
//!
//! Copies of the program under other names have regressed. In `slowed-15`, the selector takes 15%
//! longer, and likewise for any whole number. In `changed` it makes one decision differently, and
//! in `hung` it never makes one. `tools/gate_rates.py` uses them.

use std::time::Instant;

use tisp::{Cli, Coins, Decision, Offer, Selector, SelectorKind};

/// Long enough that reading the clock costs little.
const STRETCH_REQUESTS: u64 = 100;

#[derive(Clone)]
struct Subject {
    slowdown: f64,
    hangs: bool,
    /// The place of the request that is declined although it fits, among those that do.
    misfit: Option<u64>,
    seen: u64,
    fitted: u64,
    stretch_start: Option<Instant>,
}

impl Selector for Subject {
    fn decide(&mut self, offer: &mut Offer<'_>, _: &mut Coins) -> Decision {
        if self.hangs {
            loop {
                std::thread::park();
            }
        }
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
    let name = program.file_stem().unwrap_or_default().to_string_lossy();
    let percent = name.strip_prefix("slowed-").and_then(|percent| percent.parse::<u32>().ok());
    let subject = Subject {
        slowdown: f64::from(percent.unwrap_or(0)) / 100.0,
        hangs: name == "hung",
        misfit: (name == "changed").then_some(100),
        seen: 0,
        fitted: 0,
        stretch_start: None,
    };
    let summary = "Greedy, unless the program is named `slowed-PERCENT`, `changed` or `hung`";
    Cli::new().selector(SelectorKind::new("subject", summary, move |_| Ok(subject.clone()))).run()
}

//! A selector of your own, with the whole command line:
//! `cargo run --release --example own_selector -- run -s wary:odds=0.2 -s greedy`

use tisp::{Chance, Cli, Coins, Decision, Offer, Selector, SelectorKind};

/// Takes a request that is no longer than the average so far, and a longer one only by chance.
#[derive(Clone)]
struct Wary {
    odds: Chance,
    seen: f64,
    mean_length: f64,
}

impl Selector for Wary {
    fn decide(&mut self, offer: &mut Offer<'_>, coins: &mut Coins) -> Decision {
        let length = offer.request().length() as f64;
        self.seen += 1.0;
        self.mean_length += (length - self.mean_length) / self.seen;
        Decision::accept_if(offer.fits() && (length <= self.mean_length || coins.flip(self.odds)))
    }
}

fn main() -> std::process::ExitCode {
    let wary = SelectorKind::new("wary", "Takes long requests only by chance", |setup| {
        let odds = Chance::new(setup.number("odds", Some(0.1))?);
        Ok(Wary { odds, seen: 0.0, mean_length: 0.0 })
    });
    Cli::new().selector(wary.parameter("odds", "The chance of a long request [default: 0.1]")).run()
}

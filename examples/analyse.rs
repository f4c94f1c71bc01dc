//! A log through the library: what `greedy` accepts, the optimum, and a plan.
//!
//! `cargo run --release --example analyse -- datasets/viewings.csv`

use tisp::{Optimum, Plan, Run, Trace};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let trace = Trace::read(std::env::args().nth(1).ok_or("name a trace")?)?;

    let run = Run::new(&trace).selector("greedy").no_opt(true).run()?;
    println!("greedy accepts {}", run.accepted("greedy").ok_or("greedy has not run")?);

    let (lower, upper) = Optimum::new(&trace).run()?.optimum().ok_or("nothing was solved")?;
    println!("the optimum is at least {lower} and at most {upper}");

    let plan = Plan::new(&trace).target("99%").run()?;
    println!("99% need a capacity of {}\n\n{plan}", plan.capacity().ok_or("out of reach")?);
    Ok(())
}

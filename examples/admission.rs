//! A scheduler that embeds a selector, and serves 100 million viewings in flat memory.
//!
//! `cargo run --release --example admission`

use tisp::{Admission, Decision, NewRequest, Segment};

const VIEWINGS: i64 = 100_000_000;

fn main() -> Result<(), tisp::Error> {
    let mut admission = Admission::builder("greedy").capacity(5000).build()?;
    let mut accepted = 0_u64;
    for now in 0..VIEWINGS {
        // Each plays, pauses and plays again, at one of three bitrates and on one of two servers.
        let length = 1 + now * 7919 % 3000;
        let periods = [(now, now + length), (now + length + 60, now + 2 * length + 60)];
        let segments =
            periods.map(|(start, end)| Segment::new(start, end).expect("it has a length"));
        let request = NewRequest::new(&segments).demand([2, 4, 8][now as usize % 3]);

        admission.advance(now);
        accepted +=
            u64::from(admission.offer(request.resource(now as u32 % 2))? == Decision::Accept);
    }
    println!("accepted {accepted} of {VIEWINGS}");
    Ok(())
}

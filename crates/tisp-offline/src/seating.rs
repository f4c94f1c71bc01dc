//! Gives requests numbered channels, first-fit.

use std::ops::Range;

use crate::{
    Seat,
    model::{Model, Run},
};

const BANK_CHANNELS: u64 = u64::BITS as u64;

/// The seats, ordered by request, of those in `order` that find all the channels they need.
///
/// All requests are offered one bank of 64 channels before any is offered the next, which gives the
/// same seats as placing them one by one as long as all fit.
pub fn first_fit(model: &Model, channels: u64, order: impl Iterator<Item = usize>) -> Vec<Seat> {
    let mut needs = model.demands.clone();
    let mut waiting: Vec<_> = order.filter(|&request| needs[request] <= channels).collect();
    let mut bank = Bank::new(model.row_count());
    let mut seats = Vec::new();
    let mut first = 0;
    while first < channels && !waiting.is_empty() {
        let width = (channels - first).min(BANK_CHANNELS);
        let missing = u64::MAX.unbounded_shl(width as u32);
        let first_new = seats.len();
        bank.clear();
        for &request in &waiting {
            let taken = bank.take_lowest(model.runs_of(request), needs[request], missing);
            needs[request] -= u64::from(taken.count_ones());
            seats.extend(ranges(taken, first).map(|channels| Seat { request, channels }));
        }
        first += width;
        first += widen_together(&mut seats[first_new..], &mut needs, channels - first);
        waiting.retain(|&request| needs[request] > 0);
    }
    seats.retain(|seat| needs[seat.request] == 0);
    seats.sort_by_cached_key(|seat| seat.request);
    join_adjacent(&mut seats);
    seats
}

/// Skips the banks that would only repeat the last one, which keeps huge demands cheap. Returns how
/// many channels it gave out, of the `available` ones.
///
/// A request that got `seats` in a bank and needs more took every free channel. So if all of them
/// need more, each took the whole bank, and the next channels go to the same requests until one has
/// its demand.
fn widen_together(seats: &mut [Seat], needs: &mut [u64], available: u64) -> u64 {
    let added = seats.iter().map(|seat| needs[seat.request]).fold(available, u64::min);
    for seat in seats {
        seat.channels.end += added;
        needs[seat.request] -= added;
    }
    added
}

fn join_adjacent(seats: &mut Vec<Seat>) {
    seats.dedup_by(|next, kept| {
        let touches = next.request == kept.request && next.channels.start == kept.channels.end;
        if touches {
            kept.channels.end = next.channels.end;
        }
        touches
    });
}

/// The ranges of consecutive set bits, with bit 0 numbered `first`.
fn ranges(mut bits: u64, first: u64) -> impl Iterator<Item = Range<u64>> {
    std::iter::from_fn(move || {
        let start = (bits != 0).then(|| bits.trailing_zeros())?;
        let end = start + (bits >> start).trailing_ones();
        bits &= u64::MAX.unbounded_shl(end);
        Some(first + u64::from(start)..first + u64::from(end))
    })
}

/// Which of 64 channels are busy in which rows, as an implicit segment tree of bit masks.
struct Bank {
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The channels taken for all its rows at once.
    throughout: u64,
    /// The channels taken in any of its rows, apart from those that an ancestor has `throughout`.
    somewhere: u64,
}

impl Bank {
    fn new(row_count: usize) -> Self {
        Self { nodes: vec![Node::default(); 2 * row_count.next_power_of_two()] }
    }

    fn clear(&mut self) {
        self.nodes.fill(Node::default());
    }

    /// Takes up to `wanted` of the channels that are free in all `runs`, and returns them. The last
    /// bank may have channels `missing`.
    fn take_lowest(&mut self, runs: &[Run], wanted: u64, missing: u64) -> u64 {
        let free = !runs.iter().fold(missing, |busy, &run| self.busy(run, busy));
        let count = wanted.min(free.count_ones().into());
        let taken = free ^ (0..count).fold(free, |bits, _| bits & (bits - 1));
        if taken != 0 {
            runs.iter().for_each(|&run| self.take(run, taken));
        }
        taken
    }

    /// Adds to `busy` the channels that are busy anywhere in `run`.
    fn busy(&self, run: Run, mut busy: u64) -> u64 {
        if busy != u64::MAX {
            walk(self.nodes.len() / 2, run, |at, is_inside| {
                let node = self.nodes[at];
                busy |= if is_inside { node.somewhere } else { node.throughout };
            });
        }
        busy
    }

    fn take(&mut self, run: Run, channels: u64) {
        walk(self.nodes.len() / 2, run, |at, is_inside| {
            self.nodes[at].somewhere |= channels;
            self.nodes[at].throughout |= if is_inside { channels } else { 0 };
        });
    }
}

/// Visits the nodes that make up `run`, as inside it, and all nodes above its first and last row.
fn walk(width: usize, run: Run, mut visit: impl FnMut(usize, bool)) {
    let (mut start, mut end) = (width + run.start as usize, width + run.end as usize);
    for height in 1..=width.ilog2() {
        visit(start >> height, false);
        visit((end - 1) >> height, false);
    }
    while start < end {
        if start % 2 == 1 {
            visit(start, true);
        }
        if end % 2 == 1 {
            visit(end - 1, true);
        }
        (start, end) = (start.div_ceil(2), end / 2);
    }
}

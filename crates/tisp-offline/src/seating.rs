//! Gives requests numbered channels, first-fit.

use std::ops::Range;

use tisp_core::Keyed;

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
        let missing = u64::MAX.unbounded_shl((channels - first).min(BANK_CHANNELS) as u32);
        let first_new = seats.len();
        bank.clear();
        for &request in &waiting {
            let runs = model.runs_of(request);
            let free = !runs.iter().fold(missing, |busy, &run| bank.busy(run, busy));
            let wanted = needs[request].min(free.count_ones().into());
            if wanted > 0 {
                let taken = free ^ (0..wanted).fold(free, |bits, _| bits & (bits - 1));
                runs.iter().for_each(|&run| bank.take(run, taken));
                needs[request] -= wanted;
                seats.extend(ranges(taken, first).map(|channels| Seat { request, channels }));
            }
        }
        first = channels.min(first + BANK_CHANNELS);
        // A request that got channels here and needs more took every free one. So if all of them
        // need more, each took the whole bank, and the next channels go to the same requests until
        // one has its demand. Allocating those at once keeps huge demands cheap.
        let new_seats = &mut seats[first_new..];
        let repeated =
            new_seats.iter().map(|seat| needs[seat.request]).fold(channels - first, u64::min);
        for seat in new_seats {
            seat.channels.end += repeated;
            needs[seat.request] -= repeated;
        }
        first += repeated;
        waiting.retain(|&request| needs[request] > 0);
    }
    seats.retain(|seat| needs[seat.request] == 0);
    Keyed::arrange(&mut seats, |seat, index| Keyed::new(0, seat.request as u64, index));
    seats.dedup_by(|next, kept| {
        let touches = next.request == kept.request && next.channels.start == kept.channels.end;
        if touches {
            kept.channels.end = next.channels.end;
        }
        touches
    });
    seats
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

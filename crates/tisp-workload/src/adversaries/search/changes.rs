//! The small changes by which a search moves from one trace to the next.
//!
//! What matters in a trace is which segments meet. So a segment is usually placed where that
//! changes: touching another, or overlapping it by one tick.

use tisp_core::Tick;
use tisp_engine::Dice;

use super::Search;
use crate::adversaries::Segments;

/// Changes traces at random, within the limits of a search.
pub struct Editor<'a> {
    pub search: &'a Search,
    pub dice: Dice,
}

impl Editor<'_> {
    /// `trace` after one change, or sometimes two. It begins at time 0.
    pub fn changed(&mut self, trace: &[Segments]) -> Vec<Segments> {
        loop {
            let mut changed = trace.to_vec();
            self.change(&mut changed);
            if self.dice.flip(0.25) {
                self.change(&mut changed);
            }
            changed.iter_mut().for_each(|request| request.sort_unstable());
            start_at_zero(&mut changed);
            if self.is_allowed(&changed) && changed != trace {
                return changed;
            }
            // Under the tightest limits there is no other trace.
            if self.dice.flip(0.01) && !trace.is_empty() {
                return trace.to_vec();
            }
        }
    }

    fn is_allowed(&self, trace: &[Segments]) -> bool {
        let is_request = |segments: &Segments| {
            (1..=self.search.segments).contains(&segments.len())
                && segments.is_sorted_by(|earlier, later| earlier.1 < later.0)
        };
        (1..=self.search.requests).contains(&trace.len()) && trace.iter().all(is_request)
    }

    fn change(&mut self, trace: &mut Vec<Segments>) {
        if trace.is_empty() {
            return trace.push(vec![(0, self.length())]);
        }
        let request = self.place_among(trace.len());
        let segment = self.place_among(trace[request].len());
        let fresh = self.segment_near(trace);
        match self.dice.below(10) {
            0 | 1 => trace.insert(self.place_among(trace.len() + 1), vec![fresh]),
            2 => drop(trace.remove(request)),
            3 => {
                let moved = trace.remove(request);
                trace.insert(self.place_among(trace.len() + 1), moved);
            }
            4 => trace[request] = vec![fresh],
            5 => trace[request].push(fresh),
            6 => trace[request][segment] = fresh,
            7 => {
                let ((start, end), length) = (trace[request][segment], self.length());
                trace[request][segment] =
                    self.one_of(&[(start, start + length), (end - length, end)]);
            }
            8 => {
                let ((start, end), ticks) = (trace[request][segment], self.small_shift());
                trace[request][segment] = (start + ticks, end + ticks);
            }
            _ => {
                let (from, ticks) = (trace[request][segment].0, self.small_shift());
                shift_from(trace, from, ticks);
            }
        }
    }

    /// A new segment at or near an end of one in `trace`.
    fn segment_near(&mut self, trace: &[Segments]) -> (Tick, Tick) {
        let request = &trace[self.place_among(trace.len())];
        let ((start, end), length) = (self.one_of(request), self.length());
        let nearby =
            start - 3 * length + self.dice.below((end - start + 5 * length) as u64) as Tick;
        let start = self.one_of(&[end, end - 1, start - length, start - length + 1, nearby]);
        (start, start + length)
    }

    /// Extreme lengths make the worst cases most often, so they are drawn more than their share.
    fn length(&mut self) -> Tick {
        let lengths = &self.search.lengths;
        let any = self.one_of(lengths);
        self.one_of(&[lengths[0], lengths[0], lengths[lengths.len() - 1], any])
    }

    /// Up to the shortest length, in either direction.
    fn small_shift(&mut self) -> Tick {
        let ticks = self.dice.up_to(self.search.lengths[0] as u64) as Tick;
        self.one_of(&[ticks, -ticks])
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.place_among(choices.len())]
    }

    fn place_among(&mut self, count: usize) -> usize {
        self.dice.below(count as u64) as usize
    }
}

/// The traces that are one step simpler than `trace`: with fewer requests, with fewer segments, or
/// with an idle stretch cut to `gap` ticks.
pub fn simplifications(trace: &[Segments], gap: Tick) -> Vec<Vec<Segments>> {
    let mut simpler: Vec<_> = (1..trace.len()).map(|count| trace[..count].to_vec()).collect();
    let mut add = |change: &dyn Fn(&mut Vec<Segments>)| {
        let mut changed = trace.to_vec();
        change(&mut changed);
        simpler.push(changed);
    };
    for request in (0..trace.len()).filter(|_| trace.len() > 1) {
        add(&|trace| drop(trace.remove(request)));
    }
    for (request, segments) in trace.iter().enumerate() {
        for (segment, &(start, _)) in segments.iter().enumerate() {
            if segments.len() > 1 {
                add(&|trace| _ = trace[request].remove(segment));
            }
            let earlier = trace.iter().flatten().filter(|other| other.0 < start);
            let idle = earlier.map(|&(_, end)| start - end).min().unwrap_or(0);
            if idle > gap {
                add(&|trace| shift_from(trace, start, gap - idle));
            }
        }
    }
    simpler.iter_mut().for_each(|trace| start_at_zero(trace));
    simpler
}

/// Moves every segment that starts at `time` or later.
fn shift_from(trace: &mut [Segments], time: Tick, ticks: Tick) {
    for (start, end) in trace.iter_mut().flatten().filter(|(start, _)| *start >= time) {
        (*start, *end) = (*start + ticks, *end + ticks);
    }
}

fn start_at_zero(trace: &mut [Segments]) {
    let first = trace.iter().flatten().map(|&(start, _)| start).min().unwrap_or(0);
    shift_from(trace, first, -first);
}

//! The load over time on a pooled resource.
//!
//! The first store is the simplest, and each hands over to the next when it must: a list of ends for
//! a few plain intervals, a calendar while first starts never fall and it is worth its work, and a
//! tree, into which the history is replayed. So an operation takes O(log n) amortised for each
//! segment, in any order.

mod calendar;
mod cell;
mod history;
mod open_ends;
mod search;
#[cfg(test)]
mod tests;

use std::hint::select_unpredictable;

use tisp_core::{Segment, Tick};

use self::{calendar::Calendar, history::History, open_ends::OpenEnds};
use crate::{Backend, load_profile::Tree};

/// A step function that starts at 0 everywhere, and stays at most 2⁵³.
///
/// Segments are given sorted and disjoint, and there is at least one.
#[derive(Clone)]
pub struct Pool {
    backend: Backend,
    store: Store,
    /// Empty once there is a tree.
    history: History,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a pointer would cost each decision a load")]
enum Store {
    Few(OpenEnds),
    InOrder(Calendar),
    AnyOrder(Tree<i64>),
}

impl Pool {
    /// No load, searched with `backend`.
    pub fn new(backend: Backend) -> Self {
        Self { backend, store: Store::Few(OpenEnds::default()), history: History::default() }
    }

    /// Whether the load exceeds `limit` anywhere in `segments`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_above(&mut self, segments: &[Segment], limit: u64) -> bool {
        debug_assert!(segments.is_sorted_by(|a, b| a.end() <= b.start()));
        if let Store::Few(ends) = &mut self.store {
            match ends.is_above(self.backend, segments, limit.cast_signed()) {
                Some(is_above) => return is_above,
                None => self.leave_open_ends(),
            }
        }
        if let Store::InOrder(calendar) = &mut self.store
            && calendar.advance(segments[0].start())
        {
            return calendar.is_above(segments, limit.cast_signed());
        }
        self.is_above_in_tree(segments, limit.cast_signed())
    }

    /// The first tick with a load above `limit`, in a `part` of the segments that were last asked
    /// about. They can still be added.
    #[inline(never)]
    pub fn first_above_within(&mut self, part: Segment, limit: u64) -> Option<Tick> {
        self.leave_open_ends();
        match &mut self.store {
            Store::InOrder(calendar) => calendar.first_above_later(part, limit.cast_signed()),
            _ => self.tree().first_above(part, limit.cast_signed()),
        }
    }

    /// Raises the load over `segments` unless it exceeds `limit` there, and says whether it did.
    #[inline(always)]
    pub fn try_add(&mut self, segments: &[Segment], demand: u64, limit: u64) -> bool {
        self.backend.enable(
            #[inline(always)]
            move || match self.try_add_to_few(segments, demand, limit) {
                Some(fits) => fits,
                None => {
                    let fits = !self.is_above(segments, limit);
                    if fits {
                        self.add(segments, demand);
                    }
                    fits
                }
            },
        )
    }

    /// A small pool is full so often that a branch on it would take most of the time.
    #[inline(always)]
    fn try_add_to_few(&mut self, segments: &[Segment], demand: u64, limit: u64) -> Option<bool> {
        let Store::Few(ends) = &mut self.store else { return None };
        let is_above = ends.is_above(self.backend, segments, limit.cast_signed())?;
        let added = select_unpredictable(is_above, 0, demand.cast_signed());
        ends.add(segments[0].end(), added);
        self.history.push_if(!is_above, segments[0], demand.cast_signed());
        Some(!is_above)
    }

    /// Raises the load over `segments`, which were the last to be asked about.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        match &mut self.store {
            Store::Few(ends) => ends.add(segments[0].end(), demand.cast_signed()),
            Store::InOrder(calendar) => calendar.add(segments, demand.cast_signed()),
            Store::AnyOrder(_) => return self.add_to_tree(segments, demand.cast_signed()),
        }
        for &segment in segments {
            self.history.push(segment, demand.cast_signed());
        }
    }

    /// Lowers the load over `segments`, over all of which `demand` was added.
    pub fn remove(&mut self, segments: &[Segment], demand: u64) {
        self.leave_open_ends();
        let demand = demand.cast_signed();
        if let Store::InOrder(calendar) = &mut self.store {
            calendar.remove(segments, demand);
            segments.iter().for_each(|&segment| self.history.push(segment, -demand));
        } else {
            segments.iter().for_each(|&segment| self.tree().lower(segment, demand));
        }
    }

    /// Whether it is too large for the cache.
    #[inline(always)]
    pub fn wants_prefetch(&self) -> bool {
        matches!(&self.store, Store::InOrder(calendar) if calendar.wants_prefetch())
    }

    /// Fetches what adding `segments` would touch.
    #[inline(never)]
    pub fn prefetch(&self, segments: &[Segment]) {
        if let Store::InOrder(calendar) = &self.store {
            calendar.prefetch(segments);
        }
    }

    /// Frees what lies before `time`. No later segment may start before it.
    pub fn forget_before(&mut self, time: Tick) {
        match &mut self.store {
            Store::AnyOrder(tree) => tree.forget_before(time),
            _ => self.history.forget_before(time),
        }
    }

    #[inline(never)]
    fn leave_open_ends(&mut self) {
        if let Store::Few(ends) = &self.store {
            self.store = Store::InOrder(ends.to_calendar(self.backend));
        }
    }

    #[inline(never)]
    fn is_above_in_tree(&mut self, segments: &[Segment], limit: i64) -> bool {
        let tree = self.tree();
        segments.iter().any(|&segment| tree.first_above(segment, limit).is_some())
    }

    #[inline(never)]
    fn add_to_tree(&mut self, segments: &[Segment], demand: i64) {
        let tree = self.tree();
        segments.iter().for_each(|&segment| tree.add(segment, demand));
    }

    #[inline]
    fn tree(&mut self) -> &mut Tree<i64> {
        if !matches!(self.store, Store::AnyOrder(_)) {
            self.store = Store::AnyOrder(replay(std::mem::take(&mut self.history)));
        }
        let Store::AnyOrder(tree) = &mut self.store else { unreachable!("it was just made") };
        tree
    }
}

#[cold]
fn replay(history: History) -> Tree<i64> {
    let mut tree = Tree::default();
    for (segment, change) in history.into_entries() {
        if change > 0 { tree.add(segment, change) } else { tree.lower(segment, -change) }
    }
    tree
}

//! The load over time on a pooled resource.
//!
//! A pool begins in the fastest of three stores, and moves on when its traffic no longer suits
//! that:
//!
//! 1. [`OpenEnds`], for a few plain intervals in start order;
//! 2. the [`Ring`], while first starts never fall and it does little extra work;
//! 3. the [`LoadTree`], for anything. It is built by replaying the [`History`].
//!
//! So an operation takes O(log n) amortised for each segment, in any order.

mod cell;
mod history;
mod open_ends;
mod ring;
mod search;
#[cfg(test)]
mod tests;

use std::hint::select_unpredictable;

use tisp_core::{Segment, Tick};

use self::{history::History, open_ends::OpenEnds, ring::Ring};
use crate::{Backend, load_profile::LoadTree};

/// A step function that starts at 0 everywhere, and stays at most 2⁵³.
///
/// Segments are given sorted and disjoint, and there is at least one.
#[derive(Clone)]
pub struct Pool {
    backend: Backend,
    store: Store,
    /// What a tree would be built from. Empty once there is one.
    history: History,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "a pointer would cost each decision a load")]
enum Store {
    Few(OpenEnds),
    InOrder(Ring),
    AnyOrder(LoadTree<i64>),
}

impl Pool {
    /// No load, searched with `backend`.
    pub fn new(backend: Backend) -> Self {
        Self { backend, store: Store::Few(OpenEnds::default()), history: History::default() }
    }

    /// Says whether the load exceeds `limit` anywhere in `segments`, and prepares for adding them:
    /// it moves the present to their first start, and changes to a store that can take them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_above(&mut self, segments: &[Segment], limit: u64) -> bool {
        debug_assert!(segments.is_sorted_by(|a, b| a.end() <= b.start()));
        if let Store::Few(ends) = &mut self.store {
            match ends.advance_to(self.backend, segments) {
                Some(load) => return load > limit.cast_signed(),
                None => self.move_on_from_open_ends(),
            }
        }
        if let Store::InOrder(ring) = &mut self.store
            && ring.try_advance(segments[0].start())
        {
            return ring.is_above(segments, limit.cast_signed());
        }
        self.is_above_in_tree(segments, limit.cast_signed())
    }

    /// The first tick with a load above `limit`, in a `part` of the segments that were last
    /// checked. The present stays where it is, so those segments can still be added.
    #[inline(never)]
    pub fn first_above_within(&mut self, part: Segment, limit: u64) -> Option<Tick> {
        self.move_on_from_open_ends();
        match &mut self.store {
            Store::InOrder(ring) => ring.first_above(part, limit.cast_signed()),
            _ => self.move_to_tree().first_above(part, limit.cast_signed()),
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
                    let fits = !self.check_above(segments, limit);
                    if fits {
                        self.add(segments, demand);
                    }
                    fits
                }
            },
        )
    }

    /// [`try_add`](Self::try_add) without a branch, or `None` if the list of ends cannot do it.
    /// Whether a small pool is full is so hard to predict that a branch would take most of the
    /// time.
    #[inline(always)]
    fn try_add_to_few(&mut self, segments: &[Segment], demand: u64, limit: u64) -> Option<bool> {
        let Store::Few(ends) = &mut self.store else { return None };
        let is_above = ends.advance_to(self.backend, segments)? > limit.cast_signed();
        let added = select_unpredictable(is_above, 0, demand.cast_signed());
        ends.add(segments[0].end(), added);
        self.history.push_if(!is_above, segments[0], demand.cast_signed());
        Some(!is_above)
    }

    /// Raises the load over `segments`, which were the last to be checked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add(&mut self, segments: &[Segment], demand: u64) {
        match &mut self.store {
            Store::Few(ends) => ends.add(segments[0].end(), demand.cast_signed()),
            Store::InOrder(ring) => ring.add(segments, demand.cast_signed()),
            Store::AnyOrder(_) => return self.add_to_tree(segments, demand.cast_signed()),
        }
        for &segment in segments {
            self.history.push(segment, demand.cast_signed());
        }
    }

    /// Lowers the load over `segments`, over all of which `demand` was added.
    pub fn remove(&mut self, segments: &[Segment], demand: u64) {
        self.move_on_from_open_ends();
        let demand = demand.cast_signed();
        if let Store::InOrder(ring) = &mut self.store {
            ring.remove(segments, demand);
            segments.iter().for_each(|&segment| self.history.push(segment, -demand));
        } else {
            segments.iter().for_each(|&segment| self.move_to_tree().lower(segment, demand));
        }
    }

    /// Whether it is too large for the cache.
    #[inline(always)]
    pub fn wants_prefetch(&self) -> bool {
        matches!(&self.store, Store::InOrder(ring) if ring.wants_prefetch())
    }

    /// Fetches what adding `segments` would touch.
    #[inline(never)]
    pub fn prefetch(&self, segments: &[Segment]) {
        if let Store::InOrder(ring) = &self.store {
            ring.prefetch(segments);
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
    fn move_on_from_open_ends(&mut self) {
        if let Store::Few(ends) = &self.store {
            self.store = Store::InOrder(ends.to_ring(self.backend));
        }
    }

    #[inline(never)]
    fn is_above_in_tree(&mut self, segments: &[Segment], limit: i64) -> bool {
        let tree = self.move_to_tree();
        segments.iter().any(|&segment| tree.first_above(segment, limit).is_some())
    }

    #[inline(never)]
    fn add_to_tree(&mut self, segments: &[Segment], demand: i64) {
        let tree = self.move_to_tree();
        segments.iter().for_each(|&segment| tree.add(segment, demand));
    }

    /// The tree, which is built first if the pool has none yet.
    #[inline]
    fn move_to_tree(&mut self) -> &mut LoadTree<i64> {
        if !matches!(self.store, Store::AnyOrder(_)) {
            self.store = Store::AnyOrder(replay(std::mem::take(&mut self.history)));
        }
        let Store::AnyOrder(tree) = &mut self.store else { unreachable!("it was just made") };
        tree
    }
}

#[cold]
fn replay(history: History) -> LoadTree<i64> {
    let mut tree = LoadTree::default();
    for (segment, change) in history.into_entries() {
        if change > 0 { tree.add(segment, change) } else { tree.lower(segment, -change) }
    }
    tree
}

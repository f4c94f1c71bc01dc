//! Where the nodes of a tree live.

use std::ops::{Index, IndexMut};

const CHUNK_NODES: usize = 1024;

/// Nodes by number. The numbers of released nodes are reused.
///
/// It grows by chunks, because touching the fresh pages of a doubled vector costs more than the
/// searches in them.
#[derive(Clone, Debug)]
pub(super) struct Arena<T> {
    chunks: Vec<Vec<T>>,
    slots: u32,
    released: Vec<u32>,
}

impl<T> Arena<T> {
    pub const fn new() -> Self {
        Self { chunks: Vec::new(), slots: 0, released: Vec::new() }
    }

    /// The most nodes that it has held at once.
    #[inline]
    pub fn slots(&self) -> usize {
        self.slots as usize
    }

    pub fn store(&mut self, node: T) -> u32 {
        if let Some(id) = self.released.pop() {
            self[id] = node;
            return id;
        }
        let id = self.slots;
        self.slots = id.checked_add(1).expect("memory runs out before 2^32 nodes");
        if (id as usize).is_multiple_of(CHUNK_NODES) {
            // The first starts small, since many resources may each hold a tiny tree.
            self.chunks.push(Vec::with_capacity(if id == 0 { 1 } else { CHUNK_NODES }));
        }
        self.chunks[id as usize / CHUNK_NODES].push(node);
        id
    }

    pub fn release(&mut self, id: u32) {
        self.released.push(id);
    }

    /// Panics unless each node is either in `reachable` or released, and only once.
    #[cfg(test)]
    pub fn verify(&self, reachable: Vec<u32>) {
        assert_eq!(self.chunks.iter().map(Vec::len).sum::<usize>(), self.slots());
        let mut ids = reachable;
        ids.extend(&self.released);
        ids.sort_unstable();
        assert!(ids.into_iter().eq(0..self.slots), "no node is lost or shared");
    }
}

impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, id: u32) -> &T {
        &self.chunks[id as usize / CHUNK_NODES][id as usize % CHUNK_NODES]
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, id: u32) -> &mut T {
        &mut self.chunks[id as usize / CHUNK_NODES][id as usize % CHUNK_NODES]
    }
}

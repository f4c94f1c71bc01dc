//! Numbered storage for the nodes of a tree or the blocks of a set.

use std::ops::{Index, IndexMut};

/// Items by id. The ids of released items are used again.
///
/// It grows by chunks of `CHUNK` items, because copying a doubled vector and touching its fresh
/// pages costs more than the searches in it.
#[derive(Clone, Debug)]
pub struct Arena<T, const CHUNK: usize> {
    chunks: Vec<Vec<T>>,
    released: Vec<u32>,
}

impl<T, const CHUNK: usize> Default for Arena<T, CHUNK> {
    fn default() -> Self {
        Self { chunks: Vec::new(), released: Vec::new() }
    }
}

impl<T, const CHUNK: usize> Arena<T, CHUNK> {
    /// Whether nothing was ever added.
    #[inline]
    pub fn is_unused(&self) -> bool {
        self.chunks.is_empty()
    }

    /// Stores `item`, and returns its id.
    #[inline(always)]
    pub fn add(&mut self, item: T) -> u32 {
        if let Some(id) = self.released.pop() {
            self[id] = item;
            return id;
        }
        if self.chunks.last().is_none_or(|chunk| chunk.len() == CHUNK) {
            // The first chunk grows as needed, since thousands of resources may each hold few
            // items.
            let room = if self.chunks.is_empty() { 1 } else { CHUNK };
            self.chunks.push(Vec::with_capacity(room));
        }
        let last = self.chunks.len() - 1;
        let id = last * CHUNK + self.chunks[last].len();
        self.chunks[last].push(item);
        u32::try_from(id).expect("memory runs out before 2^32 items")
    }

    /// Lets a later item take this id. Until then the old item can still be read.
    pub fn release(&mut self, id: u32) {
        self.released.push(id);
    }

    /// Every item in order of id, released ones included.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.chunks.iter().flatten()
    }

    /// The most items that it has held at once.
    #[cfg(test)]
    pub fn slots(&self) -> usize {
        self.chunks.iter().map(Vec::len).sum()
    }

    /// Panics unless each item is either in `ids_in_use` or released, and only once.
    #[cfg(test)]
    pub fn verify(&self, ids_in_use: Vec<u32>) {
        assert!(self.chunks.iter().rev().skip(1).all(|chunk| chunk.len() == CHUNK));
        let mut ids = ids_in_use;
        ids.extend(&self.released);
        ids.sort_unstable();
        assert!(ids.into_iter().eq(0..self.slots() as u32), "no item is lost or shared");
    }
}

impl<T, const CHUNK: usize> Index<u32> for Arena<T, CHUNK> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: u32) -> &T {
        &self.chunks[id as usize / CHUNK][id as usize % CHUNK]
    }
}

impl<T, const CHUNK: usize> IndexMut<u32> for Arena<T, CHUNK> {
    #[inline(always)]
    fn index_mut(&mut self, id: u32) -> &mut T {
        &mut self.chunks[id as usize / CHUNK][id as usize % CHUNK]
    }
}

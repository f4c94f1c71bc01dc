//! A flattened augmented interval tree, for sets that overlap.

//! Saved results of tisp, their comparison and their rendering.

//! The selector interface of tisp, and the built-in selectors.

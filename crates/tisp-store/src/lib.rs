//! Where tisp keeps segments: blocked sorted vectors, a load profile and an interval tree.

//! The read contests.

use crate::Contest;

pub fn contests() -> Vec<Contest> {
    Vec::new()
}

//! One file for each family of contests.

mod overlap;
mod pooled;
mod read;

use crate::Contest;

/// Every contest.
pub fn contests() -> Vec<Contest> {
    [overlap::contests, pooled::contests, read::contests].iter().flat_map(|list| list()).collect()
}

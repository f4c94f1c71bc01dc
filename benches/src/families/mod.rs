//! One file for each family of contests.

mod engine;
mod overlap;
mod pooled;
mod read;
mod revoking;
mod selectors;
mod single;
mod store;

use crate::Contest;

/// Every contest.
pub fn contests() -> Vec<Contest> {
    let families = [
        store::contests,
        selectors::contests,
        engine::contests,
        single::contests,
        pooled::contests,
        revoking::contests,
        overlap::contests,
        read::contests,
    ];
    families.iter().flat_map(|list| list()).collect()
}

//! Self-contained pages.

use crate::Saved;

/// The page for `saved`.
pub fn page(_saved: &Saved) -> String {
    String::new()
}

//! The selectors of the paper.

use crate::SelectorKind;

pub fn kinds() -> Vec<SelectorKind> {
    vec![]
}

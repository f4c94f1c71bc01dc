//! Selectors meant for deployment.

use crate::SelectorKind;

pub fn kinds() -> Vec<SelectorKind> {
    vec![]
}

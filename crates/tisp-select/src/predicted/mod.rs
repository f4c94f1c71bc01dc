//! Selectors that take predictions.

mod naive;
mod revoke_proportional;
mod trust;

use crate::SelectorKind;

pub fn kinds() -> Vec<SelectorKind> {
    vec![naive::kind(), revoke_proportional::kind(), trust::kind(), trust::greedy_kind()]
}

//! Selectors meant for deployment.

mod adaptive;
mod length_limit;
mod reserve;
mod threshold;

use crate::SelectorKind;

pub fn kinds() -> Vec<SelectorKind> {
    vec![threshold::kind(), reserve::kind(), adaptive::kind()]
}

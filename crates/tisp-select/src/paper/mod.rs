//! The selectors of the paper. docs/selectors.md gives each rule and its proof's conditions.

mod av;
mod av_groups;
mod av_zeta;
mod classes;
mod classify;
mod classify_zeta;
mod lottery;
mod rog;
mod short_long;
mod two_length;
mod zeta;

use crate::SelectorKind;

pub fn kinds() -> Vec<SelectorKind> {
    vec![
        rog::kind(),
        two_length::kind(),
        classify::kind(),
        classify_zeta::kind(),
        av::kind(),
        av_groups::kind(),
        av_zeta::kind(),
    ]
}

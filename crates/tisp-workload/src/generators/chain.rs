//! The paper's class of depth 2: intervals of one length that each meet only their neighbours.

use tisp_core::Parameter;

use super::{Recipe, Workload};
use crate::settings::count_in;

const STRIDE: u64 = 2;
const LENGTH: u64 = 3;
/// Shuffling this many neighbours at a time keeps a stream's memory constant.
const SHUFFLED_TOGETHER: u64 = 4096;

pub(super) const WORKLOAD: Workload = Workload {
    name: "chain",
    summary: "Intervals of one length that meet only their two neighbours, in random order",
    parameters: &[Parameter {
        name: "links",
        help: "Intervals in each separate chain. Default: one chain of all",
    }],
    recipe: |spec, requests| {
        let links = count_in(spec, "links", 1..=u64::MAX, u64::MAX)?;
        let places = requests as f64 + (requests / links) as f64;
        let (mut shuffled, mut waiting) = (0, Vec::new());
        Ok(Recipe::new(places * STRIDE as f64 + LENGTH as f64, 1.0, move |dice, draft| {
            if waiting.is_empty() {
                waiting.extend(shuffled..requests.min(shuffled + SHUFFLED_TOGETHER));
                shuffled += SHUFFLED_TOGETHER;
                dice.shuffle(&mut waiting);
            }
            let link = waiting.pop().expect("no more requests than n are drawn");
            draft.add((link + link / links) * STRIDE, LENGTH);
        }))
    },
};

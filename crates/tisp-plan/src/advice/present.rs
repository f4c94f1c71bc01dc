//! How far the capacity that the user has will go.

use super::{Log, Question};
use crate::{Growth, PlanError, Served, Traffic, search::LeastSearch};

/// The search for room grows traffic to this many segments, or to twice what is planned for.
const MOST_GROWN_SEGMENTS: u64 = 3_000_000;

/// What the present capacity, on each resource, does with the traffic.
#[derive(Clone, Copy, Debug)]
pub struct Present {
    /// What it serves.
    pub served: Served,
    /// The greatest growth of the log, to about 1%, at which it meets the target.
    pub growth_room: f64,
    /// Whether no greater growth was tried.
    pub has_more_room: bool,
}

impl Present {
    /// The resource that needs most has `greatest_need`.
    pub(super) fn of(
        question: &Question<'_>,
        log: &Log<'_>,
        capacity: u64,
        greatest_need: u64,
    ) -> Result<Self, PlanError> {
        question.planner.monitor.steps("trying the present capacity", None);
        let served = question.server.runs(log.traffic, question.planner).served(capacity)?;
        let planned_percent = ((question.growth * 100.0).round() as u64).max(1);
        // The room lies on the side of the planned traffic that this run has shown.
        let (least, most) = match served.meets_target {
            true => {
                let affordable = planned_percent * MOST_GROWN_SEGMENTS / log.traffic.segments();
                (planned_percent, affordable.max(2 * planned_percent))
            }
            false => (0, planned_percent),
        };
        let guess = planned_percent as f64 * capacity as f64 / greatest_need.max(1) as f64;
        let percent = greatest_percent(question, log, capacity, least..most, guess as u64)?;
        Ok(Self { served, growth_room: percent as f64 / 100.0, has_more_room: percent == most })
    }
}

/// The greatest percentage of the log, up to the end of `range`, at which `capacity` meets the target.
fn greatest_percent(
    question: &Question<'_>,
    log: &Log<'_>,
    capacity: u64,
    range: std::ops::Range<u64>,
    guess: u64,
) -> Result<u64, PlanError> {
    let (growth, guess) = (Growth::of(log.before_growth), guess.clamp(range.start, range.end));
    let stride = (guess / 100).max(1);
    let percent = |strides: u64| (range.start + strides * stride).min(range.end);
    let is_too_much = |strides: u64| {
        let requests = growth.grown(percent(strides) as f64 / 100.0, question.planner.seed)?;
        let traffic = Traffic::new(&requests, question.goal);
        let is_served = question.server.runs(&traffic, question.planner).meets_target(capacity)?;
        // To serve a share that is too small to hold one request is to serve nothing.
        Ok::<_, PlanError>(!is_served || requests.is_empty())
    };
    let search = LeastSearch::up_to((range.end - range.start).div_ceil(stride));
    let found = search.run((guess - range.start) / stride, is_too_much)?;
    Ok(found.map_or(range.end, |found| percent(found.steps - 1)))
}

//! One trial on one resource: a run for each outcome.

use std::cmp::Reverse;

use tisp_select::Coins;

use super::{Estimator, maybe_exact::MaybeExact, sample::Sample};
use crate::{ResourceRequests, Tally, by_resource::CHUNK_REQUESTS};

/// What some runs on one resource add up to.
#[derive(Default)]
pub(super) struct ResourceRuns {
    pub sample: Sample,
    /// For each request, the probability of the runs that accepted it.
    pub chances: Vec<f64>,
    /// Whether the most valuable run accepted each request.
    pub best_schedule: Vec<bool>,
    /// The value of that run, and its trial. On a tie the earlier trial wins, whichever finished
    /// first.
    best_rank: Option<(u128, Reverse<u64>)>,
    /// Whether a run was cut short because it declined more than the allowed loss.
    pub has_lost_too_much: bool,
}

impl ResourceRuns {
    /// Runs each outcome that `coins` walks through. `None` if there are more than `most_outcomes`.
    pub fn of(
        estimator: &Estimator<'_>,
        input: &ResourceRequests<'_>,
        trial: u64,
        coins: &Coins,
        most_outcomes: u64,
        allowed_loss: u128,
    ) -> Option<Self> {
        let mut accepted = vec![false; input.requests.len()];
        let chances = vec![0.0; if estimator.keeps_chances { accepted.len() } else { 0 }];
        let mut runs = Self { chances, ..Self::default() };
        let is_complete = coins.for_each_outcome(|coins| {
            let tally = run(estimator, input, &mut accepted, coins, allowed_loss);
            runs.has_lost_too_much |= tally.is_none();
            let (tally, probability) = (tally.unwrap_or_default(), MaybeExact::probability(coins));
            runs.sample = runs.sample.plus(Sample::of(tally, probability, coins));
            let probability = probability.get();
            for (chance, &fate) in runs.chances.iter_mut().zip(&accepted) {
                *chance += f64::from(fate) * probability;
            }
            let rank = Some((tally.value, Reverse(trial)));
            if estimator.keeps_best && rank > runs.best_rank {
                runs.best_rank = rank;
                runs.best_schedule.clone_from(&accepted);
            }
            // An outcome with many draws shows early that there will be too many outcomes.
            runs.sample.runs + (coins.fractions().count() as u64) < most_outcomes
        });
        is_complete.then_some(runs)
    }

    /// Counts in another trial's chances and best schedule.
    pub fn add(&mut self, other: Self) {
        self.chances.iter_mut().zip(other.chances).for_each(|(sum, chance)| *sum += chance);
        if other.best_rank > self.best_rank {
            (self.best_rank, self.best_schedule) = (other.best_rank, other.best_schedule);
        }
    }
}

/// Runs one outcome, and fills `accepted` with what is held at the end. `None` once more than
/// `allowed_loss` of value is declined before the first draw.
fn run(
    estimator: &Estimator<'_>,
    input: &ResourceRequests<'_>,
    accepted: &mut [bool],
    coins: &mut Coins,
    allowed_loss: u128,
) -> Option<Tally> {
    let objective = estimator.policy.conditions().objective;
    let (mut decider, mut total, mut offered_value) =
        (estimator.policy.start(), Tally::default(), 0);
    let mut revocations = Vec::new();
    for (index, first) in (0..accepted.len()).step_by(CHUNK_REQUESTS).enumerate() {
        let chunk = first..accepted.len().min(first + CHUNK_REQUESTS);
        let fates = &mut accepted[chunk.clone()];
        if index > 0 {
            if estimator.monitor.is_cancelled() {
                break;
            }
            decider.forget_before(input.earliest_starts[index]);
        }
        decider.decide(&input.requests, first, fates, coins);
        decider.resource().take_revocations(&mut revocations);
        total = total.plus(Tally::of(&input.requests, first, fates, objective)).after(&revocations);
        revocations.drain(..).for_each(|revocation| accepted[revocation.number as usize] = false);
        // After a draw a loss proves nothing, since another outcome may make up for it.
        if allowed_loss < u128::MAX && !coins.has_sampled() && coins.fractions().next().is_none() {
            offered_value += Tally::of_all(&input.requests, chunk, objective).value;
            if offered_value - total.value > allowed_loss {
                return None;
            }
        }
    }
    Some(total)
}

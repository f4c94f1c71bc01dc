//! One predicted bit for each request, which claims that it is in the reference optimum.

use tisp_core::{Batch, Objective};

use super::{
    Reference,
    reference::{by_end, ended_by},
};
use crate::Dice;

/// How wrong the bits are.
pub struct BitErrors {
    /// The number of wrong bits.
    pub wrong: u64,
    /// What the wrong bits could cost, for plain intervals at capacity 1. A member of the optimum
    /// with bit 0 adds its value. Another request with bit 1 adds that of the members it overlaps,
    /// less its own.
    pub eta: Option<u128>,
}

/// `requests` with predicted bits. A member of `reference` wrongly gets 0 with the chance `missed`,
/// and any other request wrongly gets 1 with the chance `extra`.
pub fn with_bits(
    requests: &Batch,
    reference: &Reference,
    [missed, extra]: [f64; 2],
    seed: u64,
) -> Batch {
    let mut dice = Dice::new(seed, b"bits    ");
    let bit = |&is_member: &bool| is_member != dice.flip(if is_member { missed } else { extra });
    let mut predicted = requests.clone();
    predicted.set_predictions(reference.members.iter().map(bit));
    predicted
}

/// The errors of the bits that `requests` have.
pub fn bit_errors(requests: &Batch, objective: Objective, reference: &Reference) -> BitErrors {
    let is_wrong = |&index: &usize| requests.request(index).predicted() != reference.members[index];
    let wrong: Vec<_> = (0..requests.len()).filter(is_wrong).collect();
    let eta = reference.is_plain.then(|| eta(requests, objective, &reference.members, &wrong));
    BitErrors { wrong: wrong.len() as u64, eta }
}

/// [`BitErrors::eta`], when the requests at the indices `wrong` have wrong bits.
fn eta(requests: &Batch, objective: Objective, is_member: &[bool], wrong: &[usize]) -> u128 {
    let value_of = |index| u128::from(objective.value(&requests.request(index)));
    let members = by_end(requests, (0..requests.len()).filter(|&index| is_member[index]));
    let mut value_before = vec![0];
    for (place, member) in members.iter().enumerate() {
        value_before.push(value_before[place] + value_of(member.index));
    }
    let cost = |&index: &usize| {
        if is_member[index] {
            return value_of(index);
        }
        // Members do not overlap each other, so they are in order of start too.
        let request = requests.request(index);
        let resource = request.resource();
        let begun = members
            .partition_point(|member| (member.resource, member.start) < (resource, request.end()));
        let ended = ended_by(&members, resource, request.start());
        value_before[begun] - value_before[ended] - value_of(index)
    };
    wrong.iter().map(cost).sum()
}

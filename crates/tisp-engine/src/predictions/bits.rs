//! One predicted bit for each request, which claims that it is in the reference optimum.

use tisp_core::{Batch, Objective};

use super::{
    Draws, Reference,
    reference::{by_end, ended_by},
};

/// How wrong the bits are.
pub struct BitErrors {
    /// The number of wrong bits.
    pub wrong: u64,
    /// For plain intervals at capacity 1: the value of each member with bit 0, and for each other
    /// request with bit 1, that of the members that it meets, less its own.
    pub eta: Option<u128>,
}

/// `requests`, where a member has bit 0 with the chance `missed`, and another bit 1 with `extra`.
pub fn with_bits(
    requests: &Batch,
    reference: &Reference,
    [missed, extra]: [f64; 2],
    seed: u64,
) -> Batch {
    let mut draws = Draws::new(seed, b"bits    ");
    let bit =
        |&is_member: &bool| is_member != draws.happens(if is_member { missed } else { extra });
    let mut predicted = requests.clone();
    predicted.set_predictions(reference.members.iter().map(bit));
    predicted
}

/// The errors of the bits that `requests` have.
pub fn bit_errors(requests: &Batch, objective: Objective, reference: &Reference) -> BitErrors {
    let wrong = || {
        requests
            .iter()
            .zip(&reference.members)
            .filter(|(request, is_member)| request.predicted() != **is_member)
    };
    let eta = || {
        let members =
            by_end(requests, (0..requests.len()).filter(|&index| reference.members[index]));
        let mut sums = vec![0];
        for (place, &(.., index)) in members.iter().enumerate() {
            sums.push(sums[place] + u128::from(objective.value(&requests.request(index))));
        }
        let errors = wrong().map(|(request, &is_member)| {
            let (resource, own) = (request.resource(), u128::from(objective.value(&request)));
            let begun = members.partition_point(|key| (key.0, key.2) < (resource, request.end()));
            let met = sums[begun] - sums[ended_by(&members, resource, request.start())];
            if is_member { own } else { met - own }
        });
        errors.sum()
    };
    BitErrors { wrong: wrong().count() as u64, eta: reference.is_plain.then(eta) }
}

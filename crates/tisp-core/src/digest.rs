//! A hash of a trace's requests, which is the same however they were read.

use xxhash_rust::xxh3::Xxh3Default;

use crate::{Attributes, Batch, Tick};

const FLUSH_BYTES: usize = 8192;

/// A number of decimal places each for times, weights and demands.
pub type Places = [u32; 3];

/// Gives a stream the digest that the same requests have in memory.
///
/// In memory, numbers have just the decimal places that they need. A stream must choose its places
/// before it has seen every row, so it keeps spare ones, and learns only at its end which were
/// needed. So the requests are hashed once for each number of places that could still be dropped.
#[derive(Clone, Default)]
pub struct Digest {
    /// Each with the places that it drops. The one that drops most is last.
    hashers: Vec<(Places, Xxh3Default)>,
}

impl Digest {
    /// Takes in the next requests. Up to here, no value has used the `spare` places.
    pub fn add(&mut self, batch: &Batch, spare: Places) {
        if self.hashers.is_empty() {
            for time in 0..=spare[0] {
                for weight in 0..=spare[1] {
                    let hasher = |demand| ([time, weight, demand], Xxh3Default::new());
                    self.hashers.extend((0..=spare[2]).map(hasher));
                }
            }
        }
        self.hashers
            .retain(|(dropped, _)| dropped.iter().zip(spare).all(|(&places, most)| places <= most));
        for (dropped, hasher) in &mut self.hashers {
            let divisors = dropped.map(|places| 10_u64.pow(places));
            // With constant divisors, the usual case does not divide.
            match divisors {
                [1, 1, 1] => hash(batch, [1; 3], hasher),
                _ => hash(batch, divisors, hasher),
            }
        }
    }

    pub fn finish(&self) -> u64 {
        self.hashers
            .last()
            .map_or_else(|| Xxh3Default::new().digest(), |(_, hasher)| hasher.digest())
    }
}

#[inline(always)]
fn hash(batch: &Batch, [per_tick, per_weight, per_demand]: [u64; 3], hasher: &mut Xxh3Default) {
    let time = |tick: Tick| tick / per_tick.cast_signed();
    let mut bytes = Vec::new();
    for request in batch.iter() {
        let Attributes { arrival, weight, demand, resource, .. } = request.attributes();
        let head = (request.segments().len() as u64) << 32 | u64::from(resource);
        let arrival = arrival.map_or(Tick::MIN, time).cast_unsigned();
        for word in [head, arrival, weight / per_weight, demand / per_demand] {
            bytes.extend_from_slice(&word.to_le_bytes());
        }
        for segment in request.segments() {
            bytes.extend_from_slice(&time(segment.start()).to_le_bytes());
            bytes.extend_from_slice(&time(segment.end()).to_le_bytes());
        }
        if bytes.len() >= FLUSH_BYTES {
            hasher.update(&bytes);
            bytes.clear();
        }
    }
    hasher.update(&bytes);
}

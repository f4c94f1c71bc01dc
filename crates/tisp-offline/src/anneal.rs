//! Simulated annealing: force a request in, evict what is in its way, and keep the change unless
//! it loses more than a random allowance that shrinks to nothing.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{
    bracket::{Bracket, accepted},
    budget::Budget,
    model::Model,
};

/// Annealing needs a slot for each request that can hold a row, which takes too much memory at a
/// large capacity. Rounding does well there, so annealing is skipped if it needs more slots than
/// `BASE_SLOTS`, plus `SLOTS_PER_SIZE` for each request, run and row.
const BASE_SLOTS: u64 = 1 << 20;
const SLOTS_PER_SIZE: u64 = 8;
/// The first allowance for a loss is about this share of a typical accepted request's value.
const FIRST_TEMPERATURE: f64 = 0.12;
/// This last share of the work allows no loss at all, so that the schedule ends on a local optimum.
const FROZEN_SHARE: f64 = 0.1;
/// The work of trying a move, apart from the rows that it looks at.
const MOVE_WORK: u64 = 8;
/// Work is charged, and the temperature lowered, after this many moves.
const MOVES_PER_STEP: usize = 256;

#[derive(Clone, Copy)]
struct Row {
    room: u64,
    first_slot: u32,
    holder_count: u32,
}

struct Annealer<'a> {
    model: &'a Model,
    schedule: Vec<bool>,
    value: u128,
    rows: Vec<Row>,
    /// The *holders* of one row after another: the accepted requests that cover it.
    slots: Vec<u32>,
    /// The requests that the move being tried would evict.
    victims: Vec<usize>,
    rng: Xoshiro256PlusPlus,
    work: u64,
}

/// Tries to improve the schedule of `bracket` by moves that bring in one of `candidates`, each of
/// which fits on its own.
pub fn anneal(model: &Model, candidates: &[u32], bracket: &mut Bracket, budget: &mut Budget) {
    if candidates.is_empty() || budget.is_spent() {
        return;
    }
    let Some(mut annealer) = Annealer::new(model) else { return };
    accepted(&bracket.schedule).for_each(|request| annealer.accept(request));
    let typical_value = bracket.lower as f64 / accepted(&bracket.schedule).count().max(1) as f64;
    let total_work = budget.left() as f64;
    let mut candidate_cycle = candidates.iter().map(|&request| request as usize).cycle();
    let mut work_since_saving = 0;
    while !budget.is_spent() && annealer.value < bracket.upper {
        let cooling_factor = (budget.left() as f64 / total_work - FROZEN_SHARE).max(0.0);
        for request in candidate_cycle.by_ref().take(MOVES_PER_STEP) {
            annealer.try_move(request, FIRST_TEMPERATURE * typical_value * cooling_factor);
        }
        work_since_saving += annealer.work;
        budget.spend(std::mem::take(&mut annealer.work));
        // Saving a schedule takes a pass over the model, so as much work is done in between.
        if annealer.value > bracket.lower && work_since_saving > model.size() {
            bracket.keep_if_better(model, annealer.schedule.clone());
            work_since_saving = 0;
        }
    }
    bracket.keep_if_better(model, annealer.schedule);
}

impl<'a> Annealer<'a> {
    fn new(model: &'a Model) -> Option<Self> {
        let least_demand = *model.demands.iter().min()?;
        let max_slots = (BASE_SLOTS + SLOTS_PER_SIZE * model.size()).min(u32::MAX.into());
        let mut rows = Vec::with_capacity(model.row_count());
        let mut slot_count = 0;
        for &room in &model.capacities {
            rows.push(Row { room, first_slot: slot_count as u32, holder_count: 0 });
            slot_count += (room / least_demand).min(model.request_count() as u64);
            if slot_count > max_slots {
                return None;
            }
        }
        Some(Self {
            model,
            schedule: vec![false; model.request_count()],
            value: 0,
            rows,
            slots: vec![0; slot_count as usize],
            victims: Vec::new(),
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
            work: 0,
        })
    }

    fn try_move(&mut self, request: usize, temperature: f64) {
        self.work += 1;
        if self.schedule[request] {
            return;
        }
        self.work += MOVE_WORK;
        let random = self.rng.next_u64();
        // Roughly exponential, without a logarithm whose last bit could differ between machines.
        let noise = f64::from(random.leading_zeros()) + f64::from(random as u8) / 256.0;
        let allowance = self.model.values[request].saturating_add((temperature * noise) as u64);
        if self.choose_victims(request, allowance, (random >> 8) as u16 as usize).is_some() {
            while let Some(victim) = self.victims.pop() {
                self.evict(victim);
            }
            self.accept(request);
        }
    }

    /// Finds requests to evict for `request` that are worth no more than `allowance` together.
    /// `random_start` is 16 random bits, which pick the first holder to evict in each row.
    fn choose_victims(
        &mut self,
        request: usize,
        mut allowance: u64,
        random_start: usize,
    ) -> Option<()> {
        let Self { model, victims, work, .. } = self;
        victims.clear();
        let demand = model.demands[request];
        for at in model.runs_of(request).iter().flat_map(|run| run.rows()) {
            let Row { mut room, first_slot, holder_count } = self.rows[at];
            *work += 1;
            if room >= demand {
                continue;
            }
            let holders = &self.slots[first_slot as usize..][..holder_count as usize];
            let holders = holders.iter().map(|&holder| holder as usize);
            *work += u64::from(holder_count) * (1 + victims.len() as u64 / 4);
            for holder in holders.clone().filter(|holder| victims.contains(holder)) {
                room += model.demands[holder];
            }
            while room < demand {
                let skipped = (random_start * holder_count as usize) >> u16::BITS;
                let mut rotated = holders.clone().skip(skipped).chain(holders.clone());
                let victim = rotated.find(|holder| !victims.contains(holder))?;
                allowance = allowance.checked_sub(model.values[victim])?;
                room += model.demands[victim];
                victims.push(victim);
            }
        }
        Some(())
    }

    fn accept(&mut self, request: usize) {
        for at in self.model.runs_of(request).iter().flat_map(|run| run.rows()) {
            let row = &mut self.rows[at];
            self.slots[(row.first_slot + row.holder_count) as usize] = request as u32;
            row.holder_count += 1;
            row.room -= self.model.demands[request];
            self.work += 1;
        }
        self.schedule[request] = true;
        self.value += u128::from(self.model.values[request]);
    }

    fn evict(&mut self, request: usize) {
        for at in self.model.runs_of(request).iter().flat_map(|run| run.rows()) {
            let row = &mut self.rows[at];
            let holders = &mut self.slots[row.first_slot as usize..][..row.holder_count as usize];
            let slot = holders.iter().position(|&holder| holder as usize == request);
            holders[slot.expect("it holds the row")] = holders[holders.len() - 1];
            self.work += u64::from(row.holder_count);
            row.holder_count -= 1;
            row.room += self.model.demands[request];
        }
        self.schedule[request] = false;
        self.value -= u128::from(self.model.values[request]);
    }
}

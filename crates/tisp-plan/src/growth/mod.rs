//! The growth model: more requests like the real ones, at the times when the real ones are busy.

pub(crate) mod copies;
mod reach;

use rand::{Rng, RngExt, seq::index};
use tisp_core::{Batch, SpecError, Trace, message, setting};

use self::{
    copies::{Copier, Member},
    reach::{NEIGHBOUR, Reaches},
};
use crate::generator;

type Result<T> = std::result::Result<T, SpecError>;

/// Draws traffic like that of one trace, in any amount.
pub struct Growth<'a> {
    trace: &'a Trace,
    copier: Copier<'a>,
    reaches: Reaches,
}

impl<'a> Growth<'a> {
    /// Works out where the copies of each request may go.
    pub fn of(trace: &'a Trace) -> Self {
        Self {
            trace,
            copier: Copier(trace),
            reaches: Reaches::of(&trace.requests, trace.units.time),
        }
    }

    /// The requests that the setting `grow` gives.
    pub fn grown(&self, factor: f64, seed: u64) -> Result<Batch> {
        Ok(self.copier.batch(&self.members(factor, seed)?))
    }

    /// What growth by `factor` might have given, had the trace been another draw of the same traffic.
    ///
    /// Each request counts a Poisson number of times, and all are moved as copies are.
    pub fn resampled(&self, factor: f64, seed: u64) -> Result<Batch> {
        let (requests, random) = (&self.trace.requests, &mut generator("resample", seed));
        let (none_chance, copies_each) = ((-factor.min(1.0)).exp(), factor.max(1.0));
        let (mut members, mut segments) = (Vec::new(), 0);
        for (original, request) in requests.iter().enumerate() {
            let (mut draws, mut product) = (0.0, random.random::<f64>());
            while product > none_chance {
                (draws, product) = (draws + 1.0, product * random.random::<f64>());
            }
            let copies = (draws * copies_each + random.random::<f64>()) as usize;
            segments += copies * request.segments().len();
            check_size(segments, factor)?;
            members.extend((0..copies).map(|_| self.copy(original, 1, random)));
        }
        self.copier.arrange(&mut members);
        Ok(self.copier.batch(&members))
    }

    /// The trace with `factor` times as many requests, and a sentence that states the model.
    pub fn trace(&self, factor: f64, seed: u64) -> Result<(Trace, String)> {
        let members = self.members(factor, seed)?;
        Ok((self.copier.trace(&members), self.statement(factor, members.len())))
    }

    fn statement(&self, factor: f64, wanted: usize) -> String {
        let count = self.trace.requests.len();
        if wanted <= count {
            return format!("Grown {factor}×: a random {wanted} of the {count} real requests.");
        }
        let days = match self.reaches.has_days() {
            true => "; beyond half a day, it keeps its time of day",
            false => "",
        };
        format!(
            "Grown {factor}×: {} copies join the {count} real requests. A copy starts no further \
             from its original than {NEIGHBOUR} other starts, and stays inside a sudden rush{days}.",
            wanted - count
        )
    }

    fn members(&self, factor: f64, seed: u64) -> Result<Vec<Member>> {
        let (requests, random) = (&self.trace.requests, &mut generator("grow", seed));
        let count = requests.len();
        let wanted = (count as f64 * factor).round() as usize;
        if wanted <= count {
            let mut kept = index::sample(random, count, wanted).into_vec();
            kept.sort_unstable();
            return Ok(kept.into_iter().map(|original| self.copier.real(original)).collect());
        }
        // Every request is copied equally often, to within one.
        let (rounds, remainder) = ((wanted - count) / count, (wanted - count) % count);
        let once_more = index::sample(random, count, remainder);
        let extra_segments: usize =
            once_more.iter().map(|index| requests.request(index).segments().len()).sum();
        let segments = requests.segments().len().saturating_mul(rounds.saturating_add(1));
        check_size(segments.saturating_add(extra_segments), factor)?;

        let originals = (0..rounds).flat_map(|_| 0..count).chain(once_more).enumerate();
        let copies =
            originals.map(|(nth, original)| self.copy(original, (nth / count + 1) as u32, random));
        Ok(self.copier.all_with(copies))
    }

    fn copy(&self, original: usize, round: u32, random: &mut impl Rng) -> Member {
        let start = self.trace.requests.request(original).start();
        self.copier.copy(original, round, self.reaches.draw_shift(original, start, random))
    }
}

fn check_size(segments: usize, factor: f64) -> Result<()> {
    let most = Batch::MAX_SEGMENTS;
    if segments <= most {
        return Ok(());
    }
    let excess = format!(" would make more than the {most} segments that can be held in memory");
    Err(message!(setting("grow").to(factor), excess).into())
}

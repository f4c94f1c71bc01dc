//! Runs a generator, into one trace or into the pieces of a stream.

use tisp_core::{
    Attributes, Batch, Decimal, Ids, Segment, Source, SourceError, Spec, SpecError, Tick, Trace,
    Units, message, setting,
};
use tisp_engine::Dice;

use crate::{
    generators::{self, Recipe},
    settings::count_in,
};

const DEFAULT_REQUESTS: u64 = 100_000;
const PIECE_REQUESTS: u64 = 4096;
/// Keeps the pieces small when requests have very many segments.
const PIECE_SEGMENTS: f64 = 65_536.0;

/// The whole trace that `spec` and `seed` name.
pub fn generate(spec: &Spec, seed: u64) -> Result<Trace, SpecError> {
    let mut generator = Generator::new(spec, seed)?;
    let segments = generator.segments_to_reserve(generator.requests);
    let request_bytes = size_of::<u32>() + size_of::<Tick>();
    let bytes =
        segments * size_of::<Segment>() as f64 + generator.requests as f64 * request_bytes as f64;
    if segments > Batch::MAX_SEGMENTS as f64 || total_memory_bytes().is_some_and(|all| bytes > all)
    {
        let gigabytes = bytes / 1e9;
        let why = message!(
            "too large to hold at once ({gigabytes:.0} GB); lower n, or run it with ",
            setting("stream")
        );
        return Err(spec.invalid("n", why));
    }
    Ok(generator.take(generator.requests))
}

/// The same requests as [`generate`] gives, made a few thousand at a time.
pub fn stream(spec: &Spec, seed: u64) -> Result<Box<dyn Source>, SpecError> {
    Ok(Box::new(Generator::new(spec, seed)?))
}

/// The machine's memory, where the system tells it.
fn total_memory_bytes() -> Option<f64> {
    let text = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = text.strip_prefix("MemTotal:")?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0)
}

/// The request that a generator is writing. It applies `scale` and `shift`.
pub(crate) struct Draft {
    scale: u64,
    shift: Tick,
    pub(crate) segments: Vec<Segment>,
    arrival: Option<Tick>,
}

impl Draft {
    #[inline]
    pub(crate) fn arrive_at(&mut self, time: u64) {
        self.arrival = Some(self.tick(time));
    }

    /// Appends a segment, and returns its end.
    #[inline]
    pub(crate) fn add(&mut self, start: u64, length: u64) -> u64 {
        let segment = Segment::new(self.tick(start), self.tick(start + length));
        self.segments.push(segment.expect("a positive length within the horizon"));
        start + length
    }

    #[inline]
    fn tick(&self, time: u64) -> Tick {
        self.shift.wrapping_add_unsigned(time * self.scale)
    }
}

/// A workload at work: it has `made` some of its `requests`.
struct Generator {
    recipe: Recipe,
    dice: Dice,
    draft: Draft,
    requests: u64,
    made: u64,
}

impl Generator {
    fn new(spec: &Spec, seed: u64) -> Result<Self, SpecError> {
        let workload = generators::find(spec)?;
        let requests = spec.count("n")?.unwrap_or(DEFAULT_REQUESTS);
        let recipe = (workload.recipe)(spec, requests)?;
        let scale = count_in(spec, "scale", 1..=Tick::MAX.cast_unsigned(), 1)?;
        let shift = spec.get("shift", parse_shift)?.unwrap_or(0);
        let last_tick = (recipe.horizon as i128 + 1)
            .saturating_mul(scale.into())
            .saturating_add(shift.max(0).into());
        if last_tick > Tick::MAX.into() {
            return Err(SpecError::new(format!(
                "{spec}: times could pass 2^63, the most that a tick holds; lower n, scale or shift"
            )));
        }
        let draft = Draft { scale, shift, segments: Vec::new(), arrival: None };
        Ok(Self { recipe, dice: Dice::new(seed, b"workload"), draft, requests, made: 0 })
    }

    /// A little more than these requests are expected to have, so that one allocation is enough.
    fn segments_to_reserve(&self, requests: u64) -> f64 {
        let expected = requests as f64 * self.recipe.mean_segments;
        expected + 8.0 * expected.sqrt()
    }

    fn take(&mut self, count: u64) -> Trace {
        let mut requests =
            Batch::with_capacity(count as usize, self.segments_to_reserve(count) as usize);
        for _ in 0..count {
            self.draft.segments.clear();
            (self.recipe.next_request)(&mut self.dice, &mut self.draft);
            let attributes = Attributes { arrival: self.draft.arrival, ..Attributes::default() };
            requests.push(&self.draft.segments, attributes);
        }
        let ids = Ids::CountingFrom(self.made);
        self.made += count;
        let units = Units { time: self.recipe.time, ..Units::default() };
        Trace { ids, units, ..requests.into() }
    }
}

impl Source for Generator {
    fn next_piece(&mut self) -> Result<Option<Trace>, SourceError> {
        let piece = ((PIECE_SEGMENTS / self.recipe.mean_segments) as u64).clamp(1, PIECE_REQUESTS);
        let count = piece.min(self.requests - self.made);
        Ok((count > 0).then(|| self.take(count)))
    }
}

fn parse_shift(text: &str) -> Result<Tick, String> {
    let whole = text.replace('_', "").parse::<Decimal>().ok();
    whole
        .and_then(|number| Tick::try_from(number.to_fixed(0)?).ok())
        .ok_or_else(|| "expected a whole number from -2^63 to 2^63 - 1".into())
}

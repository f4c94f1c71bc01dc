//! Matching the benchmarks of two builds, and judging each pair.

use std::cmp::Ordering;

use super::{
    Behaviour, CompareReport, Comparison, Pair, Rules, Side, Speed, SpeedTest, SpeedVerdict,
    Verdict, intervals::running_median, pair_by_name, speed::CONFIDENCE,
};
use crate::{
    Amount,
    bench::{BenchReport, Benchmark, Measure},
};

/// One build with its results.
#[derive(Clone, Debug)]
pub struct BuildResults {
    /// The build.
    pub side: Side,
    /// Its results.
    pub report: BenchReport,
}

/// How the rounds of two builds relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timings {
    /// The builds took turns, round by round.
    Interleaved,
    /// The rounds come from separate runs.
    Separate,
}

impl CompareReport {
    /// Judges `new` against `old`, and its speed by `measure`.
    pub fn of(
        [old, new]: [BuildResults; 2],
        rules: Rules,
        measure: Measure,
        timings: Timings,
    ) -> Self {
        let interleaved = timings == Timings::Interleaved;
        let machine_differences = machine_differences(&old, &new, measure, timings);
        let is_other_machine = !machine_differences.is_empty() && !rules.allow_other_machine;
        let is_same_seed = old.side.provenance.seed == new.side.provenance.seed;
        let pairs = pair_by_name(&old.report.benchmarks, &new.report.benchmarks, |it| &it.name);
        let is_comparable = |old: &Benchmark, new| is_same_seed && old.has_input_of(new);
        let on_both_sides = pairs.iter().filter_map(|&(old, new)| old.zip(new));
        let compared: Vec<_> = on_both_sides.filter(|(old, new)| is_comparable(old, new)).collect();
        let test = SpeedTest::new(rules.threshold, compared.len());

        let speed = |old: &Benchmark, new| match measure {
            _ if is_other_machine => None,
            Measure::Nothing => None,
            _ if !old.has_trial_of(new) => Some(Speed::UNKNOWN),
            Measure::Time if interleaved => Some(test.interleaved(old, new)),
            Measure::Time => Some(test.saved(old, new)),
            Measure::Instructions => Some(test.counted(old, new)),
        };
        let judge = |&pair: &(_, _)| match pair {
            (Some(old), Some(new)) if is_comparable(old, new) => {
                Comparison::new(pair, behaviour(old, new), speed(old, new), rules)
            }
            (Some(_), Some(_)) => Comparison::new(pair, Behaviour::OtherInput, None, rules),
            (Some(_), None) => Comparison::new(pair, Behaviour::Missing, None, rules),
            (None, _) => Comparison::new(pair, Behaviour::Added, None, rules),
        };
        let benchmarks: Vec<_> = pairs.iter().map(judge).collect();

        let verdict = if is_other_machine || compared.is_empty() {
            Verdict::Failed
        } else {
            verdict(&benchmarks)
        };
        let drift = median_drift(&compared, test).filter(|_| measure == Measure::Time);
        Self {
            verdict,
            old: old.side,
            new: new.side,
            rules,
            measure,
            interleaved,
            confidence: CONFIDENCE,
            machine_differences,
            drift,
            benchmarks,
            figures: None,
        }
    }
}

impl Benchmark {
    /// Whether `other` had the same requests, capacity and objective.
    pub fn has_input_of(&self, other: &Self) -> bool {
        self.trace.digest == other.trace.digest && self.model == other.model
    }
}

impl Comparison {
    fn new(
        (old, new): Pair<'_, Benchmark>,
        behaviour: Behaviour,
        speed: Option<Speed>,
        rules: Rules,
    ) -> Self {
        let misbehaves = match behaviour {
            Behaviour::Same | Behaviour::Added => false,
            Behaviour::Changed | Behaviour::Better => !rules.allow_changed,
            Behaviour::OtherInput | Behaviour::Missing => !rules.allow_missing,
            Behaviour::Worse => true,
        };
        let is_too_slow = speed.is_some_and(|speed| match speed.verdict {
            SpeedVerdict::Slower => true,
            SpeedVerdict::Inconclusive => rules.strict,
            SpeedVerdict::NotSlower | SpeedVerdict::Faster => false,
        });
        Self {
            name: old.or(new).map(|benchmark| benchmark.name.clone()).unwrap_or_default(),
            fails: misbehaves || is_too_slow,
            behaviour,
            speed,
            old: old.cloned(),
            new: new.cloned(),
        }
    }

    /// Whether speed could not be judged because the two sides timed different trials.
    pub(super) fn has_other_trials(&self) -> bool {
        let sides = self.old.as_ref().zip(self.new.as_ref());
        self.speed.is_some() && sides.is_some_and(|(old, new)| !old.has_trial_of(new))
    }

    pub(super) fn has_speed(&self, verdict: SpeedVerdict) -> bool {
        self.speed.is_some_and(|speed| speed.verdict == verdict)
    }
}

fn behaviour(old: &Benchmark, new: &Benchmark) -> Behaviour {
    // A selector that draws no coins has one digest for all trials. It is repeated here, since
    // starting or ceasing to draw coins need not change a decision.
    let (before, after) = (&old.answer.digests, &new.answer.digests);
    let trials = before.len().max(after.len());
    let is_same = before.iter().cycle().take(trials).eq(after.iter().cycle().take(trials));
    let expected = new.answer.expected_value.zip(old.answer.expected_value);
    let order = match expected.unwrap_or((new.answer.value, old.answer.value)) {
        (Amount::Whole(new), Amount::Whole(old)) => new.cmp(&old),
        (new, old) => new.get().total_cmp(&old.get()),
    };
    match order {
        Ordering::Less => Behaviour::Worse,
        Ordering::Greater => Behaviour::Better,
        Ordering::Equal if is_same => Behaviour::Same,
        Ordering::Equal => Behaviour::Changed,
    }
}

/// How much longer the reference workload took on the new side: 0.1 is 10%.
fn median_drift(compared: &[(&Benchmark, &Benchmark)], test: SpeedTest) -> Option<f64> {
    let drifts = compared.iter().filter_map(|(old, new)| test.log_drift(old, new));
    // No interval is wanted, so any risk will do.
    running_median(drifts.collect(), 1.0).estimate.map(f64::exp_m1)
}

fn verdict(benchmarks: &[Comparison]) -> Verdict {
    if benchmarks.iter().any(|benchmark| benchmark.fails) {
        Verdict::Failed
    } else if benchmarks.iter().any(|benchmark| benchmark.has_speed(SpeedVerdict::Inconclusive)) {
        Verdict::Inconclusive
    } else {
        Verdict::Passed
    }
}

/// A phrase for each difference between the machines or builds that would distort `measure`.
fn machine_differences(
    old: &BuildResults,
    new: &BuildResults,
    measure: Measure,
    timings: Timings,
) -> Vec<String> {
    let traits = |BuildResults { side, report }: &BuildResults| {
        let machine = &side.provenance;
        let build = if machine.optimised { "release" } else { "debug" };
        let mut traits = vec![("build", build.to_owned())];
        if timings == Timings::Separate {
            traits.push(("platform", machine.platform.clone()));
            traits.push(("instruction set", machine.simd.clone()));
        }
        if timings == Timings::Separate && measure == Measure::Time {
            traits.push(("processor", machine.cpu.clone()));
            traits.push(("number of cores", machine.cores.to_string()));
            traits.push(("reference workload", format!("version {}", report.reference_version)));
        }
        traits
    };
    let both = traits(old).into_iter().zip(traits(new));
    both.filter(|(old, new)| measure != Measure::Nothing && old != new)
        .map(|((name, old), (_, new))| format!("{name} was {old}, and is {new}"))
        .collect()
}

//! A comparison in words and as a table.

use super::{Behaviour, CompareReport, Comparison, Speed, SpeedVerdict, Verdict, figures};
use crate::{
    bench::{Benchmark, Measure, sheet::Sheet},
    text::{counted, places_for, significant},
};

impl CompareReport {
    /// The report for a terminal.
    pub fn text(&self) -> String {
        self.sheet().text()
    }

    /// The report for a pull request.
    pub fn markdown(&self) -> String {
        self.sheet().markdown()
    }

    /// The answer in one sentence.
    pub fn headline(&self) -> String {
        let verdict = match self.verdict {
            Verdict::Passed => "Passed",
            Verdict::Inconclusive => "Inconclusive",
            Verdict::Failed => "Failed",
        };
        format!("{verdict}: {}.", self.findings())
    }

    /// All that is out of the ordinary, in a phrase.
    pub fn findings(&self) -> String {
        if let Some(figures) = &self.figures {
            return figures::findings(figures);
        }
        let threshold = self.threshold();
        let counts = [
            (self.behaving(&[Behaviour::Worse]), "with a worse ratio"),
            (self.behaving(&[Behaviour::Changed, Behaviour::Better]), "with changed decisions"),
            (self.running(SpeedVerdict::Slower), &format!("slower by more than {threshold}")),
            (self.behaving(&[Behaviour::Missing]), "missing"),
            (self.behaving(&[Behaviour::OtherInput]), "with a different input"),
            (self.running(SpeedVerdict::Inconclusive), "that may or may not be slower"),
            (self.running(SpeedVerdict::Faster), "faster"),
            (self.behaving(&[Behaviour::Added]), "without a baseline"),
        ];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let mut findings: Vec<_> = counts.map(|(count, what)| format!("{count} {what}")).collect();
        let uncompared = [Behaviour::Missing, Behaviour::OtherInput, Behaviour::Added];
        if self.behaving(&uncompared) == self.benchmarks.len() {
            findings.push("none that could be compared".into());
        } else if !self.machine_differences.is_empty() {
            findings.push("all on a different machine or kind of build".into());
        }
        let all = counted(self.benchmarks.len() as u64, "benchmark");
        match self.measure {
            _ if !findings.is_empty() => format!("{all}, {}", findings.join(", ")),
            Measure::Nothing => format!("{all}, the same decisions"),
            _ => format!("{all}, the same decisions, none slower by more than {threshold}"),
        }
    }

    /// How speed was judged, and what to do about whatever could not be.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = vec![format!("Old is {}, and new is {}.", self.old.name, self.new.name)];
        if let Some(figures) = &self.figures {
            notes.extend(figures::notes(figures, self.rules));
            return notes;
        }
        notes.push(self.method());
        let other_trials = self.benchmarks.iter().filter(|it| it.has_other_trials()).count();
        notes.extend(self.machine_differences.iter().map(|what| format!("The {what}.")));
        let remedies = [
            (
                !self.machine_differences.is_empty() && !self.rules.allow_other_machine,
                "So speed was not judged. Run like builds on one machine with tisp bench \
                 ‹against›, or pass ‹behaviour_only› or ‹allow_other_machine›.",
            ),
            (
                self.behaving(&[Behaviour::Changed, Behaviour::Better]) > 0
                    && !self.rules.allow_changed,
                "If the decisions were meant to change, renew the baseline or pass ‹allow_changed›.",
            ),
            (
                self.behaving(&[Behaviour::Missing, Behaviour::OtherInput]) > 0
                    && !self.rules.allow_missing,
                "If the suite was meant to change, renew the baseline or pass ‹allow_missing›.",
            ),
            (
                other_trials > 0,
                "Where the two results timed different trials, their speeds cannot be compared. \
                 tisp bench ‹baseline› times the same ones.",
            ),
            (
                self.running(SpeedVerdict::Inconclusive) > other_trials,
                match self.interleaved {
                    true => "Noise hides the answer. Try more ‹max_time›, or ‹instructions›.",
                    false => "Noise hides the answer. tisp bench ‹against› is far sharper.",
                },
            ),
        ];
        notes.extend(remedies.iter().filter(|(applies, _)| *applies).map(|(_, how)| (*how).into()));
        notes
    }

    fn method(&self) -> String {
        let unit = self.measure.unit();
        let how = match (self.measure, self.drift) {
            (Measure::Nothing, _) => return "Only behaviour was judged.".into(),
            (Measure::Instructions, _) => return format!("Costs are in {unit}."),
            (Measure::Time, _) if self.interleaved => " The builds took turns.".into(),
            (Measure::Time, Some(drift)) => {
                format!(" Changes allow for {} in the reference workload.", percent(drift))
            }
            (Measure::Time, None) => String::new(),
        };
        let confidence = self.confidence * 100.0;
        format!("Costs are in {unit}. All intervals hold together at {confidence:.0}%.{how}")
    }

    fn sheet(&self) -> Sheet {
        if let Some(figures) = &self.figures {
            let (header, rows) = figures::table(figures);
            let (headline, notes) = (self.headline(), self.notes());
            return Sheet { headline, header, text_columns: figures::TEXT_COLUMNS, rows, notes };
        }
        let mut header = vec!["benchmark", "behaviour"];
        if self.measure != Measure::Nothing {
            header.extend(["speed", "old", "new", "change"]);
        }
        if self.measure == Measure::Time {
            header.push("interval");
        }
        // What fails comes first.
        let mut benchmarks: Vec<_> = self.benchmarks.iter().collect();
        benchmarks.sort_by_key(|benchmark| !benchmark.fails);
        let cells = |benchmark: &Comparison| benchmark.row()[..header.len()].to_vec();
        let rows = benchmarks.into_iter().map(cells).collect();
        Sheet { headline: self.headline(), header, text_columns: 3, rows, notes: self.notes() }
    }

    fn threshold(&self) -> String {
        // Rounding hides the error of the float.
        format!("{}%", (self.rules.threshold * 1e8).round() / 1e6)
    }

    fn behaving(&self, kinds: &[Behaviour]) -> usize {
        self.benchmarks.iter().filter(|benchmark| kinds.contains(&benchmark.behaviour)).count()
    }

    fn running(&self, verdict: SpeedVerdict) -> usize {
        self.benchmarks.iter().filter(|benchmark| benchmark.has_speed(verdict)).count()
    }
}

impl Comparison {
    /// The behaviour in a few words.
    pub fn behaviour_text(&self) -> String {
        let ratio = |how: &str| {
            let answers = [&self.old, &self.new].map(|side| side.as_ref().map(|side| &side.answer));
            let are_expected =
                answers.iter().flatten().all(|answer| answer.expected_value.is_some());
            let [old, new] = answers.map(|answer| {
                let value = answer
                    .map(|own| own.expected_value.filter(|_| are_expected).unwrap_or(own.value));
                value.map(|value| value.to_string()).unwrap_or_default()
            });
            format!("{how} ratio: value {old} → {new}")
        };
        match self.behaviour {
            Behaviour::Same => "same".into(),
            Behaviour::Changed => "changed decisions".into(),
            Behaviour::Better => ratio("better"),
            Behaviour::Worse => ratio("worse"),
            Behaviour::OtherInput => "different input".into(),
            Behaviour::Missing => "missing".into(),
            Behaviour::Added => "no baseline".into(),
        }
    }

    fn row(&self) -> [String; 7] {
        let cost = |side: &Option<Benchmark>| Some(significant(side.as_ref()?.cost()?, 3));
        let interval =
            |speed: Speed| Some(format!("{} to {}", percent(speed.low?), percent(speed.high?)));
        let why_none = if self.has_other_trials() { "different trials" } else { "too few rounds" };
        [
            Some(self.name.clone()),
            Some(self.behaviour_text()),
            self.speed.map(|speed| speed.verdict.text().into()),
            cost(&self.old),
            cost(&self.new),
            self.speed.and_then(|speed| speed.change).map(percent),
            self.speed.map(|speed| interval(speed).unwrap_or_else(|| why_none.into())),
        ]
        .map(Option::unwrap_or_default)
    }
}

impl SpeedVerdict {
    /// The verdict in a word or two.
    pub fn text(self) -> &'static str {
        match self {
            Self::Slower => "slower",
            Self::Inconclusive => "inconclusive",
            Self::NotSlower => "not slower",
            Self::Faster => "faster",
        }
    }
}

pub(super) fn percent(change: f64) -> String {
    format!("{:+.*}%", places_for(change.abs().max(0.1) * 100.0, 3), change * 100.0)
}

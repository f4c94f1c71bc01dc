//! A comparison in words and as a table.

use tisp_core::{Message, message, setting};

use super::{Behaviour, CompareReport, Comparison, Speed, SpeedVerdict, Verdict, figures};
use crate::{
    Doubt,
    bench::{Measure, annotated::AnnotatedTable},
    text::{counted, places_for, printable, significant},
};

impl CompareReport {
    /// The report for a terminal.
    pub fn text(&self) -> Message {
        self.table().text()
    }

    /// The report for a pull request.
    pub fn markdown(&self, doubts: &[Doubt]) -> String {
        self.table().markdown(doubts)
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
            (self.count_behaviour(&[Behaviour::Worse]), "with a worse ratio"),
            (
                self.count_behaviour(&[Behaviour::Changed, Behaviour::Better]),
                "with changed decisions",
            ),
            (self.count_speed(SpeedVerdict::Slower), &format!("slower by more than {threshold}")),
            (self.count_behaviour(&[Behaviour::Missing]), "missing"),
            (self.count_behaviour(&[Behaviour::OtherInput]), "with a different input"),
            (self.count_speed(SpeedVerdict::Inconclusive), "that may or may not be slower"),
            (self.count_speed(SpeedVerdict::Faster), "faster"),
            (self.count_behaviour(&[Behaviour::Added]), "without a baseline"),
        ];
        let counts = counts.iter().filter(|(count, _)| *count > 0);
        let mut findings: Vec<_> = counts.map(|(count, what)| format!("{count} {what}")).collect();
        let uncompared = [Behaviour::Missing, Behaviour::OtherInput, Behaviour::Added];
        if self.count_behaviour(&uncompared) == self.benchmarks.len() {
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

    /// What was compared and how, and what to do about whatever could not be judged.
    pub(crate) fn notes(&self) -> Vec<Message> {
        let (old, new) = (printable(&self.old.name), printable(&self.new.name));
        let mut notes = vec![message!("Old is {old}, and new is {new}.")];
        if let Some(figures) = &self.figures {
            notes.extend(figures::notes(figures, self.rules));
            return notes;
        }
        notes.push(self.method().into());
        let differences = self.machine_differences.iter();
        notes.extend(differences.map(|what| message!("The ", printable(what), ".")));
        notes.extend(self.remedies());
        notes
    }

    fn remedies(&self) -> Vec<Message> {
        let (rules, mut remedies) = (self.rules, Vec::new());
        if !self.machine_differences.is_empty() && !rules.allow_other_machine {
            remedies.push(message!(
                "So speed was not judged. Run like builds on one machine with tisp bench ",
                setting("against"),
                ", or pass ",
                setting("behaviour_only"),
                " or ",
                setting("allow_other_machine"),
                "."
            ));
        }
        let changed = self.count_behaviour(&[Behaviour::Changed, Behaviour::Better]);
        if changed > 0 && !rules.allow_changed {
            let advice = "If the decisions were meant to change, renew the baseline or pass ";
            remedies.push(message!(advice, setting("allow_changed"), "."));
        }
        let missing = self.count_behaviour(&[Behaviour::Missing, Behaviour::OtherInput]);
        if missing > 0 && !rules.allow_missing {
            let advice = "If the suite was meant to change, renew the baseline or pass ";
            remedies.push(message!(advice, setting("allow_missing"), "."));
        }
        let other_trials = self.benchmarks.iter().filter(|it| it.has_other_trials()).count();
        if other_trials > 0 {
            remedies.push(message!(
                "Where the two results timed different trials, their speeds cannot be compared. ",
                message!("tisp bench ", setting("baseline"), " times the same ones.")
            ));
        }
        if self.count_speed(SpeedVerdict::Inconclusive) > other_trials {
            let advice = match self.interleaved {
                true => {
                    message!("Try more ", setting("max_time"), ", or ", setting("instructions"))
                }
                false => message!("tisp bench ", setting("against"), " is far sharper"),
            };
            remedies.push(message!("Noise hides the answer. ", advice, "."));
        }
        remedies
    }

    fn method(&self) -> String {
        let unit = self.measure.unit();
        let how = match (self.measure, self.drift) {
            (Measure::Nothing, _) => return "Only behaviour was judged.".into(),
            (Measure::Instructions, _) => return format!("Costs are in {unit}."),
            (Measure::Time, _) if self.interleaved => " The builds took turns.".into(),
            (Measure::Time, Some(drift)) => {
                format!(" Changes allow for {} in the reference workload.", signed_percent(drift))
            }
            (Measure::Time, None) => String::new(),
        };
        let confidence = self.confidence * 100.0;
        format!("Costs are in {unit}. All intervals hold together at {confidence:.0}%.{how}")
    }

    fn table(&self) -> AnnotatedTable {
        if let Some(figures) = &self.figures {
            let (header, rows) = figures::table(figures);
            let (headline, notes) = (self.headline(), self.notes());
            return AnnotatedTable {
                headline,
                header,
                text_columns: figures::TEXT_COLUMNS,
                rows,
                notes,
            };
        }
        let mut header = vec!["benchmark", "behaviour"];
        if self.measure != Measure::Nothing {
            header.extend(["speed", "old", "new", "change"]);
        }
        if self.measure == Measure::Time {
            header.push("interval");
        }
        let cells = |benchmark: &Comparison| benchmark.row()[..header.len()].to_vec();
        let rows = self.failing_first().into_iter().map(cells).collect();
        AnnotatedTable {
            headline: self.headline(),
            header,
            text_columns: 3,
            rows,
            notes: self.notes(),
        }
    }

    /// The benchmarks, with those that fail the gate first.
    pub(crate) fn failing_first(&self) -> Vec<&Comparison> {
        let mut benchmarks: Vec<_> = self.benchmarks.iter().collect();
        benchmarks.sort_by_key(|benchmark| !benchmark.fails);
        benchmarks
    }

    fn threshold(&self) -> String {
        // Without rounding, 7% would show as 7.000000000000001%.
        format!("{}%", (self.rules.threshold * 1e8).round() / 1e6)
    }

    fn count_behaviour(&self, kinds: &[Behaviour]) -> usize {
        self.benchmarks.iter().filter(|benchmark| kinds.contains(&benchmark.behaviour)).count()
    }

    fn count_speed(&self, verdict: SpeedVerdict) -> usize {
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
                let value =
                    answer.map(|it| it.expected_value.filter(|_| are_expected).unwrap_or(it.value));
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

    /// What a request costs on the old side and on the new, where it was measured.
    pub(crate) fn costs(&self) -> [Option<String>; 2] {
        [&self.old, &self.new].map(|side| Some(significant(side.as_ref()?.cost()?, 3)))
    }

    fn row(&self) -> [String; 7] {
        let [old_cost, new_cost] = self.costs();
        let interval = |speed: Speed| {
            Some(format!("{} to {}", signed_percent(speed.low?), signed_percent(speed.high?)))
        };
        let why_none = if self.has_other_trials() { "different trials" } else { "too few rounds" };
        [
            Some(self.name.clone()),
            Some(self.behaviour_text()),
            self.speed.map(|speed| speed.verdict.text().into()),
            old_cost,
            new_cost,
            self.speed.and_then(|speed| speed.change).map(signed_percent),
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

/// A change such as `+12.5%`.
pub(super) fn signed_percent(change: f64) -> String {
    format!("{:+.*}%", places_for(change.abs().max(0.1) * 100.0, 3), change * 100.0)
}

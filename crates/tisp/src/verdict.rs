//! What makes a finished result a failure.

use std::collections::BTreeSet;

use tisp_core::{Message, message, setting};
use tisp_plan::REACH_IN_PEAKS;
use tisp_report::{Body, Doubt, compare::Verdict, plan::PlanReport, text::counted};

use crate::{ErrorKind, error::failure};

/// The error that a command ends with after it has written this result, if any.
pub fn failure_in(body: &Body) -> Option<anyhow::Error> {
    let (kind, message) = match body {
        Body::Run(run) if run.partial => {
            (ErrorKind::Cancelled, "interrupted; the results are partial".into())
        }
        Body::Plan(report) => (ErrorKind::Check, out_of_reach(report)?),
        Body::Bounds(report) => match &report.contradictions()[..] {
            [] => return None,
            [only] => (ErrorKind::Check, only.as_str().into()),
            [first, rest @ ..] => {
                (ErrorKind::Check, format!("{first}; and {} more", rest.len()).into())
            }
        },
        Body::Sweep(report) if report.failures().next().is_none() => {
            (ErrorKind::Check, report.contradictions().next()?.into())
        }
        Body::Sweep(report) => {
            let (point, cell) = report.failures().next()?;
            let cells = counted(report.failures().count() as u64, "cell");
            (ErrorKind::Input, message!("{cells} failed, starting with ", cell.describe(point)))
        }
        Body::Compare(report) if report.verdict == Verdict::Failed => {
            (ErrorKind::Check, report.findings().into())
        }
        _ => return None,
    };
    Some(failure(kind, message))
}

fn out_of_reach(report: &PlanReport) -> Option<Message> {
    if report.machines_out_of_reach().is_some() {
        return Some(message!(
            "the target is out of reach, since too many requests are larger than one machine; raise ",
            setting("server_size")
        ));
    }
    let short = report.all_plans().filter(|plan| plan.capacity_range().is_none());
    let names = short.map(|plan| plan.selector.clone()).reduce(|a, b| format!("{a} and {b}"));
    let is_unanswered = report.trace.requests > 0 && report.capacity().is_none();
    let names = names.or(is_unanswered.then(|| "the server".into()))?;
    Some(message!(
        "the target is out of reach of {names}, even at {REACH_IN_PEAKS} times the peak demand; lower ",
        setting("target"),
        ", or choose a selector that declines less"
    ))
}

/// Fails a strict command that has `doubts`. The error names only their kinds, since the result
/// shows their words.
pub fn check_doubts(doubts: &[Doubt], is_strict: bool) -> anyhow::Result<()> {
    if !is_strict || doubts.is_empty() {
        return Ok(());
    }
    let kinds: BTreeSet<_> = doubts.iter().map(Doubt::kind).collect();
    let kinds = Vec::from_iter(kinds).join(", ");
    let remedy = message!("follow the remedy, or leave out ", setting("strict"));
    Err(failure(ErrorKind::Check, message!("the reading is in doubt ({kinds}); ", remedy)))
}

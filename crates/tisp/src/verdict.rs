//! What makes a finished result a failure.

use tisp_plan::REACH_IN_PEAKS;
use tisp_report::{Body, compare::Verdict, text::counted};

use crate::{ErrorKind, error::failure};

pub fn failure_in(body: &Body) -> Option<anyhow::Error> {
    let (kind, message) = match body {
        Body::Run(run) if run.partial => {
            (ErrorKind::Cancelled, "interrupted; the results are partial".into())
        }
        Body::Plan(report) => {
            let short = report.all_plans().filter(|plan| plan.capacity_range().is_none());
            let names =
                short.map(|plan| plan.selector.clone()).reduce(|a, b| format!("{a} and {b}"))?;
            let message = format!(
                "the target is out of reach of {names}, even at {REACH_IN_PEAKS} times the peak \
                 demand; lower ‹target›, or choose a selector that declines less"
            );
            (ErrorKind::Check, message)
        }
        Body::Bounds(report) => match &report.contradictions()[..] {
            [] => return None,
            [only] => (ErrorKind::Check, only.clone()),
            [first, rest @ ..] => (ErrorKind::Check, format!("{first}; and {} more", rest.len())),
        },
        Body::Sweep(report) => {
            let (point, cell) = report.failures().next()?;
            let cells = counted(report.failures().count() as u64, "cell");
            let first = format!("{} on {point}: {}", cell.selector, cell.error);
            (ErrorKind::Input, format!("{cells} failed, starting with {first}"))
        }
        Body::Compare(report) if report.verdict == Verdict::Failed => {
            (ErrorKind::Check, report.findings())
        }
        _ => return None,
    };
    Some(failure(kind, message))
}

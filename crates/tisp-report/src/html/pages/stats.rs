//! The page of `tisp stats`.

use maud::html;

use crate::{html::Page, stats::StatsReport};

pub fn page(report: &StatsReport) -> Page {
    let body = html! { pre { (report.text()) } };
    Page { command: "stats", subject: String::new(), answer: "What was read.".into(), body }
}

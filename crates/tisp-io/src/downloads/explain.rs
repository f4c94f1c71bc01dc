//! Says in sentences how the downloads of a log became viewings.

use std::collections::BTreeSet;

use tisp_core::{TimeKind, TimeUnit};

use super::{
    gathered::{Evidence, History},
    log::Lengths,
    pace::{Pace, Source},
    request::KnownBy,
    timing::Side,
    viewings::{Audience, Kind},
};
use crate::{Reading, error::quoted};

pub fn add_sentences(
    audience: &Audience,
    histories: &[History],
    pace: &Pace,
    lengths: &Lengths,
    evidence: &Evidence,
    reading: &mut Reading,
) {
    let (of_pieces, of_files): (Vec<_>, Vec<_>) =
        audience.viewings.iter().partition(|viewing| viewing.kind == Kind::Pieces);
    if !of_pieces.is_empty() {
        let downloads: u64 = of_pieces.iter().map(|viewing| viewing.payload.downloads).sum();
        reading.count_merges("hits joined into viewings", downloads as usize);
        let (gap, tail) = (length(lengths.gap), length(lengths.tail.unwrap_or(pace.segment_nanos)));
        reading.note("hits", &format!("one viewing until a gap over {gap}, with a tail of {tail}"));
        reading.explain(format!(
            "Rows are downloads of short pieces of media: {downloads} of them were joined into {}. A \
             silence of over {gap} starts a new one.",
            viewings(of_pieces.len())
        ));
        reading.explain(match lengths.tail {
            Some(_) => format!("A viewing ends {tail} after its last download, as was set."),
            None => {
                format!("A viewing ends one segment after its last download. {}", segment(pace))
            }
        });
    }
    if !of_files.is_empty() {
        reading.explain(format!(
            "Long downloads of whole files or streams make {}. {}",
            viewings(of_files.len()),
            transfer(evidence)
        ));
    }
    let ways: BTreeSet<_> = audience
        .viewings
        .iter()
        .map(|viewing| histories[viewing.history].viewer.known_by)
        .collect();
    if !of_pieces.is_empty() {
        let ways: Vec<_> = ways.into_iter().map(way).collect();
        reading.explain(format!("Viewers are told apart by {}.", ways.join(", or else by ")));
    }
    match audience.refusals.len() {
        0 => {}
        1 => reading
            .explain("The server turned away 1 viewer, who is not among the viewings.".into()),
        many => reading.explain(format!(
            "The server turned away {many} viewers, who are not among the viewings."
        )),
    }
}

pub fn length(nanos: u64) -> String {
    TimeUnit { kind: TimeKind::Seconds, places: 9 }.format_length(nanos.into())
}

fn viewings(count: usize) -> String {
    if count == 1 { "1 viewing".into() } else { format!("{count} viewings") }
}

fn segment(pace: &Pace) -> String {
    let length = length(pace.segment_nanos);
    match pace.source {
        Source::Setting => format!("A segment is {length} long, as was set."),
        Source::Cmcd => format!("A segment is {length} long, as the players say in CMCD."),
        Source::Pauses => {
            format!("A segment is {length} long, to judge by the pauses between downloads.")
        }
        Source::Assumed => {
            format!("The log does not show how long a segment is, so {length} is assumed.")
        }
    }
}

fn transfer(evidence: &Evidence) -> String {
    let side = if evidence.side() == Side::Start { "starts" } else { "ends" };
    match &evidence.timing.taken {
        Some((name, unit)) => format!(
            "Each {side} at its stamp, and lasts for the {} in {}.",
            unit.plural(),
            quoted(name)
        ),
        None => "Each lasts from its first stamp to its second.".into(),
    }
}

fn way(known_by: KnownBy) -> &'static str {
    match known_by {
        KnownBy::Session => "their session",
        KnownBy::Cmcd => "the session in CMCD",
        KnownBy::Forwarded => "the address that a proxy passed on, with any user agent",
        KnownBy::Address => "their address, with any user agent",
        KnownBy::Columns => "the columns that name them",
    }
}

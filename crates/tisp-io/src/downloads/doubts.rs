//! Tests the viewings against the log that they were made from.

use rustc_hash::{FxHashMap, FxHashSet};
use tisp_core::{Message, message, setting};

use super::{
    SECOND_NANOS, explain,
    gathered::{Evidence, History},
    log::{Lengths, NOT_MEDIA},
    pace::{Pace, Source},
    request::KnownBy,
    viewings::{Audience, Kind, Viewing},
};
use crate::{
    Reading,
    collect::Collector,
    doubts::{self, peak, percent},
};

/// What is missed is worth a doubt from this share of the whole.
const NOTABLE_SHARE: f64 = 0.1;
/// nginx's name comes first, since most logs of this kind are its.
const LOG_TIME_TAKEN: &str = "log the time that each request takes: add $request_time to the end of nginx's log_format, or %D to \
                              Apache's LogFormat";

pub fn test(
    audience: &Audience,
    histories: &[History],
    pace: &Pace,
    lengths: &Lengths,
    evidence: &Evidence,
    reading: &mut Reading,
) {
    let of_kind =
        |kind| audience.viewings.iter().filter(|viewing| viewing.kind == kind).collect::<Vec<_>>();
    let of_pieces = of_kind(Kind::Pieces);
    let media_bytes: f64 =
        audience.viewings.iter().map(|viewing| viewing.payload.bytes as f64).sum();
    let from_cache = behind_cache(&of_pieces, histories, evidence);
    // Behind a cache most viewings are cut short, which is no matter of segments.
    let of_bursts = bursts(&of_pieces, pace, lengths).filter(|_| from_cache.is_none());
    let found = [
        (doubts::SHARED_ADDRESS, shared_address(audience, &of_pieces)),
        (doubts::BEHIND_CACHE, from_cache),
        (doubts::BURSTS, of_bursts),
        (doubts::UNRECOGNISED_MEDIA, unrecognised(audience, media_bytes, evidence)),
        (doubts::UNTIMED_FILES, untimed(audience, media_bytes, evidence)),
        (
            doubts::QUICK_FILES,
            quick_files(&of_kind(Kind::QuickTransfer), audience, media_bytes)
                .filter(|_| lengths.tail.is_none()),
        ),
        (doubts::TIME_TAKEN, time_taken(of_kind(Kind::Transfer).len(), evidence)),
    ];
    for (kind, doubt) in found {
        doubt.into_iter().for_each(|doubt| reading.doubt(kind, doubt));
    }
}

fn seconds(viewing: &Viewing) -> f64 {
    let (start, end) = viewing.extent();
    end.abs_diff(start) as f64 / SECOND_NANOS as f64
}

fn shared_address(audience: &Audience, of_pieces: &[&Viewing]) -> Option<Message> {
    let shown: f64 = audience.viewings.iter().map(seconds).sum();
    let hidden: f64 =
        of_pieces.iter().map(|viewing| seconds(viewing) * (viewing.copies - 1.0)).sum();
    let shared = of_pieces.iter().filter(|viewing| viewing.copies > 1.0);
    let (count, most) =
        (shared.clone().count(), shared.map(|viewing| viewing.copies).fold(0.0, f64::max));
    // Those who share an address need not all play at once, so this is the most that the peak can be.
    let spans = audience
        .viewings
        .iter()
        .map(|viewing| (viewing.extent().0 as f64, viewing.extent().1 as f64, viewing.copies));
    (hidden > shown * NOTABLE_SHARE / 2.0).then(|| {
        let (all, at_most) = (audience.viewings.len(), peak(spans).round());
        message!(
            "in {count} of {all} viewings the same segments were fetched several times, up to {most:.0} \
             each, so several viewers seem to share an address, and the peak may be as high as \
             {at_most}; log the forwarded address ($http_x_forwarded_for) or a session, or name a \
             column that tells viewers apart with ",
            setting("id")
        )
    })
}

/// A cache asks for each segment once, however many people watch it.
fn behind_cache(
    of_pieces: &[&Viewing],
    histories: &[History],
    evidence: &Evidence,
) -> Option<Message> {
    const LEAST_DOWNLOADS: u64 = 8;
    const LONGEST_SITTING_SECONDS: f64 = 6.0 * 3600.0;
    let viewer = |viewing: &Viewing| histories[viewing.history].viewer;
    let mut by_client = FxHashMap::<u64, u64>::default();
    for viewing in of_pieces {
        *by_client.entry(viewer(viewing).client).or_default() += viewing.payload.downloads;
    }
    let downloads: u64 = by_client.values().sum();
    let is_one_client =
        by_client.iter().any(|(&client, &count)| client != 0 && 10 * count >= 9 * downloads);
    if !is_one_client || downloads < LEAST_DOWNLOADS || evidence.paths.mean_count() > 1.25 {
        return None;
    }
    let viewers =
        of_pieces.iter().map(|viewing| viewer(viewing).key).collect::<FxHashSet<_>>().len() as f64;
    let streams = evidence.streams.distinct();
    let is_suspect = match viewer(of_pieces[0]) {
        // Viewers that are known apart may each watch something else. If not, they share segments.
        first if first.known_by != KnownBy::Address => viewers >= 2.0 * streams,
        first => {
            let is_too_long = seconds(of_pieces[0]) > LONGEST_SITTING_SECONDS;
            first.is_client_private || of_pieces.len() > 1 || is_too_long || streams > 8.0
        }
    };
    is_suspect.then(|| {
        message!(
            "nearly all downloads come from one address, and each segment was fetched once, so this \
             log seems to be from behind a cache or a proxy, and cannot show the viewers; use the log \
             of the cache or CDN that they connect to"
        )
    })
}

fn bursts(of_pieces: &[&Viewing], pace: &Pace, lengths: &Lengths) -> Option<Message> {
    let is_length_known =
        matches!(pace.source, Source::Setting | Source::Cmcd) || lengths.tail.is_some();
    (pace.are_mostly_bursts && !is_length_known && of_pieces.len() > 2).then(|| {
        let may_be_files = of_pieces.iter().all(|viewing| viewing.payload.downloads == 1);
        let length = explain::length(pace.segment_nanos);
        message!(
            "most viewings are one burst of downloads, which shows no end, so each was taken to last \
             {length} for every segment in it; the peak changes about in step with that, so pass the \
             true length of a segment, as in ",
            setting("segment").to("6s"),
            if may_be_files { format!(". If they are whole files, {LOG_TIME_TAKEN}") } else { String::new() }
        )
    })
}

fn unrecognised(audience: &Audience, media_bytes: f64, evidence: &Evidence) -> Option<Message> {
    let bytes = audience.unrecognised.bytes as f64 + evidence.large_page_bytes as f64;
    let share = bytes / (bytes + media_bytes);
    // A web site has large things beside its media, so this takes more than other doubts do.
    (share > 3.0 * NOTABLE_SHARE).then(|| {
        message!(
            percent(share),
            " of the bytes are in downloads that were not taken for media; ",
            advice_on_media(evidence)
        )
    })
}

fn advice_on_media(evidence: &Evidence) -> Message {
    let Some(url) = &evidence.url_name else { return "check the columns".into() };
    let heaviest =
        evidence.bytes_by_ending.iter().max_by_key(|&(_, bytes)| bytes).map(|(ending, _)| ending);
    let condition = match heaviest.filter(|ending| !ending.is_empty()) {
        Some(ending) => format!("{url}~[.]({ending}|ts|m4s|mp4)"),
        None => format!("{url}~^/media/"),
    };
    message!(
        "if some are media, choose all the media by URL, as in ",
        setting("where").to(condition)
    )
}

fn untimed(audience: &Audience, media_bytes: f64, evidence: &Evidence) -> Option<Message> {
    let (files, bytes) = (audience.untimed.downloads, audience.untimed.bytes as f64);
    let share = match bytes + media_bytes {
        0.0 => files as f64 / (files as f64 + audience.viewings.len() as f64),
        all => bytes / all,
    };
    (share > NOTABLE_SHARE / 2.0).then(|| {
        message!(
            "{files} downloads of whole files, about ",
            percent(share),
            " of the media, were left out, so the peak is too low; ",
            advice_on_time_taken(evidence)
        )
    })
}

fn advice_on_time_taken(evidence: &Evidence) -> Message {
    let suspicion =
        evidence.timing.suspicion.as_ref().map(|suspicion| message!(" (", suspicion, ")"));
    message!(
        "the log does not say how long they took",
        suspicion.unwrap_or_default(),
        ", so {LOG_TIME_TAKEN}"
    )
}

fn quick_files(quick: &[&Viewing], audience: &Audience, media_bytes: f64) -> Option<Message> {
    let (count, all) = (quick.len(), audience.viewings.len());
    let bytes: f64 = quick.iter().map(|viewing| viewing.payload.bytes as f64).sum();
    let share = if media_bytes > 0.0 { bytes / media_bytes } else { count as f64 / all as f64 };
    (share > 2.0 * NOTABLE_SHARE).then(|| {
        message!(
            "{count} of {all} viewings are whole files that were sent in seconds, so the log shows how \
             long they were sent and not how long they played, and the peak counts downloads; for \
             viewers, add the usual length of a viewing with ",
            setting("tail"),
            ". If the time taken was misread, pass ",
            setting("duration"),
            " and ",
            setting("time_unit")
        )
    })
}

fn time_taken(transfers: usize, evidence: &Evidence) -> Option<Message> {
    if evidence.slow_transfers > 2
        && evidence.slow_transfers as f64 > transfers as f64 * NOTABLE_SHARE * 2.0
    {
        return Some(message!(
            evidence.slow_transfers.to_string(),
            " downloads were left out: ",
            impossible_rate()
        ));
    }
    evidence.timing.suspicion.clone().filter(|_| transfers > 0)
}

fn impossible_rate() -> Message {
    message!(
        "the time taken is too large for the bytes sent, so it may count something else than seconds; name its column with ",
        setting("duration"),
        " and its unit with ",
        setting("time_unit")
    )
}

/// Why a log with rows has no viewing, if that is to do with its downloads.
pub fn why_no_viewings(
    audience: &Audience,
    evidence: &Evidence,
    sink: &Collector,
) -> Option<Message> {
    if audience.untimed.downloads > 0 {
        return Some(message!(
            "this log has downloads of whole files, but ",
            advice_on_time_taken(evidence)
        ));
    } else if evidence.slow_transfers > 0 {
        return Some(impossible_rate());
    }
    let has_other_requests = sink.reading.skips.iter().any(|skip| skip.reason == NOT_MEDIA);
    (has_other_requests && audience.refusals.is_empty()).then(|| {
        message!(
            "this log of requests has no downloads of media, which are a GET with status 2xx; ",
            advice_on_media(evidence)
        )
    })
}

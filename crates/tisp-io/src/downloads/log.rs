//! Sorts the requests of a log by viewer as they are read, and at its end passes on the viewings.

use tisp_core::{Id, Message, TimeKind, TimeUnit, message, setting};

use super::{
    Hit, RequestColumns, SECOND_NANOS, doubts, explain,
    gathered::{Download, Gathered, Transfer},
    pace::Pace,
    request::{Outcome, method_and_url},
    run::{Amounts, Fetch, Payload},
    target::{Content, Url},
    viewings::{Audience, Span},
};
use crate::{
    ReadOptions,
    collect::{Collector, Given, Grouping, Row},
    error::{Fault, Result, quoted},
    reshape::length_of,
    table::{Cell, Role, Values},
    values::Decimal,
};

const NANOSECONDS: TimeUnit = TimeUnit { kind: TimeKind::Seconds, places: 9 };
const USUAL_GAP_SECONDS: u64 = 30;
/// A download that lasts this long is a viewing by itself. A segment is given longer, since it may
/// be slow to come and is seldom a whole stream.
const LONG_FILE_NANOS: i64 = 10 * SECOND_NANOS;
pub const LONG_SEGMENT_NANOS: i64 = 60 * SECOND_NANOS;
/// 2 kbit/s. What is sent more slowly is a source's or a script's connection, and is not played.
pub const SLOWEST_MEDIA_BYTES_PER_SECOND: f64 = 250.0;
/// Icecast sometimes logs centuries.
const IMPOSSIBLE_SECONDS: f64 = 1e9;
/// With no ending to go by, a smaller download is not even a second of sound.
const SMALLEST_UNNAMED_PIECE_BYTES: u64 = 16_000;
/// A picture or a script that is larger than this may be media under another name.
pub const LARGEST_USUAL_PAGE_BYTES: u64 = 1_000_000;

pub const NOT_MEDIA: &str = "not a download of media";

/// What the user has set, in nanoseconds.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub gap: u64,
    pub segment: Option<u64>,
    pub tail: Option<u64>,
}

pub struct DownloadLog {
    lengths: Lengths,
    gathered: Gathered,
    /// The latest stamp as it was written, and its value. Many rows share a second.
    last_stamp: (String, i64),
}

impl DownloadLog {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let nanos = |name, text: &Option<String>| {
            text.as_deref().map(|text| length_of(name, text, NANOSECONDS)).transpose()
        };
        let segment = nanos("segment", &options.segment)?;
        if segment == Some(0) {
            return Err(Fault::usage(message!(
                setting("segment"),
                " takes a length above 0, such as 6s"
            )));
        }
        let usual_gap =
            segment.unwrap_or(0).saturating_mul(3).max(USUAL_GAP_SECONDS * SECOND_NANOS as u64);
        let gap = nanos("gap", &options.gap)?.unwrap_or(usual_gap);
        Ok(Self {
            lengths: Lengths { gap, segment, tail: nanos("tail", &options.tail)? },
            gathered: Gathered::default(),
            last_stamp: Default::default(),
        })
    }

    /// A log for a few later rows. Most of them are of different viewers, so it only lists them.
    pub fn fork_listing(&self) -> Self {
        Self { gathered: Gathered::listing(), ..self.fork_joining() }
    }

    /// A log for many later rows, which joins them into runs.
    pub fn fork_joining(&self) -> Self {
        Self {
            lengths: self.lengths,
            gathered: Gathered::default(),
            last_stamp: Default::default(),
        }
    }

    pub fn into_gathered(mut self) -> Result<Gathered> {
        self.gathered.sort_listed(self.lengths.gap).map(|()| self.gathered)
    }

    /// Takes what a fork has gathered from the next rows.
    pub fn add_gathered(&mut self, later: Gathered) -> Result<()> {
        self.gathered.append(later, self.lengths.gap)
    }

    pub fn prepare_for(&mut self, columns: &RequestColumns, sink: &Collector) -> Result<()> {
        self.gathered.evidence.timing = columns.timing.clone();
        self.gathered.evidence.url_name.clone_from(&columns.url_name);
        // Without a time taken, what the user has chosen can be nothing but pieces.
        let is_chosen = columns.is_media_given && columns.timing.taken.is_none();
        let is_said = sink.options.hits && sink.options.duration.is_none();
        self.gathered.evidence.are_pieces_given |= is_chosen || is_said;
        if columns.are_connections { Ok(()) } else { sink.forbid_stream("a log of downloads") }
    }

    /// The request in a row, unless it has nothing to do with viewings. Such a row is counted.
    #[inline]
    pub fn screen<'a>(
        &mut self,
        columns: &RequestColumns,
        cell: impl Cell<'a>,
        sink: &mut Collector,
    ) -> Result<Option<Hit>> {
        let request = columns.url(cell);
        let (method, url) = method_and_url(&request);
        let (outcome, url) = (columns.outcome(method, cell), Url::of(url));
        let content = match columns.content(&url, cell) {
            Content::Page if columns.is_media_given => Content::File { is_video: false },
            Content::Unknown
                if columns.is_media_given || columns.are_connections || sink.options.hits =>
            {
                Content::File { is_video: false }
            }
            content => content,
        };
        let is_wanted = match (outcome, content) {
            (Outcome::Other, _) | (Outcome::Refused, Content::Page | Content::Unknown) => false,
            (Outcome::Refused, _) => true,
            (Outcome::Served, Content::Playlist) => columns.is_media_given,
            (Outcome::Served, Content::Page | Content::Unknown) => {
                self.weigh_other(url, content, columns.bytes(cell))
            }
            (Outcome::Served, _) => true,
        };
        if is_wanted {
            return columns.hit(&url, content, outcome == Outcome::Refused, cell).map(Some);
        }
        sink.reading.count_skip(if columns.are_connections { "not a listener" } else { NOT_MEDIA });
        Ok(None)
    }

    /// Counts the bytes of what is not named as media, and says whether it may be media all the same.
    fn weigh_other(&mut self, url: Url<'_>, content: Content, bytes: Option<u64>) -> bool {
        let least = if content == Content::Page {
            LARGEST_USUAL_PAGE_BYTES
        } else {
            SMALLEST_UNNAMED_PIECE_BYTES
        };
        let Some(bytes) = bytes.filter(|&bytes| bytes >= least) else { return false };
        let evidence = &mut self.gathered.evidence;
        evidence.count_bytes(url.shown_ending().unwrap_or_default(), bytes);
        if content == Content::Page {
            evidence.large_page_bytes = evidence.large_page_bytes.saturating_add(bytes);
        }
        content == Content::Unknown
    }

    pub fn push(
        &mut self,
        hit: &Hit,
        values: &mut Values<'_, '_>,
        sink: &mut Collector,
    ) -> Result<()> {
        let columns = values.columns.requests.as_ref().expect("a hit comes from such columns");
        let stamp_nanos = self.stamp_nanos(values)?;
        if hit.seconds_taken.is_some_and(|seconds| seconds >= IMPOSSIBLE_SECONDS) {
            sink.reading.count_skip(crate::table::products::IMPOSSIBLE_DURATION);
            return Ok(());
        }
        let taken_nanos = taken_nanos(hit, stamp_nanos, values);
        let (Given { weight, demand, resource, .. }, demand_bytes) =
            (values.given()?, values.bytes()?);
        if resource.is_none() && values.cells.get(Role::Resource).is_some() {
            return Err(Fault::empty_cell(&values.columns[Role::Resource].name));
        }
        let payload = Payload {
            downloads: 1,
            bytes: hit.bytes.unwrap_or(0),
            demand_bytes: demand_bytes.unwrap_or(0),
            amounts: Amounts::new(weight, demand),
        };
        if let Some(taken_nanos) = taken_nanos.filter(|_| columns.timing.side.is_none()) {
            self.gathered.evidence.order.observe(stamp_nanos, taken_nanos);
        }
        let long_nanos = match hit.content {
            _ if columns.are_connections => 0,
            Content::Segment { .. } => LONG_SEGMENT_NANOS,
            _ => LONG_FILE_NANOS,
        };
        let Some(taken_nanos) = taken_nanos.filter(|&nanos| nanos >= long_nanos && !hit.is_refused)
        else {
            let fetch = Fetch::of(hit, stamp_nanos, taken_nanos, payload);
            return self.add_short(hit, fetch, resource, sink);
        };
        let path = Some(hit.target.path).filter(|_| !columns.are_connections);
        let transfer =
            Transfer { stamp_nanos, taken_nanos, side: columns.timing.side, path, payload };
        if is_too_slow(&transfer) {
            self.gathered.evidence.slow_transfers += u64::from(hit.content.is_media());
            sink.reading.count_skip("sent too slowly to be played");
        } else if sink.is_stream() {
            sink.set_time_unit(TimeUnit { places: 0, ..values.times.unit() });
            let span = transfer.span(self.gathered.evidence.side());
            pass_on(Id::Number(values.cells.number), &[span], &transfer.payload, resource, sink)?;
        } else {
            let download = Download::Long(transfer);
            return self.gathered.add(hit.viewer, resource, download, self.lengths.gap);
        }
        Ok(())
    }

    #[inline(always)]
    fn add_short(
        &mut self,
        hit: &Hit,
        fetch: Fetch,
        resource: Option<&str>,
        sink: &mut Collector,
    ) -> Result<()> {
        if hit.is_refused {
            sink.reading.count_skip("refused by the server");
        } else if hit.content != Content::Playlist {
            self.gathered.evidence.count_piece(hit);
        }
        let download = match hit.content {
            _ if sink.is_stream() => return Ok(()),
            _ if hit.is_refused => Download::Refused(fetch),
            Content::Unknown => Download::Unnamed(fetch),
            _ => Download::Piece(fetch),
        };
        self.gathered.add(hit.viewer, resource, download, self.lengths.gap)
    }

    fn stamp_nanos(&mut self, values: &mut Values<'_, '_>) -> Result<i64> {
        let text = values.cells.get(Role::Time).unwrap_or_default();
        if text.is_empty() || text != self.last_stamp.0 {
            let seconds = values.point(Role::Time)?;
            if values.times.unit().kind == TimeKind::Plain {
                let problem = "the times of the downloads have no unit; name it with ";
                return Err(Fault::file(message!(problem, setting("time_unit"))));
            }
            self.last_stamp.1 = in_nanos(seconds).ok_or_else(|| {
                let problem =
                    format!("the time {} is not between the years 1678 and 2261", quoted(text));
                Fault::row("out of range", problem)
            })?;
            text.clone_into(&mut self.last_stamp.0);
        }
        Ok(self.last_stamp.1)
    }

    /// Passes on the viewings by start, with the refusals, the doubts and the account of them.
    pub fn finish(self, time_kind: TimeKind, sink: &mut Collector) -> Result<()> {
        let (lengths, (histories, evidence)) =
            (self.lengths, self.into_gathered()?.into_histories());
        let pace = Pace::of(&histories, &lengths, &evidence);
        let audience = Audience::of(&histories, &pace, &lengths, &evidence);
        sink.reading.count_skips(NOT_MEDIA, audience.unrecognised.downloads);
        sink.reading.count_skips("whole files with no time taken", audience.untimed.downloads);
        if audience.viewings.is_empty() && sink.requests.is_untouched() && sink.row_count > 0 {
            return doubts::why_no_viewings(&audience, &evidence, sink)
                .map_or(Ok(()), |why: Message| Err(Fault::file(why)));
        }
        explain::add_sentences(
            &audience,
            &histories,
            &pace,
            &lengths,
            &evidence,
            &mut sink.reading,
        );
        doubts::test(&audience, &histories, &pace, &lengths, &evidence, &mut sink.reading);

        sink.set_time_unit(TimeUnit { kind: time_kind, places: 0 });
        for &(at_nanos, history) in &audience.refusals {
            sink.refusals
                .push((seconds(at_nanos), histories[history].resource.as_deref().map(Into::into)));
        }
        // Viewers are numbered, so that no address becomes an id.
        let (mut numbers, mut viewer_count) = (vec![(0, 0); histories.len()], 0_u64);
        for viewing in &audience.viewings {
            let (number, nth) = &mut numbers[viewing.history];
            if *nth == 0 {
                viewer_count += 1;
                *number = viewer_count;
            }
            *nth += 1;
            let name = Id::Text(&format!("viewer {number}")).numbered(*nth);
            let resource = histories[viewing.history].resource.as_deref();
            pass_on(Id::Text(&name), &viewing.spans, &viewing.payload, resource, sink)?;
        }
        Ok(())
    }
}

fn is_too_slow(Transfer { taken_nanos, payload, .. }: &Transfer) -> bool {
    let least_bytes = SLOWEST_MEDIA_BYTES_PER_SECOND * (taken_nanos / SECOND_NANOS) as f64;
    *taken_nanos >= LONG_FILE_NANOS && payload.bytes > 0 && (payload.bytes as f64) < least_bytes
}

/// To the millisecond, which keeps the ticks of the trace coarse.
fn taken_nanos(hit: &Hit, stamp_nanos: i64, values: &mut Values<'_, '_>) -> Option<i64> {
    let until_end = || {
        values.cells.get(Role::End)?;
        let nanos = in_nanos(values.point(Role::End).ok()?)?.checked_sub(stamp_nanos)?;
        Some(nanos as f64 / SECOND_NANOS as f64)
            .filter(|seconds| (0.0..IMPOSSIBLE_SECONDS).contains(seconds))
    };
    hit.seconds_taken
        .or_else(until_end)
        .map(|seconds| (seconds * 1000.0).round() as i64 * 1_000_000)
}

fn in_nanos(seconds: Decimal) -> Option<i64> {
    seconds.round_to_fixed(NANOSECONDS.places)?.try_into().ok()
}

fn seconds(nanos: i64) -> Decimal {
    Decimal::new(nanos.into(), NANOSECONDS.places)
}

fn pass_on(
    id: Id<'_>,
    spans: &[Span],
    payload: &Payload,
    resource: Option<&str>,
    sink: &mut Collector,
) -> Result<()> {
    let [weight, demand] = payload.amounts.weight_and_demand();
    let mut given = Given { weight, demand, resource, ..Given::default() };
    sink.rates.add_bytes(id, payload.demand_bytes);
    if sink.options.demand.as_deref().is_some_and(|column| column != "none") && !sink.is_stream() {
        sink.rates.take_unknown(id, &mut given.demand);
    }
    let spans: Vec<_> = spans.iter().map(|&(start, end)| (seconds(start), seconds(end))).collect();
    sink.push(&Row { id, grouping: Grouping::Alone, spans: &spans, given })
}

//! When a download happened: its stamp, the time that it took, and which end of it is stamped.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use tisp_core::{Message, message, setting};

use super::{
    RequestRoles, SECOND_NANOS,
    roles::{cell, is_unnamed, named},
    target::Content,
};
use crate::{
    NumberUnit::{self, Ms, Ns, S, Us},
    ReadOptions,
    error::quoted,
    table::{Header, Origin, Role, Survey, Surveyed, columns_named, products::Product, simplified},
    values::{Shape, written_length},
};

// Names, as in `roles`.
const STAMP: &str = "timestamp datetime time date ts timelocal timeiso8601 msec reqtime starttime start started endtime";
const TAKEN: &str = "requesttime rt timetaken duration dur total totaltime requestduration responsetime \
                     timeelapsed elapsed latency";
const LARGEST_PIECE_BYTES: u64 = 8 << 20;
const USUAL_PORTS: [&str; 6] = ["80", "443", "1935", "8000", "8080", "8443"];

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Side {
    Start,
    End,
}

#[derive(Clone, Default)]
pub struct Timing {
    /// The column of the stamp, or those of its date and its time of day.
    pub stamp: Vec<String>,
    /// The same for the end of a download, if the stamp is its start and the log has both.
    pub end: Vec<String>,
    /// The column of the time taken, and what its numbers count.
    pub(super) taken: Option<(String, NumberUnit)>,
    /// Which end is stamped, if a name or the product says.
    pub(super) side: Option<Side>,
    /// Whether the time taken is in microseconds, as only servers that stamp the start write it.
    pub(super) is_like_apache: bool,
    /// Whether lines end in whole seconds, and are not of segments.
    pub(super) is_like_icecast: bool,
    /// Why the column of the time taken may be something else, or why there is none.
    pub(super) suspicion: Option<Message>,
}

impl Timing {
    pub(super) fn find(
        survey: &Survey<'_>,
        roles: &RequestRoles,
        header: &Header,
        product: Option<&Product>,
        options: &ReadOptions,
    ) -> Self {
        let names = survey.names();
        let listed = |list: &str| -> Option<Vec<String>> {
            Some(
                columns_named(&names, list)
                    .ok()?
                    .into_iter()
                    .map(|index| names[index].into())
                    .collect(),
            )
        };
        let given = |role: Role| role.flag(options).and_then(listed);
        let implied = |role| {
            product?
                .roles
                .iter()
                .filter(|(known, _)| *known == role)
                .find_map(|(_, list)| listed(list))
        };
        let (stamp, side) = match (given(Role::Start), given(Role::End), given(Role::Time)) {
            (Some(start), _, None) => (start, Some(Side::Start)),
            (None, Some(end), None) => (end, Some(Side::End)),
            (.., Some(time)) => (time, None),
            (None, None, None) => (implied(Role::Time).unwrap_or_else(|| find_stamp(survey)), None),
        };
        let side = side.or_else(|| stamp.iter().find_map(|name| side_named(name)));
        let end = given(Role::End)
            .or_else(|| implied(Role::End))
            .filter(|end| side == Some(Side::Start) && *end != stamp);
        let mut timing = Self { stamp, end: end.unwrap_or_default(), side, ..Self::default() };

        let chosen = given(Role::Duration).map(|names| (names, options.time_unit));
        let chosen =
            chosen.or_else(|| Some((implied(Role::Duration)?, Some(product?.length_unit))));
        let chosen = chosen.and_then(|(names, unit)| Some((survey.column(names.first()?)?, unit)));
        if options.duration.as_deref() != Some("none")
            && let Some((column, unit)) =
                chosen.or_else(|| Some((find_taken(survey, header)?, None)))
        {
            // A product that writes fractions where whole numbers were expected writes seconds.
            let unit = unit.filter(|_| options.duration.is_some() || is_whole(column));
            timing.take(
                column,
                column.parsed.unit.filter(|_| column.name != "seconds").or(unit),
                survey,
                roles,
                header,
            );
        }
        timing
    }

    /// Takes `column` for the time taken, unless its values show that it is something else.
    fn take(
        &mut self,
        column: &Surveyed<'_>,
        stated_unit: Option<NumberUnit>,
        survey: &Survey<'_>,
        roles: &RequestRoles,
        header: &Header,
    ) {
        let (name, is_whole) = (quoted(column.name), is_whole(column));
        let is_guess = stated_unit.is_none() && is_whole && header.origin == Origin::Lines;
        if is_guess
            && column.filled().count() > 2
            && column.mostly(|cell| USUAL_PORTS.contains(&cell))
        {
            self.suspicion =
                Some("the number that ends each line is a port, and no length of time".into());
            return;
        }
        let are_pieces = viewers_fetch_pieces(survey, roles);
        // Of lines, only Icecast's seconds and Apache's microseconds are written as a bare number.
        let units: &[_] = if header.origin == Origin::Lines { &[S, Us] } else { &[S, Ms, Us, Ns] };
        let plausible = || {
            units
                .iter()
                .copied()
                .find(|&unit| is_plausible(column, unit, are_pieces, survey, roles))
        };
        let unit = stated_unit.or_else(|| is_whole.then(plausible)?).unwrap_or(S);
        if is_guess && is_nearly_constant(column) {
            self.suspicion = Some(message!(
                "the number in {name} was taken for the length of each download, but is nearly the \
                 same in every line; if it is something else, pass ",
                setting("log_format"),
                " with the layout from the server's configuration"
            ));
        }
        self.is_like_apache = unit == Us && header.origin == Origin::Lines;
        self.is_like_icecast = column.name == "seconds" && unit == S && !are_pieces;
        self.taken = Some((column.name.into(), unit));
    }
}

/// Half an hour in microseconds has the size of a Unix time.
fn is_whole(column: &Surveyed<'_>) -> bool {
    match column.shape() {
        Some(Shape::UnixTime) => column.mostly(|cell| !cell.contains('.')),
        shape => shape == Some(Shape::Whole),
    }
}

fn side_named(name: &str) -> Option<Side> {
    let name = simplified(name);
    if ["start", "begin", "reqtime"].iter().any(|word| name.contains(word)) {
        return Some(Side::Start);
    }
    name.starts_with("end").then_some(Side::End)
}

fn find_stamp(survey: &Survey<'_>) -> Vec<String> {
    let by_key = |key: &str| survey.columns.iter().find(|column| column.parsed.key == key);
    // Where there are both, the column of times has only the time of day.
    if let (Some(date), Some(time)) = (by_key("date"), by_key("time"))
        && !matches!(time.shape(), Some(Shape::Date | Shape::UnixTime))
    {
        return vec![date.name.into(), time.name.into()];
    }
    let by_value = || {
        survey
            .shaped(Shape::Date)
            .chain(survey.shaped(Shape::UnixTime))
            .max_by_key(|column| column.distinct_values())
    };
    let column = named(survey, STAMP, &[Shape::Date, Shape::UnixTime])
        .or_else(by_value)
        .or_else(|| named(survey, STAMP, &[]));
    column.into_iter().map(|column| column.name.into()).collect()
}

fn find_taken<'s, 'a>(survey: &'s Survey<'a>, header: &Header) -> Option<&'s Surveyed<'a>> {
    let is_length = |column: &&Surveyed<'_>| column.mostly(|cell| seconds_in(cell, S).is_some());
    let unnamed = |shape| {
        survey.shaped(shape).filter(|column| is_unnamed(column) && column.is_usually_filled())
    };
    // nginx writes times with three places, and a ratio of compression with two.
    let has_millis = |column: &&Surveyed<'_>| {
        column.mostly(|cell| cell.split_once('.').is_none_or(|(_, places)| places.len() >= 3))
    };
    let only_number = || {
        let mut numbers = unnamed(Shape::Whole).filter(|_| header.origin == Origin::Lines);
        numbers.next().filter(|_| numbers.next().is_none())
    };
    (named(survey, TAKEN, &[]).filter(is_length))
        .or_else(|| unnamed(Shape::Fraction).find(has_millis))
        .or_else(|| survey.column("seconds").filter(|column| column.is_usually_filled()))
        .or_else(only_number)
}

/// Whether many rows of media are pieces, and so are short: small ones beside playlists,
/// or else segments of which a viewer fetches several.
fn viewers_fetch_pieces(survey: &Survey<'_>, roles: &RequestRoles) -> bool {
    const LEAST_SEGMENTS: usize = 3;
    let rows = 0..survey.numbers.len();
    let has_playlists = rows.clone().any(|row| {
        roles.content(survey, row) == Content::Playlist
            && cell(survey, &roles.status, row).get(..1) != Some("4")
    });
    let (mut segments_by_viewer, mut small_rows, mut media_rows) =
        (FxHashMap::<_, FxHashSet<_>>::default(), 0, 0);
    for row in rows {
        let content = roles.content(survey, row);
        if matches!(content, Content::Page | Content::Playlist) {
            continue;
        }
        let is_small = cell(survey, &roles.bytes, row).parse().unwrap_or(0) < LARGEST_PIECE_BYTES;
        media_rows += 1;
        small_rows += usize::from(is_small);
        if matches!(content, Content::Segment { .. }) {
            let viewer = [&roles.address, &roles.session].map(|name| cell(survey, name, row));
            segments_by_viewer.entry(viewer).or_default().insert(cell(survey, &roles.url, row));
        }
    }
    let in_series =
        segments_by_viewer.values().map(FxHashSet::len).filter(|&count| count >= LEAST_SEGMENTS);
    3 * if has_playlists { small_rows } else { in_series.sum() } > media_rows
}

/// Whether most of the media, with the lengths in `unit`, was sent fast enough to be played.
///
/// Units are a thousand times apart, and the rates of media are not. So the coarsest unit that passes
/// is the right one.
fn is_plausible(
    taken: &Surveyed<'_>,
    unit: NumberUnit,
    are_pieces: bool,
    survey: &Survey<'_>,
    roles: &RequestRoles,
) -> bool {
    const LONGEST_PIECE_SECONDS: f64 = 10.0;
    let (mut all_bytes, mut slow_bytes) = (0.0, 0.0);
    for row in 0..survey.numbers.len() {
        let least_bytes_per_second = match roles.content(survey, row) {
            Content::Segment { is_video: true } | Content::File { is_video: true } => 10_000.0,
            Content::Segment { .. } | Content::File { .. } | Content::Unknown => {
                super::log::SLOWEST_MEDIA_BYTES_PER_SECOND
            }
            Content::Playlist | Content::Page => continue,
        };
        let Some(seconds) = seconds_in(taken.cell(row), unit).filter(|&seconds| seconds > 0.0)
        else {
            continue;
        };
        let bytes = cell(survey, &roles.bytes, row).parse().ok().filter(|&bytes: &f64| bytes > 0.0);
        let is_slow = bytes.is_some_and(|bytes| bytes < least_bytes_per_second * seconds);
        all_bytes += bytes.unwrap_or(1.0);
        let is_piece = are_pieces && bytes.is_none_or(|bytes| bytes < LARGEST_PIECE_BYTES as f64);
        if seconds > LONGEST_PIECE_SECONDS && (is_slow || is_piece) {
            slow_bytes += bytes.unwrap_or(1.0);
        }
    }
    2.0 * slow_bytes <= all_bytes
}

/// Viewings differ in length, unless a limit of some minutes ends them all.
fn is_nearly_constant(column: &Surveyed<'_>) -> bool {
    const LEAST_VALUES: usize = 10;
    let mut values: Vec<u64> = column.filled().filter_map(|cell| cell.parse().ok()).collect();
    values.sort_unstable();
    let at = |tenths: usize| values[values.len() * tenths / 10];
    values.len() >= LEAST_VALUES && at(5) % 60 != 0 && at(9) - at(1) < at(5) / 10
}

/// Reads `0.25`, `0.25s` or `00:00:01`. Anything else, such as `-`, is no length.
pub(super) fn seconds_in(text: &str, unit: NumberUnit) -> Option<f64> {
    let number = text.parse::<f64>().or_else(|_| text.replace(',', ".").parse());
    let seconds = match number {
        Ok(number) => number * unit.seconds().to_f64(),
        Err(_) if text.is_empty() => return None,
        Err(_) => written_length(text, None).ok()?.to_f64(),
    };
    Some(seconds).filter(|seconds| (0.0..f64::INFINITY).contains(seconds))
}

/// Tells from the order of the rows which end of a download is stamped. A server writes a line when
/// the download ends, so the ends are in order, and stamps of starts are not.
#[derive(Default, Serialize, Deserialize)]
pub struct StampOrder {
    /// The first and the latest row's stamp and its stamp plus the time taken, in nanoseconds.
    first: Option<[i64; 2]>,
    previous: Option<[i64; 2]>,
    /// How often each of those went back.
    falls: [u64; 2],
}

impl StampOrder {
    pub fn observe(&mut self, stamp_nanos: i64, taken_nanos: i64) {
        self.step_to([stamp_nanos, stamp_nanos.saturating_add(taken_nanos)]);
    }

    /// Adds what the rows that follow have shown.
    pub fn append(&mut self, later: &Self) {
        later.first.into_iter().for_each(|times| self.step_to(times));
        self.previous = later.previous.or(self.previous);
        self.falls = [0, 1].map(|which| self.falls[which] + later.falls[which]);
    }

    fn step_to(&mut self, times: [i64; 2]) {
        self.first.get_or_insert(times);
        if let Some(previous) = self.previous.replace(times) {
            // Stamps are rounded to seconds, and a server's workers write in turns.
            for (falls, (now, before)) in self.falls.iter_mut().zip(times.into_iter().zip(previous))
            {
                *falls += u64::from(now < before.saturating_sub(2 * SECOND_NANOS));
            }
        }
    }

    pub fn side(&self, is_like_apache: bool) -> Side {
        let [stamps_fell, sums_fell] = self.falls;
        if is_like_apache || stamps_fell > 4 * sums_fell { Side::Start } else { Side::End }
    }
}

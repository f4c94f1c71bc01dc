//! The fast path: rows of nothing but whole numbers.
//!
//! It stops at the first row that is in any way unusual and leaves that to the general path, so
//! the two cannot differ in what they accept or report.

use tisp_core::{MAX_DEMAND, Segment, Tick};

use super::{header::Layout, record::SPACES};
use crate::{
    collect::{Collector, Given, Grouping},
    ids::Id,
    input::Lines,
    table::Role,
};

const MAX_FIELDS: usize = 16;
/// Any number of this many digits fits in a `u64`.
const MAX_DIGITS: usize = 19;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// Where the roles stand in a row.
pub struct PlainRows {
    separator: u8,
    width: usize,
    id: Option<usize>,
    start: usize,
    end_or_duration: usize,
    has_duration: bool,
    arrival: Option<usize>,
    weight: Option<usize>,
    demand: Option<usize>,
}

impl PlainRows {
    pub fn new(layout: &Layout) -> Option<Self> {
        let index = |role| layout.columns[role].indices.first().copied();
        let rows = Self {
            separator: layout.separator,
            width: layout.names.len(),
            id: index(Role::Id),
            start: index(Role::Start)?,
            end_or_duration: index(Role::End).or(index(Role::Duration))?,
            has_duration: layout.columns.has(Role::Duration),
            arrival: index(Role::Arrival),
            weight: index(Role::Weight),
            demand: index(Role::Demand),
        };
        (rows.width <= MAX_FIELDS && rows.separator != SPACES).then_some(rows)
    }

    /// Takes as many rows as it can.
    pub fn parse(&self, lines: &mut Lines<'_>, sink: &mut Collector) {
        let bytes = lines.rest().as_bytes();
        let (mut position, mut rows) = (0, 0);
        let mut values = [0; MAX_FIELDS];
        while let Some(next) = self.read_row(bytes, position, &mut values) {
            if self.add(&values, sink).is_none() {
                break;
            }
            (position, rows) = (next, rows + 1);
        }
        lines.advance(position, rows);
    }

    /// Where the next row starts.
    #[inline(always)]
    fn read_row(
        &self,
        bytes: &[u8],
        mut position: usize,
        values: &mut [Tick; MAX_FIELDS],
    ) -> Option<usize> {
        let (last, others) = values[..self.width].split_last_mut()?;
        for value in others {
            (*value, position) = integer(bytes, position)?;
            if bytes[position] != self.separator {
                return None;
            }
            position += 1;
        }
        (*last, position) = integer(bytes, position)?;
        match bytes[position..] {
            [b'\n', ..] => Some(position + 1),
            [b'\r', b'\n', ..] => Some(position + 2),
            _ => None,
        }
    }

    #[inline(always)]
    fn add(&self, values: &[Tick; MAX_FIELDS], sink: &mut Collector) -> Option<()> {
        let unsigned =
            |index: Option<usize>| index.map(|index| u64::try_from(values[index])).transpose().ok();
        let (start, last) = (values[self.start], values[self.end_or_duration]);
        let segment =
            Segment::new(start, if self.has_duration { start.checked_add(last)? } else { last })?;
        let given = Given {
            arrival: self.arrival.map(|index| values[index]),
            weight: unsigned(self.weight)?,
            demand: unsigned(self.demand)?,
            ..Given::default()
        };
        if given.demand.is_some_and(|demand| !(1..=MAX_DEMAND).contains(&demand)) {
            return None;
        }
        let (id, grouping) = match unsigned(self.id)? {
            Some(id) => (id, Grouping::ById),
            None => (sink.row_count + 1, Grouping::Alone),
        };
        sink.requests.add(Id::Number(id), grouping, &[segment], given).ok()?;
        sink.row_count += 1;
        Some(())
    }
}

/// The number at `position`, and where it ends, which is inside `bytes`.
///
/// It takes only the one spelling that each number has, since `007` and `7` are different ids.
#[inline(always)]
fn integer(bytes: &[u8], position: usize) -> Option<(Tick, usize)> {
    let is_negative = *bytes.get(position)? == b'-';
    let first = position + usize::from(is_negative);
    let (mut magnitude, mut count) = eight_digits(bytes, first)?;
    let mut end = first + count;
    while count == 8 {
        let more;
        (more, count) = eight_digits(bytes, end)?;
        end += count;
        if end - first > MAX_DIGITS {
            return None;
        }
        magnitude = magnitude * POWERS_OF_TEN[count] + more;
    }
    if end == first || (bytes[first] == b'0' && end > position + 1) {
        return None;
    }
    let magnitude = Tick::try_from(magnitude).ok()?;
    Some((if is_negative { -magnitude } else { magnitude }, end))
}

/// The value and count of up to eight digits at `position`, read as one word.
#[inline(always)]
fn eight_digits(bytes: &[u8], position: usize) -> Option<(u64, usize)> {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let word = u64::from_le_bytes(*bytes.get(position..)?.first_chunk()?) ^ (EACH_BYTE * 0x30);
    // Digits are now 0 to 9. Adding 0x76 sets the top bit of any larger byte, and a carry can
    // only spoil the bytes after the first of those.
    let others = (word | word.wrapping_add(EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;
    let digits = word.unbounded_shl(64 - 8 * count);
    // Each step joins neighbours: digits into pairs, pairs into fours, fours into eight.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize))
}

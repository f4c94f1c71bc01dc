//! Reading rows of nothing but whole numbers, up to the first that is in any way unusual.

use tisp_core::{Segment, Tick};

use super::{header::Layout, record::SPACES};
use crate::{
    collect::Collector, error::Result, input::Lines, table::QuickRow, values::typed::Value,
};

/// The text ahead. Any `u8` position in it can be read as a word, so no bounds are checked.
type Window = [u8; 256 + 8];

/// Few enough that a row of the longest numbers has only `u8` positions.
const MAX_FIELDS: usize = 11;
const BLOCK_ROWS: usize = 256;
/// Any number of this many digits fits in a `u64`.
const MAX_DIGITS: u8 = 19;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The shape of the rows.
pub struct PlainRows {
    separator: u8,
    width: usize,
    row: QuickRow,
}

impl PlainRows {
    #[inline]
    pub fn new(layout: &Layout, row: QuickRow) -> Option<Self> {
        let ((separator, _), width) = (layout.separator, layout.header.names.len());
        (width <= MAX_FIELDS && separator != SPACES && row.are_numbers()).then_some(Self {
            separator,
            width,
            row,
        })
    }

    /// Takes as many rows as it can.
    pub fn parse(&self, lines: &mut Lines<'_>, sink: &mut Collector) -> Result<()> {
        if self.width == 3 && self.row == QuickRow::STANDARD {
            while self.parse_standard_block(lines, sink) {}
            return Ok(());
        }
        let mut values = [0; MAX_FIELDS];
        while let Some(length) =
            read_row(lines.rest().as_bytes(), self.separator, &mut values[..self.width])
            && let Some(outcome) =
                self.row.add(lines.place(), |index| Value::Signed(values[index]), sink)
        {
            outcome?;
            lines.advance(length, 1);
        }
        Ok(())
    }

    /// Takes rows of `id,start,end`, first reading a block and then grouping it, since each loop
    /// alone fits in the registers. True if there may be more.
    fn parse_standard_block(&self, lines: &mut Lines<'_>, sink: &mut Collector) -> bool {
        let bytes = lines.rest().as_bytes();
        // Reading one row first spares a file that never takes this path the setting up.
        let Some((_, filler, _)) = self.standard_row(bytes) else { return false };
        let (mut ids, mut segments) = ([0; BLOCK_ROWS], [filler; BLOCK_ROWS]);
        let (mut row_starts, mut count, mut position) = ([0; BLOCK_ROWS + 1], 0, 0);
        while count < BLOCK_ROWS
            && let Some((id, segment, length)) = self.standard_row(&bytes[position..])
        {
            (ids[count], segments[count]) = (id, segment);
            (count, position) = (count + 1, position + length);
            row_starts[count] = position;
        }
        let taken = sink.requests.add_plain_rows(&ids[..count], &segments[..count]);
        sink.row_count += taken as u64;
        lines.advance(row_starts[taken], taken as u64);
        taken == BLOCK_ROWS
    }

    /// The id, the segment and the length in bytes of the row that `bytes` start with.
    #[inline(always)]
    fn standard_row(&self, bytes: &[u8]) -> Option<(u64, Segment, usize)> {
        let mut values = [0; 3];
        let length = read_row(bytes, self.separator, &mut values)?;
        Some((u64::try_from(values[0]).ok()?, Segment::new(values[1], values[2])?, length))
    }
}

/// Fills `values` from the row that `bytes` start with, and gives its length.
#[inline(always)]
fn read_row(bytes: &[u8], separator: u8, values: &mut [Tick]) -> Option<usize> {
    let window: &Window = bytes.first_chunk()?;
    let (last, others) = values.split_last_mut()?;
    let mut position = 0;
    for value in others {
        (*value, position) = integer(window, position)?;
        if window[usize::from(position)] != separator {
            return None;
        }
        position += 1;
    }
    (*last, position) = integer(window, position)?;
    match window[usize::from(position)..] {
        [b'\n', ..] => Some(usize::from(position) + 1),
        [b'\r', b'\n', ..] => Some(usize::from(position) + 2),
        _ => None,
    }
}

/// The number at `position`, and where it ends.
///
/// It takes only the one spelling that each number has, since `007` and `7` are different ids.
#[inline(always)]
fn integer(window: &Window, position: u8) -> Option<(Tick, u8)> {
    match window[usize::from(position)] {
        b'1'..=b'9' => digits(window, position),
        b'0' => Some((0, position + 1)),
        b'-' if matches!(window[usize::from(position) + 1], b'1'..=b'9') => {
            digits(window, position + 1).map(|(magnitude, end)| (-magnitude, end))
        }
        _ => None,
    }
}

#[inline(always)]
fn digits(window: &Window, first: u8) -> Option<(Tick, u8)> {
    let mut value = 0;
    // Each word's place is a constant, so that reading it need not wait for the count of the last.
    for offset in [0, 8, 16] {
        let (more, count) = eight_digits(window, first + offset);
        if offset + count > MAX_DIGITS {
            break;
        }
        value = value * POWERS_OF_TEN[usize::from(count)] + more;
        let end = first + offset + count;
        if !window[usize::from(end)].is_ascii_digit() {
            return Some((Tick::try_from(value).ok()?, end));
        }
    }
    None
}

/// The value and count of the one to eight digits at `position`, read as one word.
#[inline(always)]
fn eight_digits(window: &Window, position: u8) -> (u64, u8) {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let word = u64::from_le_bytes(
        *window[usize::from(position)..].first_chunk().expect("the window is longer"),
    ) ^ (EACH_BYTE * 0x30);
    // Digits are now 0 to 9. Adding 0x76 sets the top bit of any larger byte, and a carry can
    // only spoil the bytes after the first of those.
    let others = (word | word.wrapping_add(EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;
    let digits = word.wrapping_shl(64 - 8 * count);
    // Each step joins neighbours: digits into pairs, pairs into fours, fours into eight.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as u8)
}

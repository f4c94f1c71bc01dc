//! The values inside a frame.
//!
//! A column is its count, its least value, a width of 0, 1, 2, 4 or 8 bytes, and then each value's
//! excess over the least in that width. A list of texts is a column of lengths and then UTF-8.

use crate::limits::MAX_SEGMENTS_PER_REQUEST;

/// More than any column that is written has.
const MAX_COLUMN_VALUES: usize = 2 * MAX_SEGMENTS_PER_REQUEST;

pub fn put_word(frame: &mut Vec<u8>, word: u64) {
    frame.extend_from_slice(&word.to_le_bytes());
}

pub fn put_column(frame: &mut Vec<u8>, values: &[u64]) {
    let least = values.iter().copied().min().unwrap_or(0);
    let spread = values.iter().max().map_or(0, |most| most - least);
    let fits = |width: &usize| spread.unbounded_shr(8 * *width as u32) == 0;
    let width = [0, 1, 2, 4].into_iter().find(fits).unwrap_or(8);
    for word in [values.len() as u64, least, width as u64] {
        put_word(frame, word);
    }
    for value in values {
        frame.extend_from_slice(&(value - least).to_le_bytes()[..width]);
    }
}

pub fn put_texts(frame: &mut Vec<u8>, texts: &[impl AsRef<str>]) {
    put_column(frame, &texts.iter().map(|text| text.as_ref().len() as u64).collect::<Vec<_>>());
    texts.iter().for_each(|text| frame.extend_from_slice(text.as_ref().as_bytes()));
}

/// What is left of a frame. Its methods give `None` where that is not well formed.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn word(&mut self) -> Option<u64> {
        let (word, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u64::from_le_bytes(*word))
    }

    pub fn count(&mut self, most: usize) -> Option<usize> {
        usize::try_from(self.word()?).ok().filter(|&count| count <= most)
    }

    /// Replaces `values`.
    pub fn column(&mut self, values: &mut Vec<u64>) -> Option<()> {
        let (count, least, width) = (self.count(MAX_COLUMN_VALUES)?, self.word()?, self.count(8)?);
        let bytes = self.0.split_off(..count * width)?;
        values.clear();
        match width {
            0 => values.resize(count, least),
            1 => widen::<1>(bytes, least, values),
            2 => widen::<2>(bytes, least, values),
            4 => widen::<4>(bytes, least, values),
            8 => widen::<8>(bytes, least, values),
            _ => return None,
        }
        Some(())
    }

    pub fn texts(&mut self) -> Option<Vec<&'a str>> {
        let mut lengths = Vec::new();
        self.column(&mut lengths)?;
        let text = |length| str::from_utf8(self.0.split_off(..usize::try_from(length).ok()?)?).ok();
        lengths.into_iter().map(text).collect()
    }
}

fn widen<const WIDTH: usize>(bytes: &[u8], least: u64, values: &mut Vec<u64>) {
    values.extend(bytes.as_chunks::<WIDTH>().0.iter().map(|narrow| {
        let mut wide = [0; 8];
        wide[..WIDTH].copy_from_slice(narrow);
        least.wrapping_add(u64::from_le_bytes(wide))
    }));
}

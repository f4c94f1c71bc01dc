//! Splits a written date into its parts, without deciding what they mean.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// One of the three parts of a date.
#[derive(Clone, Copy)]
pub enum DateField {
    /// One or two digits.
    Short(i16),
    /// Four digits.
    Year(i16),
    /// A month by name, from 1.
    Month(i16),
}

#[derive(Clone, Copy)]
pub enum Zone<'a> {
    Unstated,
    /// Seconds east of UTC.
    Offset(i32),
    Abbreviation(&'a str),
}

pub struct WrittenDate<'a> {
    pub parts: [DateField; 3],
    /// The character after the first part.
    pub separator: Option<char>,
    /// Whether the third part is really the hour, as in `Mar 7 20:15`.
    pub lacks_year: bool,
    /// Up to a whole day, for `24:00`.
    pub second_of_day: i32,
    /// The digits of the fraction of a second.
    pub fraction: &'a str,
    pub zone: Zone<'a>,
}

#[inline]
pub fn parse(text: &str) -> Option<WrittenDate<'_>> {
    match parse_iso(text) {
        None => parse_any(text),
        iso => iso,
    }
}

/// The usual layout, `2025-03-07T20:00:00.5Z`, whose digits stand at fixed places.
#[inline(always)]
pub fn parse_iso(text: &str) -> Option<WrittenDate<'_>> {
    const LEAST: &[u8; 19] = b"0000-00-00 00:00:00";
    const MOST: &[u8; 19] = b"9999-99-99T29:59:59";
    let (fixed, rest) = text.split_at_checked(LEAST.len())?;
    let fixed: &[u8; 19] = fixed.as_bytes().try_into().ok()?;
    let digits: [u8; 19] = std::array::from_fn(|at| fixed[at].wrapping_sub(LEAST[at]));
    // With no early exit, this becomes one comparison of vectors.
    let fits = (0..LEAST.len()).fold(true, |fits, at| fits & (digits[at] <= MOST[at] - LEAST[at]));
    let pair = |at: usize| 10 * i16::from(digits[at]) + i16::from(digits[at + 1]);
    if !fits || !matches!(fixed[10], b'T' | b' ') || pair(11) > 23 {
        return None;
    }
    let mut cursor = Cursor(rest.strip_prefix('.').unwrap_or(rest));
    let fraction = if cursor.0.len() < rest.len() { cursor.digits() } else { "" };
    Some(WrittenDate {
        parts: [
            DateField::Year(100 * pair(0) + pair(2)),
            DateField::Short(pair(5)),
            DateField::Short(pair(8)),
        ],
        separator: Some('-'),
        lacks_year: false,
        second_of_day: i32::from(pair(11)) * 3600 + i32::from(pair(14) * 60 + pair(17)),
        fraction,
        zone: match cursor.0.as_bytes() {
            [] => Zone::Unstated,
            [b'Z'] => Zone::Offset(0),
            _ => Zone::Offset(cursor.offset().filter(|_| cursor.0.is_empty())?),
        },
    })
}

fn parse_any(text: &str) -> Option<WrittenDate<'_>> {
    let mut cursor = Cursor(text);
    if cursor.name_among(&WEEKDAYS).is_some() {
        cursor.skip(&[' ', ',', '.']);
    }
    let (parts, separator) = cursor.date()?;
    let before_hour =
        || text[..text.len() - cursor.0.len()].trim_end_matches(|c: char| c.is_ascii_digit());
    let lacks_year = matches!(parts[2], DateField::Short(_))
        && cursor.0.starts_with(':')
        && before_hour().ends_with(' ');
    let mut date = WrittenDate {
        parts,
        separator,
        lacks_year,
        second_of_day: 0,
        fraction: "",
        zone: Zone::Unstated,
    };
    if lacks_year {
        cursor.0 = &text[before_hour().len()..];
    }
    cursor.skip(&[' ', ',', '.', ':', '_', '日', '\u{a0}']);
    let _ = cursor.eat("T") || cursor.eat("at ");
    if cursor.0.starts_with(|c: char| c.is_ascii_digit()) {
        (date.second_of_day, date.fraction) = cursor.time()?;
        date.zone = cursor.zone()?;
    }
    cursor.0.is_empty().then_some(date)
}

/// The text that is yet to be read. Its methods take what they recognise from the front.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn date(&mut self) -> Option<([DateField; 3], Option<char>)> {
        if self.0.as_bytes().get(8) == Some(&b'T') && Cursor(self.0).digits().len() == 8 {
            let year = DateField::Year(self.number(4)? as i16);
            let [month, day] =
                [self.number(2)?, self.number(2)?].map(|n| DateField::Short(n as i16));
            return Some(([year, month, day], None));
        }
        let first = self.part()?;
        let separator = self.0.chars().next();
        let mut next_part = || {
            self.skip(&['-', '/', '.', ' ', ',', '年', '月']);
            self.part()
        };
        let parts = [first, next_part()?, next_part()?];
        // `1,2,3` and `1 2 3` are three numbers.
        let names_month = parts.iter().any(|part| matches!(part, DateField::Month(_)));
        (names_month || !matches!(separator, Some(',' | ' '))).then_some((parts, separator))
    }

    fn part(&mut self) -> Option<DateField> {
        let digits = self.digits();
        match digits.len() {
            0 => self.name_among(&MONTHS).map(|index| DateField::Month(index as i16 + 1)),
            1 | 2 => {
                let _ = ["st", "nd", "rd", "th"].iter().any(|ordinal| self.eat(ordinal));
                digits.parse().ok().map(DateField::Short)
            }
            4 => digits.parse().ok().map(DateField::Year),
            _ => None,
        }
    }

    fn time(&mut self) -> Option<(i32, &'a str)> {
        let hour_digits = Cursor(self.0).digits().len();
        let is_compact = matches!(hour_digits, 4 | 6);
        let hour = self.number(if is_compact { 2 } else { hour_digits.min(2) })?;
        let mark = if self.0.starts_with('.') { "." } else { ":" };
        let mut field = |compact: bool| {
            if compact || self.eat(mark) { self.number(2).map(Some) } else { Some(None) }
        };
        let minute = field(is_compact)?;
        let second = field(hour_digits == 6)?;
        let has_fraction = second.is_some() && (self.eat(".") || self.eat(","));
        let fraction = if has_fraction { self.digits() } else { "" };

        self.skip(&[' ', '\u{a0}', '\u{202f}']);
        let half_day = ["am", "pm", "a.m.", "p.m."].iter().position(|half| self.eat(half));
        let hour = match half_day {
            Some(index) if (1..=12).contains(&hour) => hour % 12 + 12 * (index as i32 % 2),
            None if minute.is_some() => hour,
            _ => return None,
        };
        let (minute, second) = (minute.unwrap_or(0), second.unwrap_or(0));
        let second_of_day = hour * 3600 + minute * 60 + second;
        // A leap second, written :60, counts as the start of the next minute.
        (minute < 60 && second <= 60 && second_of_day <= 86_400)
            .then_some((second_of_day, fraction))
    }

    fn zone(&mut self) -> Option<Zone<'a>> {
        self.skip(&[' ']);
        let name = self.take_while(u8::is_ascii_alphabetic);
        let is_utc = ["z", "utc", "gmt"].iter().any(|utc| name.eq_ignore_ascii_case(utc));
        if !is_utc && !name.is_empty() {
            return Some(Zone::Abbreviation(name));
        }
        let zone = if self.0.starts_with(['+', '-']) {
            let offset = Zone::Offset(self.offset()?);
            // The zone's name, as in `+01:00[Europe/Paris]` or `+0100 CET`, adds nothing.
            self.skip(&[' ']);
            self.take_while(u8::is_ascii_uppercase);
            offset
        } else if is_utc {
            Zone::Offset(0)
        } else {
            return Some(Zone::Unstated);
        };
        if self.0.starts_with('[') && self.0.ends_with(']') {
            self.0 = "";
        }
        Some(zone)
    }

    fn offset(&mut self) -> Option<i32> {
        let sign = if self.eat("-") { -1 } else { self.eat("+").then_some(1)? };
        let digits = Cursor(self.0).digits().len();
        let hours = self.number(if digits % 2 == 1 { 1 } else { 2 })?;
        let minutes = if digits > 2 || self.eat(":") { self.number(2)? } else { 0 };
        (hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60))
    }

    /// Takes a word that is at least the first three letters of one of `names`.
    fn name_among(&mut self, names: &[&str]) -> Option<usize> {
        let word = Cursor(self.0).take_while(u8::is_ascii_alphabetic);
        let abbreviates = |name: &&str| word.len() >= 3 && Cursor(name).eat(word);
        let index = names.iter().position(abbreviates)?;
        self.0 = &self.0[word.len()..];
        Some(index)
    }

    fn number(&mut self, digit_count: usize) -> Option<i32> {
        let (digits, rest) = self.0.split_at_checked(digit_count)?;
        self.0 = rest;
        digits.parse().ok().filter(|_| digits.as_bytes()[0].is_ascii_digit())
    }

    #[inline(always)]
    fn digits(&mut self) -> &'a str {
        self.take_while(u8::is_ascii_digit)
    }

    #[inline(always)]
    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.bytes().take_while(wanted).count());
        self.0 = rest;
        taken
    }

    fn skip(&mut self, characters: &[char]) {
        self.0 = self.0.trim_start_matches(characters);
    }

    /// Takes `expected`, in any letter case, if it comes next.
    fn eat(&mut self, expected: &str) -> bool {
        let split = self.0.split_at_checked(expected.len());
        let found = split.filter(|(next, _)| next.eq_ignore_ascii_case(expected));
        found.map(|(_, rest)| self.0 = rest).is_some()
    }
}

/// Seconds east of UTC, from text such as `+02:00` or `UTC-5`.
pub fn parse_offset(text: &str) -> Option<i32> {
    let mut cursor = Cursor(text);
    match cursor.zone()? {
        Zone::Offset(seconds) if cursor.0.is_empty() => Some(seconds),
        _ => None,
    }
}

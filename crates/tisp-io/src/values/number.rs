//! Numbers with decimal points, decimal commas, thousands marks and exponents.

use tisp_core::{Decimal, DecimalError, message, setting};

use super::convention::Convention;
use crate::{
    DecimalMark,
    error::{Fault, FaultKind, Result, quoted},
};

/// Marks that group thousands and never start a fraction.
const GROUP_SPACES: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Reads the numbers of one file, learning its decimal mark as it goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Numbers {
    mark: Convention<DecimalMark>,
    /// Whether `1.234` was read as a fraction with nothing to confirm it.
    assumed_point: bool,
}

impl Numbers {
    pub fn new(mark: Option<DecimalMark>) -> Self {
        Self { mark: Convention::new(mark), assumed_point: false }
    }

    pub fn assumed_point(&self) -> bool {
        self.assumed_point
    }

    pub fn parse(&mut self, text: &str) -> Result<Decimal> {
        self.try_parse(text)?
            .ok_or_else(|| Fault::row("not a number", format!("{} is not a number", quoted(text))))
    }

    /// `None` if `text` does not have the form of a number.
    pub fn try_parse(&mut self, text: &str) -> Result<Option<Decimal>> {
        if let Ok(whole) = text.parse::<i64>() {
            return Ok(Some(whole.into()));
        }
        // Most dates and times are turned away here, which is much quicker.
        if text.bytes().any(|byte| byte == b':') {
            return Ok(None);
        }
        let number = match (parse_as(text, DecimalMark::Point), parse_as(text, DecimalMark::Comma))
        {
            (None, None) => return Ok(None),
            (Some(point), Some(comma)) if point == comma => point,
            (Some(point), Some(comma)) => match self.choose(text)? {
                DecimalMark::Point => point,
                DecimalMark::Comma => comma,
            },
            (Some(number), None) => self.witness(text, DecimalMark::Point).map(|()| number)?,
            (None, Some(number)) => self.witness(text, DecimalMark::Comma).map(|()| number)?,
        };
        let too_long = || Fault::row("out of range", format!("{} is out of range", quoted(text)));
        number.ok().map(Some).ok_or_else(too_long)
    }

    fn choose(&mut self, text: &str) -> Result<DecimalMark> {
        // Programs write `1.234` far more often than people do, so only `1,234` has to wait.
        let usual = text.contains('.').then_some(DecimalMark::Point);
        self.assumed_point |= usual.is_some() && self.mark == Convention::Unknown;
        self.mark.rely(usual).ok_or_else(|| {
            let message = message!(
                quoted(text),
                " could have a fraction or a thousands mark; pass ",
                setting("decimal_mark").to("point"),
                " (as in 1,234.5) or ",
                setting("decimal_mark").to("comma"),
                " (as in 1.234,5)"
            );
            Fault::new(FaultKind::Ambiguous, message)
        })
    }

    fn witness(&mut self, text: &str, mark: DecimalMark) -> Result<()> {
        self.assumed_point = false;
        if self.mark.witness(mark) {
            return Ok(());
        }
        Err(Fault::file(message!(
            quoted(text),
            " has another decimal mark than earlier numbers were read with; pass ",
            setting("decimal_mark").to("point"),
            " (as in 1,234.5) or ",
            setting("decimal_mark").to("comma"),
            " (as in 1.234,5)"
        )))
    }
}

pub fn is_number(text: &str) -> bool {
    [DecimalMark::Point, DecimalMark::Comma].into_iter().any(|mark| parse_as(text, mark).is_some())
}

/// `None` if `text` cannot be a number with this decimal mark.
fn parse_as(text: &str, mark: DecimalMark) -> Option<Result<Decimal, DecimalError>> {
    let (decimal_mark, group_mark) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let unsigned = text.strip_prefix(['-', '+', '−']).unwrap_or(text);
    let whole_bytes = unsigned.find([decimal_mark, 'e', 'E']).unwrap_or(unsigned.len());
    let (whole, tail) = unsigned.split_at(whole_bytes);
    let separates = |c: char| c == group_mark || GROUP_SPACES.contains(&c);
    if !is_well_grouped(whole.split(separates)) || tail.contains(group_mark) {
        return None;
    }
    let parsed = if text.contains(|c: char| separates(c) || c == ',' || c == '−') {
        let plain = text.chars().filter(|&c| !separates(c)).map(|c| match c {
            ',' => '.',
            '−' => '-',
            other => other,
        });
        if tail.contains(separates) || (whole.contains(separates) && tail.contains(['e', 'E'])) {
            return None;
        }
        plain.collect::<String>().parse()
    } else {
        text.parse()
    };
    Some(parsed).filter(|parsed| *parsed != Err(DecimalError::Malformed))
}

/// Whether the parts are one run of digits, or digits in thousands.
fn is_well_grouped<'a>(mut groups: impl Iterator<Item = &'a str>) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().unwrap_or_default();
    let can_lead = (1..=3).contains(&first.len()) && !first.starts_with('0');
    is_digits(first) && groups.all(|group| can_lead && group.len() == 3 && is_digits(group))
}

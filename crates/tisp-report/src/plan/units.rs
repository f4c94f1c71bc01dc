//! Capacities with their units. A bandwidth is shown in the unit that suits its size.

use tisp_core::Decimal;

use super::PlanReport;
use crate::{
    Amount,
    text::{places_for, trimmed},
};

/// The prefix of each power of 1,000.
const PREFIXES: [&str; 5] = ["", "k", "M", "G", "T"];
/// A bandwidth in another unit than its own is rounded up to this many digits.
const DIGITS: i32 = 4;

/// A unit of bandwidth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    thousands: u32,
    counts_bytes: bool,
}

impl Rate {
    /// The unit with this name, such as `Mbit/s` or `kB/s`.
    pub fn named(name: &str) -> Option<Self> {
        let in_both =
            |thousands| [false, true].map(|counts_bytes| Self { thousands, counts_bytes });
        (0..PREFIXES.len() as u32).flat_map(in_both).find(|rate| rate.name() == name)
    }

    /// `number` of this unit, exactly, in the unit `other`. `None` if that has too many digits.
    pub fn convert(self, number: Decimal, other: Self) -> Option<Decimal> {
        let bits = 1000_i128.pow(self.thousands) * if self.counts_bytes { 8 } else { 1 };
        let per_bit =
            Decimal::new(if other.counts_bytes { 125 } else { 1000 }, 3 * other.thousands + 3);
        number.checked_mul(Decimal::new(bits, 0).checked_mul(per_bit)?)
    }

    fn name(self) -> String {
        let base = if self.counts_bytes { "B/s" } else { "bit/s" };
        format!("{}{base}", PREFIXES[self.thousands as usize])
    }

    /// The unit in which `number` of this one lies from 1 to 1,000, and how many of this one it is.
    fn suiting(self, number: f64) -> (Self, f64) {
        let steps = if number > 0.0 { (number.log10() / 3.0).floor() } else { 0.0 };
        let thousands = (f64::from(self.thousands) + steps).clamp(0.0, PREFIXES.len() as f64 - 1.0);
        let size = 1000_f64.powf(thousands - f64::from(self.thousands));
        (Self { thousands: thousands as u32, ..self }, size)
    }
}

impl PlanReport {
    /// What a capacity counts, for an axis.
    pub(crate) fn unit_name(&self) -> &str {
        match (&self.demand_unit, self.has_demands, self.has_bookings) {
            (Some(unit), ..) => unit,
            (None, true, _) => "units of demand",
            (None, false, true) => "bookings at once",
            (None, false, false) => "streams",
        }
    }

    /// The unit that suits `number`, and how many of the demands' units it is.
    pub(crate) fn unit_for(&self, number: f64) -> (String, f64) {
        let rate = self.demand_unit.as_deref().and_then(Rate::named);
        let suiting = rate.map(|rate| rate.suiting(number));
        suiting.map_or((self.unit_name().into(), 1.0), |(rate, size)| (rate.name(), size))
    }

    /// `84 streams`, `12.5 Gbit/s`, or only the number if it has no unit.
    pub(crate) fn with_unit(&self, amount: Amount) -> String {
        if !self.has_unit() {
            return amount.to_string();
        }
        if amount == Amount::Whole(1) && self.demand_unit.is_none() {
            return "1 stream".into();
        }
        let (unit, size) = self.unit_for(amount.get());
        if size == 1.0 {
            return format!("{amount} {unit}");
        }
        let number = amount.get() / size;
        let shift = 10_f64.powi(places_for(number, DIGITS) as i32);
        // The slack keeps a float's error from adding to the last digit.
        format!("{} {unit}", trimmed((number * shift - 1e-6).ceil() / shift, DIGITS))
    }

    /// The same where the unit has just been said, unless that changes with the size.
    pub(crate) fn short(&self, amount: Amount) -> String {
        if self.demand_unit.is_some() { self.with_unit(amount) } else { amount.to_string() }
    }

    /// The same as the object of a sentence: `84 streams`, or `a capacity of 84`.
    pub(super) fn as_object(&self, amount: Amount) -> String {
        let text = self.with_unit(amount);
        if self.has_unit() { text } else { format!("a capacity of {text}") }
    }

    fn has_unit(&self) -> bool {
        self.demand_unit.is_some() || !(self.has_demands || self.has_bookings)
    }
}

//! The days of a log that a forecast can learn from.

use crate::traffic::days::Day;

/// A shorter log cannot show how days differ.
const FEWEST_DAYS: usize = 7;
/// A day with less than this share of the median day's requests is a stray row or an outage.
const STRAY_SHARE: f64 = 0.05;
/// Strays may outnumber the real days. So the median is of the days with this share of the third
/// busiest, which one or two huge days cannot raise.
const REAL_SHARE: f64 = 0.01;
/// The first or last day is cut short if the hours that the log lacks of it have this share of all
/// starts.
const CUT_SHARE: f64 = 0.2;

pub struct History {
    /// The numbers of the whole, ordinary days, in order.
    pub days: Vec<i64>,
    /// The number of the first day after the log.
    pub next_day: i64,
}

impl History {
    /// `None` if `days` make less than a week.
    pub fn of(days: &[Day]) -> Option<Self> {
        let days = without_strays(days)?;
        let (first, last) = (days.first()?, days.last()?);
        let late_start = usize::from(is_cut(first, &days, 0..24));
        let early_end = usize::from(is_cut(last, &days, (0..24).rev()));
        let whole = days.get(late_start..days.len() - early_end)?;
        // A week from noon to noon has six whole days, and the two parts of a seventh.
        (whole.len() + late_start * early_end >= FEWEST_DAYS).then(|| Self {
            days: whole.iter().map(|day| day.number).collect(),
            next_day: last.number + 1,
        })
    }

    /// From the first day to the end of the log.
    pub fn length_days(&self) -> i64 {
        self.next_day - self.days[0]
    }
}

fn without_strays(days: &[Day]) -> Option<Vec<&Day>> {
    let mut counts: Vec<_> = days.iter().map(|day| day.requests() as f64).collect();
    counts.sort_by(f64::total_cmp);
    let third_busiest = *counts.iter().nth_back(2)?;
    counts.retain(|&count| count >= REAL_SHARE * third_busiest);
    let fewest = STRAY_SHARE * counts[counts.len() / 2];
    Some(days.iter().filter(|day| day.requests() as f64 >= fewest).collect())
}

/// Whether `day` has no start in the first of `hours`, though other days have many.
fn is_cut(day: &Day, days: &[&Day], hours: impl Iterator<Item = usize>) -> bool {
    let starts_in =
        |hour: usize| days.iter().map(|day| u64::from(day.starts_by_hour[hour])).sum::<u64>();
    let lacking: u64 = hours.take_while(|&hour| day.starts_by_hour[hour] == 0).map(starts_in).sum();
    lacking as f64 > CUT_SHARE * days.iter().map(|day| day.requests()).sum::<u64>() as f64
}

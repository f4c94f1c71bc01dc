//! Numbers, names and tables for a terminal.

use std::fmt::Display;

use unicode_width::UnicodeWidthStr;

/// `number` with commas between the thousands.
pub fn grouped(number: impl Display) -> String {
    let mut text = number.to_string();
    let first_digit = usize::from(text.starts_with('-'));
    let mut end = text.find('.').unwrap_or(text.len());
    while end > first_digit + 3 {
        end -= 3;
        text.insert(end, ',');
    }
    text
}

/// The decimal places that show `digits` significant digits of `number`.
pub fn places_for(number: f64, digits: i32) -> usize {
    if number == 0.0 {
        0
    } else {
        (f64::from(digits - 1) - number.abs().log10().floor()).clamp(0.0, 12.0) as usize
    }
}

/// `number` to `digits` significant digits, or whole if it has more before the point.
pub fn significant(number: f64, digits: i32) -> String {
    grouped(format!("{number:.*}", places_for(number, digits)))
}

/// The same without zeros at the end of the fraction.
pub fn trimmed(number: f64, digits: i32) -> String {
    let text = significant(number, digits);
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

/// A count with its noun: `1 request`, `2,000 requests`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A share such as `99.25%`, rounded down so that a missed target never looks met.
pub fn percent(share: f64) -> String {
    format!("{:.2}%", (share * 1e4 + 1e-9).floor() / 100.0)
}

/// A rate such as `25.3M`.
pub fn rate(per_second: f64) -> String {
    scaled(per_second, ["", "k", "M", "G"])
}

/// A time such as `1.25 µs`.
pub fn duration(ns: f64) -> String {
    if ns < 1000.0 && ns.fract() == 0.0 {
        format!("{ns} ns")
    } else {
        scaled(ns, [" ns", " µs", " ms", " s"])
    }
}

/// `number` to three digits, with the suffix of its power of 1,000.
fn scaled(mut number: f64, suffixes: [&str; 4]) -> String {
    let mut step = 0;
    while number >= 999.5 && step + 1 < suffixes.len() {
        number /= 1000.0;
        step += 1;
    }
    significant(number, 3) + suffixes[step]
}

/// Users' text with its control characters escaped, so that it cannot steer a terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().collect() } else { c.to_string() })
        .collect()
}

/// A table with a rule under its header. The first `text_columns` are set left, and the others
/// right.
pub fn table(
    header: &[&str],
    text_columns: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let header = header.iter().map(|&title| title.into()).collect();
    let printed = |row: Vec<String>| row.iter().map(|cell| printable(cell)).collect();
    let rows: Vec<Vec<String>> = [header].into_iter().chain(rows).map(printed).collect();
    let widest = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.width())).max();
    let widths: Vec<_> = (0..).map_while(widest).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.width());
            if column < text_columns { cell.clone() + &padding } else { padding + cell }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    let rule = "─".repeat(widths.iter().map(|width| width + 2).sum::<usize>().saturating_sub(2));
    line(&rows[0]) + &rule + "\n" + &rows[1..].iter().map(line).collect::<String>()
}

/// Rows of figures, each with a name first, that both the terminal and a page show.
pub struct Table {
    /// The title of each column.
    pub header: Vec<String>,
    /// A row may be short of cells.
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// Leaves out the columns that have nothing in them.
    pub fn new(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let rows: Vec<_> = rows.into_iter().collect();
        let cell = |row: &[String], column: usize| row.get(column).cloned().unwrap_or_default();
        let is_used = |&column: &usize| rows.iter().any(|row| !cell(row, column).is_empty());
        let used: Vec<_> = (0..header.len()).filter(is_used).collect();
        Self {
            header: used.iter().map(|&column| header[column].into()).collect(),
            rows: rows.iter().map(|row| used.iter().map(|&at| cell(row, at)).collect()).collect(),
        }
    }

    /// For a terminal, with at most 40 rows. It is empty if there are none.
    pub fn text(&self) -> String {
        const MOST_ROWS: usize = 40;
        if self.rows.is_empty() {
            return String::new();
        }
        let mut text = self.first_rows_text(MOST_ROWS);
        let rest = self.rows.len().saturating_sub(MOST_ROWS);
        text.extend((rest > 0).then(|| format!("{} more are in the JSON.\n", grouped(rest))));
        text
    }

    /// For a terminal, with every row.
    pub fn full_text(&self) -> String {
        self.first_rows_text(self.rows.len())
    }

    fn first_rows_text(&self, count: usize) -> String {
        let header: Vec<_> = self.header.iter().map(String::as_str).collect();
        table(&header, 1, self.rows.iter().take(count).cloned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_easy_to_read() {
        assert_eq!(
            [grouped(-123_456), grouped(1234.5678), grouped(999)],
            ["-123,456", "1,234.5678", "999"]
        );
        assert_eq!([rate(25_340_000.0), rate(999_900.0), rate(0.0)], ["25.3M", "1.000M", "0"]);
        assert_eq!(
            [duration(40.0), duration(1250.0), duration(3e12)],
            ["40 ns", "1.25 µs", "3,000 s"]
        );
    }

    #[test]
    fn cells_line_up_and_cannot_steer_the_terminal() {
        let text = table(&["name", "n"], 1, [vec!["\x1b[2J".into(), "10".into()]]);
        assert_eq!(text, "name        n\n─────────────\n\\u{1b}[2J  10\n");
    }
}

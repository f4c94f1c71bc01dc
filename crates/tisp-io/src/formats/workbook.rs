//! Excel workbooks. A sheet becomes the text of a table, so one set of rules reads both.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
};

use calamine::{
    DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError,
};

use tisp_core::{message, setting};

use super::csv;
use crate::{
    ReadOptions,
    error::{Fault, Result, quoted},
    input::{Seekable, Zip},
    limits::{MAX_COLUMNS, MAX_HELD_BYTES},
};

/// A row and a column, and the text there.
type Cell = ((u32, u32), String);
type Workbook = Xlsx<Box<dyn Seekable>>;

/// A smaller number with the format of a date is a time of day or a length: no log is from 1902.
const FIRST_DATE_DAYS: f64 = 1000.0;
const MILLIS_PER_DAY: f64 = 86_400_000.0;

/// The name of the sheet to read, and its rows with tabs between the cells.
pub fn sheet_text(mut zip: Zip, options: &ReadOptions) -> Result<(String, String)> {
    // calamine does not limit what it unpacks, so that is tried first.
    while let Some(member) = zip.next_member()? {
        let mut content = member.content.ok_or_else(|| damaged("a part of it is a link"))?;
        io::copy(&mut content, &mut io::sink())?;
    }
    let reader = zip.reader()?;
    let mut workbook = guarded(|| Workbook::new(reader))?;
    let sheets = workbook.sheets_metadata().to_vec();
    let list = |names: &mut dyn Iterator<Item = &String>| {
        names.map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
    };
    if let Some(wanted) = &options.sheet {
        let named = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        let numbered = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let Some(sheet) = named.or_else(numbered) else {
            let names = list(&mut sheets.iter().map(|sheet| &sheet.name));
            let wanted = quoted(wanted);
            return Err(Fault::file(message!(
                "there is no sheet {wanted}; ",
                setting("sheet"),
                " takes {names}"
            )));
        };
        return Ok((sheet.name.clone(), text(&mut workbook, &sheet.name)?));
    }
    let (mut tables, mut first_other) = (Vec::new(), None);
    for sheet in sheets {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            let text = text(&mut workbook, &sheet.name)?;
            if csv::has_table(&text, options) {
                tables.push((sheet.name, if tables.is_empty() { text } else { String::new() }));
            } else if !text.is_empty() {
                first_other.get_or_insert((sheet.name, text));
            }
        }
    }
    if tables.len() > 1 {
        let names = list(&mut tables.iter().map(|(name, _)| name));
        return Err(Fault::file(message!(
            "the sheets {names} each hold a table; pass ",
            setting("sheet")
        )));
    }
    Ok(tables.pop().or(first_other).unwrap_or_default())
}

/// Runs calamine, which may panic on a damaged file.
fn guarded<T>(read: impl FnOnce() -> Result<T, XlsxError>) -> Result<T> {
    let problem = match catch_unwind(AssertUnwindSafe(read)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(error)) => error.to_string().escape_debug().to_string(),
        Err(_) => "it is inconsistent".into(),
    };
    Err(damaged(&problem))
}

fn damaged(problem: &str) -> Fault {
    Fault::file(format!("the workbook is damaged ({problem}); save it again"))
}

/// A line for each row, so that a line's number is the row's.
fn text(workbook: &mut Workbook, name: &str) -> Result<String> {
    let too_large =
        || Fault::file("the sheet has over 1 GiB of text, which is the limit; save it as CSV");
    let mut cells: Vec<Cell> = Vec::new();
    let mut text_bytes = 0;
    guarded(|| {
        let mut reader = workbook.worksheet_cells_reader(name)?;
        while text_bytes <= MAX_HELD_BYTES
            && let Some(cell) = reader.next_cell()?
        {
            let text = cell_text(cell.get_value());
            text_bytes += text.len() as u64;
            cells.extend((!text.is_empty()).then_some((cell.get_position(), text)));
        }
        Ok(())
    })?;
    let merged = guarded(|| workbook.merge_cells_by_sheet_name(name))?;
    fill_merged(&mut cells, &merged, &mut text_bytes)?;
    let width = cells.iter().map(|((_, column), _)| *column as usize + 1).max().unwrap_or(0);
    let height = cells.iter().map(|((row, _), _)| u64::from(*row) + 1).max().unwrap_or(0);
    if width > MAX_COLUMNS || text_bytes + height * width as u64 > MAX_HELD_BYTES {
        return Err(too_large());
    }
    let (mut text, mut next_row) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        text.extend((next_row..row[0].0.0).map(|_| '\n'));
        let mut tabs = 0;
        for ((_, column), cell) in row {
            text.extend((tabs..*column as usize).map(|_| '\t'));
            tabs = *column as usize;
            text += cell;
        }
        text.extend((tabs + 1..width).map(|_| '\t').chain(['\n']));
        next_row = row[0].0.0 + 1;
    }
    Ok(text)
}

/// Repeats the value of each merged range in the rows below its first. Across a row it is a title.
fn fill_merged(cells: &mut Vec<Cell>, merged: &[Dimensions], text_bytes: &mut u64) -> Result<()> {
    if !cells.is_sorted_by(|a, b| a.0 < b.0) {
        return Err(damaged("its cells are out of order"));
    }
    let (stored, last_row) = (cells.len(), cells.last().map_or(0, |((row, _), _)| *row));
    for Dimensions { start: (top, column), end: (bottom, _) } in merged.iter().copied() {
        let Ok(index) = cells[..stored].binary_search_by_key(&(top, column), |(place, _)| *place)
        else {
            continue;
        };
        for row in (top..=bottom.min(last_row)).skip(1) {
            *text_bytes += (size_of::<Cell>() + cells[index].1.len()) as u64;
            if *text_bytes > MAX_HELD_BYTES {
                return Ok(());
            }
            cells.push(((row, column), cells[index].1.clone()));
        }
    }
    cells.sort_by_key(|(place, _)| *place);
    cells.dedup_by_key(|(place, _)| *place);
    Ok(())
}

fn cell_text(value: &DataRef<'_>) -> String {
    let text: &str = match value {
        DataRef::Empty => "",
        DataRef::Int(number) => return number.to_string(),
        DataRef::Float(number) => return number_text(*number),
        DataRef::Bool(true) => "TRUE",
        DataRef::Bool(false) => "FALSE",
        DataRef::DateTime(time) => return time_text(time),
        // In quotes, `#N/A` is no comment.
        DataRef::Error(error) => return format!("\"{error}\""),
        DataRef::SharedString(text) => text,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
    };
    let text = text.replace(['\t', '\r', '\n'], " ");
    if text.contains('"') { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// With the 15 digits that Excel shows, so that 0.1 + 0.2 is 0.3.
fn number_text(number: f64) -> String {
    let shown = if number.fract() == 0.0 {
        number
    } else {
        format!("{number:.14e}").parse().unwrap_or(number)
    };
    let text = shown.to_string();
    // `1.2340` cannot be taken for thousands, whatever the cells of text look like.
    if text.split_once('.').is_some_and(|(_, fraction)| fraction.len() == 3) {
        text + "0"
    } else {
        text
    }
}

/// To the millisecond, which is as fine as Excel goes.
fn time_text(time: &ExcelDateTime) -> String {
    const LAST_DATE_DAYS: f64 = 2_957_003.0;
    let days = time.as_f64();
    let millis = (days * MILLIS_PER_DAY).round() as u64;
    let clock = |millis: u64| {
        let (seconds, fraction) = (millis / 1000, millis % 1000);
        format!("{:02}:{:02}:{:02}.{fraction:03}", seconds / 3600, seconds / 60 % 60, seconds % 60)
    };
    if !(0.0..LAST_DATE_DAYS).contains(&days) {
        return format!("day {days}");
    } else if time.is_duration() || days < FIRST_DATE_DAYS {
        return clock(millis);
    }
    let (year, month, day, ..) = time.to_ymd_hms_milli();
    // A date alone can be joined with a column of times.
    match millis % MILLIS_PER_DAY as u64 {
        0 => format!("{year}-{month:02}-{day:02}"),
        of_day => format!("{year}-{month:02}-{day:02} {}", clock(of_day)),
    }
}

//! Tells the formats apart.

use std::path::Path;

use super::{binary, lines::LineLog, swf, w3c};
use crate::{Format, input::Lines, values::trim};

/// A file that has shown only comments for this long is taken for a table.
const MAX_PREAMBLE_BYTES: usize = 1 << 20;

/// A licence server writes some hundred lines about itself before the first that counts.
const MAX_JUNK_LINES: usize = 500;

pub fn by_magic(head: &[u8]) -> Option<Format> {
    match head.get(..4)? {
        b"PAR1" if head.get(4).is_none_or(u8::is_ascii_control) => Some(Format::Parquet),
        magic if binary::MAGIC.starts_with(magic) => Some(Format::Tisp),
        _ => None,
    }
}

/// Only the extensions that leave no doubt: a `.csv` or a `.txt` may hold anything.
pub fn by_name(path: &Path) -> Option<Format> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let name = name.trim_end_matches(".gz").trim_end_matches(".bgz").trim_end_matches(".zst");
    Some(match name.rsplit_once('.')?.1 {
        "json" | "jsonl" | "ndjson" => Format::Json,
        "parquet" => Format::Parquet,
        "actions" => Format::Actions,
        "bed" | "bed3" | "bed4" | "bed6" | "bed12" | "bedgraph" | "narrowpeak" => Format::Bed,
        "swf" => Format::Swf,
        "dimacs" | "clq" | "col" => Format::Dimacs,
        "tisp" => Format::Tisp,
        _ => return None,
    })
}

/// The format that the first telling line shows, or `None` if that has not yet arrived.
pub fn by_content(mut lines: Lines<'_>) -> Option<Format> {
    let is_all = lines.at_end() || lines.rest().len() > MAX_PREAMBLE_BYTES;
    let mut visible = lines.rest().chars().filter(|c| !c.is_whitespace());
    if let (Some('{'), _) | (Some('['), Some('{' | ']')) = (visible.next(), visible.next()) {
        return Some(Format::Json);
    }
    match lines.find_map(|(_, line)| by_line(trim(line))) {
        // A log may begin with junk, with half a line, or with what its container printed.
        Some(Format::Csv) => lines
            .take(MAX_JUNK_LINES)
            .find_map(|(_, line)| log_format(trim(line)))
            .or(Some(Format::Csv)),
        format => format.or(is_all.then_some(Format::Csv)),
    }
}

fn log_format(line: &str) -> Option<Format> {
    let w3c = w3c::field_names(line).map(|_| Format::W3c);
    w3c.or_else(|| LineLog::is_built_in(line).then_some(Format::AccessLog))
}

fn by_line(line: &str) -> Option<Format> {
    if let Some(format) = log_format(line) {
        return Some(format);
    }
    let words: Vec<_> = line.split_whitespace().take(swf::FIELD_COUNT + 1).collect();
    let is_number = |word: &&str| word.parse::<f64>().is_ok();
    Some(match words[..] {
        ["#", "Number", "of", "clients"] => Format::Actions,
        _ if w3c::is_jellyfin(line) => Format::Jellyfin,
        [] | ["c", ..] | ["["] => return None,
        [first, ..] if first.starts_with(['#', ';']) => return None,
        ["p", "edge" | "edges" | "col", _, _] => Format::Dimacs,
        ["track"] | ["browser", "position" | "hide" | "pack" | "dense" | "full", ..] => Format::Bed,
        ["track", setting, ..] if setting.contains('=') => Format::Bed,
        [name, start, end, ..] if name.starts_with("chr") && [start, end].iter().all(is_number) => {
            Format::Bed
        }
        _ if words.len() == swf::FIELD_COUNT && words.iter().all(is_number) => Format::Swf,
        _ => Format::Csv,
    })
}

//! The pieces of text that pages are made of. Each has a limit, so that no page is large.

use std::borrow::Cow;

use maud::{Markup, html};

use crate::{TraceSummary, text::grouped};

const MAX_TEXT_CHARS: usize = 600;
/// A longer cell may wrap.
const MAX_UNWRAPPED_CHARS: usize = 28;
const MAX_TABLE_ROWS: usize = 300;

/// A heading, what to see under it, and the content.
pub fn section(title: &str, lead: &str, content: Markup) -> Markup {
    html! {
        section {
            h2 { (title) }
            @if !lead.is_empty() { p.lead { (lead) } }
            (content)
        }
    }
}

/// A few large figures, each with its name.
pub fn tiles<'a>(figures: impl IntoIterator<Item = Option<(&'a str, String)>>) -> Markup {
    html! {
        dl.tiles {
            @for (name, figure) in figures.into_iter().flatten() {
                div { dt { (name) } dd { (figure) } }
            }
        }
    }
}

/// What the input holds, and under which `conditions` it was run.
pub fn facts(trace: &TraceSummary, conditions: &str) -> Markup {
    let unnamed = TraceSummary { name: String::new(), ..trace.clone() }.text();
    html! {
        p.facts {
            @for line in unnamed.trim_start_matches(": ").lines().chain(conditions.lines()) {
                span { (line) } " "
            }
        }
    }
}

/// A table that scrolls by itself. Its first `text_columns` are set left; empty ones are left out.
pub fn table(
    header: &[&str],
    text_columns: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Markup {
    let (rows, left_out) = at_most(MAX_TABLE_ROWS, rows);
    let cell =
        |row: &[String], column: usize| clipped(row.get(column).map_or("", |c| c)).into_owned();
    let is_used = |&column: &usize| rows.iter().any(|row| !cell(row, column).is_empty());
    let columns: Vec<_> = (0..header.len()).filter(is_used).collect();
    html! {
        div.scroll tabindex="0" {
            table {
                thead { tr {
                    @for &at in &columns { th.text[at < text_columns] { (header[at]) } }
                } }
                tbody {
                    @for row in &rows {
                        tr { @for &at in &columns {
                            @let text = cell(row, at);
                            @let is_long = text.chars().count() > MAX_UNWRAPPED_CHARS;
                            td.text[at < text_columns].long[is_long] { (text) }
                        } }
                    }
                }
            }
        }
        (left_out)
    }
}

pub fn notes(notes: impl IntoIterator<Item = impl AsRef<str>>) -> Markup {
    let (notes, left_out) = at_most(MAX_TABLE_ROWS, notes);
    html! {
        @for note in notes { p.note { (clipped(note.as_ref())) } }
        (left_out)
    }
}

/// The first `most` items, and a note on the rest.
pub fn at_most<T>(most: usize, items: impl IntoIterator<Item = T>) -> (Vec<T>, Markup) {
    let mut items = items.into_iter().fuse();
    let first = items.by_ref().take(most).collect();
    let rest = items.count();
    (first, html! { @if rest > 0 { p.note { (grouped(rest)) " more are in the JSON." } } })
}

pub fn clipped(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(MAX_TEXT_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

//! The pieces of text that pages are made of. Each has a limit, so that no page is large.

use std::{borrow::Cow, cell::Cell};

use maud::{Markup, html};
use tisp_core::Message;

use crate::{
    Doubt, TraceSummary,
    stats::LabelledLine,
    text::{Table, grouped},
};

const MAX_TEXT_CHARS: usize = 600;
/// A longer cell may wrap.
const MAX_UNWRAPPED_CHARS: usize = 28;
/// About what fits across a phone. There, each row of a wider table becomes a few labelled lines.
const MAX_PHONE_CHARS: usize = 50;
/// On a phone, a cell of text wraps to about this.
const WRAPPED_CHARS: usize = 14;
const MAX_TABLE_ROWS: usize = 300;

thread_local! {
    /// The most rows that a table shows.
    static TABLE_LIMIT: Cell<usize> = const { Cell::new(MAX_TABLE_ROWS) };
}

/// What `build` makes if its tables leave out no row, as those that become files must not.
pub fn with_whole_tables(build: impl FnOnce() -> Markup) -> Markup {
    TABLE_LIMIT.set(usize::MAX);
    let markup = build();
    TABLE_LIMIT.set(MAX_TABLE_ROWS);
    markup
}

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
    html! {
        p.facts {
            span { (trace.sizes()) } " "
            @if let Some(growth) = &trace.growth { span { (growth) } " " }
            span { (conditions) } " "
        }
    }
}

/// A table that scrolls by itself. Its first `text_columns` are set left; empty ones are left out.
pub fn table(
    header: &[&str],
    text_columns: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Markup {
    let (rows, left_out) = at_most(TABLE_LIMIT.get(), rows);
    let cell =
        |row: &[String], column: usize| clipped(row.get(column).map_or("", |c| c)).into_owned();
    let is_used = |&column: &usize| rows.iter().any(|row| !cell(row, column).is_empty());
    let columns: Vec<_> = (0..header.len()).filter(is_used).collect();
    let width_on_phone = |&column: &usize| {
        let cells = rows.iter().map(|row| cell(row, column).chars().count()).max().unwrap_or(0);
        let cells = if column < text_columns { cells.min(WRAPPED_CHARS) } else { cells };
        header[column].split(' ').map(str::len).fold(cells, usize::max) + 2
    };
    let is_wide = columns.iter().map(width_on_phone).sum::<usize>() > MAX_PHONE_CHARS;
    html! {
        div.scroll tabindex="0" {
            table.wide[is_wide] {
                thead { tr {
                    @for &at in &columns { th.text[at < text_columns] { (header[at]) } }
                } }
                tbody {
                    @for row in &rows {
                        tr { @for &at in &columns {
                            @let text = cell(row, at);
                            @let is_long = text.chars().count() > MAX_UNWRAPPED_CHARS;
                            @let title = (is_wide && at > 0).then_some(header[at]);
                            td.text[at < text_columns].long[is_long] data-title=[title] { (text) }
                        } }
                    }
                }
            }
        }
        (left_out)
    }
}

/// A table that the terminal shows too. It is empty if there is no row.
pub fn shared_table(Table { header, rows }: Table) -> Markup {
    let header: Vec<_> = header.iter().map(String::as_str).collect();
    html! { @if !rows.is_empty() { (table(&header, 1, rows)) } }
}

/// Texts beside their labels. A label that repeats is shown once.
pub fn labelled(lines: &[LabelledLine]) -> Markup {
    let (lines, left_out) = at_most(MAX_TABLE_ROWS, lines);
    html! {
        dl.labelled {
            @for group in lines.chunk_by(|a, b| a.0 == b.0) {
                dt { (group[0].0) }
                @for (_, text) in group { dd { (clipped(&text.with_flags())) } }
            }
        }
        (left_out)
    }
}

/// A marked paragraph for each doubt.
pub fn doubts(doubts: &[Doubt]) -> Markup {
    paragraphs("doubt", doubts.iter().map(Doubt::paragraph))
}

/// A paragraph in small print for each note.
pub fn notes(notes: impl IntoIterator<Item = impl Into<Message>>) -> Markup {
    paragraphs("note", notes)
}

/// A paragraph of this `class` for each text. What stands between two backticks is set as code.
pub fn paragraphs(class: &str, texts: impl IntoIterator<Item = impl Into<Message>>) -> Markup {
    let (texts, left_out) = at_most(MAX_TABLE_ROWS, texts);
    html! {
        @for text in texts { p class=(class) { (with_code(&clipped(&text.into().with_flags()))) } }
        (left_out)
    }
}

fn with_code(text: &str) -> Markup {
    let parts: Vec<_> = text.split('`').collect();
    html! {
        @for (index, part) in parts.iter().enumerate() {
            @if index % 2 == 0 { (part) }
            @else if index + 1 < parts.len() { code { (part) } }
            @else { "`" (part) }
        }
    }
}

/// The first `most` items, and a note on the rest.
pub fn at_most<T>(most: usize, items: impl IntoIterator<Item = T>) -> (Vec<T>, Markup) {
    let mut items = items.into_iter().fuse();
    let first = items.by_ref().take(most).collect();
    let rest = items.count();
    (first, html! { @if rest > 0 { p.note { (grouped(rest)) " more are in the JSON." } } })
}

/// `text`, cut short with an ellipsis if it is very long.
pub fn clipped(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(MAX_TEXT_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_closed_span_is_code() {
        let html = with_code("try `a <b>` or `c").into_string();
        assert_eq!(html, "try <code>a &lt;b&gt;</code> or `c");
    }
}

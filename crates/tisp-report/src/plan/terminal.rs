//! A plan as text. Without details it fits one screen.

use tisp_core::{Message, message, setting};
use unicode_width::UnicodeWidthStr;

use super::PlanReport;
use crate::text::{counted, printable};

const SCREEN_LINES: usize = 25;
const SCREEN_COLUMNS: usize = 100;
/// Besides its rows, a table has a blank line, a header, a rule, and a line on the rows left out.
const TABLE_FRAME_LINES: usize = 4;

impl PlanReport {
    /// The report for a terminal.
    pub fn text(&self) -> Message {
        let read = message!(paragraphs([self.extent_read()]), lines(self.warnings()));
        let answer = message!(
            paragraphs(self.headline()),
            self.trace.doubts_text(),
            paragraphs(self.alarms())
        );
        let summary = spaced([answer, paragraphs(self.findings()), read]);
        match (self.trace.requests, self.is_brief) {
            (0, _) => message!(summary, lines(self.how_it_was_read())),
            (_, true) => self.with_short_table(summary),
            (_, false) => self.with_details(summary),
        }
    }

    fn with_short_table(&self, summary: Message) -> Message {
        let summary = message!(
            summary,
            setting("details"),
            " adds how the log was read, other kinds of server, and the method.\n"
        );
        let used_lines = summary.with_flags().lines().count() + TABLE_FRAME_LINES;
        let mut table =
            if self.resources > 1 { self.resource_sizes() } else { self.choice_table() };
        let (all_rows, room) = (table.rows.len(), SCREEN_LINES.saturating_sub(used_lines));
        // The line on the rows left out can hold the last of them.
        table.rows.truncate(if all_rows <= room + 1 { all_rows } else { room });
        let left_out = (all_rows - table.rows.len()) as u64;
        let note = (left_out > 0 && !table.rows.is_empty())
            .then(|| message!(setting("details"), " shows ", counted(left_out, "more row"), ".\n"));
        spaced([summary, message!(table.text(), note.unwrap_or_default())])
    }

    fn with_details(&self, summary: Message) -> Message {
        let mut parts = vec![
            message!(summary, lines(self.how_it_was_read())),
            self.choice_table().text().into(),
            self.resource_sizes().text().into(),
            message!(self.outcomes().text(), paragraphs([self.servers_note()])),
            self.curves().into(),
        ];
        parts.extend(self.groups().iter().map(|table| table.text().into()));
        parts.extend([self.yardsticks().text().into(), paragraphs(self.method())]);
        spaced(parts)
    }
}

/// The `parts` that are not empty, with a blank line between them.
fn spaced(parts: impl IntoIterator<Item = Message>) -> Message {
    let parts = parts.into_iter().filter(|part| !part.is_empty());
    parts.reduce(|text, part| message!(text, "\n", part)).unwrap_or_default()
}

fn lines(messages: impl IntoIterator<Item = Message>) -> Message {
    messages.into_iter().map(|line| message!(line, "\n")).collect()
}

/// Each of `texts` from a new line, safe to print and wrapped to the screen.
fn paragraphs(texts: impl IntoIterator<Item = String>) -> Message {
    let mut wrapped: Vec<String> = Vec::new();
    for text in texts {
        for (place, word) in printable(&text).split(' ').enumerate() {
            match wrapped.last_mut().filter(|_| place > 0) {
                Some(line) if line.width() + word.width() < SCREEN_COLUMNS => {
                    line.extend([" ", word])
                }
                _ => wrapped.push(word.into()),
            }
        }
    }
    lines(wrapped.into_iter().map(Message::from))
}

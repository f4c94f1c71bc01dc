//! A table between some sentences, for a terminal or as Markdown.

use tisp_core::{Message, message};

use crate::{
    Doubt,
    text::{printable, table},
};

pub struct AnnotatedTable {
    /// The answer. A terminal shows it last, where the eye is, and Markdown first.
    pub headline: String,
    pub header: Vec<&'static str>,
    /// The columns from this one on are numbers.
    pub text_columns: usize,
    /// Each begins with a name that the user chose.
    pub rows: Vec<Vec<String>>,
    /// Any text of the user in these is already [`printable`].
    pub notes: Vec<Message>,
}

impl AnnotatedTable {
    pub fn text(self) -> Message {
        let mut text = message!(table(&self.header, self.text_columns, self.rows), "\n");
        for note in self.notes {
            text += message!(note, "\n");
        }
        message!(text, printable(&self.headline), "\n")
    }

    /// The `doubts` stand under the headline.
    pub fn markdown(self, doubts: &[Doubt]) -> String {
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let rule = |column| if column < self.text_columns { "---" } else { "---:" }.to_owned();
        let cell = |(column, text): (usize, &String)| match column {
            0 => format!("<code>{}</code>", escaped(text)),
            _ => escaped(text),
        };
        let mut text = format!("**{}**\n\n", escaped(&self.headline));
        text.extend(doubts.iter().map(|doubt| escaped(&doubt.paragraph().with_flags()) + "\n\n"));
        text += &line(self.header.iter().map(|title| escaped(title)).collect());
        text += &line((0..self.header.len()).map(rule).collect());
        text.extend(self.rows.iter().map(|row| line(row.iter().enumerate().map(cell).collect())));
        text.extend(self.notes.iter().map(|note| format!("\n{}\n", escaped(&note.with_flags()))));
        text
    }
}

/// `text` with whatever Markdown or HTML would act on written as a character reference.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '$' | '#' | '@' => {
            format!("&#{};", c as u32)
        }
        _ => c.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

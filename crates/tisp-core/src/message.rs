//! What tisp tells its user, kept as a value until a front end words it.
//!
//! Advice points to a setting, and the same setting is `--time-unit` in a shell, `time_unit=` in
//! Python and a builder's method in Rust. So a [`Message`] keeps its settings apart from its words.
//! Users' own text is only ever among the words, and is never mistaken for a setting.

use std::{borrow::Cow, fmt, ops::AddAssign};

/// Builds a [`Message`] from its parts. A literal is a format string, and any other part is a
/// [`Setting`], a message or text.
///
/// ```
/// use tisp_core::{message, setting};
///
/// let most = 100;
/// let advice = message!(setting("trials"), " must be at most {most}");
/// assert_eq!(advice.with_flags(), "--trials must be at most 100");
/// ```
#[macro_export]
macro_rules! message {
    (@add $message:ident) => {};
    (@add $message:ident $words:literal $(, $($rest:tt)*)?) => {
        $message += format!($words);
        $crate::message!(@add $message $($($rest)*)?);
    };
    (@add $message:ident $part:expr $(, $($rest:tt)*)?) => {
        $message += $part;
        $crate::message!(@add $message $($($rest)*)?);
    };
    ($($parts:tt)+) => {{
        let mut built = $crate::Message::default();
        $crate::message!(@add built $($parts)+);
        built
    }};
}

/// An error, a warning or a report: words, and the settings that they point to.
///
/// It displays as the library words it, with a setting as `‹time_unit›` or `‹order = start›`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message {
    kind: Option<&'static str>,
    parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Words(String),
    Setting(Setting),
}

/// Something that the user can set, perhaps with the value to give it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The name of the builder's method, such as `time_unit`.
    pub name: Cow<'static, str>,
    /// The value that is advised.
    pub value: Option<String>,
}

/// The setting whose builder's method is `name`.
pub fn setting(name: impl Into<Cow<'static, str>>) -> Setting {
    Setting { name: name.into(), value: None }
}

impl Setting {
    /// The same setting with a value.
    pub fn to(self, value: impl fmt::Display) -> Self {
        Self { value: Some(value.to_string()), ..self }
    }

    /// As it is typed in a shell: `--order start`, or `--where 'path~^/live/'`.
    pub fn as_flag(&self) -> String {
        let flag = format!("--{}", self.name.replace('_', "-"));
        let is_plain = |c: char| c.is_alphanumeric() || "_-+.,:/=%@".contains(c);
        match &self.value {
            None => flag,
            Some(value) if !value.is_empty() && value.chars().all(is_plain) => {
                format!("{flag} {value}")
            }
            Some(value) => format!("{flag} '{}'", value.replace('\'', r"'\''")),
        }
    }

    fn as_method(&self) -> String {
        match &self.value {
            None => format!("‹{}›", self.name),
            Some(value) => format!("‹{} = {value}›", self.name),
        }
    }
}

impl Message {
    /// Gives it a kind, by which code can recognise it whatever its words are.
    pub fn of_kind(self, kind: &'static str) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// The kind that it was given.
    pub fn kind(&self) -> Option<&'static str> {
        self.kind
    }

    /// Whether it says nothing.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// The settings that it points to, in order.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.parts.iter().filter_map(|part| match part {
            Part::Setting(setting) => Some(setting),
            Part::Words(_) => None,
        })
    }

    /// Its text, with each setting as `word` writes it.
    pub fn worded(&self, word: impl Fn(&Setting) -> String) -> String {
        let mut text = String::new();
        for part in &self.parts {
            match part {
                Part::Words(words) => text += words,
                Part::Setting(setting) => text += &word(setting),
            }
        }
        text
    }

    /// The same with each stretch of words changed, and the settings as they are.
    pub fn map_words(mut self, change: impl Fn(&str) -> String) -> Self {
        for part in &mut self.parts {
            if let Part::Words(words) = part {
                *words = change(words);
            }
        }
        self
    }

    /// Its text for the command line, and for saved results and pages.
    pub fn with_flags(&self) -> String {
        self.worded(Setting::as_flag)
    }
}

impl<More: Into<Message>> AddAssign<More> for Message {
    fn add_assign(&mut self, more: More) {
        for part in more.into().parts {
            // Neighbouring words are joined, so messages that read alike are equal.
            match (self.parts.last_mut(), part) {
                (Some(Part::Words(last)), Part::Words(words)) => *last += &words,
                (_, part) => self.parts.push(part),
            }
        }
    }
}

impl<Piece: Into<Message>> FromIterator<Piece> for Message {
    fn from_iter<Pieces: IntoIterator<Item = Piece>>(pieces: Pieces) -> Self {
        let mut whole = Self::default();
        for piece in pieces {
            whole += piece;
        }
        whole
    }
}

impl From<String> for Message {
    fn from(words: String) -> Self {
        let parts = if words.is_empty() { Vec::new() } else { vec![Part::Words(words)] };
        Self { kind: None, parts }
    }
}

impl From<&str> for Message {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self { kind: None, parts: vec![Part::Setting(setting)] }
    }
}

impl From<&Message> for Message {
    fn from(message: &Message) -> Self {
        message.clone()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Setting::as_method))
    }
}

impl std::error::Error for Message {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_is_never_taken_for_a_setting() {
        let name = "‹east›";
        let advice =
            message!("{name} needs ", setting("time_unit"), " or ", setting("order").to("start"));
        assert_eq!(advice.with_flags(), "‹east› needs --time-unit or --order start");
        assert_eq!(advice.to_string(), "‹east› needs ‹time_unit› or ‹order = start›");
        assert!(advice.settings().map(|setting| &setting.name).eq(["time_unit", "order"]));
    }

    #[test]
    fn an_advised_value_can_be_pasted_into_a_shell() {
        assert_eq!(setting("id").to("date,id").as_flag(), "--id date,id");
        assert_eq!(setting("id").to("it's $HOME").as_flag(), r"--id 'it'\''s $HOME'");
    }
}

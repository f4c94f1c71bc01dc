//! A warning or an error inside a result.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tisp_core::Message;

use crate::text::printable;

/// A message inside a result. A file is read apart from the program that wrote it, so the message
/// is saved as text that names flags, and is only words when it is opened again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(from = "String", into = "String")]
#[schemars(inline)]
pub struct SavedMessage(pub Message);

impl SavedMessage {
    /// The message for a terminal, with its control characters escaped.
    pub(crate) fn printable(&self) -> Message {
        let message = self.0.clone().map_words(printable);
        // The value that is advised for a setting may be the user's text too.
        let saved = message.with_flags();
        if saved.contains(char::is_control) { printable(&saved).into() } else { message }
    }
}

impl From<String> for SavedMessage {
    fn from(words: String) -> Self {
        Self(words.into())
    }
}

impl From<SavedMessage> for String {
    fn from(message: SavedMessage) -> Self {
        message.0.with_flags()
    }
}

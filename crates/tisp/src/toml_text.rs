//! A TOML file whose errors give their line.

use anyhow::{Result, anyhow};
use serde::de::DeserializeOwned;
use tisp_core::message;
use toml::Spanned;

use crate::error::message_of;

#[derive(Clone)]
pub struct TomlText(pub String);

impl TomlText {
    /// `help` says where an example is to be found.
    pub fn parse<T: DeserializeOwned>(&self, help: &str) -> Result<T> {
        toml::from_str(&self.0).map_err(|error| {
            let line = self.line_at(error.span().map_or(0, |span| span.start));
            anyhow!("line {line}: {}; {help}", error.message())
        })
    }

    fn line_at(&self, byte: usize) -> usize {
        1 + self.0.bytes().take(byte).filter(|&byte| byte == b'\n').count()
    }

    /// What `check` makes of `value`. Its error gets the line.
    pub fn check<T, U>(
        &self,
        value: &Spanned<T>,
        check: impl FnOnce(&T) -> Result<U>,
    ) -> Result<U> {
        check(value.get_ref()).map_err(|error| {
            let line = self.line_at(value.span().start);
            message!("line {line}: ", message_of(&error)).into()
        })
    }

    /// The same for a key that may be absent, which gives `default`.
    pub fn check_or<T, U>(
        &self,
        value: &Option<Spanned<T>>,
        default: U,
        check: impl FnOnce(&T) -> Result<U>,
    ) -> Result<U> {
        value.as_ref().map_or(Ok(default), |value| self.check(value, check))
    }
}

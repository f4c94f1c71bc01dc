//! The `NAME:key=value,…` form that names a selector, a workload or an adversary.

use std::{fmt, str::FromStr};

use crate::{Decimal, Message, message};

/// A key that a [`Spec`] may set, as `tisp list` shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    /// The key.
    pub name: &'static str,
    /// What it means, and its default.
    pub help: &'static str,
}

/// A name with its settings, such as `scatter:n=1e6,t=2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spec {
    name: String,
    settings: Vec<(String, String)>,
}

/// A name or a setting cannot be used. The message says why, and what to write instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SpecError(Message);

impl SpecError {
    /// An error with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into().into())
    }
}

impl From<Message> for SpecError {
    fn from(message: Message) -> Self {
        Self(message)
    }
}

impl From<&SpecError> for Message {
    fn from(error: &SpecError) -> Self {
        error.0.clone()
    }
}

impl Spec {
    /// The part before the colon.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text given for `key`.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.settings.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }

    /// The value of `key` as `parse` reads it. Its error is a phrase that names the remedy.
    pub fn get<T, Why: Into<Message>>(
        &self,
        key: &str,
        parse: impl FnOnce(&str) -> Result<T, Why>,
    ) -> Result<Option<T>, SpecError> {
        self.text(key).map(|text| parse(text).map_err(|why| self.invalid(key, why))).transpose()
    }

    /// A whole number, which may be written as `1e6` or `1_000_000`.
    pub fn count(&self, key: &str) -> Result<Option<u64>, SpecError> {
        self.get(key, |text| {
            let whole = text.replace('_', "").parse::<Decimal>().ok().and_then(|n| n.to_fixed(0));
            whole
                .and_then(|whole| u64::try_from(whole).ok())
                .ok_or("expected a whole number, such as 20 or 1e6")
        })
    }

    /// A finite number.
    pub fn number(&self, key: &str) -> Result<Option<f64>, SpecError> {
        self.get(key, |text| {
            let number = text.parse::<f64>().ok().filter(|number| number.is_finite());
            number.ok_or("expected a number, such as 0.5")
        })
    }

    /// The error for a value of `key` that cannot be used, or for its absence.
    pub fn invalid(&self, key: &str, why: impl Into<Message>) -> SpecError {
        let name = &self.name;
        match self.text(key) {
            Some(value) => SpecError(message!("{name}:{key}={value}: ", why)),
            None => SpecError(message!("{name} needs {key}=…: ", why)),
        }
    }

    /// Refuses a key that is not among `parameters`, so that a typing error is never ignored.
    pub fn check_keys(&self, parameters: &[Parameter]) -> Result<(), SpecError> {
        let known: Vec<_> = parameters.iter().map(|parameter| parameter.name).collect();
        let Some((key, _)) = self.settings.iter().find(|(key, _)| !known.contains(&key.as_str()))
        else {
            return Ok(());
        };
        let known = if known.is_empty() { "none".into() } else { known.join(", ") };
        Err(SpecError::new(format!("{} has no parameter {key:?}; it takes {known}", self.name)))
    }

    /// The error for a name that is not among the `known` names of `kind`, such as "selector".
    pub fn unknown<'a>(&self, kind: &str, known: impl IntoIterator<Item = &'a str>) -> SpecError {
        let known = known.into_iter().collect::<Vec<_>>().join(", ");
        SpecError::new(format!("there is no {kind} {:?}; choose from {known}", self.name))
    }
}

impl FromStr for Spec {
    type Err = SpecError;

    fn from_str(text: &str) -> Result<Self, SpecError> {
        let (name, list) = text.split_once(':').unwrap_or((text, ""));
        let mut spec = Self { name: name.trim().to_lowercase(), settings: Vec::new() };
        for setting in list.split(',').filter(|setting| !setting.trim().is_empty()) {
            let Some((key, value)) = setting.split_once('=') else {
                return Err(SpecError::new(format!("{text}: write {setting:?} as key=value")));
            };
            let key = key.trim().to_lowercase();
            if spec.text(&key).is_some() {
                return Err(SpecError::new(format!("{text}: {key} is given twice; keep one")));
            }
            spec.settings.push((key, value.trim().to_owned()));
        }
        Ok(spec)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        for (index, (key, value)) in self.settings.iter().enumerate() {
            write!(f, "{}{key}={value}", if index == 0 { ':' } else { ',' })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_are_read_by_key() {
        let spec: Spec = "Scatter: n=1e6, t=2.5".parse().unwrap();
        assert_eq!(spec.to_string(), "scatter:n=1e6,t=2.5");
        assert_eq!(spec.count("n"), Ok(Some(1_000_000)));
        assert_eq!(spec.count("load"), Ok(None));
        assert!(spec.count("t").unwrap_err().to_string().starts_with("scatter:t=2.5: expected"));
    }

    #[test]
    fn slips_are_refused() {
        assert!("a:n".parse::<Spec>().is_err());
        assert!("a:n=1,n=2".parse::<Spec>().is_err());
        let error =
            "a:m=1".parse::<Spec>().unwrap().check_keys(&[Parameter { name: "n", help: "" }]);
        assert_eq!(error.unwrap_err().to_string(), "a has no parameter \"m\"; it takes n");
    }
}

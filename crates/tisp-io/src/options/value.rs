//! The types that a setting can have.

/// What holds a setting's value, and is its default until one is given.
pub trait SettingValue {
    type Given;
    const CHOICES: &[&str] = &[];

    fn put(&mut self, value: Self::Given);

    /// The error says what to write instead.
    fn put_text(&mut self, text: &str) -> Result<(), String>;
}

/// A value that can be written as text.
pub trait FromText: Sized {
    const CHOICES: &[&str] = &[];

    fn from_text(text: &str) -> Result<Self, String>;
}

impl<T: FromText> SettingValue for Option<T> {
    type Given = T;
    const CHOICES: &[&str] = T::CHOICES;

    fn put(&mut self, value: T) {
        *self = Some(value);
    }

    fn put_text(&mut self, text: &str) -> Result<(), String> {
        T::from_text(text).map(|value| self.put(value))
    }
}

impl SettingValue for bool {
    type Given = Self;

    fn put(&mut self, value: Self) {
        *self = value;
    }

    fn put_text(&mut self, text: &str) -> Result<(), String> {
        text.parse().map(|value| self.put(value)).map_err(|_| "expected true or false".into())
    }
}

/// The values of a setting that may be given several times. A file has one text or a list.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Conditions(pub Vec<String>);

impl<'de> serde::Deserialize<'de> for Conditions {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(
            untagged,
            expecting = "expected a condition such as \"status=200\", or a list of them"
        )]
        enum Written {
            One(String),
            List(Vec<String>),
        }
        Ok(Self(match Written::deserialize(deserializer)? {
            Written::One(condition) => vec![condition],
            Written::List(conditions) => conditions,
        }))
    }
}

impl SettingValue for Conditions {
    type Given = String;

    fn put(&mut self, value: String) {
        self.0.push(value);
    }

    fn put_text(&mut self, text: &str) -> Result<(), String> {
        self.put(text.into());
        Ok(())
    }
}

impl FromText for String {
    fn from_text(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }
}

impl FromText for u32 {
    fn from_text(text: &str) -> Result<Self, String> {
        text.parse().map_err(|_| "expected a whole number".into())
    }
}

/// A factor, written `2.5`, `3x` or `+30%`.
impl FromText for f64 {
    fn from_text(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let factor = match text.strip_suffix('%') {
            // `30%` alone could be the growth, or what is left.
            Some(change) if change.starts_with(['+', '-']) => {
                change.trim().parse().ok().map(|percent: Self| (100.0 + percent) / 100.0)
            }
            _ => text.trim_matches(['x', 'X', '×', ' ']).parse().ok(),
        };
        factor.ok_or_else(|| "expected a factor such as 2.5 or 3x, or a change such as +30%".into())
    }
}

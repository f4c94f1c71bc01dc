//! A choice between two ways of writing, learned from the values that allow only one.

/// What a file has shown of a choice such as day first or month first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention<T> {
    /// A flag settles it.
    Given(T),
    Unknown,
    /// A value allowed only this.
    Shown(T),
    /// A value that allows both has been read this way.
    ReliedOn(T),
    /// Values showed both ways, and none has depended on the choice.
    Mixed,
}

impl<T: Copy + PartialEq> Convention<T> {
    pub fn new(given: Option<T>) -> Self {
        given.map_or(Self::Unknown, Self::Given)
    }

    /// Records a value that allows only `way`. False if an earlier one was read the other way.
    pub fn witness(&mut self, way: T) -> bool {
        match *self {
            Self::Unknown => *self = Self::Shown(way),
            Self::Shown(other) if other != way => *self = Self::Mixed,
            Self::ReliedOn(other) => return other == way,
            _ => {}
        }
        true
    }

    /// The way to read a value that allows both: as shown so far, or else `usual`.
    pub fn rely(&mut self, usual: Option<T>) -> Option<T> {
        let way = match *self {
            Self::Given(way) => return Some(way),
            Self::Mixed => None,
            Self::Unknown => usual,
            Self::Shown(way) | Self::ReliedOn(way) => Some(way),
        }?;
        *self = Self::ReliedOn(way);
        Some(way)
    }

    pub fn known(self) -> Option<T> {
        match self {
            Self::Given(way) | Self::Shown(way) | Self::ReliedOn(way) => Some(way),
            Self::Unknown | Self::Mixed => None,
        }
    }
}

//! The colour that a selector has on every page.

/// The classes of the style sheet, with the selector or live server that each is kept for.
const COLOURS: [(&str, &str); 13] = [
    ("c0", "greedy"),
    ("c1", "adaptive"),
    ("c2", "threshold"),
    ("c3", "rog"),
    ("c4", "reserve"),
    ("c5", "two-length"),
    ("c6", "av"),
    ("c7", "classify"),
    ("c8", "classify-zeta"),
    ("c9", "av-groups"),
    ("c10", "av-zeta"),
    ("c11", "live, pauses released"),
    ("c12", "live, pauses held"),
];
/// The colours that other names borrow. They leave out those of the selectors that most pages show.
const SHARED: std::ops::Range<usize> = 2..11;

/// The class that colours the selector `name`. It is the same on every page.
pub fn colour_of(name: &str) -> &'static str {
    let hash = || name.bytes().fold(0_u16, |hash, byte| hash.wrapping_mul(31) ^ u16::from(byte));
    let reserved = COLOURS.iter().find(|(_, owner)| *owner == name);
    reserved.unwrap_or_else(|| &COLOURS[SHARED][usize::from(hash()) % SHARED.len()]).0
}

//! Messages as a Python programmer reads them.

use std::{collections::HashMap, sync::LazyLock};

use tisp::hosted::{self, Arity, Message, Setting};

/// The commands that the package has a function for.
const COMMANDS: [&str; 5] = ["run", "plan", "opt", "stats", "bounds"];

/// The keyword for the flag or setting `name`. Those that take lists are plural, and `for` is
/// reserved in Python.
pub fn keyword(name: &str) -> String {
    match name {
        "selector" => "selectors".into(),
        "adversary" => "adversaries".into(),
        "for" => "for_".into(),
        _ => name.replace('-', "_"),
    }
}

/// The text of `message`, with each setting as `time_unit=`, `order="start"` or `stream=True`.
pub fn with_keywords(message: &Message) -> String {
    message.worded(as_keyword)
}

fn as_keyword(setting: &Setting) -> String {
    static ARITIES: LazyLock<HashMap<String, Arity>> = LazyLock::new(|| {
        let flags = COMMANDS.into_iter().flat_map(hosted::flags);
        let keywords = flags.map(|(flag, arity)| (keyword(&flag), arity));
        keywords.chain([("trace".into(), Arity::Single)]).collect()
    });
    let keyword = keyword(&setting.name);
    match (ARITIES.get(&keyword), &setting.value) {
        // A saved result of another command may point to a flag that only the command line has.
        (None, _) => setting.as_flag(),
        (Some(Arity::Switch), _) => format!("{keyword}=True"),
        (Some(_), None) => format!("{keyword}="),
        (Some(_), Some(value)) if is_number(value) => format!("{keyword}={value}"),
        (Some(_), Some(value)) => format!("{keyword}={value:?}"),
    }
}

/// Whether Python reads `text` as a number that it writes the same way.
fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(|number| number.is_finite() && number.to_string() == text)
}

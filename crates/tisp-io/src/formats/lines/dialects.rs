//! Turns what an operator pastes from nginx's or Apache's configuration into a pattern.

use crate::error::quoted;

/// Apache's directives, with the names that nginx has for the same things.
const APACHE_DIRECTIVES: [(char, &str); 19] = [
    ('a', "${remote_addr}"),
    ('h', "${remote_addr}"),
    ('u', "${remote_user}"),
    ('t', "[${start_time}]"),
    ('r', "${request}"),
    ('m', "${request_method}"),
    ('U', "${uri}"),
    ('q', "${args}"),
    ('s', "${status}"),
    ('b', "${body_bytes_sent}"),
    ('B', "${body_bytes_sent}"),
    ('O', "${bytes_sent}"),
    ('I', "${request_length}"),
    ('D', "${request_time_us}"),
    ('T', "${request_time_s}"),
    ('v', "${server_name}"),
    ('V', "${server_name}"),
    ('p', "${server_port}"),
    ('%', "%"),
];

/// The pattern in `pasted`: a bare one, or a whole `log_format` or `LogFormat` directive.
pub fn pattern_text(pasted: &str) -> Result<String, String> {
    let pasted = pasted.trim();
    let is_directive = ["log_format ", "logformat "]
        .iter()
        .any(|word| pasted.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word)));
    let text =
        if is_directive || pasted.starts_with('\'') { strings_in(pasted) } else { pasted.into() };
    let text = text.replace("\\\"", "\"").replace("\\t", "\t");
    if text.contains('$') { Ok(text) } else { from_apache(&text) }
}

/// What stands in the quoted strings of a directive, joined as nginx joins them.
fn strings_in(directive: &str) -> String {
    let (mut joined, mut open, mut is_escaped) = (String::new(), None, false);
    for character in directive.chars() {
        match open {
            None => open = Some(character).filter(|quote| matches!(quote, '\'' | '"')),
            Some(quote) if quote == character && !is_escaped => open = None,
            Some(_) => joined.push(character),
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    joined
}

fn from_apache(text: &str) -> Result<String, String> {
    let (mut pattern, mut rest) = (String::new(), text);
    while let Some((before, directive)) = rest.split_once('%') {
        // Such marks say for which statuses, or for which of several requests, it is written.
        let directive =
            directive.trim_start_matches(|c: char| c.is_ascii_digit() || "<>!,".contains(c));
        let braced = directive.strip_prefix('{').and_then(|inside| inside.split_once('}'));
        let (argument, directive) = braced.unwrap_or(("", directive));
        let mut letters = directive.chars();
        let letter = letters.next().ok_or("it ends in the middle of a directive")?;
        pattern += before;
        pattern += &apache_field(letter, argument)?;
        rest = letters.as_str();
    }
    Ok(pattern + rest)
}

fn apache_field(letter: char, argument: &str) -> Result<String, String> {
    let name = argument.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    Ok(match (letter, argument) {
        ('i', _) => format!("${{http_{name}}}"),
        ('o', _) => format!("${{sent_http_{name}}}"),
        ('C', _) => format!("${{cookie_{name}}}"),
        ('e' | 'n' | 'x', _) => format!("${{{name}}}"),
        ('T', "ms" | "us") => format!("${{request_time_{name}}}"),
        ('t', "") => "[${start_time}]".into(),
        ('t', _) => time_field(argument)?,
        _ => {
            let known = APACHE_DIRECTIVES.iter().find(|(known, _)| *known == letter);
            known.map_or("${_}", |(_, field)| field).into()
        }
    })
}

/// `%{FORMAT}t`, which is the time at which the request began unless it says `end:`.
fn time_field(argument: &str) -> Result<String, String> {
    let name = if argument.starts_with("end:") { "end_time" } else { "start_time" };
    let format = argument.trim_start_matches("end:").trim_start_matches("begin:");
    if format.ends_with("_frac") || format.trim_end_matches(" %z").contains(' ') {
        let format = quoted(format);
        return Err(format!(
            "a time in several parts, as {format} is, needs nginx's syntax; write it as $date $time"
        ));
    }
    Ok(format!("${{{name}}}"))
}

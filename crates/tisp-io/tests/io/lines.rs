//! The pattern language for logs of lines.

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus;
use tisp_core::{Message, Trace};
use tisp_io::ReadOptions;

use crate::{
    support::{assert_mentions, assert_reads, assert_refused, options, show, with_file},
    timetable::{Download, ISO, LOCAL, Line, assert_is_timetable, log, time, viewers},
};

fn read_as(pattern: &str, text: &str, options: ReadOptions) -> Result<Trace, String> {
    let outcome =
        with_file("log", text, |path| tisp_io::read(path, &options.log_format(pattern), 0));
    outcome.map(|(trace, _)| trace).map_err(|error| Message::from(&error).with_flags())
}

const FORMATS: [(&str, Line); 5] = [
    (
        "log_format tv escape=default '$time_iso8601\\t$status\\t${request_time}s '\n  '$scheme://$host$request_uri <$remote_addr>';",
        |row| {
            format!(
                "{}\t200\t{}s https://tv.example{} <{}>",
                time(row.end_ms(), ISO),
                row.seconds(),
                row.path,
                row.address()
            )
        },
    ),
    ("$http_x_forwarded_for $remote_addr $time_local $request $status $request_time", |row| {
        format!(
            "{}, 10.0.0.1 10.0.0.2 {} GET {} HTTP/1.1 200 {}",
            row.address(),
            time(row.end_ms(), LOCAL),
            row.path,
            row.seconds()
        )
    }),
    (r#"LogFormat "%v:%p %h %l %u %t \"%r\" %>s %O %{ms}T \"%{User-Agent}i\"" mine"#, |row| {
        format!(
            "tv:80 {} {} \"A \\\"B\\\" C\"",
            row.common(&row.address(), row.start_ms),
            row.taken_ms
        )
    }),
    ("%{end:msec}t|%a|%U%q|%s|%D", |row| {
        format!("{}|{}|{}?a=1|200|{}000", row.end_ms(), row.address(), row.path, row.taken_ms)
    }),
    ("main", Download::timed_nginx),
];

fn sample(line: Line) -> String {
    log(viewers(1).into_iter().flat_map(|viewer| viewer.whole_file("/a.mp4")), line)
}

#[test]
fn a_servers_own_format_can_be_pasted() {
    for (pattern, line) in FORMATS {
        for prefix in ["", "Jun  2 09:00:00 web nginx: "] {
            let text: String =
                sample(line).lines().map(|line| format!("{prefix}{line}\n")).collect();
            let trace = read_as(pattern, &text, options(""))
                .unwrap_or_else(|error| panic!("{pattern}: {error}"));
            assert_is_timetable(&trace, &viewers(1), pattern);
        }
    }
}

#[test]
fn any_name_is_a_column_and_other_lines_are_counted() {
    let text = "booting\n2024-06-02 09:00:00 <a> took seat 4\n2024-06-02 09:05:00 <a> gave: back\n";
    let trace = read_as("$date $time <$id> $event", text, options("--play took --stop gave"));
    assert_eq!(show(&trace.unwrap()), "a[2024-06-02T09:00:00Z,2024-06-02T09:05:00Z)");
    assert_refused(text, "", &["--log-format '$date $time"]);
}

#[test]
fn a_pattern_that_cannot_work_says_why() {
    for (pattern, part) in [
        ("plain", "names no field"),
        ("$a ${b", "closing }"),
        ("$ $a", "no name"),
        ("%h %{%F %T}t", "$date $time"),
    ] {
        assert_mentions(read_as(pattern, "x\n", options("")), &["--log-format", part]);
    }
    assert_mentions(
        read_as("$a [$time] $status", "x [09:00] fine\n", options("")),
        &["line 1", "from \"fine\" on"],
    );
}

#[test]
fn streaming_and_licence_servers_log_events() {
    let mediamtx = "2024/06/02 09:00:00 INF [RTSP] listener opened on :8554\n\
                    2024/06/02 09:00:00 INF [RTSP] [session p1] is publishing to path 'cam', 1 track\n\
                    2024/06/02 09:01:00 INF [RTSP] [session r1] is reading from path 'cam', with TCP\n\
                    2024/06/02 09:02:00 INF [RTSP] [session r1] destroyed: torn down by 10.0.0.1:1\n\
                    2024/06/02 09:03:00 INF [RTSP] [session p1] destroyed: not in use\n";
    assert_reads(mediamtx, "", "RTSP / r1[2024-06-02T09:01:00Z,2024-06-02T09:02:00Z)");
    // One user has two licences at once, past midnight.
    let flexlm = "23:00:00 (lmgrd) starting\n23:00:00 (v) OUT: \"cad\" u@h\n23:30:00 (v) OUT: \"cad\" u@h (2 licenses)\n\
                  23:40:00 (v) DENIED: \"cad\" w@h\n 0:10:00 (v) IN: \"cad\" u@h\n 1:00:00 (v) IN: \"cad\" u@h\n";
    assert_reads(flexlm, "", "cad / u@h[82800,90000) cad / u@h#2[84600,87000)");
    let escaped = "10.0.0.1 - - 02/Jun/2024:09:10:00 +0000 GET%20%2Fair.ogg%20HTTP%2F1.0 200 9000000 - A%201 600\n";
    assert_reads(escaped, "", "viewer 1[2024-06-02T09:00:00Z,2024-06-02T09:10:00Z)");
}

fn mutated(text: &str, random: &mut Xoshiro256PlusPlus) -> String {
    const TOKENS: [&str; 18] = [
        "",
        "$",
        "${",
        "}",
        "%",
        "%{",
        "\"",
        "\\",
        "'",
        " ",
        "[",
        "]",
        "=",
        ", ",
        "é",
        "日",
        "-",
        "99999999999999999999",
    ];
    let mut characters: Vec<_> = text.chars().collect();
    for _ in 0..random.random_range(1..4) {
        let start = random.random_range(0..=characters.len());
        let end = characters.len().min(start + random.random_range(0..3));
        characters.splice(start..end, TOKENS.choose(random).unwrap().chars());
    }
    characters.into_iter().collect()
}

#[test]
fn a_damaged_pattern_or_line_never_panics_and_spoils_only_its_own_viewing() {
    let (mut read, mut refused) = (0, 0);
    for seed in 0..1500 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let &(pattern, line) = FORMATS.choose(&mut random).unwrap();
        let text = sample(line);
        match read_as(&mutated(pattern, &mut random), &text, options("")) {
            Ok(_) => read += 1,
            Err(_) => refused += 1,
        }
        let whole = read_as(pattern, &text, options("")).unwrap().requests;
        let mut lines: Vec<_> = text.lines().map(String::from).collect();
        let damaged = random.random_range(0..lines.len());
        lines[damaged] = mutated(&lines[damaged], &mut random);
        let Ok(trace) = read_as(pattern, &lines.join("\n"), options("--decimals 3")) else {
            continue;
        };
        let is_kept = |old: &tisp_core::Request<'_>| {
            trace.requests.iter().any(|new| new.segments() == old.segments())
        };
        assert!(
            whole.iter().filter(is_kept).count() + 1 >= whole.len(),
            "seed {seed}: {}",
            lines[damaged]
        );
    }
    assert!(read > 50 && refused > 50, "{read} and {refused}");
}

#[test]
fn a_status_of_dashes_is_a_request_that_was_not_served() {
    let text = sample(Download::timed_nginx);
    let unserved = text.lines().next().unwrap().replace("\" 200 ", "\" --- ");
    assert!(unserved.contains("---"));
    let trace = read_as("main", &format!("{text}{unserved}\n"), options("")).unwrap();
    assert_is_timetable(&trace, &viewers(1), "---");
}

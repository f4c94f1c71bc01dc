//! Logs that cannot give the truth say so, and their advice leads to it.

use tisp_core::{Message, peak_demand};

use crate::{
    support::{doubts, read},
    timetable::{BROWSER, Download, ISO, Viewer, assert_is_timetable, log, time, ts, viewers},
};

/// Checks that `text` has just the doubt of this `kind`, and gives it.
#[track_caller]
fn doubt_of(text: &str, kind: &str) -> Message {
    let mut reading = read(text, "").1;
    assert_eq!(doubts(&reading), [kind]);
    reading.doubts.remove(0)
}

/// The first `count` settings that `doubt` gives a value, as `read` takes them.
fn advised(doubt: &Message, count: usize) -> String {
    let with_values = doubt
        .settings()
        .filter_map(|setting| Some(format!("--{} {}", setting.name, setting.value.as_ref()?)));
    with_values.take(count).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_advice_gives_timetable(text: &str, kind: &str, count: usize, viewers: &[Viewer]) {
    let flags = advised(&doubt_of(text, kind), count);
    let (trace, reading) = read(text, &flags);
    assert_is_timetable(&trace, viewers, &flags);
    assert_eq!(doubts(&reading), [""; 0]);
}

fn hls(viewers: &[Viewer]) -> impl Iterator<Item = Download> {
    viewers.iter().flat_map(|viewer| viewer.segments(2, ts))
}

#[test]
fn viewers_behind_one_address_fetch_the_same_segments() {
    for first_shared in [1, 20] {
        let behind = |row: &Download| {
            Download { viewer: row.viewer.min(first_shared), ..row.clone() }.nginx()
        };
        doubt_of(&log(hls(&viewers(1)), behind), "shared-address");
    }
    // People who wind back a little are not doubted.
    let winding = viewers(1)
        .into_iter()
        .flat_map(|viewer| viewer.segments(2, |nth| ts(if nth > 10 { nth - 3 } else { nth })));
    assert_eq!(doubts(&read(log(winding, Download::nginx), "").1), [""; 0]);
}

#[test]
fn a_cache_fetches_each_segment_once() {
    let mut misses: Vec<_> = hls(&viewers(1)).collect();
    misses.sort_by_key(|row| (row.path.clone(), row.start_ms));
    misses.dedup_by_key(|row| row.path.clone());
    for forwards in [false, true] {
        let line = |row: &Download| {
            format!(
                "{}{BROWSER} \"{}\"",
                row.common("10.0.0.2", row.end_ms()),
                if forwards { row.address() } else { "-".into() }
            )
        };
        doubt_of(&log(misses.clone(), line), "behind-cache");
    }
    // Behind a proxy, each may watch a film that nobody else does.
    let apart = |row: &Download| {
        let row = Download { path: format!("/{}{}", row.viewer, row.path), ..row.clone() };
        format!("{}{BROWSER} \"{}\"", row.common("10.0.0.2", row.end_ms()), row.address())
    };
    assert_eq!(doubts(&read(log(hls(&viewers(1)), apart), "").1), [""; 0]);
}

#[test]
fn clips_that_come_in_one_burst_need_the_length_of_a_segment() {
    let viewers: Vec<_> = viewers(2)
        .into_iter()
        .map(|viewer| Viewer { end_ms: viewer.start_ms + 60_000, ..viewer })
        .collect();
    let clips = viewers.iter().flat_map(|viewer| viewer.segments(15, ts).into_iter().take(11));
    assert_advice_gives_timetable(&log(clips, Download::nginx), "bursts", 1, &viewers);
}

#[test]
fn media_under_another_name_holds_much_of_the_bytes() {
    let viewers = viewers(3);
    let disguised = |viewer: &Viewer| {
        let downloads = viewer
            .segments(2, if viewer.number > 15 { ts } else { |nth| format!("/film/{nth}.png") });
        downloads.into_iter().map(|row| Download { bytes: 3 * row.bytes, ..row })
    };
    assert_advice_gives_timetable(
        &log(viewers.iter().flat_map(disguised), Download::nginx),
        "unrecognised-media",
        1,
        &viewers,
    );
}

#[test]
fn whole_files_may_show_nothing_of_their_viewers() {
    let viewers = viewers(4);
    let films = || viewers[..10].iter().flat_map(|viewer| viewer.whole_file("/a.mp4"));
    doubt_of(&log(films().chain(hls(&viewers[10..])), Download::nginx), "untimed-files");
    doubt_of(
        &log(films().map(|row| Download { taken_ms: 900, ..row }), Download::timed_nginx),
        "quick-files",
    );
    // The length of the request stands where the seconds would.
    let one_each = viewers.iter().map(|viewer| viewer.whole_file("/a.mp4").remove(1));
    doubt_of(
        &log(one_each, |row| format!("{} {}", row.nginx(), 310 + row.viewer % 9)),
        "time-taken",
    );
}

/// A table with a row or more for each viewer, in order of their ends.
fn table(header: &str, viewers: &[Viewer], rows: impl Fn(&Viewer) -> String) -> String {
    let mut viewers = viewers.to_vec();
    viewers.sort_by_key(|viewer| viewer.end_ms);
    format!("{header}\n{}", viewers.iter().map(|viewer| rows(viewer) + "\n").collect::<String>())
}

fn seconds(viewer: &Viewer) -> i64 {
    (viewer.end_ms - viewer.start_ms) / 1000
}

#[test]
fn merged_sittings_span_far_more_than_their_playing_time() {
    let viewers = viewers(5);
    let row = |extra_ms| {
        move |viewer: &Viewer| {
            format!(
                "{},{},{}",
                time(viewer.start_ms, ISO),
                time(viewer.end_ms + extra_ms, ISO),
                seconds(viewer)
            )
        }
    };
    assert_advice_gives_timetable(
        &table("start,end,play_duration", &viewers, row(86_400_000)),
        "merged-sittings",
        2,
        &viewers,
    );
    assert_eq!(
        doubts(&read(table("start,end,play_duration", &viewers, row(20_000)), "").1),
        [""; 0]
    );
}

#[test]
fn legs_of_one_viewing_share_an_id_that_is_not_used() {
    let viewers = viewers(6);
    let legs = |viewer: &Viewer| {
        let leg = |late_ms| {
            format!(
                "{},{},{}",
                time(viewer.start_ms + late_ms, ISO),
                time(viewer.end_ms, ISO),
                viewer.number
            )
        };
        [leg(0), leg(2000)].join("\n")
    };
    assert_advice_gives_timetable(
        &table("start,end,call_id", &viewers, legs),
        "repeated-id",
        1,
        &viewers,
    );
    assert_eq!(doubts(&read(table("start,end,video_id", &viewers, legs), "").1), [""; 0]);
}

#[test]
fn a_stamp_by_which_the_rows_are_in_order_may_be_the_end() {
    // They leave together, so the peak is far lower if they are taken to arrive then.
    let viewers: Vec<_> = (viewers(7).into_iter().zip(0..))
        .map(|(viewer, nth)| Viewer {
            start_ms: 1_717_318_800_000 + 10 * nth,
            end_ms: 1_717_318_900_000 + nth * nth * nth * nth * 100,
            ..viewer
        })
        .collect();
    let by_end = table("logged,seconds", &viewers, |viewer| {
        format!("{},{}", time(viewer.end_ms, ISO), seconds(viewer))
    });
    assert_advice_gives_timetable(&by_end, "stamp-may-be-end", 1, &viewers);
    let viewers = self::viewers(7);
    let by_start = table("timestamp,seconds", &viewers, |viewer| {
        format!("{},{}", time(viewer.start_ms, ISO), seconds(viewer))
    });
    assert_eq!(doubts(&read(by_start, "").1), [""; 0]);
}

#[test]
fn two_columns_of_dates_are_only_a_guess() {
    let viewers = viewers(8);
    let text = table("closed,opened", &viewers, |viewer| {
        format!("{},{}", time(viewer.end_ms, ISO), time(viewer.start_ms, ISO))
    });
    assert_advice_gives_timetable(&text, "guessed-columns", 2, &viewers);
}

#[test]
fn segments_that_begin_after_the_sample_are_noticed() {
    let viewers = viewers(9);
    let line = |row: &Download| {
        format!("{},{},{},200,{}", time(row.end_ms(), ISO), row.address(), row.path, row.seconds())
    };
    let pages =
        (line(&Download { path: "/".into(), ..viewers[0].playlist() }) + "\n").repeat(10_000);
    let text = format!("timestamp,ip,url,status,duration\n{pages}{}", log(hls(&viewers), line));
    assert!(doubts(&read(&text, "").1).contains(&"rows-are-downloads"));
    assert!(peak_demand(&read(&text, "--hits").0.requests) < 30);
    assert_is_timetable(&read(&text, "--hits").0, &viewers, "--hits");
}

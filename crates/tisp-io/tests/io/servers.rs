//! One timetable, played in several ways and logged as several servers do, must always come back.

use rand::{SeedableRng, seq::SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::{
    support::{assert_refused, doubts, pieces, read, read_path, with_file},
    timetable::{
        BROWSER, Download, ISO, LOCAL, Line, SEGMENT_MS, Viewer, assert_is_timetable, log, time,
        ts, viewers,
    },
};

type Play = fn(Viewer) -> Vec<Download>;

const IN_PIECES: [(&str, Play); 6] = [
    ("HLS", |viewer| viewer.segments(2, ts)),
    ("a long buffer", |viewer| viewer.segments(15, ts)),
    ("mp4 segments", |viewer| viewer.segments(2, |nth| format!("/film/v-{nth}.mp4"))),
    ("byte ranges", |viewer| viewer.segments(2, |_| "/film/720p.mp4".into())),
    ("no ending", |viewer| viewer.segments(2, |nth| format!("/film/chunk/{nth}"))),
    ("sound apart", |viewer| {
        let sound = viewer.segments(2, |nth| format!("/film/a1-{nth}.m4s"));
        [viewer.segments(2, |nth| format!("/film/v0-{nth}.m4s")), sound].concat()
    }),
];
const WITH_WHOLE_FILES: [(&str, Play); 3] = [
    ("whole files", |viewer| viewer.whole_file("/film.mp4")),
    ("a stream with no ending", |viewer| viewer.whole_file("/listen")),
    ("both", |viewer| {
        if viewer.number % 2 == 0 { viewer.segments(2, ts) } else { viewer.whole_file("/a.webm") }
    }),
];

/// Servers that do not log the time taken, each with its header.
const UNTIMED: [(&str, &str, Line); 7] = [
    ("nginx", "", Download::nginx),
    ("common", "", |row| row.common(&row.address(), row.start_ms)),
    ("a proxy", "", |row| {
        format!("{}{BROWSER} \"{}, 10.0.0.9\"", row.common("10.0.0.2", row.end_ms()), row.address())
    }),
    ("a host that is an address", "", |row| format!("10.0.0.1:443 {}", row.nginx())),
    ("syslog", "", |row| format!("Jun  2 09:00:00 web1 nginx[77]: {}", row.nginx())),
    ("bars and no header", "", |row| {
        let Download { bytes, path, status, .. } = row;
        format!(
            "MISS|{status}|{}|{bytes}|42|{}|-|https://c.example{path}|Viewer/4 (TV; de)",
            row.end_ms(),
            row.address()
        )
    }),
    ("unknown names", "a;b;c;d;e\n", |row| {
        format!(
            "{};{}:5{};{};{};{}",
            row.path,
            row.address(),
            row.start_ms % 1000,
            time(row.end_ms(), ISO),
            row.status,
            row.bytes
        )
    }),
];

const TIMED: [(&str, &str, Line); 13] = [
    ("nginx's names", "msec,remote_addr,status,body_bytes_sent,request_time,request\n", |row| {
        let (Download { status, bytes, path, .. }, end) = (row, row.end_ms() as f64 / 1000.0);
        format!("{end:.3},{},{status},{bytes},{},GET {path} HTTP/1.1", row.address(), row.seconds())
    }),
    ("nginx with a time", "", Download::timed_nginx),
    ("keys and values", "", |row| {
        format!("{} \"-\" up=10.0.0.3:80 rt={} x=\"a b\"", row.nginx(), row.seconds())
    }),
    ("Apache", "", |row| {
        format!("{}{BROWSER} {}123", row.common(&row.address(), row.start_ms), row.taken_ms)
    }),
    ("stamped at the start", "", |row| {
        format!("{}{BROWSER} {}", row.common(&row.address(), row.start_ms), row.seconds())
    }),
    ("HAProxy", "", |row| {
        let (Download { taken_ms, status, bytes, path, .. }, at) =
            (row, time(row.start_ms, "%d/%b/%Y:%H:%M:%S%.3f"));
        format!(
            "lb haproxy[4]: {}:4{} [{at}] in~ tv/a 0/0/1/2/{taken_ms} {status} {bytes} - - ---- 1/1/0/0/0 0/0 {{tv.example}} \"GET {path} HTTP/2.0\"",
            row.address(),
            row.start_ms % 1000
        )
    }),
    ("a load balancer", "", |row| {
        let (Download { status, bytes, path, .. }, [start, end]) =
            (row, [row.start_ms, row.end_ms()].map(|ms| time(ms, ISO)));
        format!(
            "https {end} app/tv/1 {}:77 10.0.0.4:80 0.000 0.002 0.000 {status} 200 80 {bytes} \"GET https://tv.example:443{path} HTTP/1.1\" \"Viewer/4\" - - arn \"Root=1\" \"-\" \"-\" 0 {start} \"forward\"",
            row.address()
        )
    }),
    ("S3", "", |row| {
        let (Download { taken_ms, status, bytes, path, .. }, at) = (row, time(row.start_ms, LOCAL));
        format!(
            "9f8e films [{at}] {} - 1A REST.GET.OBJECT key \"GET {path} HTTP/1.1\" {status} - {bytes} 99999999 {taken_ms} 9{BROWSER} - x=",
            row.address()
        )
    }),
    ("Caddy", "", |row| {
        let (Download { status, bytes, path, .. }, mut headers) =
            (row, [r#""User-Agent":["Viewer/4"]"#, r#""Accept":["*/*"]"#]);
        headers.rotate_left(row.start_ms as usize % 2);
        let request = format!(
            r#"{{"remote_ip":"{}","method":"GET","uri":"{path}","headers":{{{}}}}}"#,
            row.address(),
            headers.join(",")
        );
        format!(
            r#"{{"ts":{:.3},"request":{request},"duration":{},"size":{bytes},"status":{status}}}"#,
            row.end_ms() as f64 / 1000.0,
            row.seconds()
        )
    }),
    ("Traefik", "", |row| {
        let (Download { taken_ms, status, bytes, path, .. }, at) = (row, time(row.start_ms, ISO));
        format!(
            r#"{{"ClientHost":"{}","DownstreamContentSize":{bytes},"DownstreamStatus":{status},"Duration":{taken_ms}000000,"RequestPath":"{path}","StartUTC":"{at}"}}"#,
            row.address()
        )
    }),
    ("IIS", "#Fields: date time c-ip cs-uri-stem sc-status sc-bytes time-taken\n", |row| {
        format!(
            "{} {} {} {} {} {}",
            time(row.end_ms(), "%F %T"),
            row.address(),
            row.path,
            row.status,
            row.bytes,
            row.taken_ms
        )
    }),
    ("a table with no unit", "time,ip,path,method,size,elapsed\n", |row| {
        format!(
            "{},{},{},GET,{},{}",
            row.end_ms(),
            row.address(),
            row.path,
            row.bytes,
            row.taken_ms
        )
    }),
    ("a table", "timestamp,request_id,client_ip,url,status,bytes,duration\n", |row| {
        format!(
            "{},r{},{},{},{},{},{}",
            time(row.end_ms(), ISO),
            row.start_ms,
            row.address(),
            row.path,
            row.status,
            row.bytes,
            row.seconds()
        )
    }),
];

#[test]
fn every_way_of_playing_is_read_from_every_server_without_a_doubt() {
    let in_pieces = IN_PIECES
        .iter()
        .flat_map(|play| UNTIMED.iter().chain(&TIMED).map(move |server| (play, server)));
    let whole =
        WITH_WHOLE_FILES.iter().flat_map(|play| TIMED.iter().map(move |server| (play, server)));
    for (seed, ((way, play), (server, header, line))) in in_pieces.chain(whole).enumerate() {
        let viewers = viewers(seed as u64);
        let text = header.to_string() + &log(viewers.iter().copied().flat_map(play), line);
        let (trace, reading) = with_file("log", text, |path| read_path(path, ""))
            .unwrap_or_else(|error| panic!("{way} on {server}: {error}"));
        assert_is_timetable(&trace, &viewers, &format!("{way} on {server}"));
        assert_eq!((doubts(&reading), &reading.warnings), (vec![], &vec![]), "{way} on {server}");
        assert!(!format!("{trace:?}{reading:?}").contains("198.51"), "{way} on {server}");
    }
}

#[test]
fn a_time_taken_keeps_its_unit_whatever_it_looks_like() {
    let read_on = |name: &str, viewers: &[Viewer], spelled: fn(String) -> String| {
        let (_, header, line) = TIMED.iter().find(|server| server.0 == name).unwrap();
        let films = viewers.iter().map(|viewer| viewer.whole_file("/film.mp4").remove(1));
        let (trace, reading) = read(spelled(header.to_string() + &log(films, line)), "");
        assert_is_timetable(&trace, viewers, name);
        assert_eq!(doubts(&reading), [""; 0], "{name}");
    };
    // In microseconds these lengths have ten digits, as Unix time has.
    let longer = |viewer: Viewer| Viewer { end_ms: viewer.end_ms + 1_000_000, ..viewer };
    read_on("Apache", &viewers(1).into_iter().map(longer).collect::<Vec<_>>(), |text| text);
    read_on("Traefik", &viewers(2), |text| text.replace(",\"RequestPath", ".0,\"RequestPath"));
}

#[test]
fn the_order_of_the_lines_changes_nothing() {
    let text = log(viewers(1).into_iter().flat_map(WITH_WHOLE_FILES[2].1), Download::timed_nginx);
    let mut lines: Vec<_> = text.lines().collect();
    lines.reverse();
    assert_eq!(read(lines.join("\n"), "").0, read(&text, "").0);
    lines.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(1));
    assert_eq!(read(lines.join("\n"), "").0, read(&text, "").0);
}

#[test]
fn whole_files_need_the_time_taken() {
    let films = || viewers(1).into_iter().flat_map(WITH_WHOLE_FILES[0].1);
    assert_refused(log(films(), Download::nginx), "", &["$request_time"]);
    assert_refused(log(films(), |row| row.nginx() + " 443"), "", &["a port", "$request_time"]);
}

#[test]
fn a_seek_continues_a_viewing_and_downloads_side_by_side_are_two() {
    let [first, ..] = viewers(1)[..] else { unreachable!() };
    let after =
        |gap_ms| Viewer { start_ms: first.end_ms + gap_ms, end_ms: first.end_ms + 90_000, ..first };
    for (gap_ms, viewings) in [(500, 1), (-40_000, 2), (50_000, 2)] {
        let downloads = [first, after(gap_ms)].map(|viewer| viewer.whole_file("/a.mp4")).concat();
        assert_eq!(
            read(log(downloads, Download::timed_nginx), "").0.requests.len(),
            viewings,
            "{gap_ms}"
        );
    }
}

#[test]
fn the_length_of_a_segment_is_set_or_stated_or_seen() {
    let viewer = Viewer { number: 1, start_ms: 1_717_318_800_000, end_ms: 1_717_318_841_000 };
    let end_second = |name, flags| {
        let trace = read(log(viewer.segments(0, name), Download::nginx), flags).0;
        trace.requests.request(0).end() - viewer.start_ms / 1000
    };
    let stated: fn(i64) -> String = |nth| ts(nth) + "?CMCD=d%3D5000";
    assert_eq!(end_second(ts, ""), 40 + SEGMENT_MS / 1000);
    assert_eq!(
        [
            end_second(stated, ""),
            end_second(stated, "--segment 7s"),
            end_second(stated, "--segment 7s --tail 1s")
        ],
        [45, 47, 41]
    );
}

#[test]
fn a_clip_lasts_as_long_as_its_media_and_a_film_that_is_left_does_not() {
    let burst = |number, segments: usize| {
        let viewer = Viewer { number, start_ms: 1_717_318_800_000, end_ms: 1_717_318_801_000 };
        viewer.segments(15, ts).into_iter().take(1 + segments)
    };
    let films = viewers(1).into_iter().flat_map(|viewer| viewer.segments(15, ts));
    let trace = read(log(films.chain(burst(101, 8)).chain(burst(102, 16)), Download::nginx), "").0;
    let mut lengths: Vec<_> = trace.requests.iter().map(|request| request.length()).collect();
    lengths.sort_unstable();
    assert_eq!(lengths[..2], [4, 32]);
}

#[test]
fn a_run_of_tries_is_one_refusal_and_none_if_the_viewer_got_in() {
    let viewers = viewers(2);
    let tries = |viewer: Viewer, status, first_ms: i64| {
        (0..3).map(move |nth| Download {
            status,
            start_ms: viewer.start_ms + first_ms + 2000 * nth,
            ..viewer.playlist()
        })
    };
    let (refused, served) = viewers.split_at(9);
    let downloads = (refused.iter().zip([403, 429, 503].into_iter().cycle()))
        .flat_map(|(&viewer, status)| tries(viewer, status, 0))
        .chain(served.iter().flat_map(|viewer| viewer.segments(2, ts)))
        .chain(
            tries(served[0], 503, -8000)
                .chain(tries(served[1], 429, 30_000))
                .chain(tries(served[2], 404, -99_000)),
        );
    let (trace, reading) = read(log(downloads, Download::nginx), "");
    assert_is_timetable(&trace, served, "served");
    let mut expected: Vec<_> = refused.iter().map(|viewer| (viewer.start_ms + 1) / 1000).collect();
    expected.sort_unstable();
    assert_eq!(reading.refusals.iter().map(|refusal| refusal.at).collect::<Vec<_>>(), expected);
}

#[test]
fn a_radio_station_has_listeners_a_source_and_refusals_and_can_be_streamed() {
    let viewers = viewers(3);
    let source =
        Download { bytes: 60, taken_ms: 2_000_000, ..viewers[0].whole_file("/air").remove(1) };
    let refused = Download { viewer: 99, status: 403, ..viewers[0].whole_file("/air").remove(0) };
    let downloads =
        viewers.iter().map(|viewer| viewer.whole_file("/air").remove(1)).chain([source, refused]);
    let text = log(downloads, |row| format!("{} {}", row.nginx(), (row.taken_ms + 500) / 1000));
    let (trace, reading) = read(&text, "");
    assert_eq!((trace.requests.len(), reading.refusals.len(), doubts(&reading)), (30, 1, vec![]));
    let streamed = with_file("log", text, |path| pieces(path, "")).unwrap();
    assert_eq!(streamed.iter().map(|piece| piece.requests.len()).sum::<usize>(), 30);
}

#[test]
fn a_media_type_stands_in_for_a_url_and_only_viewers_requests_count() {
    let viewers = viewers(4);
    let downloads = || viewers.iter().flat_map(|viewer| viewer.segments(2, ts));
    let typed = log(downloads(), |row| {
        format!(
            "{},{},200,{}",
            time(row.end_ms(), ISO),
            row.viewer,
            if row.bytes > 1000 { "video/mp4" } else { "text/xml" }
        )
    });
    for flags in ["", "--hits --where content_type~^video/"] {
        assert_is_timetable(
            &read(format!("at,session,status,content_type\n{typed}"), flags).0,
            &viewers,
            flags,
        );
    }
    let cloudflare = log(downloads(), |row| {
        let line = |source| {
            format!(
                r#"{{"ClientIP":"{}","ClientRequestURI":"{}","ClientRequestSource":"{source}","EdgeResponseBytes":{},"EdgeStartTimestamp":{}}}"#,
                row.address(),
                row.path,
                row.bytes,
                row.start_ms
            )
        };
        line("eyeball") + &line("edgeWorkerFetch")
    });
    let rates = read(cloudflare, "--bytes bytes").0.requests;
    assert!(rates.iter().all(|request| (1_000_000..1_130_000).contains(&request.demand())));
}

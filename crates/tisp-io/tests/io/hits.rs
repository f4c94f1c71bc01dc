//! Viewings from downloads of media segments.

use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{assert_reads, assert_refused, counts, read, show};

/// One viewer at seconds 0, 30 and 61, and another at second 5.
const VIEWINGS: &str = "viewer 1[2024-06-02T09:00:00Z,2024-06-02T09:00:40Z) \
                        viewer 2[2024-06-02T09:00:05Z,2024-06-02T09:00:15Z) \
                        viewer 1#2[2024-06-02T09:01:01Z,2024-06-02T09:01:11Z)";

/// `line` gets the time of day, the Unix time and the viewer.
fn log(line: impl Fn(&str, u64, u8) -> String) -> String {
    let hits = [("09:00:00", 0, 1), ("09:00:05", 5, 2), ("09:00:30", 30, 1), ("09:01:01", 61, 1)];
    hits.map(|(time, second, viewer)| line(time, 1_717_318_800 + second, viewer) + "\n").concat()
}

fn nginx(time: &str, request: &str, status: u32, agent: u8) -> String {
    format!(
        "203.0.113.9 - - [02/Jun/2024:{time} +0000] \"{request}\" {status} 500 \"-\" \"Box/{agent} (a; b, c)\""
    )
}

#[test]
fn an_access_log_is_read_through_its_junk() {
    let hits = log(|time, _, viewer| nginx(time, "GET /v/7.ts?k=1 HTTP/2.0", 206, viewer));
    let others = [
        ("GET /v/a.m3u8 HTTP/1.1", 200),
        ("GET /8.ts HTTP/1.1", 404),
        ("HEAD /8.ts HTTP/1.1", 200),
        ("\\x16\\x03", 400),
        ("", 400),
    ];
    let others =
        others.map(|(request, status)| nginx("09:00:50", request, status, 1) + "\n").concat();
    let text = [b"\x16\x03\x01\x82\xa0\xff\n", others.as_bytes(), hits.as_bytes()].concat();
    assert_reads(&text, "", VIEWINGS);
    let (_, reading) = read(&text, "--where address=203.0.113.9");
    assert_eq!(
        counts(&reading.skips),
        [("not a line of the log's layout", 1), ("not a download of media", 5)]
    );
    assert!(reading.warnings.is_empty());
    assert!(!format!("{reading:?}").contains("203.0"));

    assert_reads(hits.replace("09:00:30 +0000", "11:00:30 +0200"), "", VIEWINGS);
    assert_refused(format!("{hits}{}", &hits[..70]), "", &["line 5", "cut short"]);
    assert_refused(hits.replace("02/Jun/2024:09:01", "32/Jun/2024:09:01"), "", &["line 4"]);
    assert_refused(&others, "", &["no downloads of media", "--where"]);
    assert_reads(hits.replace(".ts", ".mp4"), "--where path~mp4", VIEWINGS);
    for ending in [" 0.004\n", " 4000\n", " \"-\" rt=0.1\n"] {
        assert_reads(format!("{others}{hits}").replace('\n', ending), "", VIEWINGS);
    }
    assert_reads(hits.replace("203.0", "tv.example:443 203.0"), "", VIEWINGS);
}

#[test]
fn cdns_and_plain_tables_give_the_same_viewings() {
    let cloudfront = |equals: &str, quote: &str| {
        let rows = log(|time, _, viewer| {
            format!(
                "2024-06-02\t{time}\tX\t203.0.113.9\tGET\t/1.m4s\t200\ta=b&CMCD=sid{equals}{quote}s{viewer}{quote}"
            )
        });
        format!(
            "#Fields: date time x-edge-location c-ip cs-method cs-uri-stem sc-status cs-uri-query\n{rows}"
        )
    };
    assert_reads(cloudfront("%3D", "%22"), "--timezone +05:00", VIEWINGS);
    assert_reads(cloudfront("%253D", "%2522"), "", VIEWINGS);
    let times: [fn(&str, u64) -> String; 3] = [
        |time, _| format!("\"2024-06-02T{time}Z\""),
        |_, unix| format!("{unix}000000000"),
        |_, unix| unix.to_string(),
    ];
    for written in times {
        let line = |time: &str, unix, viewer| {
            format!(
                r#"{{"ClientIP":"203.0.113.{viewer}","ClientRequestURI":"/1.ts","EdgeStartTimestamp":{}}}"#,
                written(time, unix)
            )
        };
        assert_reads(log(line), "", VIEWINGS);
    }
    let rows = log(|time, _, viewer| format!("2024-06-02 {time},203.0.113.{viewer},/1.ts,200,0.2"));
    assert_reads(
        format!("time,client_ip,url,status,duration\n2024-06-02 08:00,::1,/,200,9\n{rows}"),
        "",
        VIEWINGS,
    );
    assert_reads(format!("at,who,a,b,c\n{rows}"), "--hits --time at --id who", VIEWINGS);
}

#[test]
fn short_rows_earn_a_doubt_that_names_hits() {
    let rows: String = (0..6).map(|second| format!("2024-06-02 09:00:0{second},s,0.2\n")).collect();
    let text = format!("timestamp,session_id,duration_s\n{rows}");
    assert!(read(&text, "").1.doubts[0].with_flags().contains("--hits"));
    assert_reads(text, "--hits --tail 1s", "viewer 1[2024-06-02T09:00:00Z,2024-06-02T09:00:06Z)");
}

#[test]
fn hits_in_any_order_are_joined_as_a_sorted_list_would() {
    for seed in 0..200 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut hits: Vec<(u8, i64)> =
            (0..60).map(|_| (random.random_range(0..3), random.random_range(0..150))).collect();
        hits.sort_unstable();
        let viewings = hits.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 <= 7);
        let mut expected: Vec<_> = viewings
            .map(|run| {
                let (start, end) = (run[0].1, run[run.len() - 1].1 + 2);
                (start, end, (8000.0 * run.len() as f64 / (end - start) as f64).round() as u64)
            })
            .collect();
        hits.shuffle(&mut random);
        let rows: String =
            hits.iter().map(|(viewer, time)| format!("{time},{viewer},1000\n")).collect();
        let (trace, _) =
            read(format!("time_s,user,size\n{rows}"), "--hits --gap 7 --tail 2s --bytes size");
        let mut found: Vec<_> = trace
            .requests
            .iter()
            .map(|request| (request.start(), request.end(), request.demand()))
            .collect();
        expected.sort_unstable();
        found.sort_unstable();
        assert_eq!(found, expected, "seed {seed}: {}", show(&trace));
    }
}

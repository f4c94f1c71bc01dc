//! The logs of media servers and other products.

use crate::support::{assert_reads, assert_refused, counts, demands, read, show};

/// Two viewings on 2 June 2024: from 09:00 to 09:40, and from 09:15 to 09:20.
const SPANS: [&str; 2] =
    ["[2024-06-02T09:00:00Z,2024-06-02T09:40:00Z)", "[2024-06-02T09:15:00Z,2024-06-02T09:20:00Z)"];
const AGENT: &str = r#""-" "Player/2 (TV; 4K, \"quoted\")""#;

#[track_caller]
fn assert_is_the_morning(text: impl AsRef<[u8]>, flags: &str, product: &str) {
    let (trace, reading) = read(text, flags);
    let shown = show(&trace);
    let spans: Vec<_> =
        shown.match_indices('[').map(|(at, _)| &shown[at..at + SPANS[0].len()]).collect();
    assert_eq!((trace.requests.len(), &spans[..]), (2, &SPANS[..]), "{product}: {shown}");
    let found = reading.columns.iter().find(|(role, _)| *role == "product");
    assert_eq!(found.map_or("", |(_, name)| name), product);
}

fn icecast(time: &str, request: &str, bytes: u64, seconds: u64) -> String {
    format!(
        "198.51.100.7 - - [02/Jun/2024:{time} +0200] \"{request} HTTP/1.1\" 200 {bytes} {AGENT} {seconds}\n"
    )
}

#[test]
fn icecast_logs_listeners_at_their_end() {
    let log = [
        icecast("11:01:00", "GET /admin/stats", 900, 2),
        icecast("11:02:00", "GET /radio.xspf", 90, u64::MAX),
        icecast("11:03:00", "GET /radio.aac", 0, u64::MAX),
        icecast("11:20:00", "GET /radio.aac", 2_400_000, 300),
        icecast("11:40:00", "GET /radio?t=a.png", 38_400_000, 2400),
        icecast("12:00:00", "PUT /radio", 19, 9000),
    ]
    .concat();
    assert_is_the_morning(&log, "", "Icecast");
    assert_eq!(demands(&log, "--bytes bytes"), (vec![128_000, 64_000], Some("bit/s")));
    assert_eq!(counts(&read(&log, "").1.skips)[0], ("not a listener", 3));
    // Apache's microseconds stand in the same place, and its stamp is the start.
    let apache = icecast("11:20:00", "GET /film.mp4", 9_000_000, 300_000_000);
    assert_reads(apache, "", "viewer 1[2024-06-02T09:20:00Z,2024-06-02T09:25:00Z)");
}

#[test]
fn rtmp_sessions_and_hits_share_a_file() {
    let rtmp = |time, command, length| {
        format!(
            "198.51.100.7 [02/Jun/2024:{time} +0000] {command} \"tv\" \"news\" \"\" - 9 300 \"\" \"A B\" ({length})\n"
        )
    };
    let log = [
        rtmp("09:20:00", "PLAY", "5m 0s"),
        rtmp("09:30:00", "PUBLISH", "1d 2h 3m 4s"),
        rtmp("09:40:00", "PLAY+PUBLISH", "40m 0s"),
    ];
    assert_is_the_morning(log.concat(), "", "nginx-rtmp");
    let hit = "198.51.100.9 - - [02/Jun/2024:09:15:00 +0000] \"GET /1.ts HTTP/1.1\" 200 5\n";
    assert_is_the_morning([hit, &log[2]].concat(), "--tail 5m", "nginx or Apache");
}

#[test]
fn w3c_fields_may_change_and_be_empty() {
    let log = "#Software: SHOUTcast\n#Fields: c-ip date time cs(User-Agent) x-duration avgbandwidth\n\
               198.51.100.7 2024-06-02 09:20:00  300 64000\n\
               #Fields: avgbandwidth x-duration time date c-ip cs(User-Agent)\n\
               128000 2400 09:40:00 2024-06-02 198.51.100.8 \"A B\"\n";
    assert_is_the_morning(log, "", "SHOUTcast");
    assert_eq!(demands(log, "--demand avgbandwidth"), (vec![128_000, 64_000], Some("bit/s")));
    assert_refused(format!("{log}1 2 09:41:00"), "", &["line 6", "3 fields"]);
    assert!(!show(&read(log, "--id c-ip --resource c-ip").0).contains("198."));
}

#[test]
fn wowza_events_look_back_and_run_on() {
    let row = |row: &str| format!("2024-06-02 {row}\n").replace(' ', "\t");
    let header = "#Fields: date\ttime\ttz\tx-event\tx-duration\tc-client-id\tsc-bytes\n";
    let rows = [
        "09:15:00 UTC connect 0.1 7 0",
        "09:15:00 UTC play 0.2 7 10",
        "09:16:00 UTC comment failed\n at Class.java 9000.5 - -",
        "09:20:00 UTC stop 300.2 7 3000",
        "09:21:00 UTC destroy 360.2 7 3000",
        "09:30:00 UTC destroy 7000 publisher 1",
        "09:40:00 UTC stop 2400 8 6000",
    ];
    let log = format!("{header}{}", rows.map(row).concat());
    assert_is_the_morning(&log, "", "Wowza");
    assert_is_the_morning(&log, "--timezone Asia/Tokyo", "Wowza");
    assert_eq!(demands(&log, "--bytes sc-bytes").0, [20, 80]);
    let running = format!(
        "{header}{}",
        ["09:00:00 UTC play 0 8 0", rows[1], rows[3], "09:40:00 UTC disconnect 1 9 0"]
            .map(row)
            .concat()
    );
    assert_is_the_morning(running, "", "Wowza");
}

#[test]
fn exports_are_known_by_their_columns() {
    let guid = "0123456789abcdef0123456789abcdef";
    let jellyfin = |time, title, seconds| {
        format!(
            "2024-06-02 {time}\t{guid}\t{guid}\tMovie\t{title}\tDirectPlay\tWeb\tTV\t{seconds}\n"
        )
    };
    let jellyfin = [
        jellyfin("09:00:00", "\"Odd", 2400),
        jellyfin("09:01:00", "x", i32::MIN),
        jellyfin("09:15:00", "a, b", 300),
    ];
    for (product, text) in [
        ("Jellyfin", &*jellyfin.concat()),
        (
            "Mux",
            "session_id,view_id,view_start,view_end,watch_time\ns,1,2024-06-02 09:00,2024-06-02 09:40,5\ns,2,2024-06-02 09:15,2024-06-02 09:20,5\n",
        ),
        (
            "Tautulli",
            r#"{"response":{"data":{"total":2,"data":[{"started":1717318800,"stopped":1717321200,"paused_counter":0},
            {"started":1717319700,"stopped":1717320000,"paused_counter":0}]}}}"#,
        ),
        (
            "Spotify",
            r#"[{"ts":"2024-06-02T09:20:00Z","ms_played":300000},{"ts":"2024-06-02T09:40:00Z","ms_played":2400000}]"#,
        ),
        (
            "Spotify",
            r#"[{"endTime":"2024-06-02 09:20","msPlayed":300000},{"endTime":"2024-06-02 09:40","msPlayed":2400000}]"#,
        ),
        (
            "Zoom or Teams",
            "Topic,Start Time,End Time\nTalk,2024-06-02 08:00,2024-06-02 11:00\n\nName,Join Time,Leave Time\n\
            A,2024-06-02 09:00,2024-06-02 09:40\nB,2024-06-02 09:15,2024-06-02 09:20\n4. Reactions\nName,Kind\nA,Like\n",
        ),
        (
            "Teams",
            "Full Name\tUser Action\tTimestamp\nA\tJoined before\t2024-06-02 09:00\nB\tJoined\t2024-06-02 09:15\n\
            B\tLeft\t2024-06-02 09:20\nA\tLeft\t2024-06-02 09:40\n",
        ),
        ("", "ended_at,minutes\n2024-06-02 09:20,5\n2024-06-02 09:40,40\n"),
    ] {
        assert_is_the_morning(text, "", product);
    }
}

#[test]
fn learning_platforms_log_nested_events() {
    let events = [
        ("09:00", "a", 0),
        ("09:15", "b", 0),
        ("09:20", "b", 1),
        ("09:25", "b", 3),
        ("09:40", "a", 2),
    ];
    let lines = |line: &dyn Fn(&str, &str, usize) -> String| {
        events.map(|(time, user, kind)| line(time, user, kind) + "\n").concat()
    };
    let edx = lines(&|time, user, kind| {
        let kind = ["play_video", "pause_video", "stop_video", "seek_video"][kind];
        format!(
            r#"{{"username":"{user}","session":"s","event_type":"{kind}","time":"2024-06-02T{time}Z","event":{{}}}}"#
        )
    });
    assert_is_the_morning(
        edx + r#"{"event_type":"/courses/x","time":"2024-06-02T10:00Z"}"#,
        "",
        "edX",
    );
    let xapi = lines(&|time, user, kind| {
        let verb = ["played", "paused", "terminated", "seeked"][kind];
        format!(
            r#"{{"id":"{time}","actor":{{"mbox":"{user}"}},"verb":{{"id":"https://example.org/{verb}"}},"object":{{"id":"v"}},"timestamp":"2024-06-02T{time}Z"}}"#
        )
    });
    assert_is_the_morning(xapi, "", "xAPI");
    let own = lines(&|time, user, kind| {
        format!(
            r#"{{"who":{{"a.b":"{user}"}},"did":{{"what":"e{kind}"}},"at":"2024-06-02T{time}Z"}}"#
        )
    });
    assert_is_the_morning(
        own,
        "--id who.a.b --event did.what --time at --play e0 --pause e1 --stop E2",
        "",
    );
}

#[test]
fn rows_may_lie_in_a_wrapper() {
    let rows = "[{\"start\":1,\"end\":2},\n{\"start\":3,\"end\":4}]";
    assert_reads(
        format!(r#"{{"from":0,"to":9,"links":[{{"a":1}}],"rows":{rows}}}"#),
        "",
        "1[1,2) 2[3,4)",
    );
    assert_reads(format!(r#"{{"rows":{rows}}}{{"rows":[]}}"#), "", "1[1,2) 2[3,4)");
    assert_reads(
        format!(r#"{{"start":0,"end":9,"pauses":{rows}}}{{"start":5,"end":6}}"#),
        "",
        "1[0,9) 2[5,6)",
    );
    assert_refused(format!(r#"{{"a":{rows},"b":{rows}}}"#), "", &["both \"a\" and \"b\""]);
    assert_refused(
        format!(r#"{{"rows":{}}}"#, rows.replace('4', "0")),
        "",
        &["line 2", "before the start"],
    );
    assert_reads(r#"{"play":{"start":1,"end":2}}"#, "", "1[1,2)");
    assert_reads(r#"{"start":1,"end":2,"session":{"id":"x"}}"#, "--id none", "1[1,2)");
}

#[test]
fn unknown_rates_become_the_median() {
    let rows = [(1, "300"), (2, "0"), (3, "100"), (4, ""), (5, "900")]
        .map(|(n, rate)| format!("171731880{n},1717318900,{rate}\n"));
    let text = format!("started,stopped,bandwidth\n{}", rows.concat());
    assert_eq!(
        demands(&text, "--demand bandwidth"),
        (vec![300, 300, 100, 300, 900], Some("kbit/s"))
    );
    assert!(read(&text, "--demand bandwidth").1.warnings[0].with_flags().contains("2 of 5"));
}

#[test]
fn some_products_stamp_the_end_or_write_a_viewing_in_several_rows() {
    let jellystat = r#"{"Id":"a","PlaybackDuration":"300","ActivityDateInserted":"2024-06-02T09:20:00Z"},
        {"Id":"b","PlaybackDuration":"2400","ActivityDateInserted":"2024-06-02T09:40:00Z"}"#;
    assert_is_the_morning(format!(r#"{{"pages":1,"results":[{jellystat}]}}"#), "", "Jellystat");
    let backup =
        format!(r#"[{{"users":[{{"Id":"u"}}]}},{{"empty":[]}},{{"plays":[{jellystat}]}}]"#);
    assert_is_the_morning(backup, "", "Jellystat");
    let calls = "calldate,duration,linkedid\n2024-06-02 09:00:00,2400,7.1\n2024-06-02 09:00:02,600,7.1\n2024-06-02 09:15:00,300,8.2\n";
    assert_is_the_morning(calls, "", "Asterisk");
    let running = r#"[{"id":4,"started":1717318800,"stopped":1717321200,"rating_key":1},
        {"id":null,"started":1717319700,"stopped":1717320000,"rating_key":1}]"#;
    assert_is_the_morning(running, "", "Tautulli");
    let samples = [1_717_318_860, 1_717_318_920]
        .map(|end| format!(r#"{{"impression_id":"i","time":{end}000,"played":60000}}"#));
    assert_eq!(read(samples.join("\n"), "").0.requests.request(0).length(), 120_000);
    assert_is_the_morning(
        "start,usage_time\n2024-06-02 09:00,0:00:40:00\n2024-06-02 09:15,00:00:05:00\n",
        "",
        "",
    );
}

#[test]
fn an_attendance_has_sections_and_may_begin_far_down() {
    let webinar = "Attendee Report\nPanelist Details\nName,Join Time,Leave Time\nP,2024-06-02 09:00,2024-06-02 09:40\n\
                   Attendee Details\nName,Registered,Join Time,Leave Time\nA,2024-05-01 08:00,2024-06-02 09:15,2024-06-02 09:20\n\
                   B,2024-05-01 08:00,--,--\n";
    assert_is_the_morning(webinar, "", "Zoom or Teams");
    let everyone = "Somebody\t2024-06-02 08:00\t2024-06-02 11:00\n".repeat(5000);
    let meeting = format!(
        "1. Summary\nTitle\tTalk\n2. Participants\nName\tFirst Join\tLast Leave\n{everyone}3. Activities\n\
         Name\tJoin Time\tLeave Time\nA\t2024-06-02 09:00\t2024-06-02 09:40\nB\t2024-06-02 09:15\t2024-06-02 09:20\n"
    );
    assert_is_the_morning(meeting, "", "Zoom or Teams");
}

#[test]
fn each_row_of_wowza_has_its_own_zone() {
    let log = "#Fields: date time tz x-event c-client-id\n2024-10-27 02:50:00 CEST play 1\n2024-10-27 02:10:00 CET stop 1\n";
    assert_reads(log, "", "1[2024-10-27T00:50:00Z,2024-10-27T01:10:00Z)");
}

#[test]
fn a_learner_leaves_by_closing_the_page_or_playing_another_video() {
    let edx = |time: &str, kind: &str, video: &str| {
        let event = format!(r#""{{\"id\": \"{video}\"}}""#);
        format!(
            r#"{{"username":"u","session":"s","event_type":"{kind}","time":"2024-06-02T{time}Z","event":{event}}}"#
        )
    };
    let log = [
        ("08:00", "play_video", "x"),
        ("08:01", "pause_video", "x"),
        ("09:00", "play_video", "y"),
        ("09:02", "stop_video", "x"),
        ("09:05", "page_close", ""),
    ];
    let trace = read(log.map(|(time, kind, video)| edx(time, kind, video)).join("\n"), "").0;
    assert_eq!(
        trace.requests.iter().map(|request| request.length()).collect::<Vec<_>>(),
        [60, 300]
    );

    let xapi = [("09:00", "a", "played"), ("09:15", "b", "played"), ("09:20", "b", "terminated"), ("09:40", "a", "terminated")].map(|(time, actor, verb)| {
        let session = if verb == "played" { r#","context":{"extensions":{"https://w3id.org/xapi/video/extensions/session-id":"s"}}"# } else { "" };
        format!(r#"{{"actor":{{"openid":"{actor}"}},"verb":{{"id":"http://x/{verb}"}},"object":{{"id":"v"}},"timestamp":"2024-06-02T{time}Z"{session}}}"#)
    });
    assert_is_the_morning(xapi.join("\n"), "", "xAPI");
}

#[test]
fn one_url_of_a_segment_does_not_turn_viewings_into_downloads() {
    let ending = |viewer| if viewer == 7 { "ts" } else { "mp3" };
    let rows = (0..30).map(|n| {
        format!("2024-06-02 09:00:{n:02},2024-06-02 10:00,10.1.1.{n},/{n}.{},200\n", ending(n))
    });
    let lines = (0..30).map(|n| {
        icecast(&format!("11:00:{n:02}"), &format!("GET /a.{}", ending(n)), 9_000_000, 600 + 20 * n)
    });
    for text in [format!("start,end,ip,url,status\n{}", rows.collect::<String>()), lines.collect()]
    {
        let (trace, reading) = read(text, "");
        assert_eq!((trace.requests.len(), tisp_core::peak_demand(&trace.requests)), (30, 30));
        assert!(reading.doubts.is_empty());
    }
}

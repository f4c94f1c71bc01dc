//! Event logs and Netflix exports.

use crate::support::{assert_reads, assert_refused, counts, read};

const EVENTS: [&str; 10] = [
    "0,b,play",
    "1,a,seek",
    "2,a,seek",
    "3,a,Pause",
    "4,b,stop",
    "4,b,play",
    "5,a,resume",
    "6,b,video_end",
    "7,a,pause",
    "8,a,stop",
];

#[test]
fn events_become_viewings_whichever_way_the_log_runs() {
    let mut events = EVENTS;
    for _ in 0..2 {
        let (rows, expected) = (events.join("\n"), "b[0,4) a[1,3)[5,7) b#2[4,6)");
        assert_reads(format!("timestamp,user,action\n{rows}"), "", expected);
        assert_reads(format!("x,y,z\n{rows}"), "--time x --id y --event z", expected);
        events.reverse();
    }
}

#[test]
fn stray_events_are_counted() {
    let text = "time,id,event,mbps\n0,a,stop,\n1,a,play,2.5\n5,a,heartbeat,\n";
    assert_reads(text, "--demand mbps", "a[1,5)d2.5");
    let (_, reading) = read(text, "");
    assert_eq!(
        counts(&reading.skips),
        [("pause or stop before any play", 1), ("unknown event", 1)]
    );
    assert!(
        reading.warnings[0].with_flags().contains("never stop")
            && reading.warnings[1].with_flags().contains("heartbeat")
    );
    assert_refused("time,id,event\n0,a,go\n1,a,halt\n", "", &["\"go\", \"halt\""]);
    assert_refused("time,event\n0,play\n", "", &["--id"]);
}

#[test]
fn lancaster_logs_are_event_logs() {
    let text = "# Number of clients\n1\n# Number of objects and object lengths\n1\nfilm\t90\n\
                # Start of actions\n0\tc\tfilm\tseek\t0\trestart\n2.5\tc\tfilm\tpause\n\
                4\tc\tfilm\tseek\t9\t\n6\tc\tfilm\tstop\n";
    assert_reads(text, "", "c / film[0,2.5)[4,6)");
    assert_refused(format!("{text}7\tc"), "", &["line 11"]);
}

#[test]
fn a_netflix_export_is_grouped_into_viewings() {
    let text = "Profile Name,Start Time,Duration,Title,Supplemental Video Type\n\
                P,2025-03-07 22:40:01,00:10:00,Film,\n\
                P,2025-03-07 21:30:00,00:10:00,Film,\n\
                Q,2025-03-07 20:00:00,00:01:00,Other,TRAILER\n\
                P,2025-03-07 20:00:00,00:30:00,Film,\n\
                Q,2025-03-07 20:00:00,00:05:00,Film,\n";
    let sizes = |flags| {
        let trace = read(text, flags).0;
        let size =
            |index| format!("{} {}", trace.ids.get(index), trace.requests.request(index).length());
        (0..trace.requests.len()).map(size).collect::<Vec<_>>()
    };
    assert_eq!(sizes(""), ["Q / Film 300", "P / Film 2400", "P / Film#2 600"]);
    assert_eq!(sizes("--gap 2h"), ["Q / Film 300", "P / Film 3000"]);
    let (_, reading) = read(text, "");
    assert_eq!((reading.format, reading.skipped()), (tisp_io::Format::Netflix, 1));
}

//! Rows that are read on several threads or machines give what one thread gives.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use parquet::{
    data_type::Int64Type, file::writer::SerializedFileWriter, schema::parser::parse_message_type,
};
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use tisp_core::{Monitor, Trace};
use tisp_io::{Reading, Shares};

use crate::{
    support::{doubts, gzip, options, with_file, zip},
    timetable::{BROWSER, Download, ISO, Line, Viewer, log, time, ts, viewers},
};

type Outcome = Result<(Trace, Reading), String>;

fn load(
    paths: &[PathBuf],
    flags: &str,
    threads: usize,
    shares: Option<Arc<dyn Shares>>,
) -> Outcome {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let load = || tisp_io::load_shared(paths, shares, &options(flags), &Monitor::default());
    pool.install(load).map_err(|error| error.to_string())
}

/// Some 25,000 downloads of segments and whole files, with refusals. That is well past the sample.
fn downloads(seed: u64) -> Vec<Download> {
    let play = |(nth, viewer): (i64, Viewer)| {
        let later = |ms| ms + nth / 30 * 200_000;
        let viewer =
            Viewer { start_ms: later(viewer.start_ms), end_ms: later(viewer.end_ms), ..viewer };
        match nth % 10 {
            0 => viewer.whole_file("/film.mp4"),
            1 => vec![Download { status: 503, viewer: 200, ..viewer.playlist() }],
            _ => viewer.segments(2, ts),
        }
    };
    (0..).zip((seed..seed + 17).flat_map(viewers)).flat_map(play).collect()
}

const JSON: Line = |row| {
    let (Download { path, status, bytes, .. }, at) = (row, time(row.end_ms(), ISO));
    let (address, taken) = (row.address(), row.seconds());
    format!(
        r#"{{"time":"{at}","ip":"{address}","url":"{path}","status":{status},"bytes":{bytes},"duration":{taken}}}"#
    )
};

const W3C: Line = |row| {
    let (Download { path, status, bytes, taken_ms, .. }, at) = (row, time(row.end_ms(), "%F %T"));
    format!("{at} {} {path} {status} {bytes} {taken_ms}", row.address())
};

/// A download as a viewing, of which many share an id.
const VIEWING: Line = |row| {
    let [start, end] = [row.start_ms, row.end_ms()].map(|ms| time(ms, ISO));
    let id = row.start_ms / 100_000 * 1000 + row.viewer as i64;
    format!("v{id},{start},{end},{},r{}", id % 7, id % 3)
};

/// Each with its header, its settings, and lines that are wrong or new in it.
const LOGS: [(&str, Line, &str, &[&str]); 5] = [
    (
        "",
        Download::timed_nginx,
        "--bytes bytes",
        &[
            "junk",
            r#"1.2.3.4 - - [01/Jan/2025:00:00:00 +0000] "GET /a.ts"#,
            r#"1.2.3.4 - - [31/Feb/2025:00:00:00 +0000] "GET /a.ts HTTP/1.1" 200 5 "-" "-""#,
            r#"1.2.3.4 - - [01/Jan/2025:00:00:00 +0000] "GET /a.ts HTTP/1.1" 200 5 "-" "-" k=v"#,
            r#"1.2.3.4 - - [01/Jan/2025:00:00:00 +0000] "GET /a.bin HTTP/1.1" 200 5000000"#,
        ],
    ),
    ("", JSON, "", &["{", "[", r#"{"time":"2025-01-01 00:00","ip":"1.2.3.4","url":"/a.ts"}"#]),
    (
        "#Fields: date time c-ip cs-uri-stem sc-status sc-bytes time-taken\n",
        W3C,
        "",
        &["#Fields: date time cs-uri-stem c-ip sc-status sc-bytes time-taken", "2025-01-01 cut"],
    ),
    ("id,start,end,weight,resource\n", VIEWING, "", ODD_VIEWINGS),
    ("id,start,end,weight,resource\n", VIEWING, "--id none", ODD_VIEWINGS),
];
const ODD_VIEWINGS: &[&str] = &[
    "id,start,end,weight,resource",
    "x,2025-01-01T00:00:00Z,2025-01-01T00:00:00Z,1,r1",
    "x,2025-01-01T00:00:00Z,2025-01-01T00:00:00.000001Z,2.5,r9",
    "x,2025-01-02 00:00,2025-01-03 00:00,,",
    "w,2025-01-01T00:00:00Z,2025-01-02T00:00:00Z,1,r1\nw,2025-01-03T00:00:00Z,2025-01-04T00:00:00Z,2,r1",
    "y,2025-01-01T00:00:00Z,,1,r1",
    "y,2025-01-02T00:00:00Z,2025-01-01T00:00:00Z,1,r1",
    "z,01/02/2025 10:00,01/02/2025 11:00,1,r1",
    "z,13/02/2025 10:00,13/02/2025 11:00,1,r1",
    "\"two\nlines\",2025-01-01T00:00:00Z,2025-01-02T00:00:00Z,1,r1",
    "\"never closed,2025-01-01T00:00:00Z,2025-01-02T00:00:00Z,1,r1",
];

#[test]
fn the_number_of_threads_changes_no_result_and_no_error() {
    let (mut read, mut refused) = (0, 0);
    for (header, line, flags, odd_lines) in LOGS {
        let text = log(downloads(1), line);
        for seed in 0..8 {
            let (mut random, mut lines) =
                (Random::seed_from_u64(seed), Vec::from_iter(text.lines()));
            for _ in 0..seed {
                let place = random.random_range(lines.len() / 2..lines.len());
                lines.insert(place, odd_lines.choose(&mut random).unwrap());
            }
            let flags = format!("{flags} --skip-invalid {}", seed % 2 == 0);
            let text = header.to_owned() + &lines.join(if seed % 3 == 0 { "\r\n" } else { "\n" });
            let [one, three] = with_file("log", text, |path| {
                [1, 3].map(|threads| load(&[path.into()], &flags, threads, None))
            });
            *(if one.is_ok() { &mut read } else { &mut refused }) += 1;
            assert!(one == three, "seed {seed} of {odd_lines:?}: {:?}", [one.err(), three.err()]);
        }
    }
    assert!(read >= 10 && refused >= 10, "{read} were read and {refused} refused");
}

/// Makes a file of a folder from the lines that are its share of a log.
type Content = fn(&str) -> Vec<u8>;

const CONTENTS: [Content; 11] = [
    |_| Vec::new(),
    |_| gzip(""),
    |_| b"junk\n".into(),
    |text| gzip(text),
    |text| gzip(text)[..1000].into(),
    |text| zstd::encode_all(text.as_bytes(), 1).unwrap(),
    |text| zip(&[("a.log", text.as_bytes()), ("readme.md", b"")]),
    |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| text.replace(BROWSER, "").into(),
    |text| text.replace('\n', " upstream=7\n").into(),
    |text| format!("{text}\n{}", LOGS[0].3[2]).into(),
];

#[test]
fn files_on_several_threads_are_read_as_in_turn() {
    let text = log(downloads(1), Download::timed_nginx);
    let lines = Vec::from_iter(text.lines());
    let (first, rest) = lines.split_at(11_000);
    let (mut read, mut refused, mut copies) = (0, 0, 0);
    for seed in 0..24 {
        let (mut random, folder) = (Random::seed_from_u64(seed), tempfile::tempdir().unwrap());
        let mut texts: Vec<_> = rest.chunks(1000).map(|lines| lines.join("\n")).collect();
        if seed % 4 == 0 {
            // It ends in the middle of the next file.
            texts[6] = rest[6000..7500].join("\n");
        }
        let mut files: Vec<_> = texts.iter().map(|text| text.as_bytes().to_vec()).collect();
        for content in [seed as usize % CONTENTS.len(), random.random_range(0..CONTENTS.len())] {
            let place = random.random_range(8..files.len());
            files[place] = CONTENTS[content](&texts[place]);
        }
        for (number, content) in [first.join("\n").into()].iter().chain(&files).enumerate() {
            fs::write(folder.path().join(format!("{number:02}.log")), content).unwrap();
        }
        let flags = format!("--skip-invalid {}", seed >= 12);
        let [one, three] =
            [1, 3].map(|threads| load(&[folder.path().into()], &flags, threads, None));
        *(if one.is_ok() { &mut read } else { &mut refused }) += 1;
        copies += one.iter().filter(|(_, it)| doubts(it).contains(&"repeated-rows")).count();
        assert!(one == three, "seed {seed}: {:?}", [one, three].map(|it| it.map(|(_, it)| it)));
    }
    assert!(read >= 10 && refused >= 3 && copies >= 3, "{read}, {refused}, {copies}");
}

/// The `rows` of `id,start,end`, in row groups of `group_rows`.
fn parquet_of(rows: &[[Option<i64>; 3]], group_rows: usize) -> Vec<u8> {
    let schema = "message log { optional int64 id; optional int64 start; optional int64 end; }";
    let schema = parse_message_type(schema).unwrap().into();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::default()).unwrap();
    for rows in rows.chunks(group_rows) {
        let mut group = writer.next_row_group().unwrap();
        for column in 0..3 {
            let values: Vec<_> = rows.iter().filter_map(|row| row[column]).collect();
            let levels: Vec<_> = rows.iter().map(|row| row[column].is_some().into()).collect();
            let mut chunk = group.next_column().unwrap().unwrap();
            chunk.typed::<Int64Type>().write_batch(&values, Some(&levels), None).unwrap();
            chunk.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn row_groups_of_any_size_are_read_as_their_csv_is() {
    let mut rows: Vec<_> =
        (0..40_000).map(|row| [row / 3, 5 * row, 5 * row + 4].map(Some)).collect();
    (rows[25_000][1], rows[30_000][2], rows[35_000][0]) = (None, Some(0), Some(7));
    let cell = |value: Option<i64>| value.map_or(String::new(), |value| value.to_string());
    let csv: String = rows.iter().map(|row| row.map(cell).join(",") + "\n").collect();
    let read = |content: &[u8], flags, threads| {
        with_file("log", content, |path| load(&[path.into()], flags, threads, None))
    };
    let (expected, _) =
        read(format!("id,start,end\n{csv}").as_bytes(), "--skip-invalid", 1).unwrap();
    for group_rows in [100, 2048, 7001, 40_000] {
        let file = parquet_of(&rows, group_rows);
        let [one, three] = [1, 3].map(|threads| read(&file, "--skip-invalid", threads).unwrap());
        assert!(one.0 == expected && one == three, "groups of {group_rows}");
        for threads in [1, 3] {
            assert!(read(&file, "", threads).unwrap_err().contains("row 25001"));
        }
    }
}

/// Shares that were read beforehand.
#[derive(Debug)]
struct Cluster(Mutex<HashMap<PathBuf, Vec<u8>>>);

impl Cluster {
    fn of(paths: &[PathBuf], flags: &str) -> Arc<Self> {
        let share = |last: usize| {
            Some((paths[last].clone(), tisp_io::read_share(&paths[..=last], &options(flags))?))
        };
        Arc::new(Self(Mutex::new((1..paths.len()).filter_map(share).collect())))
    }
}

impl Shares for Cluster {
    fn share_of(&self, path: &Path) -> Option<Vec<u8>> {
        self.0.lock().unwrap().get(path).cloned()
    }
}

/// Writes `lines` as a file of half of them, and then four more: in turn, or as from two servers.
fn write_files(folder: &Path, header: &str, lines: &[&str], are_dealt: bool) -> Vec<PathBuf> {
    let (first, rest) = lines.split_at(lines.len() / 2);
    let mut files = vec![first.to_vec(), vec![], vec![], vec![], vec![]];
    for (nth, line) in rest.iter().enumerate() {
        let file =
            if are_dealt { nth % 2 + 2 * (2 * nth / rest.len()) } else { 4 * nth / rest.len() };
        files[1 + file].push(line);
    }
    let write = |(number, lines): (usize, Vec<&str>)| {
        let path = folder.join(format!("{number}.log"));
        fs::write(&path, header.to_owned() + &lines.join("\n")).map(|()| path).unwrap()
    };
    files.into_iter().enumerate().map(write).collect()
}

#[test]
fn shares_join_to_the_reading_of_one_process_and_hold_no_address() {
    for (seed, (header, line, flags, _)) in (0..).zip(&LOGS[..3]) {
        let (folder, text) = (tempfile::tempdir().unwrap(), log(downloads(seed), line));
        let paths = write_files(folder.path(), header, &Vec::from_iter(text.lines()), seed != 1);
        let (alone, cluster) = (load(&paths, flags, 1, None).unwrap(), Cluster::of(&paths, flags));
        for (path, share) in &*cluster.0.lock().unwrap() {
            let has = |bytes: &[u8]| share.windows(bytes.len()).any(|window| window == bytes);
            assert!(!has(b"198.51") && !has(b"Viewer/4"));
            fs::write(path, "only the share can tell what was here").unwrap();
        }
        assert_eq!(cluster.0.lock().unwrap().len(), 4);
        assert!(load(&paths, flags, 1, Some(cluster)) == Ok(alone), "{header}{flags}");
    }
}

#[test]
fn a_file_with_a_fault_or_a_copy_is_noticed_as_in_one_process() {
    let (folder, text) = (tempfile::tempdir().unwrap(), log(downloads(1), Download::timed_nginx));
    let paths = write_files(folder.path(), "", &Vec::from_iter(text.lines()), false);
    let alike = |flags| {
        let alone = load(&paths, flags, 1, None);
        assert!(load(&paths, flags, 2, Some(Cluster::of(&paths, flags))) == alone, "{flags}");
        alone
    };
    fs::copy(&paths[2], &paths[3]).unwrap();
    assert!(doubts(&alike("").unwrap().1).contains(&"repeated-rows"));
    for path in &paths[3..] {
        fs::write(path, fs::read_to_string(path).unwrap() + "\n" + LOGS[0].3[1]).unwrap();
    }
    assert!(alike("").unwrap_err().contains("3.log"));
    assert!(alike("--skip-invalid").is_ok());
}

//! Reading from text, and showing traces as text.

use std::{
    fs,
    io::{Cursor, Write},
    path::{Path, PathBuf},
};

use tisp_core::{Message, Source, Trace, format_fixed};
use tisp_io::{ReadError, ReadOptions, Reading};
use zip::{ZipWriter, write::SimpleFileOptions};

/// Options from settings that are written as on the command line, which is short.
pub fn options(settings: &str) -> ReadOptions {
    settings.split("--").skip(1).fold(ReadOptions::new(), |options, setting| {
        let (name, value) = setting.trim().split_once(' ').unwrap_or((setting.trim(), "true"));
        options.set(&name.replace('-', "_"), value).unwrap()
    })
}

/// `error`, with its settings written in the same way.
fn spelled(error: ReadError) -> String {
    Message::from(&error).with_flags()
}

pub fn with_file<T>(name: &str, content: impl AsRef<[u8]>, use_it: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, content).unwrap();
    use_it(&path)
}

pub fn read_path(path: &Path, flags: &str) -> Result<(Trace, Reading), String> {
    tisp_io::read(path, &options(flags), 1).map_err(spelled)
}

#[track_caller]
pub fn read(content: impl AsRef<[u8]>, flags: &str) -> (Trace, Reading) {
    with_file("trace", content, |path| read_path(path, flags)).unwrap()
}

/// Such as `a[0,5)[9,12) b[3,4)`, in the user's units.
pub fn show(trace: &Trace) -> String {
    let time = |tick| trace.units.time.format_time(tick);
    let requests = trace.requests.iter().enumerate().map(|(index, request)| {
        let mut text = trace.ids.get(index).into_owned();
        for segment in request.segments() {
            text += &format!("[{},{})", time(segment.start()), time(segment.end()));
        }
        if let Some(arrival) = request.arrival() {
            text += &format!("@{}", time(arrival));
        }
        let amounts = [
            ('w', request.weight(), trace.units.weight_places),
            ('d', request.demand(), trace.units.demand_places),
        ];
        for (letter, amount, places) in amounts {
            match format_fixed(amount.into(), places).as_str() {
                "1" => {}
                amount => text += &format!("{letter}{amount}"),
            }
        }
        if let Some(name) = trace.resource_names.get(request.resource() as usize) {
            text += &format!("/{name}");
        }
        text
    });
    requests.collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn assert_reads(content: impl AsRef<[u8]>, flags: &str, expected: &str) {
    let outcome = with_file("trace", &content, |path| read_path(path, flags));
    let text = String::from_utf8_lossy(content.as_ref());
    assert_eq!(outcome.map(|(trace, _)| show(&trace)).as_deref(), Ok(expected), "{text:?}");
}

#[track_caller]
pub fn assert_mentions<T: std::fmt::Debug>(outcome: Result<T, String>, parts: &[&str]) {
    let message = outcome.unwrap_err();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

#[track_caller]
pub fn assert_refused(content: impl AsRef<[u8]>, flags: &str, parts: &[&str]) {
    assert_mentions(with_file("trace", content, |path| read_path(path, flags)), parts);
}

pub fn pieces(path: &Path, flags: &str) -> Result<Vec<Trace>, String> {
    let mut stream = tisp_io::stream(&[path.into()], &options(flags)).map_err(spelled)?;
    std::iter::from_fn(|| {
        stream.next_piece().map_err(|error| spelled(*error.downcast().unwrap())).transpose()
    })
    .collect()
}

pub fn counts(counts: &[tisp_io::Count]) -> Vec<(&str, u64)> {
    counts.iter().map(|count| (count.reason, count.count)).collect()
}

/// Writes `trace` in each format, and checks that the same requests come back.
#[track_caller]
pub fn assert_round_trips(trace: &Trace, names: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    for name in names {
        let path = folder.path().join(name);
        tisp_io::write(trace, &path).unwrap();
        let (back, _) = read_path(&path, "").unwrap();
        assert!(back.requests == trace.requests, "{name}");
        assert_eq!(back.resource_names, trace.resource_names, "{name}");
        assert!(back == *trace || !name.contains(".tisp"), "{name}");
    }
}

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// The kinds of the doubts about a reading.
pub fn doubts(reading: &Reading) -> Vec<&'static str> {
    reading.doubts.iter().filter_map(Message::kind).collect()
}

/// The demand of each request, and their unit.
pub fn demands(text: impl AsRef<[u8]>, flags: &str) -> (Vec<u64>, Option<&'static str>) {
    let (trace, reading) = read(text, flags);
    (trace.requests.iter().map(|request| request.demand()).collect(), reading.demand_unit)
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

//! Fuzzing, and pipes that deliver a little at a time.
//!
//! `TISP_FUZZ_CASES` makes the fuzz tests run for longer.

use std::{
    collections::VecDeque,
    io::{self, Read},
    path::Path,
};

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use tisp_core::{Message, Source, Trace};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{TraceStream, load_files};
use crate::{
    Format, ReadOptions, Reading,
    formats::binary,
    input::{Bytes, Files},
};

const SAMPLES: [&str; 11] = [
    "id,start,end\n1,0,5\n1,9,12\n22,-3,80000000000\n1,4,6\n",
    "Title\r\n\r\n#id;Begin;Stop;weight\r\n\"a;\"\"b\r\nc\";1,250;2,5;1.234,5\r\né;3;4e1;0\r\n",
    "start\tduration\tdemand\n01/02/2025 8:05 pm\t01:30:00\t2.5\n13/02/25\t1h5m\t1\n",
    "arrival,start,end\n2025-03-01,Thu 27 Mar 2025 20:05:00.5 +01:00,20250328T200500Z\n",
    "time,user,event\n0:00,a,play\n0:05:01.5,a,pause\n1:07 pm,a,seek\n25:00,a,stop\n",
    "{\"id\":\"a\",\"segments\":[[0,5],[9,1.25e1]]}\r\n{\"start\":1,\"end\":2e0,\"weight\":3}\n",
    "[{\"start\":\"2025-03-07\",\"nights\":2,\"resource\":\"\\u00e9\"},\n{\"start\":\"2025-03-08\",\"nights\":1.5,\"resource\":1}]",
    "track\nchr1\t10\t60\tx\t0\t+\t0\t0\t0\t2\t5,10,\t0,40,\nchr2 1 2\n",
    "; note\n1 0 -1 10 4 -1 -1 6 -1 -1 1 1 1 -1 2 -1 -1 -1\n2 5 3 9 4 -1 -1 6 -1 -1 1 1 1 -1 2 -1 -1 -1\n",
    "c note\np edge 4 2\ne 1 2\ne 3 4\n",
    "# Number of clients\n1\n0\tc\tfilm\tseek\t0\n2.5\tc\tfilm\tstop\n",
];
/// Each with its format, since a damaged first line is told by the lines that arrive with it.
const LOGS: [(Format, &str); 7] = [
    (
        Format::AccessLog,
        "::1 - - [02/Jun/2024:09:00:00 +0000] \"GET /1.ts?CMCD=sid%3D%22a%22 HTTP/1.1\" 200 5 \"-\" \"A \\\"B\\\"\"\n::2 - u [02/Jun/2024:09:00:09 +0000] \"GET /2.ts\" 200 -\n",
    ),
    (
        Format::AccessLog,
        "::1 - - [02/Jun/2024:09:00:00 +0000] \"GET /a HTTP/1.0\" 200 900000 \"-\" \"A\" 90\n::1 [02/Jun/2024:09:00:00 +0000] PLAY \"a\" \"b\" \"\" - 1 2 \"\" \"\" (1m 2s)\n",
    ),
    (
        Format::W3c,
        "#Fields: c-ip date time x-duration avgbandwidth a\n::1 2024-06-02 09:00:00 5 1 \"b c\"\n- 2024-06-02 09:00:01 7  -\n",
    ),
    (
        Format::W3c,
        "#Fields: date time x-event c-client-id x-duration\n2024-06-02\t09:00:00\tplay\t1\t0\n2024-06-02\t09:00:09\tstop\t2\t4.5\n",
    ),
    (Format::Jellyfin, "2024-06-02 09:00:00.5\ta\tb\tc\t\"d\te\tf\tg\t60\n"),
    (
        Format::Json,
        "{\"a\":{\"rows\":[{\"play\":{\"start\":1,\"end\":2}},\n{\"play\":{\"start\":1,\"end\":null}}]}}",
    ),
    (
        Format::Json,
        "{\"ClientIP\":\"::1\",\"ClientRequestURI\":\"/1.ts\",\"EdgeStartTimestamp\":1717318800000000000}\n",
    ),
];

const TOKENS: [&str; 24] = [
    ",",
    ";",
    "\t",
    " ",
    "\"",
    "\n",
    "\r",
    "#",
    "-",
    ".",
    ":",
    "/",
    "0",
    "99",
    "e",
    "e-40",
    "e38",
    "[",
    "]",
    "{",
    "}",
    "日",
    "9223372036854775807",
    "170141183460469231731687303715884105727",
];

fn seeds(usual: u64) -> impl Iterator<Item = (u64, Random)> {
    let count = std::env::var("TISP_FUZZ_CASES").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Random::seed_from_u64(seed)))
}

/// Gives its chunks one by one. After them it ends, or fails where a pipe would wait.
struct Pipe {
    chunks: VecDeque<Vec<u8>>,
    stays_open: bool,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(chunk) = self.chunks.front_mut() else {
            return if self.stays_open { Err(io::Error::other("would wait")) } else { Ok(0) };
        };
        let count = chunk.as_slice().read(buffer)?;
        chunk.drain(..count);
        self.chunks.pop_front_if(|chunk| chunk.is_empty());
        Ok(count)
    }
}

fn pipe(bytes: &[u8], chunk_bytes: usize, stays_open: bool) -> Pipe {
    Pipe { chunks: bytes.chunks(chunk_bytes).map(Into::into).collect(), stays_open }
}

fn load(bytes: &[u8], chunk_bytes: usize, skip_invalid: bool) -> Result<(Trace, Reading), String> {
    load_as(None, bytes, chunk_bytes, skip_invalid)
}

fn load_as(
    format: Option<Format>,
    bytes: &[u8],
    chunk_bytes: usize,
    skip_invalid: bool,
) -> Result<(Trace, Reading), String> {
    let options = ReadOptions { format, skip_invalid, ..ReadOptions::default() };
    Bytes::new(pipe(bytes, chunk_bytes, false))
        .map_err(Into::into)
        .and_then(|bytes| {
            load_files(Files::of(bytes, Path::new("-")), None, &options, &Default::default())
        })
        .map_err(|fault| Message::from(&fault).to_string())
}

fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    for _ in 0..random.random_range(1..4) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + random.random_range(0..4));
        let replacement = match random.random_range(0..8) {
            0 => vec![random.random()],
            1 => Vec::new(),
            2 => bytes[random.random_range(0..=start)..end].to_vec(),
            _ => TOKENS.choose(random).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
}

#[test]
fn damaged_text_never_panics_and_reads_alike_however_it_is_cut() {
    let (mut read, mut refused) = (0, 0);
    for (seed, mut random) in seeds(6000) {
        let (format, sample) = match seed % 2 {
            0 => (None, *SAMPLES.choose(&mut random).unwrap()),
            _ => LOGS.choose(&mut random).map(|&(format, log)| (Some(format), log)).unwrap(),
        };
        let mut bytes = sample.as_bytes().to_vec();
        mutate(&mut bytes, &mut random);
        let skip_invalid = random.random();
        let essence = |chunk_bytes| {
            let outcome = load_as(format, &bytes, chunk_bytes, skip_invalid);
            // An error quotes as much of a line as has arrived, so only its place must agree.
            let outcome = outcome.map_err(|message| message.split(':').next().map(String::from));
            outcome.map(|(trace, reading)| (trace, reading.skips, reading.merges))
        };
        let (whole, cut) = (essence(usize::MAX), essence(random.random_range(1..9)));
        read += u32::from(whole.is_ok());
        refused += u32::from(whole.is_err());
        // A legacy encoding is guessed from whatever has arrived.
        if let Ok(text) = str::from_utf8(&bytes) {
            assert_eq!(whole, cut, "seed {seed}: {text:?}");
        }
    }
    assert!(read > refused / 4 && refused > read / 4);
}

#[test]
fn the_fast_path_changes_no_result() {
    const HEADERS: [&str; 4] = [
        "id,start,end",
        "start,duration,weight",
        "demand,start,end,id,arrival",
        "start_ms,end_ms,x",
    ];
    const ODD: [&str; 10] = [
        "0",
        "-0",
        "007",
        "-5",
        "2.5",
        "",
        "x",
        "9223372036854775807",
        "-9223372036854775808",
        "99999999999999999999",
    ];
    for (seed, mut random) in seeds(1000) {
        let header = *HEADERS.choose(&mut random).unwrap();
        let scale = 10_i64.pow(random.random_range(0..18));
        let mut cell = |column: i64| match random.random_range(0..40) {
            0 => ODD.choose(&mut random).unwrap().to_string(),
            _ => (column * scale + random.random_range(0..=2 * scale)).to_string(),
        };
        let mut row =
            |_| (0..header.split(',').count() as i64).map(&mut cell).collect::<Vec<_>>().join(",");
        let rows: Vec<_> = (0..12).map(&mut row).collect();
        // The fast path takes no row that ends in a space, or is near the end of the text.
        let padding = "\n".repeat(300);
        let [fast, general] = ["\n", " \n"].map(|end| {
            load(
                format!("{header}\n{}{end}{padding}", rows.join(end)).as_bytes(),
                usize::MAX,
                seed % 4 > 0,
            )
        });
        assert_eq!(fast, general, "seed {seed}");
    }
}

#[test]
fn dates_at_fixed_places_are_read_as_by_the_general_rules() {
    const TIMES: [&str; 10] = [
        "2025-03-07T20:00:00Z",
        "2025-03-07 20:00:00",
        "2024-02-29T23:59:59.999Z",
        "2025-03-08T01:02:03.5+01:30",
        "2025-03-09 00:00:00.000001-0800",
        "1969-12-31T23:59:59.25Z",
        "2025-02-29T00:00:00Z",
        "2025-03-09T24:00:00Z",
        "2025-03-09T23:59:60",
        "9999-12-31 23:59:59.1234567891",
    ];
    const OTHERS: [&str; 9] = ["1", "2", "0", "007", "-3", "a", "é", "", "1.5"];
    const HEADERS: [&str; 3] =
        ["start,end,id,weight", "start,arrival,duration,resource", "start,end,demand,resource"];
    for (seed, mut random) in seeds(1000) {
        let header = HEADERS.choose(&mut random).unwrap();
        let mut row = |_| {
            let [times, others] = [&TIMES[..], &OTHERS].map(|all| all.sample(&mut random, 2));
            times.chain(others).copied().collect::<Vec<_>>().join(",")
        };
        let rows: Vec<_> = (0..30).map(&mut row).collect();
        // The first file ends the sample. No fixed place has a slash.
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a", "b"].map(|name| folder.path().join(name));
        let options = ReadOptions { skip_invalid: true, ..ReadOptions::default() };
        let [fixed, general] = ["-", "/"].map(|mark| {
            for (path, rows) in paths.iter().zip(rows.chunks(15)) {
                let text = format!("{header}\n{}\n", rows.join("\n"));
                std::fs::write(path, text.replace("-03-", &format!("{mark}03{mark}"))).unwrap();
            }
            let outcome = super::load(&paths, &options, &Default::default());
            let essence = |(trace, reading): (Trace, Reading)| {
                (trace, reading.skips, reading.merges, reading.time_unit, reading.warnings.len())
            };
            outcome.map(essence).map_err(|error| error.line())
        });
        assert_eq!(fixed, general, "seed {seed}");
    }
}

#[test]
fn fields_are_those_that_the_csv_crate_wrote() {
    for (seed, mut random) in seeds(500) {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(*b",;\t|".choose(&mut random).unwrap())
            .from_writer(Vec::new());
        writer.write_record(["start", "id", "end"]).unwrap();
        let mut id = |row| {
            format!("<{row}{}>", TOKENS[..9].sample(&mut random, 3).copied().collect::<String>())
        };
        let ids: Vec<_> = (0..4).map(&mut id).collect();
        ids.iter().for_each(|id| writer.write_record(["0", id, "1"]).unwrap());
        let (trace, _) =
            load(&writer.into_inner().unwrap(), 1 + seed as usize % 40, false).unwrap();
        assert_eq!(
            (0..trace.requests.len()).map(|index| trace.ids.get(index)).collect::<Vec<_>>(),
            ids
        );
    }
}

#[test]
fn rows_are_grouped_as_a_plain_list_would() {
    for (seed, mut random) in seeds(500) {
        let (mut text, mut model) = ("id,start,end\n".to_owned(), Vec::<(String, Vec<i64>)>::new());
        for row in 0..30 {
            let number =
                if random.random_ratio(1, 4) { random.random_range(0..20) } else { row / 2 };
            let id = if seed % 3 == 0 && number % 5 == 4 {
                format!("x{number}")
            } else {
                number.to_string()
            };
            text += &format!("{id},{row},{}\n", row + 1);
            match model.iter_mut().find(|(known, _)| *known == id) {
                Some((_, starts)) => starts.push(row),
                None => model.push((id, vec![row])),
            }
        }
        text += &"\n".repeat(300);
        let (trace, _) = load(text.as_bytes(), usize::MAX, false).unwrap();
        let found = trace.requests.iter().enumerate().map(|(index, request)| {
            (
                trace.ids.get(index).into_owned(),
                request.segments().iter().map(|segment| segment.start()).collect(),
            )
        });
        assert_eq!(found.collect::<Vec<_>>(), model);
    }
}

#[test]
fn a_binary_file_with_right_hashes_and_wrong_contents_never_panics() {
    let mut refused = 0;
    for (_, mut random) in seeds(3000) {
        let (trace, _) =
            load(SAMPLES.choose(&mut random).unwrap().as_bytes(), usize::MAX, false).unwrap();
        let mut file = Vec::new();
        binary::write(&trace, &mut file).unwrap();
        let (mut rest, damaged_frame) = (&mut file[12..], random.random_range(0..2));
        for number in 0..2 {
            let length = u32::from_le_bytes(*rest.first_chunk().unwrap()) as usize;
            let (frame, after) = rest[4..].split_at_mut(length);
            if number == damaged_frame {
                frame[random.random_range(0..length)] =
                    *[0, 1, 2, 8, 128, 255].choose(&mut random).unwrap();
            }
            after[..8].copy_from_slice(&xxh3_64_with_seed(frame, number).to_le_bytes());
            rest = &mut after[8..];
        }
        refused += usize::from(load(&file, usize::MAX, false).is_err());
    }
    assert!(refused > 0);
}

#[test]
fn a_slow_pipe_gives_each_request_once_it_is_complete() {
    for (arrived, complete) in [
        ("0,5\n", 1),
        ("start,end\r0,5\r6,7", 1),
        ("id,start,end\na,0,5\na,6,7\nb,0,5\n", 1),
        ("id,start,end\n1,0,5\n2,0,5\n3,0,5\n", 2),
        ("{\"id\":1,\"segments\":[[0,5]]}", 1),
        ("[{\"start\":0,\"end\":5},{\"start\":0,\"end\":5}", 2),
        ("chr1\t0\t5\n", 1),
    ] {
        for chunk_bytes in [1, usize::MAX] {
            let bytes = Bytes::new(pipe(arrived.as_bytes(), chunk_bytes, true)).unwrap();
            let mut stream =
                TraceStream::new(Files::of(bytes, Path::new("-")), &ReadOptions::default())
                    .unwrap();
            let pieces = std::iter::from_fn(|| stream.next_piece().ok().flatten());
            assert_eq!(
                pieces.map(|piece| piece.requests.len()).sum::<usize>(),
                complete,
                "{arrived:?}"
            );
        }
    }
}

//! Folders, archives and workbooks.

use std::{fs, io::Write};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{
    assert_mentions, assert_reads, assert_refused, gzip, pieces, read_path, show, with_file, zip,
};

const FIRST: &str = "id,start,end\na,0,5\nb,1,2\n";
const SECOND: &str = "end;id;start\n9;b;7\n8;c;7\n";
const JOINED: &str = "a[0,5) b[1,2)[7,9) c[7,8)";

fn tar_entry(kind: char, name: &str, content: &[u8]) -> Vec<u8> {
    let mut entry = vec![0; 512];
    let (size, blank_sum) = (format!("{:011o}", content.len()), format!("        {kind}"));
    for (at, text) in [(0, name), (124, &size), (148, &blank_sum), (257, "ustar\x0000")] {
        entry[at..at + text.len()].copy_from_slice(text.as_bytes());
    }
    let sum: u32 = entry.iter().map(|&byte| u32::from(byte)).sum();
    entry[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    entry.extend(content);
    entry.resize(entry.len().next_multiple_of(512), 0);
    entry
}

fn tar(files: &[(&str, &[u8])]) -> Vec<u8> {
    let entries = files.iter().flat_map(|(name, content)| tar_entry('0', name, content));
    entries.chain([0; 1024]).collect()
}

/// `FIRST` under a long name as GNU tar writes it, and `SECOND` under one as pax does.
fn tar_with_long_names() -> Vec<u8> {
    let name = |letter: &str| format!("{}/{letter}.csv", "d".repeat(120));
    let entries = [
        tar_entry('L', "././@LongLink", name("a").as_bytes()),
        tar_entry('0', "ddd", FIRST.as_bytes()),
        tar_entry('x', "PaxHeader", format!("136 path={}\n", name("b")).as_bytes()),
        tar_entry('0', "ddd", SECOND.as_bytes()),
        vec![0; 1024],
    ];
    entries.concat()
}

/// Cells stand between bars. `d` marks a date, `t` a time of day, `h` a length and `n` a number.
/// A row `merge A1:A2` merges those cells.
fn workbook(sheets: &[(&str, &[&str])], is_1904: bool) -> Vec<u8> {
    let cell = |(column, text): (usize, &str), row: usize| {
        let place = format!("{}{}", char::from(b'A' + column as u8), row + 1);
        match text.split_once(':').map(|(kind, value)| ("ndth".find(kind), value)) {
            Some((Some(style), value)) => {
                format!(r#"<c r="{place}" s="{style}"><v>{value}</v></c>"#)
            }
            _ if text.is_empty() => String::new(),
            _ => format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        }
    };
    let (mut parts, mut listed, mut links) = (Vec::new(), String::new(), String::new());
    for (n, (name, rows)) in sheets.iter().enumerate() {
        let row = |(row, text): (usize, &&str)| {
            let cells: String = text.split('|').enumerate().map(|each| cell(each, row)).collect();
            format!(r#"<row r="{}">{cells}</row>"#, row + 1)
        };
        let ranges = rows.iter().filter_map(|row| row.strip_prefix("merge "));
        let merged: String = ranges
            .map(|range| format!(r#"<mergeCells><mergeCell ref="{range}"/></mergeCells>"#))
            .collect();
        let rows: String =
            rows.iter().filter(|row| !row.starts_with("merge ")).enumerate().map(row).collect();
        parts.push((
            format!("xl/worksheets/s{n}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData>{merged}</worksheet>"),
        ));
        listed += &format!(r#"<sheet name="{name}" sheetId="{}" r:id="r{n}"/>"#, n + 1);
        links += &format!(
            r#"<Relationship Id="r{n}" Type="{RELATIONS}/worksheet" Target="worksheets/s{n}.xml"/>"#
        );
    }
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let styles = [0, 22, 20, 46].map(|format| format!(r#"<xf numFmtId="{format}"/>"#)).concat();
    let root = format!(
        r#"<Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/styles.xml".into(), format!("<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{RELATIONS}"><workbookPr date1904="{is_1904}"/><sheets>{listed}</sheets></workbook>"#),
        ),
    ]);
    zip(&parts.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>())
}

#[test]
fn a_folder_is_one_trace() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &[u8]| fs::write(folder.path().join(name), content).unwrap();
    assert_mentions(read_path(folder.path(), ""), &["no files"]);
    fs::create_dir(folder.path().join("later")).unwrap();
    write("1.csv", FIRST.as_bytes());
    write("2.csv", b"");
    write("later/1.csv.gz", &gzip(SECOND));
    write("_SUCCESS", b"x");
    write("error.log.1", b"x");
    assert_eq!(show(&read_path(folder.path(), "").unwrap().0), JOINED);
    let streamed = pieces(folder.path(), "--id none").unwrap();
    assert_eq!(
        streamed.iter().map(show).collect::<Vec<_>>().join(" "),
        "1[0,5) 2[1,2) 3[7,9) 4[7,8)"
    );
    write("2.csv", b"start,end\n3,1\n");
    assert_mentions(read_path(folder.path(), ""), &["2.csv: line 2"]);
    write("2.csv", b"chr1\t0\t5\n");
    assert_mentions(read_path(folder.path(), ""), &["2.csv", "only with others of its kind"]);
}

#[test]
fn viewings_and_conventions_span_files() {
    let events = tar(&[
        ("a", b"time,id,event\n01/02/2024,x,play\n"),
        ("b", b"id,event,time\nx,stop,13/02/2024\n"),
    ]);
    assert_reads(events, "", "x[2024-02-01T00:00:00Z,2024-02-13T00:00:00Z)");
    let waiting = tar(&[
        ("a", b"start,end\n02/02/2024,01/02/2024\n"),
        ("b", b"start,end\n13/02/2024,14/02/2024\n"),
    ]);
    assert_refused(waiting, "", &["trace/a: line 2"]);
}

#[test]
fn archives_hold_files_with_their_own_compression() {
    let files =
        [("a.csv", FIRST.as_bytes()), ("__MACOSX/._a.csv", b"\0\x05"), ("d/b.gz", &gzip(SECOND))];
    for archive in [zip(&files), tar(&files), gzip(tar(&files))] {
        assert_reads(&archive, "", JOINED);
        assert_refused(&archive[..archive.len() / 2], "--skip-invalid", &["cut short"]);
    }
    assert_refused(zip(&[("in.zip", &zip(&files))]), "", &["trace/in.zip", "inside an archive"]);
    assert_reads([gzip(FIRST), vec![0; 700]].concat(), "", "a[0,5) b[1,2)");
    let mut long = zstd::Encoder::new(Vec::new(), 1).unwrap();
    long.window_log(28).unwrap();
    long.write_all(FIRST.as_bytes()).unwrap();
    assert_reads(long.finish().unwrap(), "", "a[0,5) b[1,2)");
}

#[test]
fn what_unpacks_past_the_limit_is_refused() {
    let comments = format!("#{}\n", "x".repeat(1 << 20));
    let packed = zstd::encode_all(comments.as_bytes(), 0).unwrap();
    let bomb = [zstd::encode_all(FIRST.as_bytes(), 0).unwrap(), packed.repeat(2000)].concat();
    assert_refused(zip(&[("a", &bomb)]), "", &["500 times its size"]);
    // A zip states its sizes, so nothing need be unpacked.
    let mut archive = zip(&[("a", FIRST.as_bytes())]);
    let entry = archive.windows(4).position(|magic| magic == b"PK\x01\x02").unwrap();
    archive[entry + 27] = 0x7f;
    assert_refused(archive, "", &["500 times its size"]);
}

#[test]
fn other_kinds_of_file_are_named() {
    for (head, part) in [
        (&b"SQLite format 3\0"[..], "sqlite3 -header -csv"),
        (b"ARROW1\0\0", "Arrow"),
        (b"BZh1x", "bzip2 -dc"),
        (b"\x04\x22\x4d\x18", "lz4 -dc"),
    ] {
        assert_refused(head, "", &[part]);
    }
}

#[test]
fn a_sheet_is_read_as_the_same_table_in_csv() {
    let expected = "a \"b\"[2024-06-02T09:20:00Z,2024-06-03T10:50:00Z)w0.3 7[2024-06-03T00:00:00Z,2024-06-03T00:00:01Z)w1.125";
    let rows = [
        "Report",
        "",
        "id|start|duration|weight|note",
        "a \"b\"|d:45445.38888888889|h:1.0625|n:0.30000000000000004",
        "n:7|d:45445.99999999999|t:1.1574074074074073E-5|n:1.125|x",
    ];
    assert_reads(workbook(&[("Notes", &["Read me"]), ("Data", &rows)], false), "", expected);
    let joined = ["start date|start time|minutes", "d:43983|t:0.375|n:5"];
    assert_reads(
        workbook(&[("S", &joined)], true),
        "",
        "1[2024-06-02T09:00:00Z,2024-06-02T09:05:00Z)",
    );

    let two = workbook(
        &[("May", &["start|end", "n:1|n:2"]), ("June", &["", "start|end", "n:4|n:3"])],
        false,
    );
    assert_refused(&two, "", &["\"May\", \"June\"", "--sheet"]);
    assert_reads(&two, "--sheet may", "1[1,2)");
    assert_refused(&two, "--sheet 2", &["line 3", "before the start"]);
    assert_refused(&two, "--sheet July", &["no sheet"]);
}

#[test]
fn a_damaged_archive_is_refused_or_read_rightly() {
    let files = [("a.csv", FIRST.as_bytes()), ("b.csv", SECOND.as_bytes())];
    let sheet = workbook(
        &[("S", &["id|start|end", "a|n:0|n:5", "b|n:1|n:2", "b|n:7|n:9", "c|n:7|n:8"])],
        false,
    );
    // No checksum covers these, so no reader can tell that they are damaged.
    let (zip_names, tar_contents) = (["a.csv", "b.csv"], [FIRST, SECOND]);
    let archives: [(_, &[&str]); 5] = [
        (zip(&files), &zip_names),
        (gzip(tar(&files)), &[]),
        (sheet, &[]),
        (tar(&files), &tar_contents),
        (tar_with_long_names(), &tar_contents),
    ];
    for (kind, (whole, unchecked)) in archives.iter().enumerate() {
        assert_reads(whole, "", JOINED);
        let mut random = Xoshiro256PlusPlus::seed_from_u64(kind as u64);
        let mut refused = 0;
        for _ in 0..500 {
            let (at, mut archive) = (random.random_range(4..whole.len()), whole.clone());
            let covers = |text: &&str| {
                (at.saturating_sub(text.len() - 1)..=at)
                    .any(|from| whole[from..].starts_with(text.as_bytes()))
            };
            archive[at] ^= random.random_range(1..=u8::MAX);
            match with_file("trace", archive, |path| read_path(path, "")) {
                Ok(_) if unchecked.iter().any(covers) => {}
                Ok((trace, reading)) => {
                    let says_so = !reading.passed_over.is_empty();
                    assert!(show(&trace) == JOINED || says_so, "archive {kind}, byte {at}");
                }
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 50, "archive {kind}: {refused}");
    }
}

#[test]
fn odd_cells_never_panic() {
    const VALUES: [&str; 10] =
        ["0", "-1", "60", "1e308", "NaN", "inf", "2958465.9", "45445.5", "", "&amp;&"];
    let mut read = 0;
    for seed in 0..400 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut cell = || {
            format!(
                "{}:{}",
                ["n", "d", "t", "h"][random.random_range(0..4)],
                VALUES[random.random_range(0..10)]
            )
        };
        let file =
            workbook(&[("S", &["start|end", &format!("{}|{}", cell(), cell())])], seed % 2 == 0);
        read += usize::from(with_file("trace", file, |path| read_path(path, "")).is_ok());
    }
    assert!((10..390).contains(&read));
}

#[test]
fn a_later_member_of_a_tar_replaces_an_earlier_one() {
    let appended = tar(&[
        ("a.csv", b"start,end\n0,9\n"),
        ("a.csv", FIRST.as_bytes()),
        ("b.csv", SECOND.as_bytes()),
    ]);
    assert_reads(&appended, "", JOINED);
    assert_refused(gzip(&appended), "", &["\"a.csv\" twice", "unpack it"]);
}

#[test]
fn what_only_lies_beside_the_logs_is_named() {
    let others = [
        tar_entry('2', "old.csv", b""),
        tar_entry('0', "ReadMe.pdf", b"%PDF"),
        tar_entry('0', "playlist.log", b"x|y"),
    ];
    let (trace, reading) =
        crate::support::read([others.concat(), tar(&[("a", FIRST.as_bytes())])].concat(), "");
    let names: Vec<_> =
        reading.passed_over.iter().filter_map(|passed| passed.file.rsplit('/').next()).collect();
    assert_eq!((trace.requests.len(), names), (2, vec!["old.csv", "ReadMe.pdf", "playlist.log"]));
    assert!(reading.warnings[0].to_string().contains("old.csv"));
}

#[test]
fn files_that_share_rows_are_doubted() {
    let rows = |range: std::ops::Range<u32>| {
        format!("start,end\n{}", range.map(|at| format!("{at},{}\n", at + 5)).collect::<String>())
    };
    for (later, is_doubted) in [
        (0..1, false),
        (0..50, true),
        (0..70, true),
        (30..90, true),
        (49..90, false),
        (50..90, false),
    ] {
        let archive = tar(&[("a", rows(0..50).as_bytes()), ("b.gz", &gzip(rows(later.clone())))]);
        let kinds = crate::support::doubts(&crate::support::read(archive, "--time-unit min").1);
        assert_eq!(kinds == ["repeated-rows"], is_doubted, "{later:?}");
    }
}

#[test]
fn a_merged_cell_has_its_value_in_every_row() {
    let rows = ["start|end", "n:1|n:5", "n:2", "n:7|n:9", "merge B2:B3"];
    assert_reads(workbook(&[("S", &rows)], false), "", "1[1,5) 2[2,5) 3[7,9)");
}

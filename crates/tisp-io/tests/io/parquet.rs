//! Parquet files that pyarrow and DuckDB wrote.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{assert_reads, assert_refused, fixture, pieces, read_path, show, with_file};

#[test]
fn native_types_are_exact_under_each_codec() {
    let expected = "a[2025-03-07T20:00:00.000000001Z,2025-03-07T20:05:00Z)\
                    [2025-03-07T20:10:00Z,2025-03-07T20:15:00Z)w1.25d2.5 \
                    b[2025-03-07T20:01:00Z,2025-03-07T20:02:00.5Z)w20d0.1";
    for name in ["snappy", "gzip", "zstd", "int96"] {
        let path = fixture(&format!("{name}.parquet"));
        assert_eq!(show(&read_path(&path, "").unwrap().0), expected, "{name}");
        let rows: usize = pieces(&path, "--id none --weight none")
            .unwrap()
            .iter()
            .map(|piece| piece.requests.len())
            .sum();
        assert_eq!(rows, 3);
    }
}

#[test]
fn dates_are_local_and_nulls_are_missing() {
    let file = std::fs::read(fixture("dates.parquet")).unwrap();
    assert_refused(&file, "", &["row 2", "\"nights\"", "missing"]);
    let expected = "18446744073709551615[2025-06-30T22:00:00Z,2025-07-02T22:00:00Z)";
    assert_reads(&file, "--skip-invalid --timezone +02:00", expected);
    assert_reads(
        zstd::encode_all(&file[..], 0).unwrap(),
        "--skip-invalid --timezone +02:00",
        expected,
    );
    assert_refused(&file[..file.len() - 1], "", &["cut short"]);
}

#[test]
fn units_come_from_the_metadata() {
    let expected = "1[2024-06-02T09:00:00Z,2024-06-03T10:30:00Z)";
    let read = |name: &str, flags: &str| show(&read_path(&fixture(name), flags).unwrap().0);
    for unit in ["s", "ms", "us", "ns"] {
        assert_eq!(read("typed.parquet", &format!("--start at --duration took.{unit}")), expected);
    }
    assert_eq!(read("typed.parquet", "--start day,clock --duration duration"), expected);
    assert_eq!(read("interval.parquet", ""), expected);
}

#[test]
fn a_page_that_fails_its_checksum_is_refused() {
    let mut file = std::fs::read(fixture("typed.parquet")).unwrap();
    let seconds = 91_800_i64.to_le_bytes();
    let at = file.windows(8).position(|bytes| bytes == seconds).unwrap();
    file[at] ^= 1;
    assert_refused(file, "--start at --duration duration", &["damaged"]);
}

#[test]
fn a_damaged_file_never_panics_and_checked_pages_never_misread() {
    let samples = [
        ("typed.parquet", "--start at --duration duration"),
        ("snappy.parquet", ""),
        ("zstd.parquet", ""),
        ("int96.parquet", ""),
        ("interval.parquet", ""),
    ];
    for (seed, (name, flags)) in samples.into_iter().enumerate() {
        let whole = std::fs::read(fixture(name)).unwrap();
        let expected = show(&read_path(&fixture(name), flags).unwrap().0);
        let footer_bytes = u32::from_le_bytes(*whole[whole.len() - 8..].first_chunk().unwrap());
        let pages_end = whole.len() - 8 - footer_bytes as usize;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed as u64);
        let mut refused = 0;
        for _ in 0..400 {
            let (at, mut file) = (random.random_range(4..whole.len()), whole.clone());
            file[at] ^= 1 << random.random_range(0..8);
            // Only this file has checksums, and no file has one of its footer.
            let is_checked = name == "typed.parquet" && at < pages_end;
            match with_file(name, file, |path| read_path(path, flags)) {
                Ok((trace, _)) => assert!(!is_checked || show(&trace) == expected, "byte {at}"),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 20, "{name}: {refused}");
    }
}

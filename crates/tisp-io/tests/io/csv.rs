//! Tables as people and spreadsheets save them.

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use crate::support::{assert_reads, assert_refused, counts, read};

const PLAIN: &str = "id,start,end\n1,0,5\n2,3,8\n1,9,12\n";
const REQUESTS: &str = "1[0,5)[9,12) 2[3,8)";

#[test]
fn the_way_a_table_is_saved_makes_no_difference() {
    let rows = PLAIN.split_once('\n').unwrap().1;
    let mut variants = vec![
        PLAIN.trim_end().to_owned(),
        PLAIN.to_uppercase(),
        rows.to_owned(),
        format!("\u{feff}{PLAIN}"),
        format!("#{PLAIN}"),
        format!("# made today\n# {PLAIN}# the end\n"),
        format!("# id,start,end follow\n{PLAIN}"),
        format!("Viewings from start to end\n\n{PLAIN},,\n  \n"),
        format!("Report, March\nPeriod,2025-03-01,2025-03-31\nRows,3\n{PLAIN}"),
        format!("sep=,\n{PLAIN}"),
        format!("```csv\n{PLAIN}```\n"),
        format!("{PLAIN}id,start,end\n"),
        format!(
            "\"{}",
            PLAIN.replace(',', "\", \"").replace('\n', "\"\n\"").strip_suffix('"').unwrap()
        ),
    ];
    for text in [PLAIN, rows] {
        variants.extend([";", "\t", "|", " ", " , "].map(|separator| text.replace(',', separator)));
        variants.extend(["\r\n", "\r", "\n\n", ",\n"].map(|end| text.replace('\n', end)));
    }
    for text in variants {
        assert_reads(text, "", REQUESTS);
    }
}

#[test]
fn text_is_decoded_from_what_it_was_saved_in() {
    let table = |name: &str| format!("id,start,end\n{name},0,5\n");
    for text in [table("Zoë 🎬"), format!("\u{feff}{}", table("Zoë 🎬"))] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_reads(
                text.encode_utf16().flat_map(to_bytes).collect::<Vec<_>>(),
                "",
                "Zoë 🎬[0,5)",
            );
        }
    }
    for (encoding, name) in [
        (WINDOWS_1252, "Séance à côté"),
        (WINDOWS_1251, "Вечерний сеанс"),
        (SHIFT_JIS, "夜の上映会です"),
    ] {
        let bytes = encoding.encode(&table(name)).0.into_owned();
        assert_reads(&bytes, "", &format!("{name}[0,5)"));
        assert!(read(&bytes, "").1.warnings[0].with_flags().contains("--encoding"));
        assert!(read(&bytes, &format!("--encoding {}", encoding.name())).1.warnings.is_empty());
        assert_refused(&bytes, "--encoding utf-8", &["line 2", "--encoding"]);
    }
    assert_reads(b"id,start,end\n\xc3\xa9\xc3\xa9,0,5\n\xe9\xc3\xa9,6,7\n", "", "éé[0,5)[6,7)");
}

#[test]
fn quotes_hold_separators_and_line_ends() {
    assert_reads(
        "id,start,end\n\"a,\"\"b\"\"\nc\",0,5\n\"Odd\" Al,1,2\n",
        "",
        "a,\"b\"\nc[0,5) \"Odd\" Al[1,2)",
    );
    assert_refused("id,start,end\n\"a\nb\",0,5\nc,x,5\n", "", &["line 4"]);
    let unclosed = "start,end,note\n0,5,\"oops\n6,7,fine\n";
    assert_refused(unclosed, "", &["line 2", "never closes"]);
    assert_reads(unclosed, "--skip-invalid", "1[6,7)");
}

#[test]
fn ids_are_text() {
    assert_reads(
        "id,start,end\n7,0,1\n007,2,3\n7.0,4,5\n-7,6,7\n7,8,9\n",
        "",
        "7[0,1)[8,9) 007[2,3) 7.0[4,5) -7[6,7)",
    );
    assert_reads("id,start,end\n#1001,0,1\n#1002,2,3\n", "", "#1001[0,1) #1002[2,3)");
    let (_, reading) = read("id,start,end\n1,0,1\n#2,2,3\n", "");
    assert_eq!(counts(&reading.skips), [("commented out with #", 1)]);
}

#[test]
fn skips_and_merges_are_counted() {
    let text = "id,start,end\na,0,5\na,5,9\nb,4,4\nc,1,2\na,8,10\n";
    assert_reads(text, "", "a[0,5)[5,10) c[1,2)");
    let (_, reading) = read(text, "");
    assert_eq!(counts(&reading.skips), [("zero length", 1)]);
    assert_eq!(counts(&reading.merges), [("overlapping segments of one request", 1)]);
}

#[test]
fn a_bad_row_is_named_or_skipped() {
    for (row, parts) in [
        ("b,9,3", &["column \"end\"", "the end \"3\" is before the start \"9\""][..]),
        ("b,soon,3", &["column \"start\"", "\"soon\""]),
        ("b,,3", &["column \"start\"", "missing"]),
        (",1,3", &["column \"id\"", "missing"]),
        ("b,1", &["2 fields"]),
        ("b,1,5,2,5", &["5 fields"]),
        ("b,1,9223372036854775808", &["9223372036854775808", "2^63"]),
        ("b,1,1e99", &["1e99", "out of range"]),
        ("b,1,2025-01-01", &["unlike the earlier times"]),
        ("b,\x1b[2J,3", &["\\u{1b}"]),
    ] {
        let text = format!("id,start,end\na,0,5\n{row}\nc,6,7\n");
        assert_refused(&text, "", &[parts, &["trace: line 3", "--skip-invalid"]].concat());
        assert_reads(&text, "--skip-invalid", "a[0,5) c[6,7)");
        assert_eq!(read(&text, "--skip-invalid").1.skipped(), 1);
    }
}

#[test]
fn a_request_has_one_weight_and_resource_and_its_largest_demand() {
    let header = "id,start,end,weight,demand,resource,arrival\n";
    let rows = "a,0,1,2.5,1,x,7\nb,0,1,0,3,y,6\na,2,3,,4,,5\n";
    assert_reads(format!("{header}{rows}"), "", "a[0,1)[2,3)@5w2.5d4/x b[0,1)@6w0d3/y");
    assert_reads(
        format!("{header}{rows}"),
        "--weight none --order file",
        "a[0,1)[2,3)d4/x b[0,1)d3/y",
    );
    for (row, part) in [
        ("a,4,5,3,1,x,7", "weight differs"),
        ("a,4,5,2.5,1,y,7", "resource differs"),
        ("c,4,5,,1,x,7", "missing"),
        ("c,4,5,-1,1,x,7", "weight -1"),
        ("c,4,5,1,0,x,7", "demand 0"),
    ] {
        assert_refused(format!("{header}{rows}{row}\n"), "", &["line 5", part]);
    }
}

#[test]
fn no_rows_are_no_requests() {
    for text in ["", "\n", "id,start,end", "# nothing today\n", "[]"] {
        let (trace, reading) = read(text, "--fold 1d --grow 2");
        assert!(
            trace.requests.is_empty() && reading.warnings == ["the trace has no requests".into()]
        );
    }
}

#[test]
fn a_log_that_runs_newest_first_earns_a_warning() {
    let text = "start,end\n30,31\n20,21\n10,11\n0,1\n";
    assert!(read(text, "").1.warnings[0].with_flags().contains("--order start"));
    assert!(read(text, "--order file").1.warnings.is_empty());
    assert_reads(text, "--order start", "4[0,1) 3[10,11) 2[20,21) 1[30,31)");
}

#[test]
fn input_past_a_limit_is_refused() {
    assert_refused(format!("start,end\n0,1\n{}", "x".repeat(65 << 20)), "", &["line 3", "64 MiB"]);
    assert_refused(format!("start,end\n{}\n", ",".repeat(70_000)), "", &["65536 fields"]);
    assert_refused(
        format!("id,start,end\n{}", "1,0,1\n".repeat(1_000_001)),
        "",
        &["1000000 segments"],
    );
}

#[test]
fn quotes_hold_spaces_and_the_separator_can_be_named() {
    assert_reads("\"id\" \"start\" \"end\"\n\"x \"\"y\"\"\" \"1\"  2\n", "", "x \"y\"[1,2)");
    assert_reads("id^start^end\na,b^1^2\n", "--separator ^", "a,b[1,2)");
    assert_refused(PLAIN, "--separator ab", &["--separator"]);
}

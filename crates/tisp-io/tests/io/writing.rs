//! What is written reads back.

use std::fs;

use crate::support::{
    assert_refused, assert_round_trips, fixture, read, read_path, show, with_file,
};

const NAMES: [&str; 8] =
    ["a.csv", "a.tsv", "a.jsonl", "a.json", "a.tisp", "a.CSV.gz", "a.tisp.zst", "a"];
const EVERY_COLUMN: &str = "id,start,end,arrival,weight,demand,resource\n\
    Zoë,2025-03-07 20:00:00.25,2025-03-07 20:30,2025-03-01,1.5,2.5,north\n\
    Zoë,2025-03-07 21:00,2025-03-07 21:30,,,,\n\
    7,1969-12-31,1970-01-02,2025-03-02,0,16,south\n";

fn written(content: &str, flags: &str, name: &str) -> Vec<u8> {
    with_file(name, "", |path| {
        tisp_io::write(&read(content, flags).0, path).unwrap();
        fs::read(path).unwrap()
    })
}

#[test]
fn awkward_traces_come_back_the_same() {
    let many: String =
        (0..9000).map(|row| format!("{},{row},{}\n", row * 7 % 5000, row + 9)).collect();
    for (content, flags) in [
        (EVERY_COLUMN, ""),
        (EVERY_COLUMN, "--order start"),
        (EVERY_COLUMN, "--grow 3 --fold 1d"),
        ("", ""),
        (&many, ""),
        (&many, "--id none --grow 1.1"),
        ("start,end\n-9223372036854775808,9223372036854775807\n", ""),
        ("start,end,weight,demand\n1.125,2.125,0.1,0.1\n", ""),
        ("start,end\n1741377600,9000000000000000000\n", "--time-unit s"),
        ("chr1\t0\t5\tx\nchr1\t9\t12\tx\nchr1\t20\t25\tx#2\n", ""),
        (
            "id,start,end,resource\n\"#a\",0,1,=x\n\"a,\"\"b\nc\",0,1,'=x\n=1+1,0,1,'\nid,0,1,-1\n",
            "",
        ),
    ] {
        assert_round_trips(&read(content, flags).0, &NAMES);
    }
}

#[test]
fn text_is_plain_and_safe_in_a_spreadsheet() {
    let content = "id,start,end\n=1+1,0,2.5\n=1+1,3,4\n7,-1,0\n";
    assert_eq!(written(content, "", "a.csv"), b"id,start,end\n'=1+1,0,2.5\n'=1+1,3,4\n7,-1,0\n");
    let lines =
        "{\"id\":\"=1+1\",\"segments\":[[0,2.5],[3,4]]}\n{\"id\":7,\"segments\":[[-1,0]]}\n";
    assert_eq!(written(content, "", "a.jsonl"), lines.as_bytes());
    assert_eq!(show(&read(written(content, "", "a.csv"), "").0), show(&read(content, "").0));
}

#[test]
fn an_unknown_extension_leaves_the_file_alone() {
    with_file("a.xlsx", "old", |path| {
        assert!(
            tisp_io::write(&Default::default(), path).unwrap_err().to_string().contains(".jsonl")
        );
        assert_eq!(fs::read(path).unwrap(), b"old");
    });
}

#[test]
fn version_1_still_reads() {
    assert_eq!(read_path(&fixture("version-1.tisp"), "").unwrap().0, read(EVERY_COLUMN, "").0);
}

#[test]
fn predicted_bits_are_kept_in_every_format_and_need_version_2() {
    let content = "id,start,end,guess\na,0,1,TRUE\na,2,3,\nb,0,4,0\n";
    let trace = read(content, "--predicted guess").0;
    assert!(trace.requests.iter().map(|request| request.predicted()).eq([true, false]));
    for name in NAMES {
        let flags = if name.contains(".tisp") { "" } else { "--predicted predicted" };
        assert_eq!(read(written(content, "--predicted guess", name), flags).0, trace);
    }
    assert_eq!(read_path(&fixture("version-2.tisp"), "").unwrap().0, trace);
    assert_eq!(["", "--predicted guess"].map(|flags| written(content, flags, "a.tisp")[8]), [1, 2]);
    for (rows, part) in [("c,0,1,0.7", "not 0, 1"), ("c,0,1,", "line 5"), ("a,5,6,0", "predicted")]
    {
        assert_refused(format!("{content}{rows}\n"), "--predicted guess", &[part]);
    }
}

#[test]
fn any_damage_to_a_binary_file_is_noticed() {
    let file = written(EVERY_COLUMN, "", "a.tisp");
    for position in 0..file.len() {
        assert_refused(&file[..position], "--format tisp", &["cut short"]);
        let mut changed = file.clone();
        changed[position] ^= 4;
        assert_refused(
            changed,
            "--format tisp",
            &[if position / 4 == 2 { "version" } else { ".tisp file" }],
        );
    }
    assert_refused([&file[..], &file].concat(), "", &["damaged"]);
}

//! JSON, BED, Standard Workload Format, DIMACS and archives.

use std::io::Write;

use tisp_core::Shape;

use crate::support::{assert_reads, assert_refused, read, read_path, show, with_file};

#[test]
fn json_is_flat_or_nested_in_lines_or_an_array() {
    for text in [
        "{\"id\":\"a\",\"segments\":[[0,5],[9,12.5]]}\n{\"id\":2,\"segments\":[[3,8]]}",
        r#"[{"ID":"\u0061","start":0,"end":5,"x":{"y":[]}}, {"end":"8","start":3e0,"id":2}, {"id":"a","start":9,"duration":3.5}]"#,
        "[\n {\"id\": \"a\",\n  \"segments\": [{\"start\": 9, \"end\": 12.5}, {\"start\": 0, \"end\": 5}]},\n {\"id\": 2, \"begin\": 3, \"stop\": 8}\n]\n",
    ] {
        assert_reads(text, "", "a[0,5)[9,12.5) 2[3,8)");
    }
    let weights = "{\"start\":0,\"end\":1}\n{\"start\":0,\"end\":1,\"weight\":0.5}\n{\"start\":0,\"end\":9007199254740993}";
    assert_reads(weights, "", "1[0,1) 2[0,1)w0.5 3[0,9007199254740993)");
}

#[test]
fn bad_json_is_named_or_skipped() {
    for (line, part) in [
        (r#"{"start":1,"end"#, "not a valid JSON object"),
        (r#"{"start":null,"end":1}"#, "missing"),
        (r#"{"start":1}"#, "--end"),
        (r#"{"segments":[[1,2,3]]}"#, "[[0,5],[9,12]]"),
        (r#"{"segments":[[1,2],[4,3]]}"#, "before the start"),
        (r#"{"start":1,"end":2,"resource":"x"}"#, "others have none"),
        ("7", "expected `{`"),
    ] {
        let text = format!(
            "{{\"id\":1,\"start\":0,\"end\":5}}\n{line}\n{{\"id\":3,\"start\":6,\"end\":7}}\n"
        );
        assert_refused(&text, "", &["line 2", part]);
        assert_reads(&text, "--skip-invalid", "1[0,5) 3[6,7)");
    }
    assert_refused(r#"[{"start":0,"end":5},"#, "--skip-invalid", &["cut short"]);
    assert_refused(r#"{"rows":[{"start":0,"size":5}]}"#, "", &["\"size\""]);
}

#[test]
fn bed_blocks_are_segments_and_names_are_only_labels() {
    let text = "browser position chr1:1-99\ntrack name=x\n#note\n\
                chr1\t10\t60\tgene\t7\t+\t10\t60\t0\t2\t5,10,\t0,40,\nchr2 8e1 90 gene 2.5\nchr2\t5\t5\tx\t0\n";
    assert_reads(text, "", "gene[10,15)[50,60)/chr1 gene[80,90)/chr2");
    assert_reads(text, "--weight score --resource none", "gene[10,15)[50,60)w7 gene[80,90)w2.5");
    assert_refused(text, "--start 2", &["--start does not apply"]);
    for (line, part) in [
        ("chr1\t9\t3", "before the start"),
        ("chr1\t-1\t3", "from 0 up"),
        ("chr1\t1", "a chromosome, a start and an end"),
        ("chr1\t0\t9\tx\t0\t+\t0\t9\t0\t3\t1,1\t0,5", "2 sizes"),
        ("chr1\t0\t9\tx\t0\t+\t0\t9\t0\t2\t1,5\t0,5", "runs past"),
    ] {
        assert_refused(format!("chr1\t0\t1\n{line}\n"), "", &["line 2", part]);
    }
}

#[test]
fn jobs_arrive_when_submitted_and_start_after_their_wait() {
    let job = |head: &str| format!("{head} -1 -1 6 -1 -1 1 1 1 -1 2 -1 -1 -1\n");
    let text = format!(
        "; Version: 2.2\n{}",
        ["1 0 50 10 4", "2 5 -1 10 -1", "3 6 0 0 4"].map(job).concat()
    );
    assert_reads(&text, "", "1[50,60)@0 2[5,15)@5");
    assert_reads(&text, "--demand processors --resource queue", "1[50,60)@0d4/2 2[5,15)@5d6/2");
    assert_eq!(read(&text, "").1.skipped(), 1);
    assert_refused(&text, "--demand memory", &["processors or none"]);
    assert_refused(format!("{text}4 7 0 1"), "", &["line 5", "18 fields"]);
}

#[test]
fn a_graph_follows_theorem_13() {
    let path = "c a path\np edge 3 2\ne 1 2\np 3 2\n";
    assert_reads(path, "", "1[4,5)[5,6)[6,7) 2[5,6)[8,9)[9,10) 3[9,10)[10,11)[12,13)");
    assert_eq!(Shape::of(&read(path, "").0.requests).depth(), 2);
    assert_refused("p edge 3 3\ne 1 2\n", "", &["cut short"]);
    assert_refused("p edge 3 1\ne 1 4\n", "", &["line 2", "from 1 to 3"]);
    assert_refused("p edge 4000000000 0\n", "", &["limit is 5000"]);
}

#[test]
fn archives_are_known_by_content_and_refused_when_cut() {
    let gzip = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    let zstd = |text: &str| zstd::encode_all(text.as_bytes(), 0).unwrap();
    let members = ["start,end\n0,5\n6,", "78\n"];
    for (name, parts) in [("gzip", members.map(gzip)), ("zstd", members.map(zstd))] {
        let archive = parts.concat();
        assert_reads(&archive, "", "1[0,5) 2[6,78)");
        assert_eq!(read(&archive, "").1.compression, Some(name));
        for length in (4..archive.len()).filter(|&length| length != parts[0].len()) {
            assert_refused(&archive[..length], "--skip-invalid", &[name, "cut short"]);
        }
    }
}

#[test]
fn bed_columns_are_blocks_only_if_they_span_the_feature() {
    let counts = "chr2\t50\t90\t1\t1\t1\t1\t1\t1\t1\t4\t6\n";
    assert_reads(counts, "--resource none", "1[50,90)");
    assert!(read(counts, "").1.warnings[0].with_flags().contains("taken whole"));
    assert_reads("chr2\t50\t90\tg 0 - 50 90 0 2 5,5 0,35\n", "--resource none", "g[50,55)[85,90)");
    assert_reads("chr2\t50\t90\tmy gene\t0\t+\n", "--resource none", "my gene[50,90)");
    assert_refused("chr2\t0\t9\tg\t0\t+\t0\t9\t0\t2\t1,1,\t0,?,\n", "", &["line 1", "blockStarts"]);
    let named = with_file("a.bed.bgz", "7\t1\t2\n7\t3\t4\n", |path| read_path(path, ""));
    assert_eq!(show(&named.unwrap().0), "1[1,2)/7 2[3,4)/7");
}

#[test]
fn a_preempted_job_is_one_request_of_its_parts() {
    let line =
        |head: &str, status: u8| format!("{head} 8 -1 -1 8 -1 -1 {status} 1 1 -1 2 -1 -1 -1\n");
    let (summary, other) = (line("5 100 5 30", 1), line("6 101 0 1", 1));
    for last in ["5 100 60 20", "5 -1 45 20"] {
        let parts = line("5 100 5 10", 2) + &line(last, 3);
        for text in [format!("{summary}{parts}{other}"), format!("{parts}{other}")] {
            assert_reads(text, "--demand processors", "5[105,115)[160,180)@100d8 6[101,102)@101d8");
        }
        assert_refused(format!("{summary}{other}{parts}"), "", &["line 3", "apart"]);
    }
}

#[test]
fn vertices_have_the_weights_of_their_lines() {
    let graph = "p edge 2 1\nn 2 7.5\ne 1 2\n";
    assert_reads(graph, "", "1[3,4)[4,5) 2[4,5)[6,7)w7.5");
    assert_reads(graph, "--weight none", "1[3,4)[4,5) 2[4,5)[6,7)");
}

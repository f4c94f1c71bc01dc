//! Rules for the rows of any table: conditions, open ends, rates and doubtful readings.

use crate::support::{assert_reads, assert_refused, counts, demands, read};

#[test]
fn bytes_are_spread_over_the_playing_time() {
    let text = "id,start_s,end_s,sent\na,0,10,1000\nb,1,2,5\na,50,80,4000\n";
    assert_eq!(demands(text, "--bytes sent").0, [1000, 40]);
    assert_refused("start,end,sent\n0,1,5\n", "--bytes sent", &["--time-unit"]);
    assert_refused(text, "--bytes sent --demand sent", &["only one"]);
}

#[test]
fn conditions_leave_rows_out_and_count_them() {
    let text = "id,start,end,kind,day\na,0,1,live,2024-06-01\nb,2,3,vod,2024-06-02\nc,x,y,probe,\nd,10,11,live,2024-06-03\n";
    for (conditions, ids) in [
        ("kind=live", "ad"),
        ("kind!=probe --where start>=2", "bd"),
        ("kind~^(vod|live)$ --where end<11", "ab"),
        ("kind!~o", "ad"),
        ("day>2024-06-01T12:00", "bd"),
    ] {
        let (trace, reading) = read(text, &format!("--where {conditions}"));
        assert_eq!([trace.ids.get(0), trace.ids.get(1)].concat(), ids);
        assert_eq!(counts(&reading.skips), [("left out by --where", 2)]);
    }
    for (condition, part) in [
        ("kind", "expected a condition"),
        ("kind~(", "not a pattern"),
        ("sort=a", "no column"),
        ("start>1", "line 4"),
    ] {
        assert_refused(text, &format!("--where {condition}"), &[part]);
    }
    let json = "{\"note\":1}\n{\"k\":1,\"start\":0,\"end\":1}\n{\"start\":2,\"end\":3}\n";
    assert_reads(json, "--where k=1", "2[0,1)");
    assert_refused(json, "--where j=1", &["no row has the key"]);
    let integers =
        format!("id,start,end\n{}", (1..200).map(|id| format!("{id},0,1\n")).collect::<String>());
    assert_reads(integers, "--where id<3", "1[0,1) 2[0,1)");
}

#[test]
fn an_open_row_lasts_to_the_end_of_the_log() {
    let text = "id,start,end\na,1,\nb,2,9\nc,3,NULL\n";
    assert_reads(text, "", "a[1,9) b[2,9) c[3,9)");
    assert!(read(text, "").1.warnings[0].with_flags().contains("2 of 3 rows have no end"));
    assert_refused("start,end\n1,\n2,\n", "", &["no row has an end"]);
}

#[test]
fn an_earlier_end_on_a_shared_date_is_past_midnight() {
    let text = "day,start,end\n2024-06-02,23:10,00:05\n";
    assert_refused(text, "--skip-invalid", &["\"day\" is not used"]);
    assert_reads(
        text,
        "--start day,start --end day,end",
        "1[2024-06-02T23:10:00Z,2024-06-03T00:05:00Z)",
    );
}

#[test]
fn doubtful_readings_are_questioned() {
    let rows = [0, 1, 2, 3].map(|minute| format!("talk,2024-06-02,2024-06-02 09:0{minute},600\n"));
    let videos = format!("SessionId,Date,DateTime,SecondsViewed\n{}", rows.concat());
    assert_refused(&videos, "", &["\"SessionId\"", "--id none"]);
    assert_eq!(
        ["--id none", "--id SessionId"].map(|flags| read(&videos, flags).0.requests.len()),
        [4, 1]
    );

    let hours = "opened,closed,start,end\n2024-06-02 09:10,2024-06-02 11:00,9,11\n2024-06-02 23:10,2024-06-03 01:00,23,1\n";
    assert_refused(hours, "--skip-invalid", &["hours of the day", "\"opened\" and \"closed\""]);
    let swapped = "start,end\n5,1\n6,2\n1,2\n";
    assert_refused(swapped, "", &["line 2", "2 of the first 3 rows"]);
    assert!(read(swapped, "--skip-invalid").1.warnings[1].with_flags().contains("2 of 3 rows"));
    assert!(
        read("start,end,resource\n0,1,East\n0,1,EAST\n", "").1.warnings[0]
            .with_flags()
            .contains("letter case")
    );
}

#[test]
fn rows_with_a_unit_out_of_order_earn_a_warning() {
    let text = "start,end\n5,6\n7,8\n0,9\n";
    assert!(read(text, "--time-unit s").1.warnings[0].with_flags().contains("--order start"));
    for flags in ["", "--time-unit s --order file"] {
        assert!(read(text, flags).1.warnings.is_empty());
    }
}

#[test]
fn differing_demands_give_both_peaks() {
    // At 0, a has 2 and b has 5; counted at their highest they have 9 and 5.5.
    for rows in ["a,0,1,2\na,5,6,9\nb,0,1,5\nb,8,9,5.5\n", "a,5,6,9\nb,0,1,5\na,0,1,2\nb,8,9,5.5\n"]
    {
        let warnings = read(format!("id,start,end,demand\n{rows}"), "").1.warnings;
        assert!(warnings[0].with_flags().contains("then 14.5, and 9 with"), "{warnings:?}");
    }
}

#[test]
fn names_in_two_unicode_forms_are_one_resource() {
    let trace = read("start,end,resource\n0,1,Zo\u{eb}\n0,1,Zoe\u{308}\n", "").0;
    assert_eq!(*trace.resource_names, ["Zo\u{eb}"]);
}

#[test]
fn a_table_whose_rows_are_all_left_out_is_an_error() {
    assert_refused(
        "start,end,kind\n0,1,a\n",
        "--where kind=b",
        &["every row was left out", "--where: 1"],
    );
}

//! Which column plays which role.

use tisp_io::{Order, ReadOptions};

use crate::support::{assert_reads, assert_refused, options, read};

#[test]
fn common_names_are_known() {
    for header in [
        "Session ID,Start Time,End Time",
        "requestId,begin,stop",
        "booking_id,check_in,check_out",
        "job,started_at,ended_at",
        "id,arrival,departure",
        "id,From (UTC),To (UTC)",
    ] {
        assert_reads(format!("{header}\nx,1,2\n"), "", "x[1,2)");
    }
    assert_reads("user_id,timestamp,length\nx,1,2\nx,5,2\n", "", "1[1,3) 2[5,7)");
}

#[test]
fn flags_take_names_numbers_and_lists() {
    let text = "Who,What,T 0,T 1\nu,a / b,0,1\nu / a,b,2,3\nu,a / b,4,5\n";
    let expected = "u / a // b[0,1)[4,5) u // a / b[2,3)";
    assert_reads(text, "--id who,WHAT --start t0 --end t1", expected);
    assert_reads(text, "--id 1,2 --start 3 --end 4", expected);
    assert_reads("x,0,1,9\ny,2,3,9\n", "--id 1 --start 2 --end 3", "x[0,1) y[2,3)");
    assert_reads("id,start,end\nx,0,1\nx,2,3\n", "--id none", "1[0,1) 2[2,3)");
}

#[test]
fn a_date_and_a_time_of_day_are_joined() {
    let expected = "1[2025-03-07T20:00:00Z,2025-03-07T21:30:00Z)";
    assert_reads(
        "Start Time,Start Date,End Date,End Time\n20:00,2025-03-07,2025-03-07,21:30\n",
        "",
        expected,
    );
    let text = "date,start,end\n2025-03-07,20:00,21:30\n";
    assert_reads(text, "--start date,start --end date,end", expected);
    assert!(read(text, "").1.warnings[0].with_flags().contains("\"date\" is not used"));
}

#[test]
fn doubt_lists_the_columns_and_the_flags() {
    assert_refused(
        "Title\nfoo,bar,baz\n1,2,3\n",
        "",
        &["line 2", "\"foo\", \"bar\", \"baz\"", "--start"],
    );
    assert_refused(
        "Week 12\nwho,in,out\nx,2,3\ny,4,5\n",
        "",
        &["line 2", "\"who\", \"in\", \"out\""],
    );
    assert_refused("start,size\n1,2\n", "", &["--end or --duration", "\"size\""]);
    assert_refused("begin,from,end\n1,2,3\n", "", &["both \"begin\" and \"from\"", "--start"]);
    assert_refused("start,end\n1,2\n", "--weight price", &["no column \"price\"", "--weight"]);
    assert_refused("1,2,3,4\n", "", &["no header", "--start 2"]);
    assert_refused("1,x,3\n2,4,5\n", "", &["line 1", "no header"]);
    assert_refused("hello\n", "", &["no header"]);
}

#[test]
fn the_reading_says_what_was_understood() {
    let (_, reading) =
        read("Note;Begin;Stop\nx;13/01/2025;14/01/2025\n", "--timezone Europe/Lisbon");
    assert_eq!((reading.encoding, reading.separator), (Some("UTF-8"), Some("semicolon")));
    assert_eq!(reading.columns, [("start", "Begin".into()), ("end", "Stop".into())]);
    assert_eq!(reading.ignored_columns, ["Note"]);
    assert_eq!(reading.time_unit, "dates, day first, in Europe/Lisbon");
    assert_eq!(reading.order, "as in the file");
}

#[test]
fn options_in_a_file_have_the_names_of_the_flags() {
    let parsed: ReadOptions =
        toml::from_str("time-unit = 'ms'\norder = 'start'\ngrow = 2").unwrap();
    assert_eq!(parsed, options("--time-unit ms --grow 2").order(Order::Start));
    assert!(toml::from_str::<ReadOptions>("time_unit = 'ms'").is_err());
}

#[test]
fn conditions_in_a_file_are_a_text_or_a_list_and_new_settings_are_written_only_if_given() {
    let parse = |text| toml::from_str::<ReadOptions>(text).unwrap();
    assert_eq!(parse("where = 'a=1'"), ReadOptions::new().r#where("a=1"));
    let both = parse("where = ['a=1', 'b<2']");
    assert_eq!((&both, both.given()), (&options("--where a=1 --where b<2"), vec!["where"]));
    assert_eq!(parse(&toml::to_string(&both).unwrap()), both);
    assert_eq!(toml::to_string(&ReadOptions::new()).unwrap(), "skip-invalid = false\n");
}

#[test]
fn values_give_the_roles_that_names_do_not() {
    let expected = "1[2025-03-07T20:00:00Z,2025-03-07T20:30:00Z)";
    assert_reads("Report\nwho,when,minutes\nx,2025-03-07 20:00,30\n", "", expected);
    assert_reads("x,2025-03-07 20:30,y,2025-03-07 20:00\n", "", expected);
    let events = "user,when,what\nx,2025-03-07 20:00,play\nx,2025-03-07 20:30,stop\n";
    assert_reads(events, "", &expected.replacen('1', "x", 1));
    // Dates in a title are not the table.
    assert_reads("Period,2025-03-01,2025-03-31\nstart,end\n1,2\n", "", "1[1,2)");
}

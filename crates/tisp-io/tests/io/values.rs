//! Numbers, dates and lengths.

use tisp_core::Totals;

use crate::support::{assert_reads, assert_refused, read};

#[test]
fn the_whole_range_of_time_is_exact() {
    let text = "start,end\n2147483647,2147483649\n-9223372036854775808,9223372036854775807\n\
                1741377600000000001,1741377600000000002\n1.86e+08,186000000.0e1\n";
    let expected = "1[2147483647,2147483649) 2[-9223372036854775808,9223372036854775807) \
                    3[1741377600000000001,1741377600000000002) 4[186000000,1860000000)";
    assert_reads(text, "", expected);
    let lengths = 2 + u128::from(u64::MAX) + 1 + 1_674_000_000;
    assert_eq!(Totals::of(&read(text, "").0.requests).length, lengths);
    assert_refused(
        "start,duration\n0,1\n9223372036854775807,1\n0,1\n0,1\n",
        "",
        &["line 3", "2^63"],
    );
}

#[test]
fn a_late_fraction_makes_all_ticks_finer() {
    let text = "start,end,weight\n1,2,3\n0.1,0.3,1\n4,5,0.25\n";
    assert_reads(text, "", "1[1,2)w3 2[0.1,0.3) 3[4,5)w0.25");
    let units = read(text, "").0.units;
    assert_eq!((units.time.places, units.weight_places), (1, 2));
    assert_eq!(read("start,end\n1.0,2.000\n", "").0.units.time.places, 0);
}

#[test]
fn floats_printed_in_full_can_be_rounded() {
    let text = "start,end\n1000,2000\n0.1,0.30000000000000004\n";
    assert_refused(text, "--skip-invalid", &["line 3", "--decimals"]);
    assert_reads(text, "--decimals 3", "1[1000,2000) 2[0.1,0.3)");
}

#[test]
fn the_decimal_mark_is_learned_from_the_whole_file() {
    assert_reads("start;end\n1,250;2,500\n3,5;1.234,5\n", "", "1[1.25,2.5) 2[3.5,1234.5)");
    assert_reads("start;end\n1,250;2,500\n3.5;1,234,567\n", "", "1[1250,2500) 2[3.5,1234567)");
    assert_reads("start;end\n1,250;2,5\n", "", "1[1.25,2.5)");
    assert_reads("start;end\n−1\u{a0}234,5;1'000\n", "", "1[-1234.5,1000)");
    assert_refused("start;end\n1,250;2,500\n", "", &["line 2", "\"1,250\"", "--decimal-mark"]);
    let points = "start;end\n1.250;2.500\n3,5;4\n";
    assert_refused(points, "", &["line 3", "--decimal-mark"]);
    assert_reads(points, "--decimal-mark comma", "1[1250,2500) 2[3.5,4)");
    assert!(
        read("start;end\n1.250;2.500\n", "").1.warnings[0].with_flags().contains("--decimal-mark")
    );
}

#[test]
fn spellings_of_one_moment_agree() {
    for start in [
        "2025-03-27T20:05:00Z",
        "2025-03-27t20:05:00.000z",
        "2025-03-27 20:05",
        "2025-03-27 21:05:00+01:00",
        "2025-03-27 21:05:00 +0100",
        "2025-03-27T21:05+01[Europe/Paris]",
        "2025-03-27 16:35:00 GMT-3:30",
        "2025-03-27 20:05:00 UTC",
        "20250327T200500Z",
        "2025/3/27 20:05:00",
        "27/03/2025 20:05",
        "3/27/25 8:05 PM",
        "27.03.2025, 20.05",
        "27-Mar-25 20:05",
        "Thu, 27 Mar 2025 20:05:00 GMT",
        "March 27th, 2025 at 8:05pm",
        "27/Mar/2025:13:05:00 -0700",
        "2025年3月27日 20:05",
    ] {
        assert_reads(
            format!("start;end\n{start};2025-03-27 24:00\n"),
            "",
            "1[2025-03-27T20:05:00Z,2025-03-28T00:00:00Z)",
        );
    }
    let old = "1[0014-01-31T00:00:00Z,1969-12-31T23:59:59.25Z)";
    assert_reads("start,end\n0014-01-31,1969-12-31 23:59:59.25\n", "", old);
    for start in ["2025-02-29", "2025-03-01 25:00", "2025-03-01 13:00 pm", "31/31/2025"] {
        assert_refused(format!("start,end\n{start},2026-01-01\n"), "", &["line 2", start]);
    }
}

#[test]
fn day_and_month_are_told_apart_by_the_whole_file() {
    let first = "start,end\n01/02/2025,02/02/2025\n";
    let days = |from, to| format!("[2025-{from}T00:00:00Z,2025-{to}T00:00:00Z)");
    let (day_first, month_first) = (days("02-01", "02-02"), days("01-02", "02-02"));
    let second = days("03-03", "03-13");
    assert_reads(format!("{first}03/03/2025,13/03/2025\n"), "", &format!("1{day_first} 2{second}"));
    assert_reads(
        format!("{first}03/03/2025,03/13/2025\n"),
        "",
        &format!("1{month_first} 2{second}"),
    );
    assert_refused(first, "--skip-invalid", &["line 2", "\"01/02/2025\"", "--time-format"]);
    assert_reads(first, "--time-format mdy", &format!("1{month_first}"));
    assert_reads(first, "--time-format %d/%m/%Y", &format!("1{day_first}"));
    assert_reads(
        "start,end\n20250201,20250202\n",
        "--time-format %Y%m%d",
        &format!("1{day_first}"),
    );
    assert_refused("start,end\n13/01/2025,01/14/2025\n", "", &["other way round"]);
    assert_refused("start,end\n25-02-01,25-02-02\n", "", &["--time-format ymd"]);
    assert_reads("start,end\n25-02-01,25-02-02\n", "--time-format ymd", &format!("1{day_first}"));
}

#[test]
fn local_times_follow_the_zone() {
    // The clocks went forward in between, so these three hours were two.
    let text = "start,end\n2025-03-09 01:00,2025-03-09 04:00\n";
    assert_reads(
        text,
        "--timezone America/New_York",
        "1[2025-03-09T06:00:00Z,2025-03-09T08:00:00Z)",
    );
    assert_reads(text, "--timezone -05:00", "1[2025-03-09T06:00:00Z,2025-03-09T09:00:00Z)");
    assert_refused(text, "--timezone Mars/Olympus", &["no such zone"]);
    let named = "start,end\n2025-11-02 01:30 EDT,2025-11-02 01:30 EST\n";
    assert_refused(named, "", &["\"EDT\"", "--timezone"]);
    assert_reads(
        named,
        "--timezone America/New_York",
        "1[2025-11-02T05:30:00Z,2025-11-02T06:30:00Z)",
    );
}

#[test]
fn durations_have_many_forms() {
    let expected = "1[2025-03-07T20:00:00Z,2025-03-07T21:30:00Z)";
    for (name, value, flags) in [
        ("duration", "01:30:00", ""),
        ("duration", "1h 30m", ""),
        ("duration", "PT90M", ""),
        ("duration", "5400", ""),
        ("duration", "1.5", "--time-unit h"),
        ("duration", "90:00", "--time-unit s"),
        ("Duration (min)", "90", ""),
        ("ms_played", "5400000", ""),
        ("hours", "1:30", ""),
    ] {
        assert_reads(format!("start,{name}\n2025-03-07 20:00,{value}\n"), flags, expected);
    }
    assert!(
        read("start,duration\n2025-03-07,90\n", "").1.warnings[0]
            .with_flags()
            .contains("--time-unit")
    );
    assert_refused("start,duration\n2025-03-07,1:30\n", "", &["--time-unit"]);
    assert_refused("start,duration_ms\n1741377600,5\n", "", &["--time-unit"]);
    assert_refused("start,duration\n5,-1\n", "", &["negative"]);
}

#[test]
fn a_unit_turns_numbers_into_seconds_or_dates() {
    assert_reads("start,end\n1500,3000\n", "--time-unit ms", "1[1.5,3)");
    assert_reads("start,end\n9:30 am,25:00:01\n", "", "1[34200,90001)");
    let expected = "1[2025-03-07T20:00:00Z,2025-03-07T20:00:00.005Z)";
    assert_reads("start_ms,duration\n1741377600000,5\n", "", expected);
    assert_reads("start,duration_ms\n1741377600,5\n", "--time-unit s", expected);
}

#[test]
fn times_that_are_utc_are_not_moved() {
    let span = "[2024-06-02T09:00:00Z,2024-06-02T09:30:00Z)";
    let named = "Start (UTC),End (UTC)\n2024-06-02 09:00,2024-06-02 09:30\n";
    assert_reads(named, "--timezone Asia/Tokyo", &format!("1{span}"));
    let netflix = "Profile Name,Start Time,Duration,Title,Supplemental Video Type\nP,2024-06-02 09:00:00,00:30:00,F,\n";
    assert_reads(netflix, "--timezone Asia/Tokyo", &format!("P / F{span}"));
}

#[test]
fn a_change_of_the_clocks_keeps_nights_and_ends_in_place() {
    let zone = "--timezone America/New_York";
    assert_reads(
        "start,nights\n2024-03-09,2\n",
        zone,
        "1[2024-03-09T05:00:00Z,2024-03-11T04:00:00Z)",
    );
    let repeated = "start,end\n2024-11-03 01:40,2024-11-03 01:05\n";
    assert_reads(repeated, zone, "1[2024-11-03T05:40:00Z,2024-11-03T06:05:00Z)");
    assert_refused(repeated.replace("11-03", "11-04"), zone, &["before the start"]);
}

#[test]
fn a_date_that_lacks_a_part_is_not_completed_by_guessing() {
    for date in ["Jun 2 09:10:11", "2 June 09:10", "6/2 09:10:11"] {
        assert_refused(format!("start,duration\n{date},1\n"), "--skip-invalid", &["no year"]);
    }
    assert_reads("start,end\n02:05,75:00.5\n", "--time-format %M:%S", "1[125,4500.5)");
    assert_reads("start,duration\n02:05,01:00\n", "--time-format %M:%S", "1[125,185)");
    assert_reads("start,end\n9h05,10h00\n", "--time-format %Hh%M", "1[32700,36000)");
}

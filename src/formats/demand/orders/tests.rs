//! Spellings of one list, and lists that could mean two things.

use super::*;
use crate::formats::floors::map;

fn list(text: &str, keys: &str) -> Result<OrderList, InputError> {
    let floor = Floor::new(map::read(&Text::new("", "L.U")).unwrap().drawing, 1.0);
    read(
        &Text::new("list", text),
        (&floor, &Default::default()),
        &toml::from_str(keys).unwrap(),
        false,
        &mut Inventory::default(),
    )
}

fn times(text: &str, keys: &str) -> Result<Vec<f64>, String> {
    let list = list(text, keys).map_err(|error| error.to_string())?;
    Ok(list.orders.iter().map(|order| order.released_s).collect())
}

/// A list with tabs, whose rows begin with these cells.
fn with(header: &str, cells: &[&str]) -> String {
    cells.iter().fold(format!("{header}\tFrom\tTo"), |text, cells| format!("{text}\n{cells}\tL0\tU0"))
}

fn refusal(text: &str, keys: &str) -> String {
    times(text, keys).expect_err(text)
}

#[test]
fn each_way_of_writing_a_time_gives_the_same_seconds() {
    for cells in [
        ["0", "90.5"],
        ["0,0", "90,5"],
        ["8:00", "08:01:30.5"],
        ["11:59 AM", "12:00:30.5\u{202f}p.m."],
        ["25:00:00", "25:01:30,5"],
        ["2026-01-31 23:59:00", "2026-02-01T00:00:30.5"],
        ["2026-01-31T08:00:00+01:00", "2026-01-31T07:01:30.5Z"],
        ["29.03.2026 01:59 CET", "29.03.2026 03:00:30.5 CEST"],
        ["1769846400", "1769846490.5"],
        ["1769846400000", "1769846490500"],
    ] {
        assert_eq!(times(&with("Time", &cells), ""), Ok(vec![0.0, 90.5]), "{cells:?}");
    }
}

#[test]
fn each_way_of_writing_a_date_gives_the_same_day() {
    for cells in [
        ["20/12/2026 08:15", "21/12/2026 13:00"],
        ["12/20/26 8:15 AM", "12/21/26 1 PM"],
        ["20-12-26 08:15", "21-12-26 13:00"],
        ["20.12.2026, 08.15", "21.12.2026, 13.00"],
        ["20. 12. 2026 8:15", "21. 12. 2026 13:00 Uhr"],
        ["2026/12/20 08:15", "2026.12.21 13h00"],
        ["08:15 20/12/2026", "13:00 21/12/2026"],
        ["20-DEC-26 08.15.00.000000 AM", "21-DEC-26 01.00.00.000000 PM"],
        ["Dec 20, 2026 8:15am", "Monday, December 21st, 2026 at 1:00 PM"],
        ["Sun Dec 20 08:15:00 2026", "Mon Dec 21 13:00:00 2026"],
        ["Sun, 20 Dec 2026 08:15:00 GMT", "21/Dec/2026:14:00:00 +0100"],
        ["2026-12-20-08.15.00.000000", "2026-12-21-13.00.00.000000"],
        ["20261220081500", "202612211300"],
        ["2026年12月20日 08:15", "2026年12月21日 13:00"],
        ["=\"2026-12-20\u{a0}08:15\"", "'2026-12-21  13:00\u{200b}"],
        ["Tues, Sept 1, 26 8:15", "2026-sep-02 13:00"],
        ["20122026 0815", "21122026 1300"],
        ["12/11/2026 08:15", "13/11/2026 13:00"],
    ] {
        assert_eq!(times(&with("Time", &cells), ""), Ok(vec![0.0, 103_500.0]), "{cells:?}");
    }
    for (header, cells) in [
        ("Date\tTime", ["20.12.2026\t08:15", "21.12.2026\t13:00"]),
        ("Created On\tCreated At", ["20261220\t081500", "20261221\t130000"]),
        ("Order Time\tOrder Date\tRequest Date", ["815\t2026-12-20\t", "1300\t2026-12-21\t"]),
        ("Date\tTime", ["46376\t0.34375", "46377\t0.541666667"]),
        ("Date\tTime", ["2026-12-20 00:00\t1899-12-30 08:15", "2026-12-21 00:00\t1899-12-30 13:00"]),
        ("Date\tTime", ["12/20/2026\t08.15.00", "12/21/2026\t13.00.00"]),
        ("Date\tTimestamp", ["soon\t2026-12-20 08:15", "later\t2026-12-21 13:00"]),
        ("creationDate", ["2026-12-20 08:15", "2026-12-21 13:00"]),
    ] {
        assert_eq!(times(&with(header, &cells), ""), Ok(vec![0.0, 103_500.0]), "{cells:?}");
    }
}

#[test]
fn what_could_mean_two_things_is_refused_with_the_key_that_settles_it() {
    let (hour_s, day_s) = (3600.0, 86_400.0);
    for (cells, key, value, expected) in [
        (["01/02/2026 08:15", "03/02/2026 08:15"], "date_order", "day-first", [0.0, 2.0 * day_s]),
        (["01/02/2026", "03/02/2026"], "date_order", "month-first", [0.0, 59.0 * day_s]),
        (["26/12/20", "26/12/21"], "date_order", "year-first", [0.0, day_s]),
        (["0815", "0915"], "time_unit", "clock", [0.0, hour_s]),
        (["0815", "0915"], "time_unit", "seconds", [815.0, 915.0]),
        (["08.15", "9.3"], "time_unit", "clock", [0.0, 1.25 * hour_s]),
        (["08.15.00", "09.15.30"], "time_unit", "clock", [0.0, hour_s + 30.0]),
        (["0.34375", "0.385416667"], "time_unit", "days", [0.0, hour_s]),
        (["0,34375", "1,385416667"], "time_unit", "days", [0.0, day_s + hour_s]),
        (["46376.5", "46377.0625"], "time_unit", "days", [0.0, 13.5 * hour_s]),
        (["900", "1,234"], "decimal_mark", ".", [900.0, 1234.0]),
        (["900", "1.234"], "decimal_mark", ",", [900.0, 1234.0]),
    ] {
        let text = with("Time", &cells);
        assert!(refusal(&text, "").contains(&format!("tasks.{key}")), "{cells:?}");
        assert_eq!(times(&text, &format!("{key} = '{value}'")), Ok(expected.to_vec()), "{cells:?}");
    }
}

#[test]
fn numbers_that_are_plainly_seconds_are_seconds() {
    for (header, cells, expected) in [
        ("Time", ["5", "46053.0625"], [5.0, 46_053.062_5]),
        ("Time", ["1.234", "2.345"], [1.234, 2.345]),
        ("Time", ["0.5", "1,234.5"], [0.5, 1234.5]),
        ("Time", ["900", "1\u{a0}234"], [900.0, 1234.0]),
        ("release_s", ["0815", "0915"], [815.0, 915.0]),
        ("Time (min)", ["2", "2.5"], [120.0, 150.0]),
    ] {
        assert_eq!(times(&with(header, &cells), ""), Ok(expected.to_vec()));
    }
    assert!(list(&with("Time", &["815", "915"]), "").unwrap().note.contains("tasks.time_unit = \"clock\""));
}

#[test]
fn times_that_fit_no_one_reading_are_refused_at_their_line() {
    for (cells, phrase) in [
        (["0", "08:00"], "is a time of day, but the first is a number"),
        (["23:50", "00:10"], "may be on the next day"),
        (["0", "-1"], "cannot be read"),
        (["8:00", "15:00.0"], "cannot be read"),
        (["1.5", "2,5"], "another decimal mark"),
        (["20/12/2026", "12/21/2026"], "in another order"),
        (["20/12/2026", "31/02/2026"], "no day of the calendar"),
        (["20/12/2026", "20/12/2062"], "over ten years"),
    ] {
        let message = refusal(&with("Time", &cells), "");
        assert!(message.starts_with("list:3: ") && message.contains(phrase), "{message}");
    }
}

#[test]
fn headers_are_found_by_their_words_or_named_by_keys() {
    let rows = "\n0,L0,U0,5";
    for header in
        ["Release Time [s],SourceLocation,DEST_LOC,Due Time", "created_at,Pick-up Point,Drop Off Station,Qty"]
    {
        assert_eq!(times(&format!("{header}{rows}"), ""), Ok(vec![0.0]), "{header}");
    }
    assert!(refusal(&format!("Order Time,From,To,Created At{rows}"), "").contains("tasks.columns.time"));
    assert!(
        refusal(&format!("Time,From,Nach,Menge{rows}"), "")
            .contains("tasks.columns.to to one of Time, From, Nach")
    );
    let (german, keys) =
        (format!("Zeit,Von,Nach,Menge{rows}"), "columns = { time = 'zeit', from = 'Von', to = 'Nach' }");
    assert_eq!(times(&german, keys), Ok(vec![0.0]));
    assert!(refusal(&german, &keys.replace("Nach", "Nac")).contains("did you mean `Nach`?"));
}

#[test]
fn a_quantity_counts_loads_only_when_a_key_says_so() {
    let text = "time,from,to,Qty\n0,L0,U0,2\n5,L0,U0,0\n9,L0,U0,1.0";
    assert_eq!(times(text, ""), Ok(vec![0.0, 5.0, 9.0]));
    assert!(list(text, "").unwrap().note.contains("if `Qty` counts loads"));
    assert_eq!(times(text, "columns.loads = 'Qty'"), Ok(vec![0.0, 0.0, 9.0]));
    assert_eq!(
        times(&text.replace("1.0", "2.00E+00"), "columns.loads = 'Qty'"),
        Ok(vec![0.0, 0.0, 9.0, 9.0])
    );
    for wrong in ["1.5", "1.000", "-1", "", "99999999999"] {
        assert!(
            refusal(&text.replace("1.0", wrong), "columns.loads = 'Qty'").starts_with("list:4: "),
            "{wrong}"
        );
    }
}

#[test]
fn totals_rules_and_footers_are_left_out_and_named_but_a_broken_order_is_refused() {
    let text = "No,Time,From,To\n--,--,--,--\n1,0,L0,U0\n,,L0 Total,\nNo,Time,From,To\n2,7200,L0,U0\nTotal,,2,2\nPrinted,today,,";
    let list = list(text, "").unwrap();
    assert_eq!(list.orders.len(), 2);
    assert!(
        list.note.starts_with("list: 2 orders over 2 h.") && list.note.contains("unused: No."),
        "{}",
        list.note
    );
    assert!(
        list.note.ends_with("line 4 (`L0 Total`), line 5 (`No`), line 7 (`Total`), line 8 (`Printed`)"),
        "{}",
        list.note
    );
    for broken in ["3,9,L0,", "3,9,,", "3,soon,,", "Total,9,L0,U9"] {
        assert!(
            refusal(&format!("No,Time,From,To\n{broken}\n4,9,L0,U0"), "").starts_with("list:2: "),
            "{broken}"
        );
    }
}

#[test]
fn a_quote_may_span_lines_but_not_orders() {
    assert_eq!(times("time,from,to,note\n0,L0,U0,\"a,\nb, c, d\"\n5,L0,U0,", ""), Ok(vec![0.0, 5.0]));
    for below in ["5,L0,U0,", "5,L0,U0,12\" box\n6,L0,U0,"] {
        let message = refusal(&format!("time,from,to,note\n0,L0,U0,\"fragile\n{below}"), "");
        assert!(message.starts_with("list:2: a quote opens"), "{message}");
    }
}

#[test]
fn a_named_zone_is_heeded_over_a_change_of_the_clocks() {
    for cells in [
        ["2026-03-29T01:50:00[Europe/Berlin]", "2026-03-29T03:10:00[Europe/Berlin]"],
        ["29.03.2026 01:50 Europe/Berlin", "29.03.2026 03:10 Europe/Berlin"],
        ["2026-10-25T02:50+02:00[Europe/Berlin]", "2026-10-25T02:10+01:00[Europe/Berlin]"],
    ] {
        assert_eq!(times(&with("Time", &cells), ""), Ok(vec![0.0, 1200.0]), "{cells:?}");
    }
    assert!(refusal(&with("Time", &["2026-10-25T02:30[Europe/Berlin]"]), "").contains("comes twice"));
    assert!(refusal(&with("Time", &["2026-10-25T02:30[Europe/Atlantis]"]), "").contains("cannot be read"));
}

#[test]
fn a_due_time_with_no_zone_is_in_that_of_its_release() {
    for cells in [
        "2026-03-02T08:00:00\t08:03:00",
        "2026-03-02T08:00:00+01:00\t08:03:00",
        "2026-03-02T23:58:00-05:00\t00:01",
        "2026-03-02T08:00:00+01:00\t2026-03-02T08:03:00",
        "2026-03-02T08:00:00\t2026-03-02T08:03:00-05:00",
        "2026-03-02T08:00:00+01:00\t2026-03-02T07:03:00Z",
        "2026-03-29T01:58[Europe/Berlin]\t03:01",
        "2026-03-29T01:58+01:00[Europe/Berlin]\t03:01",
    ] {
        let list = list(&with("Time\tDue", &[cells]), "columns.due = 'Due'").unwrap();
        assert_eq!(list.orders[0].terms.due_s, Some(180.0), "{cells}");
    }
}

#[test]
fn a_due_time_is_in_the_unit_of_its_own_header() {
    for (due, cell) in [("Due (s)", "180"), ("Due (h)", "0.05"), ("Due", "3")] {
        let text = with(&format!("Time (min)\t{due}"), &[&format!("1\t{cell}")]);
        assert_eq!(
            list(&text, &format!("columns.due = '{due}'")).unwrap().orders[0].terms.due_s,
            Some(120.0)
        );
    }
}

#[test]
fn due_times_with_no_zone_are_doubted_where_only_offsets_show_a_change_of_the_clocks() {
    for (zones, is_doubted) in [(["CET", "CEST"], true), (["Europe/Berlin"; 2], false)] {
        let cells = [
            format!("29.03.2026 01:58 {}\t03:01", zones[0]),
            format!("29.03.2026 03:05 {}\t03:08", zones[1]),
        ];
        let list = list(&with("Time\tDue", &[&cells[0], &cells[1]]), "columns.due = 'Due'").unwrap();
        assert_eq!(list.note.contains("an hour too much"), is_doubted);
        assert!(is_doubted || list.orders.iter().all(|order| order.terms.due_s == Some(180.0)));
    }
}

#[test]
fn times_of_day_that_pass_midnight_need_a_date_also_with_the_newest_first() {
    assert!(refusal(&with("Time", &["00:20", "00:10", "23:50"]), "").contains("may be on the day before"));
    assert_eq!(times(&with("Time", &["06:00", "19:00"]), ""), Ok(vec![0.0, 46_800.0]));
}

#[test]
fn a_subtotal_that_repeats_its_group_is_no_order_but_a_name_may_have_that_word() {
    let cells =
        ["A\t0", "A Total\t0", "B\t5", "Total for B\t5", "Total Care\t7", "Total Care\t9", "Daily total\t9"];
    assert_eq!(times(&with("Customer\tTime", &cells), ""), Ok(vec![0.0, 5.0, 7.0, 9.0]));
}

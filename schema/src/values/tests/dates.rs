//! Tests of dates: Gregorian and lunar dates, ranges, and text that has to be refused.

use proptest::prelude::*;

use super::super::{DateRange, PartialDate, Period, seeded};
use super::{check, joined, text_from};

/// Parses a date, and writes the outcome as the tables do. `1990 on` is a range that has no end.
fn parsed(text: &str) -> String {
    match DateRange::parse(text) {
        Ok(Some(DateRange {
            from, to: Some(to), ..
        })) if from == to => from.to_string(),
        Ok(Some(DateRange {
            from, to: Some(to), ..
        })) => format!("{from} to {to}"),
        Ok(Some(DateRange { from, .. })) => format!("{from} on"),
        Ok(None) => "unknown".into(),
        Err(error) if error.is_ambiguous() => "ambiguous".into(),
        Err(_) => "error".into(),
    }
}

#[test]
fn gregorian_dates() {
    let table = "
        // Digits without separators. Zeros or question marks stand for an unknown month or day.
        19550802 => 1955-08-02
        195508 => 1955-08
        19820000 => 1982
        19820300 => 1982-03
        1945???? => 1945
        194508?? => 1945-08

        // Digits with separators. 25 cannot be a month, so it is the day. Full-width digits count too.
        1945-00-00 => 1945
        1955.8 => 1955-08
        3/1999 => 1999-03
        1999/3/5 => 1999-03-05
        25/3/1999 => 1999-03-25
        ２０１１．３．５ => 2011-03-05

        // The time of day is dropped.
        2011-03-05 00:00:00 => 2011-03-05
        2011-03-05T08:00:00-05:00 => 2011-03-05
        19990429160720.0 => 1999-04-29
        2011年3月5日 10时30分 => 2011-03-05

        // Chinese numerals. The letter O is often typed for the zero 〇.
        一九五五年八月二日 => 1955-08-02
        二〇〇八年十二月三十一日 => 2008-12-31
        二OO八年 => 2008

        // The months are known by their English names only, so the French date gives just its year.
        March 5, 1999 => 1999-03-05
        5 Sept. 1999 => 1999-09-05
        05-Mar-1999 => 1999-03-05
        5 janvier 1999 => 1999

        // Librarians write c for copyright and ca. for about. Of two dates with no dash between them, the first counts.
        c1985. => 1985
        [ca. 1985?] => 1985
        1985, c1984. => 1985

        // Years before the Common Era are negative.
        公元前221年 => -0221
        221 B.C. => -0221
        -0221 => -0221";
    check(table, parsed);
}

#[test]
fn ranges_and_vague_dates() {
    let table = "
        // Both ends are written in full.
        19430321-19440415 => 1943-03-21 to 1944-04-15
        1943-03-21-1944-04-15 => 1943-03-21 to 1944-04-15
        1990-1995 => 1990 to 1995
        1990/1991 => 1990 to 1991
        1990-[1995] => 1990 to 1995
        1955.8-1956.2 => 1955-08 to 1956-02
        1911至1949 年 => 1911 to 1949
        前206年-公元220年 => -0206 to 0220

        // One end leaves out the century, year or era that it shares with the other.
        1990-95 => 1990 to 1995
        907–60 => 0907 to 0960
        25-220 CE => 0025 to 0220
        民國1935 => 1935
        1955.8-9 => 1955-08 to 1955-09
        1924年7月1日-11月29日 => 1924-07-01 to 1924-11-29
        Jan.-Mar. 1999 => 1999-01 to 1999-03
        公元前221-206年 => -0221 to -0206

        // The range has no end. MARC writes that as 9999 or uuuu, and 至今 means until now.
        1990- => 1990 on
        [1990]- => 1990 on
        1990-9999 => 1990 on
        1990-uuuu => 1990 on
        1990年至今 => 1990 on

        // A dash, a u or a question mark is an unknown digit, so the date covers every year that it could be.
        [193-?] => 1930 to 1939
        [19--] => 1900 to 1999
        19uu => 1900 to 1999
        19uu-195u => 1900 to 1959
        196？ => 1960 to 1969

        // A question mark after a whole year only expresses doubt.
        [1940?-1949?] => 1940 to 1949

        // Decades (年代) and centuries (世纪).
        1950年代 => 1950 to 1959
        1950s => 1950 to 1959
        20世纪50年代 => 1950 to 1959
        20世纪50-60年代 => 1950 to 1969
        十九世纪 => 1800 to 1899";
    check(table, parsed);
}

#[test]
fn reigns_and_lunar_months() {
    let table = "
        // In the Ming and Qing, months and days are lunar. 閏 marks a leap month, and 正月 is the first month.
        同治八年二月十八日 => 1869-03-30
        光緒二十六年閏八月十五日 => 1900-10-08
        宣统三年正月初一 => 1911-01-30
        洪武元年正月初四日 => 1368-01-31

        // The end of a lunar year falls in the next Gregorian year, and a lunar month overlaps two Gregorian ones.
        宣统三年十二月廿五日 => 1912-02-12
        同治八年二月 => 1869-03-13 to 1869-04-11

        // Before the Ming, only the year is converted.
        宋紹興十七年三月 => 1147

        // A year is counted from the start of the reign, or is named in a cycle of sixty, as 甲午 and 壬寅 are.
        // The reign 康熙 was long enough to have 壬寅 twice.
        清乾隆五十四 => 1789
        光绪甲午年 => 1894
        康熙壬寅 => ambiguous

        // Ranges of years, whole reigns (年間 or 間), and a whole dynasty.
        清光緒2-3年 => 1876 to 1877
        清雍正12年至乾隆2年 => 1734 to 1737
        明萬曆年間 => 1573 to 1620
        清嘉慶道光間 => 1796 to 1850
        清代 => 1644 to 1911

        // The Republic (民国) counts from 1912, with Gregorian months. Taiwan still counts so, and 前 counts backwards.
        民国24年11月16日 => 1935-11-16
        民国24.11.16 => 1935-11-16
        民國元年 => 1912
        民國82年 => 1993
        民國前3年 => 1909
        中華民國年間 => 1912 to 1949

        // 农历 says that the month and day are lunar, even in modern times.
        1955年农历八月十五 => 1955-09-30
        民國二十四年農曆八月十五 => 1935-09-12

        // 元和 is also the name of a reign, but no year follows it here.
        元和姚氏 清光緒21年 => 1895

        // Two dynasties had a reign 貞元, so the dynasty 金 decides. Both reigns called 至元 were in the dynasty 元.
        金貞元二年 => 1154
        元至元六年 => ambiguous

        // The reigns of Japan and of Manchukuo.
        昭和20年8月15日 => 1945-08-15
        康德八年 => 1941";
    check(table, parsed);
}

#[test]
fn glosses_in_brackets() {
    // A gloss is a second date in brackets, by which a cataloguer explains or corrects the first.
    let table = "
        // The gloss completes or corrects the date.
        ????0824[19460824] => 1946-08-24
        1985 [i.e. 1986] => 1986

        // The gloss gives the same date in another calendar.
        同治8年2月18日(18690330) => 1869-03-30
        1993[民82] => 1993
        民國卅七年八月[1948.8] => 1948-08
        民國十八年[1929]-民國十九年[1930] => 1929 to 1930

        // The gloss gives only the year, so the month and the day come from the date itself.
        民國24年11月16日[1935] => 1935-11-16
        同治八年(1869)二月十八日 => 1869-03-30
        民国24年(1935)11月16日 => 1935-11-16

        // The place, the publisher and the number of volumes around the date are ignored.
        [出版地不詳] 金陵書局 清同治八年[1869] 10冊 => 1869

        // The year of a reprint (重印) is not a gloss on the date.
        1985(1990重印) => 1985";
    check(table, parsed);
}

#[test]
fn a_blank_or_a_word_for_unknown_is_no_date_and_no_error() {
    for text in [
        // Blanks and placeholders.
        "",
        "00000000",
        "????",
        "uuuu",
        // Chinese for "unknown", a common misspelling of it, "none", and "year of copying unknown".
        "不详",
        "不祥",
        "無",
        "［抄年不詳］",
        // The abbreviations of "no date" in English and in Latin.
        "n.d.",
        "[s.d.]",
    ] {
        assert_eq!(parsed(text), "unknown", "{text}");
    }
}

#[test]
fn an_impossible_date_is_an_error() {
    for text in [
        // There is no such month or day. 1900 was not a leap year.
        "19551345",
        "1955-02-30",
        "1955-13",
        "1955-13-45",
        "1900年2月29日",
        // The range ends before it begins.
        "1995-1990",
        // The reign 宣统 had only three years, and the year 同治八年 had no leap second month.
        "宣统九年",
        "同治八年闰二月",
    ] {
        assert_eq!(parsed(text), "error", "{text}");
    }
}

#[test]
fn a_missing_year_or_era_is_not_guessed() {
    for text in [
        // These have no year.
        "soon",
        "????0824",
        // These may be years of the Republic, or Gregorian years without their century.
        "82",
        "24年11月16日",
        // A spreadsheet's count of days is a date only in a table's cell, where it is converted before parsing.
        "40607",
    ] {
        assert_eq!(parsed(text), "error", "{text}");
    }
}

#[test]
fn a_date_whose_day_and_month_could_be_swapped_keeps_only_its_year() {
    let error = DateRange::parse("3/5/1999").unwrap_err();
    assert!(error.is_ambiguous());
    assert_eq!(error.known_part().unwrap().from.to_string(), "1999");
}

#[test]
fn a_range_has_every_period_that_it_overlaps() {
    // The Ming began in 1368, the Republic in 1912, and the People's Republic (prc) on 1 October 1949.
    let table = "
        1367-1368 => other | ming-qing
        1911 => ming-qing
        19490930 => republic
        19491001 => prc
        1949 => republic | prc
        1900- => ming-qing | republic | prc";
    check(table, |text| {
        let range = DateRange::parse(text).unwrap().unwrap();
        joined(range.periods().into_iter().map(Period::code))
    });
}

#[test]
fn a_period_is_written_in_json_as_its_code() {
    for period in Period::ALL {
        assert_eq!(serde_json::to_value(period).unwrap(), period.code());
    }
}

#[test]
fn a_partial_date_is_parsed_only_from_iso_forms() {
    for text in [
        // These are not years. There is no year 0, and a year has at most four digits.
        "soon",
        "",
        "0",
        "12345",
        // This day does not exist.
        "1955-02-30",
        // These depart from `yyyy`, `yyyy-mm` and `yyyy-mm-dd`.
        "1955-8",
        "1955-08-02-01",
        "+1955",
        "1955年",
    ] {
        assert!(text.parse::<PartialDate>().is_err(), "{text}");
    }
}

/// The numbers, marks and words of which dates are made. The dash is listed twice so that it is chosen more often.
const PIECES: &str = "1955|19|0|8|12|30|?|??|u|-|-|--|/|.|:| |[|]|(|\
    年|月|日|闰|正月|元年|十|廿|三|至|民|民国|民国前|光绪|明|至元|\
    令和|甲子|公元|前|世纪|年代|bc|mar|s|i.e.|□";

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_text_gives_an_ordered_range_or_an_error(text in text_from(PIECES)) {
        // Any result will do here, as long as the parser does not panic.
        let _ = text.parse::<PartialDate>();
        if let Ok(Some(range)) = DateRange::parse(&text) {
            prop_assert!(range.from.first_day() <= range.last_day());
            prop_assert!(!range.periods().is_empty());
        }
    }

    #[test]
    fn dates_round_trip(
        year in -9999..=9999,
        month in prop::option::of(1..=12_u8),
        day in prop::option::of(1..=31_u8),
    ) {
        if let Some(date) = PartialDate::new(year, month, day) {
            prop_assert_eq!(date.to_string().parse(), Ok(date));
        }
    }
}

//! Tests of standard numbers, ISBNs and ISSNs.

use proptest::prelude::*;

use super::super::{StandardNumber, isbn_is_valid, isbn13, issn, issn_is_valid, seeded};
use super::{check, joined, text_from};

#[test]
fn standard_numbers() {
    let table = "
        // GB is a Chinese national standard, and /T marks a recommended one. Spaces, case and marks are normalised.
        GB/T50001-2017 => GB/T 50001-2017
        GB／T 788—1999 => GB/T 788-1999
        gbt958 => GB/T 958
        GBT/958 => GB/T 958

        // A year of two digits gets its century.
        GBJ22-87 => GBJ 22-1987
        gb t 958 - 89 => GB/T 958-1989

        // The prefixes of a local standard (DB and a province's code) and of an association's standard (T/).
        db11t1-2020 => DB11/T 1-2020
        DB11/ 501-2017 => DB11 501-2017
        T/CECS 1-2020 => T/CECS 1-2020

        // The serial may have a part after a point, or start with a letter.
        GB/T 1.1-2020 => GB/T 1.1-2020
        JTG D60-2015 => JTG D60-2015

        // The last number is not a year here. It is the serial after the year 2019, or the number of a part.
        DD 2019-13 => DD 2019-13
        IEC 60068-2-14 => IEC 60068-2-14

        // ISO puts a colon before the year. IDT (identical) and MOD (modified) say how a standard was adopted.
        ISO 9001:2015, IDT => ISO 9001:2015
        MOD ISO/IEC 27001-2013 => ISO/IEC 27001:2013

        // An edition in brackets is not part of the number.
        GB50016-2014（2018年版） => GB 50016-2014

        // These are not parsed: an amendment (XG1), digits without a prefix, and the word for none.
        GB 50016-2014/XG1-2018 =>
        34-2804-34 =>
        无 =>";
    check(table, |text| joined(StandardNumber::parse(text)));
}

#[test]
fn a_standard_number_remembers_its_edition() {
    let number = StandardNumber::parse("GB50016-2014（2018年版）").unwrap();
    assert_eq!(number.edition(), Some("2018年版"));
}

#[test]
fn lists_of_standards() {
    let table = "
        // A piece that is not a number is kept, and is shown here after a question mark.
        GBJ2-86|GB/T50100-2001；无 => GBJ 2-1986 | GB/T 50100-2001 | ?无

        // IDT and NEQ say how a standard was adopted, and belong to the number before them.
        ISO 1:2002,IDT;ISO 2:1973 NEQ => ISO 1:2002 | ISO 2:1973

        // A space after a year separates two numbers. The 、 inside the brackets of a title separates nothing.
        GB 1-2000 GB 2-2001《甲、乙》 => GB 1-2000 | GB 2-2001";
    let show = |(number, piece): (Option<StandardNumber>, _)| {
        number.map_or(format!("?{piece}"), |n| n.to_string())
    };
    check(table, |text| {
        joined(StandardNumber::parse_list(text).into_iter().map(show))
    });
}

/// Whether a search for `query` finds `standard`. A number's keys are its spellings with and without the `/T` and the
/// year, the most exact first. The query's most exact key must be among those of the standard.
fn finds(query: &str, standard: &str) -> bool {
    let keys = |text: &str| StandardNumber::parse(text).unwrap().keys();
    keys(standard).contains(&keys(query)[0])
}

#[test]
fn a_query_may_leave_out_the_year_and_the_t_but_no_digit() {
    for query in [
        "GB/T 958-1989",
        "gbt958",
        "GB 958",
        "GB／T 958—89",
        "GB958-1989",
    ] {
        assert!(finds(query, "GB/T 958-1989"), "{query}");
        assert!(!finds(query, "GB/T 9581-1989"), "{query}");
    }
}

#[test]
fn a_query_with_another_year_does_not_find_a_standard() {
    assert!(!finds("GB/T 958-2015", "GB/T 958-1989"));
}

#[test]
fn an_isbn_is_normalised_to_13_digits() {
    let table = "
        // An ISBN of ten digits gets the prefix 978 and a new check digit.
        7-113-05198-7 => 9787113051983

        // A label and a note on the binding are dropped.
        ISBN 978-7-113-05198-3 (精装) => 9787113051983
        (pbk.) 7 113 05198 7 => 9787113051983

        // A price is dropped. The wrong check digit, 0, is accepted, since some books are printed with one.
        7113051980 25.00 => 9787113051983

        // This is an ISSN.
        1000-0240 =>";
    check(table, |text| joined(isbn13(text)));
}

#[test]
fn an_isbn_is_valid_only_with_the_right_check_digit() {
    assert!(isbn_is_valid("7-113-05198-7"));
    assert!(isbn_is_valid("9787113051983"));
    assert!(!isbn_is_valid("7113051980"));
}

#[test]
fn an_issn_is_normalised() {
    assert_eq!(issn("ISSN 1008214x").as_deref(), Some("1008-214X"));
}

#[test]
fn an_issn_is_valid_only_with_the_right_check_digit() {
    assert!(issn_is_valid("1008-214X"));
    assert!(!issn_is_valid("1008-2141"));
}

/// The parts of standard numbers and ISBNs. The dash is listed twice so that it is chosen more often.
const PIECES: &str = "GB|GB/T |ISO |DB|T|Z|/|-|-|:|.| |958|89|2015|(|)|版|IDT|;|,|X|978|ISBN";

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn parsers_survive_any_text(text in text_from(PIECES)) {
        // Any results will do here, as long as no parser panics.
        let _ = (isbn13(&text), isbn_is_valid(&text), issn_is_valid(&text), StandardNumber::parse_list(&text));
        // A normalised number must stay the same when it is parsed again.
        if let Some(number) = StandardNumber::parse(&text) {
            let shown = number.to_string();
            prop_assert_eq!(StandardNumber::parse(&shown).map(|again| again.to_string()), Some(shown));
        }
    }
}

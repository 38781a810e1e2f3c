//! Tests of standard numbers, ISBNs and ISSNs.

use proptest::prelude::*;

use super::super::{StandardNumber, isbn_is_valid, isbn13, issn, issn_is_valid, seeded};
use super::{check, joined, text_from};

#[test]
fn standard_numbers() {
    let table = "
        GB/T50001-2017 => GB/T 50001-2017
        GBJ22-87 => GBJ 22-1987
        GB／T 788—1999 => GB/T 788-1999
        GB50016-2014（2018年版） => GB 50016-2014
        gbt958 => GB/T 958
        GBT/958 => GB/T 958
        gb t 958 - 89 => GB/T 958-1989
        GB/T 1.1-2020 => GB/T 1.1-2020
        db11t1-2020 => DB11/T 1-2020
        DB11/ 501-2017 => DB11 501-2017
        T/CECS 1-2020 => T/CECS 1-2020
        JTG D60-2015 => JTG D60-2015
        DD 2019-13 => DD 2019-13
        ISO 9001:2015, IDT => ISO 9001:2015
        MOD ISO/IEC 27001-2013 => ISO/IEC 27001:2013
        IEC 60068-2-14 => IEC 60068-2-14
        GB 50016-2014/XG1-2018 =>
        34-2804-34 =>
        无 =>";
    check(table, |text| joined(StandardNumber::parse(text)));
    assert_eq!(
        StandardNumber::parse("GB50016-2014（2018年版）")
            .unwrap()
            .edition(),
        Some("2018年版")
    );
}

#[test]
fn lists_of_standards() {
    let table = "
        GBJ2-86|GB/T50100-2001；无 => GBJ 2-1986 | GB/T 50100-2001 | ?无
        ISO 1:2002,IDT;ISO 2:1973 NEQ => ISO 1:2002 | ISO 2:1973
        GB 1-2000 GB 2-2001《甲、乙》 => GB 1-2000 | GB 2-2001";
    let show = |(number, piece): (Option<StandardNumber>, _)| {
        number.map_or(format!("?{piece}"), |n| n.to_string())
    };
    check(table, |text| {
        joined(StandardNumber::parse_list(text).into_iter().map(show))
    });
}

#[test]
fn a_query_names_a_standard_by_its_first_key() {
    let keys = |text| StandardNumber::parse(text).unwrap().keys();
    for query in [
        "GB/T 958-1989",
        "gbt958",
        "GB 958",
        "GB／T 958—89",
        "GB958-1989",
    ] {
        assert!(keys("GB/T 958-1989").contains(&keys(query)[0]), "{query}");
        assert!(!keys("GB/T 9581-1989").contains(&keys(query)[0]), "{query}");
    }
    assert!(!keys("GB/T 958-1989").contains(&keys("GB/T 958-2015")[0]));
}

#[test]
fn isbns_and_issns() {
    let table = "
        7-113-05198-7 => 9787113051983
        ISBN 978-7-113-05198-3 (精装) => 9787113051983
        (pbk.) 7 113 05198 7 => 9787113051983
        7113051980 25.00 => 9787113051983
        1000-0240 =>";
    check(table, |text| joined(isbn13(text)));
    assert!(
        isbn_is_valid("7-113-05198-7")
            && isbn_is_valid("9787113051983")
            && !isbn_is_valid("7113051980")
    );
    assert_eq!(issn("ISSN 1008214x").as_deref(), Some("1008-214X"));
    assert!(issn_is_valid("1008-214X") && !issn_is_valid("1008-2141"));
}

const PIECES: &str = "GB|GB/T |ISO |DB|T|Z|/|-|-|:|.| |958|89|2015|(|)|版|IDT|;|,|X|978|ISBN";

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn parsers_survive_any_text(text in text_from(PIECES)) {
        let _ = (isbn13(&text), isbn_is_valid(&text), issn_is_valid(&text), StandardNumber::parse_list(&text));
        if let Some(number) = StandardNumber::parse(&text) {
            let shown = number.to_string();
            prop_assert_eq!(StandardNumber::parse(&shown).map(|number| number.to_string()), Some(shown));
        }
    }
}

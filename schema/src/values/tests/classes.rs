//! Tests of class numbers: their ancestors, their order, and lists of them.

use proptest::prelude::*;

use super::super::{ClassNumber, Scheme, seeded};
use super::{check, joined, text_from};

#[test]
fn each_scheme_has_its_own_tree() {
    let table = "
        clc:ｐ618.41 => P | P6 | P61 | P618 | P618.4 | P618.41
        clc:TB51+1 => T | TB | TB5 | TB51 | TB51+1
        clc:F1-43 => F | F1 | F1-4 | F1-43
        clc:F13(712) => F | F1 | F13 | F13(712)
        clc:B31/39 => B | B3 | B31/39
        clc:P54/12 => P | P5 | P54 | P54/12
        cac-roc:B11 => B | B1 | B11
        cas:56.58 => 56 | 56.5 | 56.58
        geo:30 => 000 | 030
        geo:484 => 400 | 480 | 484
        geo:226 => 200 | 226
        ics:1.14 => 01 | 01.140
        ics:01.140.20 => 01 | 01.140 | 01.140.20
        ccs:A 14 => A | A10/19 | A14
        lcc:DS777.55 .C5 1990 => D | DS | DS777 | DS777.5 | DS777.55 | DS777.55.C5
        ddc:551.4/6 => 500 | 550 | 551 | 551.4 | 551.46
        udc:55(510) => 5 | 55 | 55(510)
        local:文书 => 文书
        lcc:IN PROCESS =>
        clc: =>
        P61 =>";
    let lineage = |class: ClassNumber| joined(class.lineage().iter().map(ClassNumber::number));
    check(table, |text| text.parse().map(lineage).unwrap_or_default());
}

#[test]
fn each_scheme_has_its_own_order() {
    for row in [
        "clc:K clc:K-43 clc:K825 clc:K825=6 clc:K825.19 clc:K825.2 clc:T clc:T-0 clc:TB",
        "lcc:D lcc:D9 lcc:D10 lcc:DS lcc:DS9 lcc:DS77 lcc:DS77.C5 lcc:DS77.2 lcc:DS100",
        "ccs:A ccs:A00/09 ccs:A00 ccs:A10/19 ccs:A14",
    ] {
        let classes: Vec<ClassNumber> =
            row.split(' ').map(|class| class.parse().unwrap()).collect();
        assert!(classes.is_sorted(), "{row}");
    }
}

#[test]
fn a_list_gives_each_of_its_classes() {
    let table = "
        ics 01.140.20；35.040 => ics:01.140.20 | ics:35.040
        clc F124+G25, O156.2+1 => clc:F124 | clc:G25 | clc:O156.2+1
        ccs A14(图书馆) => ccs:A14";
    check(table, |row| {
        let (scheme, list) = row.split_once(' ').unwrap();
        joined(ClassNumber::parse_list(
            Scheme::from_code(scheme).unwrap(),
            list,
        ))
    });
}

const PIECES: &str = "A|TB|p|0|1|14|.|.|-|+|/|=|:|(|)|[|]|{|\"|“|”| |;|文|ICS|CCS";

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn every_class_in_a_lineage_round_trips(text in text_from(PIECES)) {
        for &scheme in Scheme::ALL {
            let classes = ClassNumber::parse_list(scheme, &text).into_iter().chain(ClassNumber::new(scheme, &text));
            for class in classes.flat_map(|class| class.lineage()) {
                prop_assert_eq!(class.to_string().parse(), Ok(class));
            }
        }
    }
}

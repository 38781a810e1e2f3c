//! Tests of class numbers: their ancestors, their order, and lists of them.

use proptest::prelude::*;

use super::super::{ClassNumber, Scheme, seeded};
use super::{check, joined, text_from};

#[test]
fn each_scheme_has_its_own_tree() {
    // Each row gives a class's lineage, which is the path from the top of its scheme down to the class.
    let table = "
        // In the Chinese Library Classification each character narrows the class, and so does a whole part in brackets.
        // A full-width or small letter is normalised.
        clc:ｐ618.41 => P | P6 | P61 | P618 | P618.4 | P618.41
        clc:TB51+1 => T | TB | TB5 | TB51 | TB51+1
        clc:F1-43 => F | F1 | F1-4 | F1-43
        clc:F13(712) => F | F1 | F13 | F13(712)

        // B31/39 is a range of sibling classes, so it stands under B3. In P54/12 the slash starts a shelf mark.
        clc:B31/39 => B | B3 | B31/39
        clc:P54/12 => P | P5 | P54 | P54/12

        // The schemes for Republican archives, of the Academy of Sciences, and the Universal Decimal one work alike.
        cac-roc:B11 => B | B1 | B11
        cas:56.58 => 56 | 56.5 | 56.58
        udc:55(510) => 5 | 55 | 55(510)

        // Geoscience classes have three digits, whose leading zero a spreadsheet drops. The scheme has no class 220.
        geo:30 => 000 | 030
        geo:484 => 400 | 480 | 484
        geo:226 => 200 | 226

        // The international scheme for standards has three levels. A spreadsheet turns 01.140 into 1.14.
        ics:01.140.20 => 01 | 01.140 | 01.140.20
        ics:1.14 => 01 | 01.140

        // The Chinese scheme for standards has a range between the letter and the class.
        ccs:A 14 => A | A10/19 | A14

        // In the Library of Congress's scheme 777 is a whole number, and the year of a call number is dropped.
        lcc:DS777.55 .C5 1990 => D | DS | DS777 | DS777.5 | DS777.55 | DS777.55.C5

        // In Dewey's scheme a slash only shows where the number may be shortened.
        ddc:551.4/6 => 500 | 550 | 551 | 551.4 | 551.46

        // A local class in words has no parent.
        local:文书 => 文书

        // These are not classes: a librarian's remark, a scheme without a number, and a number without a scheme.
        lcc:IN PROCESS =>
        clc: =>
        P61 =>";
    let lineage = |class: ClassNumber| joined(class.lineage().iter().map(ClassNumber::number));
    check(table, |text| text.parse().map(lineage).unwrap_or_default());
}

#[test]
fn each_scheme_has_its_own_order() {
    for row in [
        // A class comes before its subclasses, and marks before digits. Digits compare as decimals: .19 before .2.
        "clc:K clc:K-43 clc:K825 clc:K825=6 clc:K825.19 clc:K825.2 clc:T clc:T-0 clc:TB",
        // The number after the letters compares as a whole: 9 before 10. A letter after a point precedes a digit.
        "lcc:D lcc:D9 lcc:D10 lcc:DS lcc:DS9 lcc:DS77 lcc:DS77.C5 lcc:DS77.2 lcc:DS100",
        // A range comes before the classes in it.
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
        // Each input is a scheme and then a list.
        ics 01.140.20；35.040 => ics:01.140.20 | ics:35.040

        // A plus before a letter joins two classes. Before a digit it is part of one class.
        clc F124+G25, O156.2+1 => clc:F124 | clc:G25 | clc:O156.2+1

        // A caption after the number is dropped.
        ccs A14(图书馆) => ccs:A14";
    check(table, |row| {
        let (code, list) = row.split_once(' ').unwrap();
        let scheme = Scheme::from_code(code).unwrap();
        joined(ClassNumber::parse_list(scheme, list))
    });
}

/// The letters, digits and marks of class numbers. The point is listed twice so that it is chosen more often.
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

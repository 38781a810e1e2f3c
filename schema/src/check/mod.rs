//! Checks one record against its standard, for `lantai check`.
//!
//! The checks are driven by the same tables that map and label records. `marc` checks a MARC record against its
//! dictionary, `row` checks a row against its table's columns, and `faults` has the messages that both use. This file
//! checks ISBNs and ISSNs, which any record may have.

mod faults;
mod marc;
mod row;

use crate::description::Description;
use crate::finding::{Finding, Rule};
use crate::message::excerpt;
use crate::record::Record;
use crate::say;
use crate::text::narrow;
use crate::values::{Identifier, IdentifierKind, isbn_is_valid, issn_is_valid};

impl Record {
    /// Where the record falls short of its standard. Values that the profile could not parse are not repeated here:
    /// they are in `description.findings`.
    pub fn check(&self, description: &Description) -> Vec<Finding> {
        let mut findings = Vec::new();
        match self {
            Record::Marc(profile, record) => marc::check(*profile, record, &mut findings),
            Record::Row(row) => row::check(row, &mut findings),
        }
        let identifiers = description.entry.identifiers.iter();
        findings.extend(identifiers.filter_map(|identifier| self.check_isbn_or_issn(identifier)));
        findings
    }

    fn check_isbn_or_issn(&self, identifier: &Identifier) -> Option<Finding> {
        let number = identifier.value.as_str();
        let wrong_check_digit = |name: &str| {
            let value = excerpt(number);
            say!(
                "{name} {value} 的校验位与其余各位不符",
                "the check digit of {name} {value} does not fit its other digits"
            )
        };
        let (name, message) = match identifier.kind {
            IdentifierKind::Isbn if !isbn_is_valid(number) => ("ISBN", wrong_check_digit("ISBN")),
            IdentifierKind::Issn if !issn_is_valid(number) => ("ISSN", wrong_check_digit("ISSN")),
            IdentifierKind::Other if is_meant_as_isbn_or_issn(number) => {
                let value = excerpt(number);
                let message = say!(
                    "“{value}”位数不对：ISBN 应为 10 位或 13 位，ISSN 应为 8 位",
                    "“{value}” has a wrong length: an ISBN has 10 or 13 digits, and an ISSN 8"
                );
                ("ISBN", message)
            }
            _ => return None,
        };
        let field = self.field_holding(number).unwrap_or(name);
        Some(Finding::error(field, Rule::Invalid, message))
    }

    /// The first tag or column that has the digits of `number`. An entry does not say where its identifiers came from.
    /// MARC's control fields, below 010, are skipped: an id there may have the same digits.
    fn field_holding(&self, number: &str) -> Option<&str> {
        let digits =
            |text: &str| String::from_iter(text.chars().map(narrow).filter(char::is_ascii_digit));
        let holds = |text: &str| digits(text).contains(&digits(number));
        match self {
            Record::Marc(_, marc) => marc
                .fields()
                .find(|field| field.tag >= "010" && holds(field.data))
                .map(|field| field.tag),
            Record::Row(row) => row
                .filled()
                .find(|cell| holds(&cell.value))
                .map(|cell| cell.name()),
        }
    }
}

/// Whether a number that could not be parsed as an ISBN or ISSN looks like an attempt at one.
fn is_meant_as_isbn_or_issn(number: &str) -> bool {
    // An ISBN of 13 digits starts with 978, and a Chinese one of 10 digits with 7.
    let is_hyphenated = ["978-", "7-"].iter().any(|start| number.starts_with(start))
        && number.matches('-').count() > 1;
    let is_digits = number
        .chars()
        .all(|c| c.is_ascii_digit() || "-X".contains(c));
    number.starts_with("ISBN")
        || number.starts_with("ISSN")
        || (is_hyphenated && is_digits && number.len() > 9)
}

#[cfg(test)]
mod tests {
    use crate::finding::Severity;
    use crate::formats::tests::records;
    use crate::marc::MarcRecord;
    use crate::record::Record;
    use crate::rules::Rules;

    fn errors(record: &Record) -> Vec<String> {
        let rules = Rules::default();
        let findings = record
            .check(&record.describe(&record.outline(&rules), &rules))
            .into_iter();
        findings
            .filter(|found| found.severity == Severity::Error)
            .map(|found| format!("{} {}", found.field, found.rule.code()))
            .collect()
    }

    /// A valid archival record, in which the `changed` fields replace those with the same tag, or are added.
    fn archive(changed: &[&str]) -> Record {
        let valid = [
            "001 a",
            "020 Q1-2",
            "100 ##$a20200101j195508021y##0chiy0191####ea",
            "101 0#$achi",
            "200 1#$a甲",
            "801 #0$aCN",
        ];
        let kept = valid
            .into_iter()
            .filter(|field| changed.iter().all(|new| new[..3] != field[..3]));
        Record::from_marc(
            MarcRecord::example(
                "nam0a",
                &kept.chain(changed.iter().copied()).collect::<Vec<_>>(),
            ),
            None,
        )
    }

    #[test]
    fn each_kind_of_fault_in_an_archival_record_is_found() {
        assert_eq!(errors(&archive(&[])), [""; 0]);
        for (fields, expected) in [
            // The title lacks its $a; the title is repeated; a subfield is repeated.
            (&["200 1#$e乙"][..], "200 missing"),
            (&["200 1#$a甲", "200 1#$a乙"], "200 duplicate"),
            (&["210 ##$d1955$d1956"], "210 duplicate"),
            // An indicator, a language and a position of coded data have codes that are not listed.
            (&["200 7#$a甲"], "200 invalid"),
            (&["101 0#$azzz"], "101 invalid"),
            (&["119 ##$ay###z###0qaay"], "119 invalid"),
            // A thirteenth month; coded data that is too short; another thirteenth month.
            (&["005 20191345996103.0"], "005 invalid"),
            (&["119 ##$ay"], "119 invalid"),
            (&["801 #0$aCN$c20201301"], "801 invalid"),
        ] {
            assert_eq!(errors(&archive(fields)), [expected], "{fields:?}");
        }
    }

    #[test]
    fn each_kind_of_fault_in_a_row_is_found() {
        // The columns are id, title, creator, language, ISBN and class. In the second row only the title is right.
        let rows = records("图书编码,题名,责任者,语种,书号,分类号\nS 0000001,甲,乙,chi,978-7-5359-5494-7,30\nS01,甲,,zzz,978-7-5359-5494-0,251".as_bytes());
        assert_eq!(errors(&rows[0]), [""; 0]);
        assert_eq!(
            errors(&rows[1]),
            [
                "责任者 missing",
                "图书编码（ID） invalid",
                "语种 invalid",
                "分类号 invalid",
                "书号 invalid"
            ]
        );
        // The ICS number should be digits, the CCS number should start with a letter, and the ISBN is too short.
        let standard = records(
            "标准号,标准名称,ICS,CCS,ISBN\nGB 1-2000,甲,abc,123,978-7-99999-422".as_bytes(),
        );
        let invalid: Vec<_> = errors(&standard[0])
            .into_iter()
            .filter(|error| error.ends_with("invalid"))
            .collect();
        assert_eq!(
            invalid,
            ["ICS号 invalid", "中国标准分类号 invalid", "ISBN invalid"]
        );
    }

    #[test]
    fn the_samples_have_no_errors() {
        let options = Default::default();
        let mut checked = 0;
        let mut check_batch = |batch: crate::formats::Batch| {
            let file = batch.file.clone();
            for (position, item) in batch.items(&options) {
                if let crate::formats::Item::Record { record, .. } = item {
                    assert_eq!(errors(&record), [""; 0], "{file} {position:?}");
                    checked += 1;
                }
            }
            true
        };
        crate::formats::read(&crate::samples::samples(), &options, &mut check_batch).unwrap();
        assert!(checked > 300);
    }
}

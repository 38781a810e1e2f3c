//! Reads from a row what a standard's status depends on: its dates, and whether a replacement is only of a part.

use crate::status::Validity;
use crate::table::{Cell, ColumnName, Role, Row, column};
use crate::text::{narrow, tidy};
use crate::values::{DateRange, PartialDate, restore_spreadsheet_date};

/// The word for "in part". It also stands for the part that is replaced, if the record does not name that.
pub const SOME_PART: &str = "部分";

/// The row's dates. The caller adds the status that it states.
pub(super) fn validity(row: &Row) -> Validity {
    let date = |names: &[ColumnName]| date_under(row, names);
    Validity {
        effective: date(&[column::EFFECTIVE_DATE, column::EFFECTIVE_TIME]),
        withdrawn: date(&[column::WITHDRAWAL_DATE]),
        expires: date(&[column::EXPIRY_DATE]),
        is_partly_replaced: row
            .value(Role::Status)
            .is_some_and(|status| status.contains(SOME_PART)),
        ..Validity::default()
    }
}

/// The date in one of these columns. The year 9999 is what databases write for "never".
fn date_under(row: &Row, names: &[ColumnName]) -> Option<PartialDate> {
    let cell = names.iter().find_map(|&name| row.headed(name))?;
    let date = DateRange::parse(&restore_spreadsheet_date(&cell.value)).ok()??;
    // Some databases write a day around 1900 for an empty date.
    Some(date.first_known()).filter(|date| (1902..9999).contains(&date.year()))
}

/// The part of a standard that is replaced, or `None` if the whole is. `piece` is the text in `cell` that has one
/// number. GB/T 22373 (6.2.11) names the part in brackets after the number. Lists also say 部分 ("in part") before the
/// number or in the header, or go on after it as in 中的第3章 ("chapter 3 of").
pub(super) fn replaced_part(cell: &Cell, piece: &str) -> Option<String> {
    let is_of_number = |c: char| narrow(c).is_ascii_alphanumeric() || " /.-:—–".contains(narrow(c));
    let (before, rest) = piece.split_at(piece.find(|c| narrow(c).is_ascii_alphanumeric())?);
    let after = rest.trim_start_matches(is_of_number);
    let mut notes = after.split(['(', '（']).skip(1);
    let note = notes.find_map(|note| {
        note.split([')', '）'])
            .next()
            .filter(|note| names_a_part(note))
    });
    let goes_on = after.starts_with(['中', '的', '第']) || after.starts_with("附录");
    let unbracketed = goes_on.then(|| after.trim_start_matches(['中', '的']));
    let says_in_part = before.contains(SOME_PART)
        || cell.header.contains(SOME_PART)
        || after.trim_start_matches([',', '，']).starts_with(SOME_PART);
    // A title in 《 and 》 may have brackets of its own.
    let named = unbracketed.or(note.filter(|_| !after.starts_with('《')));
    named.or(says_in_part.then_some(SOME_PART)).map(tidy)
}

/// Whether a note in brackets is about a part. It may instead give an edition (版), a date or a year of confirmation,
/// or say that the whole (全部, 完全) is replaced or that the standard is withdrawn.
fn names_a_part(note: &str) -> bool {
    let says_whole = [
        "全部", "完全", "整体", "废止", "作废", "试行", "暂行", "all", "whole",
    ]
    .iter()
    .any(|word| note.contains(word));
    let mut numbers = note.split(|c: char| !c.is_ascii_digit());
    let has_year = numbers.any(|digits| digits.len() == 4);
    let is_about_a_part = ["部分", "章", "条", "节", "附录"]
        .iter()
        .any(|word| note.contains(word));
    is_about_a_part || !(note.trim().is_empty() || says_whole || has_year || note.ends_with('版'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_told_from_other_notes() {
        for (piece, part) in [
            ("GB 1-1998（第3章）", Some("第3章")),
            ("GB 1—1998(4.2, 5.1)", Some("4.2, 5.1")),
            ("GB 1-1998（2005年版）（砖茶部分）", Some("砖茶部分")),
            ("GB 1-1998中的附录A", Some("附录A")),
            ("部分代替GB 1-1998", Some("部分")),
            ("GB 1-1998", None),
            ("GB 1-1998（2005年版）", None),
            ("GB 1-1998(全部代替)", None),
            ("ASTM D1-98(R2010)", None),
            ("GB/T 1.1-1998《茶 第1部分：红茶（散装）》", None),
            ("GB/T 1.1-1998 茶 第1部分：红茶", None),
        ] {
            let cell = Cell::new("被代替标准", None, piece.into());
            assert_eq!(replaced_part(&cell, piece).as_deref(), part, "{piece}");
        }
    }
}

//! Reads the standards that a cell lists: how each is related to the row's own, and whether only a part is replaced.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::codes::standard_number;
use crate::entry::Relation;
use crate::status::Status;
use crate::table::{Cell, Role, Row};
use crate::text::{narrow, tidy};
use crate::values::{Identifier, StandardNumber};
use crate::vocabulary::status_of;

/// The word for "in part".
const IN_PART: &str = "部分";

/// One standard that a cell lists.
pub(super) struct ListedStandard {
    pub relation: Relation,
    pub number: Identifier,
    /// If only a part of the older standard is replaced, that part. It is empty if the cell does not name it.
    pub part: Option<String>,
    /// The text in the cell that has the number.
    pub piece: String,
}

pub(super) fn listed_standards(row: &Row, cell: &Cell) -> Vec<ListedStandard> {
    let own_year = (row
        .value(Role::StandardNumber)
        .and_then(StandardNumber::parse))
    .and_then(|own| own.year());
    // The header may say "in part", and so may a column of its own beside it.
    let says_in_part = |other: &Cell| ["部分代替", "部分替代"].contains(&other.value.as_str());
    let is_all_partial = cell.header.contains(IN_PART) || row.cells.iter().any(says_in_part);
    let mut listed = Vec::new();
    // The words before a number hold for the next ones too, as in 部分代替A、B ("partly replaces A and B").
    let mut words = String::new();
    for (number, piece) in StandardNumber::parse_list(&cell.value) {
        // A piece without digits is a word or a dash that means "none".
        if !piece.contains(char::is_numeric) {
            continue;
        }
        let (before, from_number) =
            piece.split_at(piece.find(|c| narrow(c).is_ascii_alphabetic()).unwrap_or(0));
        if !before.is_empty() {
            words = before.trim().into();
        }
        let relation = match cell.role() {
            Role::Link(relation) if !relation.is_replacement() => relation,
            _ => {
                let years = own_year.zip(number.as_ref().and_then(StandardNumber::year));
                direction(row, cell, &words, years)
            }
        };
        let unnamed = (is_all_partial || words.contains(IN_PART)).then(String::new);
        // An amendment is known by its code and its year together, as in `AMD 1,2022`.
        let is_amendment = matches!(relation, Relation::AmendedBy | Relation::SupplementedBy);
        let number = number.filter(|_| !(is_amendment && piece.contains([',', '，'])));
        listed.push(ListedStandard {
            relation,
            number: standard_number(number, &piece),
            part: named_part(from_number)
                .or(unnamed)
                .filter(|_| relation.is_replacement()),
            piece,
        });
    }
    listed
}

/// Whether the row's standard replaces another or is replaced by it. `years` are its own and the other's.
///
/// Headers cannot be trusted: in GB/T 22373, 代替标准 is the newer standard and 被代替标准 the older, but many lists use
/// them the other way round. No standard replaces a later one, so the years decide, unless the `words` before the
/// number plainly name a successor. Failing both, vaguer words do, then the header, and then the row's status.
fn direction(row: &Row, cell: &Cell, words: &str, years: Option<(i32, i32)>) -> Relation {
    // 被 and 由 mean "by", 为 "into" and 执行 "follow". They come first, since 代替 or 替代 ("replace") may go with them.
    let is_replaced = match (years, cell.role()) {
        _ if words.ends_with(['被', '由']) || words.ends_with("执行") => true,
        (Some((own, other)), _) if own != other => other > own,
        _ if words.contains(['被', '由', '为']) => true,
        _ if words.contains(['代', '替']) => false,
        (_, Role::Link(relation)) => relation == Relation::ReplacedBy,
        _ => row.value(Role::Status).map(status_of) == Some(Status::Withdrawn),
    };
    if is_replaced {
        Relation::ReplacedBy
    } else {
        Relation::Replaces
    }
}

/// The patterns that tell a part from other text after a number.
struct Patterns {
    /// The number itself, and a title in 《 and 》.
    number_and_title: Regex,
    note_in_brackets: Regex,
    /// A chapter, clause or appendix; 中的 ("of"); or 部分 ("part"), unless a title goes on after it.
    part: Regex,
    /// An edition, a year, a mark such as IDT, or words about the whole standard, its amendments or its status.
    no_part: Regex,
}

static PATTERNS: LazyLock<Option<Patterns>> = LazyLock::new(|| {
    let compiled = |pattern| Regex::new(pattern).ok();
    Some(Patterns {
        number_and_title: compiled(r"^[A-Za-z\d /.:~—–-]*(《.*》)?")?,
        note_in_brackets: compiled(r"[(\[【]((?:[^()\[\]【】]|\([^()]*\))*)[)\]】]")?,
        part: compiled(
            r"第[\d.、,一二三四五六七八九十]+[章条节篇]|附录|^中(的| *\d)|部分(代替|替代|内容|条[文款]|指标|$)|的条[文款]",
        )?,
        no_part: compiled(concat!(
            r"\d{4}|[\d第新旧订文].?版|^[A-Za-z]{0,3}$|^旧$|全部.{0,4}$|完全|整体|整合|合并|修订|[含及括和].*修改单",
            r"|代替|替代|废止|作废|[试暂]行|(?i:edition|whole|withdrawn|superseded|replaced)",
        ))?,
    })
});

/// The part that the text after a number names. GB/T 22373 (6.2.11) puts it in brackets, in any words. Lists also go on
/// without brackets, as in 中的第3章 ("chapter 3 of"), which must then be told from the standard's title.
fn named_part(from_number: &str) -> Option<String> {
    let patterns = PATTERNS.as_ref()?;
    let text: String = from_number.chars().map(narrow).collect();
    let after = patterns.number_and_title.replace(&text, "");
    let outside = patterns.note_in_brackets.replace_all(&after, "");
    let outside = outside.trim_matches([' ', ',', '。']);
    // These mean "all parts" and "each part".
    let is_all = |text: &str| {
        ["所有部分", "全部部分", "各部分", "all parts"]
            .iter()
            .any(|all| text.ends_with(all))
    };
    let is_part = |text: &str| patterns.part.is_match(text);
    // Brackets after a title are mostly that title's own.
    let follows_number = outside.is_empty() || ["代替", "替代"].contains(&outside);
    let notes = patterns.note_in_brackets.captures_iter(&after);
    let mut notes = notes.filter_map(|note| Some(note.get(1)?.as_str()));
    let note =
        notes.find(|note| is_part(note) || (follows_number && !patterns.no_part.is_match(note)));
    let unbracketed = is_part(outside).then(|| outside.trim_start_matches(['中', '的', ' ']));
    let part = unbracketed.or(note).filter(|part| !is_all(part))?;
    let is_unnamed = [IN_PART, "部分代替", "部分替代", "in part", "partially"].contains(&part);
    Some(if is_unnamed {
        String::new()
    } else {
        tidy(part)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::{Table, column};

    /// What the cell says in the row of a standard of 2010, with `+` for each standard that replaces that one.
    fn read(text: &str) -> String {
        let cell = |name, text: &str| Cell::new("", Table::Standards.named(name), text.into());
        let row = Row {
            table: Table::Standards,
            cells: vec![
                cell(column::STANDARD_NUMBER, "GB 5-2010"),
                cell(column::REPLACES, text),
            ],
        };
        let shown = |listed: ListedStandard| {
            let sign = if listed.relation == Relation::ReplacedBy {
                "+"
            } else {
                ""
            };
            let part = listed.part.map(|part| format!("<{part}>"));
            format!("{sign}{}{}", listed.number.value, part.unwrap_or_default())
        };
        Vec::from_iter(listed_standards(&row, &row.cells[1]).into_iter().map(shown)).join("; ")
    }

    #[test]
    fn a_part_is_told_from_other_words() {
        for (after, part) in [
            ("（第3章）", "<第3章>"),
            ("(4.2, 5.1)", "<4.2, 5.1>"),
            ("(第3章(不含3.1))", "<第3章(不含3.1)>"),
            ("（印刷与装订）", "<印刷与装订>"),
            ("《茶》（第3章）", "<第3章>"),
            ("《茶》第3.1条", "<第3.1条>"),
            ("中的附录A", "<附录A>"),
            (" 中 4.2、4.3", "<4.2、4.3>"),
            ("锅炉部分", "<锅炉部分>"),
            ("【部分代替】", "<>"),
            ("(Annex A)", "<Annex A>"),
            ("(第1号修改单)", "<第1号修改单>"),
            ("(全部技术要求中的卫生指标)", "<全部技术要求中的卫生指标>"),
            ("(in part)", "<>"),
            ("", ""),
            ("（所有部分）", ""),
            ("(全部代替)", ""),
            ("（已被代替）", ""),
            ("（含第1号修改单）", ""),
            ("(IDT)", ""),
            ("(R2005)", ""),
            ("《茶 第1部分：红茶（散装）》", ""),
            (" 茶 第1部分：红茶（散装）", ""),
            (" 中小学校设计规范", ""),
        ] {
            assert_eq!(
                read(&format!("GB 1-1998{after}")),
                format!("GB 1-1998{part}")
            );
        }
    }

    #[test]
    fn every_number_is_found_with_its_direction() {
        for (text, expected) in [
            (
                "GB 1-1998和GB 2-1999/GB 3-2000",
                "GB 1-1998; GB 2-1999; GB 3-2000",
            ),
            (
                "GB/T 1.1~1.3-1998",
                "GB/T 1.1-1998; GB/T 1.2-1998; GB/T 1.3-1998",
            ),
            (
                "部分代替GB 1-1998、GB 2-1999；代替GB 3-2000",
                "GB 1-1998<>; GB 2-1999<>; GB 3-2000",
            ),
            ("GB 1-1998（2005年版）第3章", "GB 1-1998（2005年版）<第3章>"),
            ("GB 5-2020", "+GB 5-2020"),
            ("自2011年6月1日起被GB 6-2010代替", "+GB 6-2010"),
            ("废止，执行GB 6-2010", "+GB 6-2010"),
        ] {
            assert_eq!(read(text), expected);
        }
    }
}

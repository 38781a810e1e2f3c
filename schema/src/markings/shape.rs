//! Finds doubts by comparing a cell with the rest of its column. The *shape* of a column is the set of values that it
//! holds.
//!
//! If 终审意见 holds 开放 in most rows and 再议 in a few, the column is about access, and 再议 is not a yes. Nor is a
//! blank. This needs only one known value in the column, where judging each cell alone would need every value to be
//! known.
//!
//! The table's reader shows rows to [`ColumnShapes::learn`] before it asks for their [`ColumnShapes::doubts`]. In a
//! long table the telling value may come too late, which [`ColumnShapes::missed_doubts`] detects at the end.

use rustc_hash::FxHashMap;

use super::cells::{Judgement, by_wording, is_dash};
use super::code_legend::CodeLegend;
use super::lexicon::{Part, parts_of};
use super::surroundings::{is_only_marking, stands_outside_the_row};
use super::topic::{Topic, judged_role, topic};
use super::wording::is_all_known;
use crate::marking::Marking;
use crate::table::{Cell, Role, Row};
use crate::verdict::Verdict;

/// A column with more distinct values than this holds remarks or data, and not a fixed set of marks.
const MAX_DISTINCT_VALUES: usize = 8;

/// What the rows of a table have shown of its columns so far.
#[derive(Default)]
pub(crate) struct ColumnShapes {
    by_header: FxHashMap<String, Shape>,
    /// The codes that the workbook's notes explain.
    pub legend: CodeLegend,
}

/// What is known of one column.
struct Shape {
    topic: Topic,
    /// Whether a blank in this column means that the record is not secret, as it does under 密级.
    is_blank_open: bool,
    /// Whether the header has a word for publishing, as 可上网 has, so that a yes under it is a mark of opening.
    asks_of_publishing: bool,
    /// Whether the header names kinds of use, as 利用类别 does, so that bare codes under it are markings too.
    names_kinds_of_use: bool,
    /// The distinct values, up to one more than [`MAX_DISTINCT_VALUES`].
    values: Vec<String>,
    /// Whether some value suggests that its record is open.
    has_opening: bool,
    /// Whether some value withholds its record or lifts its secrecy, or the values are codes for kinds of use.
    has_other_marking: bool,
    /// The first blank that raised no doubt, because the column had not yet shown that it is about access.
    accepted_blank: Option<Marking>,
    /// The first value without a meaning of its own that raised no doubt, for the same reason.
    accepted_value: Option<Marking>,
}

/// Whether the cell is one of the row's own, in a column that is unknown, private or about access.
fn may_hold_marks(cell: &Cell) -> bool {
    let role = cell.role();
    (cell.column.is_none() || role == Role::Private || role.governs_access())
        && !stands_outside_the_row(cell)
}

/// Whether a cell says outright that its record is open. 公开 under 密级 only says that it is no secret.
fn is_mark_of_opening(cell: &Cell) -> bool {
    matches!(topic(cell), Topic::Access(question) if question.yes_opens)
        && by_wording(cell).verdict == Verdict::Open
}

impl Shape {
    fn of_header(cell: &Cell) -> Self {
        let parts = parts_of(&cell.header);
        let has = |part| parts.contains(&part);
        let topic = topic(cell);
        let is_grade =
            has(Part::Label) || ((has(Part::Grade) || has(Part::Secret)) && has(Part::About));
        // A blank under 解密日期 is normal: a record that was never secret has no day on which its secrecy ends.
        let is_end_of_secrecy = topic.asks_for_a_day() && !has(Part::Open);
        Shape {
            topic,
            is_blank_open: judged_role(cell) == Role::Secrecy || is_grade || is_end_of_secrecy,
            asks_of_publishing: has(Part::Publish),
            names_kinds_of_use: has(Part::Use) && has(Part::About) && is_all_known(&cell.header),
            values: Vec::new(),
            has_opening: false,
            has_other_marking: false,
            accepted_blank: None,
            accepted_value: None,
        }
    }

    /// Whether the column is, or may yet turn out to be, about access.
    fn may_be_about_access(&self) -> bool {
        match self.topic {
            Topic::Content | Topic::Name | Topic::DayOfPublishing => false,
            Topic::Access(_) => true,
            topic if topic.asks_for_a_day() => true,
            _ => self.values.len() <= MAX_DISTINCT_VALUES,
        }
    }

    fn learn(&mut self, cell: &Cell) {
        if is_dash(&cell.value) || !self.may_be_about_access() || self.values.contains(&cell.value)
        {
            return;
        }
        if self.values.len() <= MAX_DISTINCT_VALUES {
            self.values.push(cell.value.clone());
        }
        let is_code = |value: &String| value.len() <= 2;
        self.has_other_marking |=
            self.names_kinds_of_use && self.values.len() > 1 && self.values.iter().all(is_code);
        self.has_opening |= self.is_a_yes_to_publishing(cell);
        // Under a header that says nothing of access, a remark that merely mentions secrecy is no evidence.
        if self.topic == Topic::Anything && !is_only_marking(&cell.value) {
            return;
        }
        let Judgement {
            verdict,
            seems_open,
        } = by_wording(cell);
        let parts = parts_of(&cell.value);
        // 已解密 is written only beside records that were once secret, so it casts no doubt on a blank.
        let is_lifting = self.topic == Topic::Anything && parts.contains(&Part::Lift);
        // 缩微胶卷阅览 says how a record is used, and not whether it may be.
        let is_way_of_use = parts.last() == Some(&Part::Use) && !is_all_known(&cell.value);
        self.has_opening |= seems_open && !is_lifting && !is_way_of_use;
        self.has_other_marking |= verdict.withholds() || is_lifting;
    }

    fn is_a_yes_to_publishing(&self, cell: &Cell) -> bool {
        self.asks_of_publishing && self.topic == Topic::Anything && {
            let parts = parts_of(&cell.value);
            !parts.is_empty() && parts.iter().all(|&part| part == Part::Yes)
        }
    }

    /// Whether a cell that says nothing by itself is a doubt in this column.
    fn doubts(&self, is_blank: bool) -> bool {
        let is_among_marks = match is_blank {
            true => self.has_opening && !self.is_blank_open,
            false => self.has_opening || self.has_other_marking,
        };
        is_among_marks && self.may_be_about_access()
    }
}

impl ColumnShapes {
    pub fn learn(&mut self, row: &Row) {
        for cell in row.cells.iter().filter(|cell| may_hold_marks(cell)) {
            if !self.by_header.contains_key(&cell.header) {
                self.by_header
                    .insert(cell.header.clone(), Shape::of_header(cell));
            }
            if let Some(shape) = self.by_header.get_mut(&cell.header) {
                shape.learn(cell);
            }
        }
    }

    /// The cells of a row that say nothing by themselves, in columns whose other cells say whether a record is open.
    /// Cells with a code that the legend closes are included.
    pub fn doubts(&mut self, row: &Row) -> Vec<Marking> {
        let mut doubts = Vec::new();
        for cell in row.cells.iter().filter(|cell| may_hold_marks(cell)) {
            let shape = self.by_header.get_mut(&cell.header);
            let Some(shape) = shape.filter(|shape| shape.may_be_about_access()) else {
                continue;
            };
            let is_blank = is_dash(&cell.value);
            // The day on which an open record was opened often goes unrecorded.
            if is_blank && shape.topic.asks_for_a_day() && row.cells.iter().any(is_mark_of_opening)
            {
                continue;
            }
            let says_nothing = || {
                let judgement = by_wording(cell);
                let is_open = judgement.seems_open || shape.is_a_yes_to_publishing(cell);
                is_blank || !(is_open || judgement.verdict.withholds())
            };
            let marking = || Marking::new(&cell.header, &cell.value);
            if self.legend.closes(cell, &shape.values) {
                doubts.push(marking());
            } else if shape.doubts(is_blank) {
                doubts.extend(says_nothing().then(marking));
            } else if is_blank {
                shape.accepted_blank.get_or_insert_with(marking);
            } else if shape.accepted_value.is_none() {
                shape.accepted_value = says_nothing().then(marking);
            }
        }
        doubts
    }

    /// The cells that [`ColumnShapes::doubts`] accepted, and that later rows have shown to be doubts after all.
    pub fn missed_doubts(&self) -> impl Iterator<Item = &Marking> {
        self.by_header.values().flat_map(|shape| {
            let accepted = shape.accepted_blank.iter().chain(&shape.accepted_value);
            accepted.filter(|marking| shape.doubts(is_dash(&marking.value)))
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    /// Which of the values under a header are withheld, as a string with `*` for each that is and `.` for the others.
    fn withheld(header: &str, values: &str) -> String {
        let rows = values.split('|').enumerate();
        let rows: String = rows
            .map(|(n, value)| format!("A-{n},甲,{value}\n"))
            .collect();
        let titles = titles(format!("档号,题名,{header}\n{rows}").as_bytes());
        let sign = |title: &String| if title.ends_with('*') { '*' } else { '.' };
        titles.iter().map(sign).collect()
    }

    #[test]
    fn one_known_mark_makes_the_other_values_of_its_column_doubts() {
        for (header, values, expected) in [
            ("去向", "开放|存查|开放|", ".*.*"),
            ("栏九", "甲等|机密|", "**."),
            ("是否开放", "|是|—", "*.*"),
            ("开放日期", "1990-01-01|待议|", ".**"),
            ("可上网", "√||否", ".**"),
            ("利用类别", "01|03", "**"),
            ("利用次数", "1|3", ".."),
            ("利用方式", "缩微胶卷阅览|数字副本|", "..."),
            ("开放标识", "|控制", ".*"),
            ("密级", "公开||/", "..."),
            ("解密日期", "1990-01-01|", ".."),
            ("其他", "已解密|", ".."),
            ("其他", "原件已开放展出|残|", "..."),
            ("学科", "控制|地质", ".."),
            ("其他", "开放|a|b|c|d|e|f|g|h|", ".........."),
            ("备注", "已开放|残|", "..."),
        ] {
            assert_eq!(withheld(header, values), expected, "{header}: {values}");
        }
    }

    #[test]
    fn a_mark_of_opening_answers_for_a_missing_day_of_opening_and_for_no_other_blank() {
        for (headers, values, expected) in [
            ("开放标识,开放日期", "开放,|开放,1990|,|开放,2999", "..**"),
            ("密级,开放日期", "公开,1990|公开,", ".*"),
            ("开放标识,是否上网", "开放,是|开放,", ".*"),
            ("开放标识,公开范围", "开放,公开|开放,", ".*"),
        ] {
            assert_eq!(withheld(headers, values), expected, "{headers}: {values}");
        }
    }
}

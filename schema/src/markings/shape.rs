//! Finds doubts by comparing a cell with the rest of its column. The *shape* of a column is the set of values that it
//! holds.
//!
//! Suppose that the column 终审意见 ("final opinion") holds 开放 ("open") in most rows and 再议 ("to be discussed
//! again") in a few. Lantai knows neither the header nor 再议. But 开放 shows that the column is about access, and so a
//! row with 再议, or with a blank, has not been declared open. One value that Lantai understands is thus enough to
//! catch the values that it does not.
//!
//! The code that reads a table keeps rows in a queue. It shows each row to [`ColumnShapes::learn`] as the row enters,
//! and asks for its [`ColumnShapes::doubts`] as it leaves. A long table does not fit in the queue, so a row with 再议
//! may have left before the first 开放 is read. [`ColumnShapes::missed_doubts`] detects that at the end of the table.
//!
//! A *mark* here is a cell's value that is a marking. A [`Part`] is the kind of a word in a header or a value, as
//! `lexicon` lists it: `Part::Open` is any word for "open". A [`Topic`] is what a header says that its column is about.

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
    /// The access codes that the workbook's notes explain, such as `C` for "not open".
    pub legend: CodeLegend,
}

/// What is known of one column.
struct Shape {
    topic: Topic,
    /// Whether a blank in this column means that the record is not secret, as it does under 密级 ("grade of secrecy").
    is_blank_open: bool,
    /// Whether the header has a word for publishing, as 可上网 ("may go online") has. A yes under it is then a mark of
    /// opening.
    asks_of_publishing: bool,
    /// Whether the header is like 利用类别 ("category of use"). Bare codes under it may then say who may use a record.
    names_kinds_of_use: bool,
    /// The distinct values, up to one more than [`MAX_DISTINCT_VALUES`].
    values: Vec<String>,
    /// Whether the column has a mark of opening: some value, in any row so far, suggests that its own record is open.
    has_opening: bool,
    /// Whether the column has any other kind of mark: a value that withholds its record or says that its secrecy has
    /// ended, or codes for kinds of use.
    has_other_marking: bool,
    /// The first blank that raised no doubt, because the column had not yet shown that it is about access.
    accepted_blank: Option<Marking>,
    /// The first value without a meaning of its own that raised no doubt, for the same reason.
    accepted_value: Option<Marking>,
}

/// Whether the cell is one of the row's own, in a column that is unknown, guessed, private or about access. Any other
/// column has a known use, such as titles or notes, so one mark in it says nothing of its other cells.
fn may_hold_marks(cell: &Cell) -> bool {
    let role = cell.role();
    (cell.is_unsure() || role == Role::Private || role.governs_access())
        && !stands_outside_the_row(cell)
}

/// Whether a cell says outright that its record is open, under a header that asks just that. 公开 ("public") under 密级
/// ("grade of secrecy") only says that the record is no secret, and it may still be closed.
fn is_mark_of_opening(cell: &Cell) -> bool {
    matches!(topic(cell), Topic::Access(question) if question.yes_opens)
        && by_wording(cell).verdict == Verdict::Open
}

impl Shape {
    fn of_header(cell: &Cell) -> Self {
        let parts = parts_of(&cell.header);
        let has = |part| parts.contains(&part);
        let topic = topic(cell);
        // The header asks for a grade of secrecy. It has a name for the grade (`Label`), as 密级 is, or it joins a word
        // for "secret" to one such as "status" (`About`), as 涉密情况 ("secrecy status") does.
        let is_grade =
            has(Part::Label) || ((has(Part::Grade) || has(Part::Secret)) && has(Part::About));
        // A blank under 解密日期 ("date of declassification") is normal: a record that was never secret has no such
        // day. A blank under 开放日期 ("date of opening") is different, since the record may not have been opened.
        let is_end_of_secrecy = topic.asks_for_a_day() && !has(Part::Open);
        Shape {
            topic,
            is_blank_open: judged_role(cell) == Role::Secrecy || is_grade || is_end_of_secrecy,
            asks_of_publishing: has(Part::Publish),
            // A word for "use" and one such as "category", with no word from outside the vocabulary of markings.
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
            // Titles, names and days of publishing are no marks, however few distinct values they have.
            Topic::Content | Topic::Name | Topic::DayOfPublishing => false,
            Topic::Access(_) => true,
            // Days of opening differ from row to row, so the limit on distinct values cannot apply to them.
            topic if topic.asks_for_a_day() => true,
            _ => self.values.len() <= MAX_DISTINCT_VALUES,
        }
    }

    /// Takes note of a value and of what it shows about the column. Blanks and repeated values show nothing new.
    fn learn(&mut self, cell: &Cell) {
        if is_dash(&cell.value) || !self.may_be_about_access() || self.values.contains(&cell.value)
        {
            return;
        }
        if self.values.len() <= MAX_DISTINCT_VALUES {
            self.values.push(cell.value.clone());
        }
        // A code is one or two ASCII characters, such as `01`; a Chinese character takes three bytes. Codes count as
        // marks only once two of them differ, since a single code sets no row apart.
        let is_code = |value: &String| value.len() <= 2;
        self.has_other_marking |=
            self.names_kinds_of_use && self.values.len() > 1 && self.values.iter().all(is_code);
        self.has_opening |= self.is_a_yes_to_publishing(cell);
        // `Topic::Anything` is a header that says nothing of access. Under it only a value that is wholly a marking is
        // evidence, and a remark that merely mentions secrecy or opening is not.
        if self.topic == Topic::Anything && !is_only_marking(&cell.value) {
            return;
        }
        // `seems_open` is weaker than `Verdict::Open`. It also holds for a hint, such as a past day of opening.
        let Judgement {
            verdict,
            seems_open,
        } = by_wording(cell);
        let parts = parts_of(&cell.value);
        // 已解密 ("declassified") seems open, but is written only beside records that were once secret. So it must not
        // count as a mark of opening, which would cast doubt on the blanks.
        let is_lifting = self.topic == Topic::Anything && parts.contains(&Part::Lift);
        // 缩微胶卷阅览 ("reading on microfilm") seems open because it ends in a word for use. But its other words say
        // how the record is used, and not whether it may be.
        let is_way_of_use = parts.last() == Some(&Part::Use) && !is_all_known(&cell.value);
        self.has_opening |= seems_open && !is_lifting && !is_way_of_use;
        self.has_other_marking |= verdict.withholds() || is_lifting;
    }

    /// Whether the cell is a bare yes or a tick under a header such as 可上网 ("may go online"). Such a header is too
    /// vague to get a topic about access, so judging the cell by its wording does not find this mark of opening.
    fn is_a_yes_to_publishing(&self, cell: &Cell) -> bool {
        self.asks_of_publishing && self.topic == Topic::Anything && {
            let parts = parts_of(&cell.value);
            !parts.is_empty() && parts.iter().all(|&part| part == Part::Yes)
        }
    }

    /// Whether a cell that says nothing by itself is a doubt in this column.
    ///
    /// What a blank means depends on which records the keeper marks. If the open records are marked, a blank record has
    /// not been opened, and is a doubt. If only the closed records are marked, a blank record is an ordinary one.
    ///
    /// A value that is not understood is a doubt among marks of either kind. The keeper wrote it in a column for marks,
    /// so it is probably one more mark, and it may mean "closed".
    fn doubts(&self, is_blank: bool) -> bool {
        let is_among_marks = match is_blank {
            true => self.has_opening && !self.is_blank_open,
            false => self.has_opening || self.has_other_marking,
        };
        is_among_marks && self.may_be_about_access()
    }
}

impl ColumnShapes {
    /// Adds a row's values to the shapes of their columns.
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
    ///
    /// For [`ColumnShapes::missed_doubts`], this also remembers the first blank and the first meaningless value that it
    /// lets pass in each column.
    pub fn doubts(&mut self, row: &Row) -> Vec<Marking> {
        let mut doubts = Vec::new();
        for cell in row.cells.iter().filter(|cell| may_hold_marks(cell)) {
            let shape = self.by_header.get_mut(&cell.header);
            let Some(shape) = shape.filter(|shape| shape.may_be_about_access()) else {
                continue;
            };
            let is_blank = is_dash(&cell.value);
            // The day on which a record was opened often goes unrecorded. That is no doubt if another cell of the row
            // says that the record is open.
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

    /// Reads an archive's list that has a code, a title and the column `header`, with one row for each of the `values`,
    /// which `|` separates. Returns one character for each row: `*` if it is withheld, and `.` if it is public. Commas
    /// in `header` and in a row's value make further columns.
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
            // "Open" under "destination" casts doubt on "keep for reference" and on a blank.
            ("去向", "开放|存查|开放|", ".*.*"),
            // "Secret" under "column nine" casts doubt on "first class", but not on a blank.
            ("栏九", "甲等|机密|", "**."),
            // A blank or a dash is a doubt beside a yes under "is it open?".
            ("是否开放", "|是|—", "*.*"),
            // A past "date of opening" casts doubt on "to be discussed" and on a blank.
            ("开放日期", "1990-01-01|待议|", ".**"),
            // A tick under "may go online" casts doubt on a blank and on "no".
            ("可上网", "√||否", ".**"),
            // Codes under "category of use" are doubts, but numbers under "times used" are not.
            ("利用类别", "01|03", "**"),
            ("利用次数", "1|3", ".."),
            // "Reading on microfilm" under "way of use" is no mark of opening.
            ("利用方式", "缩微胶卷阅览|数字副本|", "..."),
            // Only the closed record is marked, as "controlled", so the blank is an ordinary record.
            ("开放标识", "|控制", ".*"),
            // A blank is normal under "grade of secrecy", and under "date of declassification".
            ("密级", "公开||/", "..."),
            ("解密日期", "1990-01-01|", ".."),
            // Under "other", "declassified" casts no doubt on a blank.
            ("其他", "已解密|", ".."),
            // "The original has been opened for display" is a remark, so "damaged" and a blank pass.
            ("其他", "原件已开放展出|残|", "..."),
            // Under "discipline", "control" is a subject, as "geology" is.
            ("学科", "控制|地质", ".."),
            // Nine distinct values are too many for a column of marks.
            ("其他", "开放|a|b|c|d|e|f|g|h|", ".........."),
            // "Notes" is a known column, so "opened" in it says nothing of the other rows.
            ("备注", "已开放|残|", "..."),
        ] {
            assert_eq!(withheld(header, values), expected, "{header}: {values}");
        }
    }

    #[test]
    fn a_mark_of_opening_answers_for_a_missing_day_of_opening_and_for_no_other_blank() {
        for (headers, values, expected) in [
            // "Open" excuses a blank day. The third row has neither, and the fourth row's day is still to come.
            ("开放标识,开放日期", "开放,|开放,1990|,|开放,2999", "..**"),
            // A "public" grade of secrecy does not excuse a blank day.
            ("密级,开放日期", "公开,1990|公开,", ".*"),
            // "Open" does not excuse a blank under "is it online?", or under "scope of disclosure".
            ("开放标识,是否上网", "开放,是|开放,", ".*"),
            ("开放标识,公开范围", "开放,公开|开放,", ".*"),
        ] {
            assert_eq!(withheld(headers, values), expected, "{headers}: {values}");
        }
    }
}

//! Tracks what the lines between a sheet's records say about those records: titles, section headings, forms and
//! footnotes.
//!
//! A marking such as 二、不开放档案 ("2. Closed records") holds for the rows below it, until another marking replaces
//! it. [`Headings::apply`] adds the markings in force to each row as extra cells, so that they are judged like any
//! other cell. A form also passes fields such as 全宗号 ("fonds number") down to its rows. A footnote holds for the
//! rows above it, so [`Headings::read`] returns its marking to the caller, who still has those rows.

use super::form::{FormLine, is_inherited};
use super::header::line_text;
use crate::markings::{heading_cell, judge};
use crate::rules::Rules;
use crate::table::{Cell, Row, Table, column};
use crate::text::plain;
use crate::verdict::Verdict;

/// Words by which a line under some records refers to those records. They mean "the above" or "this table", "list",
/// "page" or "volume".
const UPWARD_WORDS: [&str; 10] = [
    "以上",
    "上述",
    "上列",
    "上表",
    "本表",
    "本目录",
    "本页",
    "本册",
    "above",
    "this list",
];
/// Words by which a line refers to the records below it.
const DOWNWARD_WORDS: [&str; 5] = ["以下", "下列", "下表", "below", "following"];
/// Words that start a note. The Chinese ones mean "note", "remark" or "explanation".
const NOTE_PREFIXES: [&str; 6] = ["注", "备注", "附注", "说明", "note", "*"];

/// The markings and the form that stand over the next record.
#[derive(Default)]
pub(super) struct Headings {
    /// The marking in the sheet's name, or in its printed header or footer. Nothing inside the sheet ends it.
    pub name: Option<Cell>,
    /// The marking in the table's title. Only another title ends it.
    title: ActiveMarking,
    /// The marking in a section's heading or in a form. Another marking ends it. If it came from a form, the next form
    /// ends it too.
    section: ActiveMarking,
    /// The latest value of each field that rows inherit from a form.
    form: Vec<Cell>,
    /// Whether any record has been read.
    has_records: bool,
    /// Whether a record has been read since the last line of a form.
    is_form_used: bool,
}

/// The marking, if any, that is in force at one level of headings.
#[derive(Default)]
struct ActiveMarking {
    marking: Option<Cell>,
    verdict: Verdict,
    /// Whether a record has been read under this marking.
    is_used: bool,
    is_from_form: bool,
}

impl ActiveMarking {
    /// Offers the marking of a new line. Lines with no record between them are one heading, in which the strictest
    /// marking holds. After a record, any marking replaces the present one. A line with no marking ends an open
    /// marking, but never one that withholds. An unmarked heading such as "3. Others" under "2. Closed records" may be
    /// a part of that section, so the closure stays.
    fn set(&mut self, marking: Cell, verdict: Verdict, is_from_form: bool) {
        let is_open = self.verdict == Verdict::Open;
        // Verdicts are ordered by strictness: unmarked, open, doubtful, closed.
        let replaces = match self.is_used {
            true => verdict != Verdict::Unmarked || is_open,
            false => verdict > self.verdict,
        };
        if replaces {
            *self = ActiveMarking {
                marking: (verdict != Verdict::Unmarked).then_some(marking),
                verdict,
                is_used: false,
                is_from_form,
            };
        }
    }
}

impl Headings {
    /// Reads a line that is not a record. If the line is a footnote that withholds the records above it, its marking is
    /// returned.
    pub fn read(&mut self, cells: &[String], rules: &Rules) -> Option<Cell> {
        let text = line_text(cells);
        let fields = FormLine::read(cells, rules).fields;
        // The strictest of the whole line and its fields counts. `max_by_key` takes the last of equals, so the reversal
        // makes the earliest win a tie.
        let markings = std::iter::once(heading_cell(&text)).chain(fields.iter().cloned());
        let (verdict, marking) = markings
            .rev()
            .map(|cell| (judge(&cell, rules.access()), cell))
            .max_by_key(|(verdict, _)| *verdict)?;
        let is_form = fields.iter().any(is_inherited);
        if is_form {
            self.take_form(fields);
        }

        let text = plain(&text);
        let points_down = DOWNWARD_WORDS.iter().any(|word| text.contains(word));
        let points_up = UPWARD_WORDS.iter().any(|word| text.contains(word));
        let is_note = NOTE_PREFIXES.iter().any(|word| text.starts_with(word));
        // A footnote follows some records. It either points up at them, or starts like a note and does not point down.
        let is_footnote = self.has_records && (points_up || (is_note && !points_down));
        // A footnote that withholds also holds for later rows, unless it says "above" (以上, 上述) and not "below".
        let says_only_above = text.contains("上") && !points_down;
        let holds_below = !is_footnote || (verdict.withholds() && !says_only_above);
        if holds_below {
            // A title is kept apart from a section's heading, so that an open section cannot end a closed title. A line
            // is a title if it stands above all records or names a list, unless it has the look of a section.
            let is_section = is_form || points_down || is_numbered(&text);
            let is_title = !is_section && (!self.has_records || is_name_of_list(&text));
            let active = match is_title {
                true => &mut self.title,
                false => &mut self.section,
            };
            active.set(marking.clone(), verdict, is_form);
        }
        (is_footnote && verdict.withholds()).then_some(marking)
    }

    /// Stores the fields that rows inherit. If this line starts a new form, the previous form's marking ends.
    fn take_form(&mut self, fields: Vec<Cell>) {
        let starts_new_form = std::mem::take(&mut self.is_form_used);
        if starts_new_form && self.section.is_from_form && self.section.is_used {
            self.section = ActiveMarking::default();
        }
        for mut field in fields.into_iter().filter(is_inherited) {
            // The 档号 ("reference code") on a form is the code of the archival file, and the rows below are the items
            // in that file.
            if field.is(column::REFERENCE_CODE) {
                field.column = Table::ArchiveList.named(column::FILE_REFERENCE_CODE);
                field.header = column::FILE_REFERENCE_CODE.into();
            }
            self.form.retain(|known| known.column != field.column);
            self.form.push(field);
        }
    }

    /// Whether a form has given a value for the rows to inherit.
    pub fn has_form(&self) -> bool {
        self.form.iter().any(|field| !field.value.is_empty())
    }

    /// A heading that withholds and that no record has followed. At the end of a sheet, such a heading can only be
    /// meant for the records above it.
    pub fn unused_marking(&self) -> Option<&Cell> {
        let mut levels = [&self.title, &self.section].into_iter();
        let unused = levels
            .find(|active| !active.is_used && !active.is_from_form && active.verdict.withholds());
        unused?.marking.as_ref()
    }

    /// Adds the markings in force to a record. An archival record also gets the form's fields where it has no value of
    /// its own.
    pub fn apply(&mut self, row: &mut Row, rules: &Rules) {
        if matches!(row.table, Table::ArchiveList | Table::Codes) {
            for field in self.form.iter().filter(|field| !field.value.is_empty()) {
                let mut cells = row.cells.iter_mut();
                match cells.find(|cell| cell.column == field.column) {
                    Some(own) if own.value.is_empty() => own.value.clone_from(&field.value),
                    Some(_) => {}
                    None => row.cells.push(field.clone()),
                }
            }
        }
        row.cells.extend(self.name.clone());
        for active in [&mut self.title, &mut self.section] {
            // An open heading is not the record's own marking. It is added only if the settings require every public
            // record to be marked open.
            if active.verdict.withholds() || rules.access().require_open {
                row.cells.extend(active.marking.clone());
            }
            active.is_used = true;
        }
        self.has_records = true;
        self.is_form_used = true;
    }
}

/// Whether a text starts with the number of a section, as 二、不开放档案 ("2. Closed records"), (2) 控制部分 ("(2)
/// Controlled part") and 第二部分 ("Part two") do.
pub(super) fn is_numbered(text: &str) -> bool {
    let is_numeral = |c: char| c.is_ascii_digit() || "一二三四五六七八九十".contains(c);
    let number = text.trim_start_matches(['(', '（', '第']);
    let rest = number.trim_start_matches(is_numeral);
    rest.len() < number.len() && rest.starts_with(['、', '.', '．', ')', '）', '部'])
}

/// Whether a text is the title of a list, such as 控制档案目录 ("catalogue of controlled records"). A remark in
/// brackets may follow.
pub(super) fn is_name_of_list(text: &str) -> bool {
    let name = text.split(['(', '【', '[']).next().unwrap_or_default();
    ["目录", "清单", "清册", "一览表", "list", "catalogue"]
        .iter()
        .any(|ending| name.trim_end().ends_with(ending))
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    /// The titles that are read from a sheet, with `*` after each that is withheld. In `sheet`, `/` ends a line and `H`
    /// stands for the header.
    fn read(sheet: &str) -> String {
        titles(
            sheet
                .replace('/', "\n")
                .replace('H', "档号,题名,日期")
                .as_bytes(),
        )
        .join(" ")
    }

    #[test]
    fn a_marking_over_a_table_closes_the_rows_below_and_a_rule_about_markings_does_not() {
        // Each of these says that the list is classified, controlled, internal, not open or not yet graded.
        let closing = "涉密文件目录|开放标识：控制|是否公开：否|密级：待定|内部资料 注意保密|以下为不开放档案|某县档案馆2019年度涉密档案目录|\
                       未開放檔案目錄|二、控制档案|档案目录【机密】|2019涉密|控制|Restricted records";
        for line in closing.split('|') {
            assert_eq!(read(&format!("{line}/H/1,甲")), "甲*", "{line}");
        }
        // These only mention such words: "disease control", "secret societies", "contains no classified documents",
        // "unclassified", "Secrecy Bureau", "classified documents must not be entered", and an open or a blank grade.
        let innocent = "疾病预防控制档案目录|秘密会社档案目录|本表不含涉密文件|非涉密文件目录|保密局档案目录|注：涉密文件不得录入|密级：公开|密级：";
        for line in innocent.split('|') {
            assert_eq!(read(&format!("{line}/H/1,甲")), "甲", "{line}");
        }
    }

    #[test]
    fn a_marking_reaches_the_rows_that_it_is_meant_for() {
        // 甲, 乙, 丙 and 丁 are titles, like A, B, C and D. In the first case, "register of classified documents" is a
        // record's title, whereas "the following are closed" is a heading. In the second, "3. Others" does not end "2.
        // Closed records", but "4. Open records" does.
        for (sheet, expected) in [
            (
                "H/1,甲/,涉密文件登记表/,以下为不开放档案/2,乙",
                "甲 涉密文件登记表 乙*",
            ),
            (
                "H/1,甲/,二、不开放档案/2,乙/三、其他/3,丙/,四、开放档案/4,丁",
                "甲 乙* 丙* 丁",
            ),
            // "Note: none of the above is open."
            ("H/1,甲/注：以上档案均不开放/2,乙", "甲* 乙"),
            // "Grade: secret" with no record below it is meant for those above.
            ("H/1,甲/2,乙/密级：机密", "甲* 乙*"),
            // An open title ends a closed title. In the next case, an open form does not. In the one after it, each
            // form's marking ends at the next form.
            ("控制档案目录/H/1,甲/开放档案目录/H/2,乙", "甲* 乙"),
            (
                "涉密档案目录/H/1,甲/档号：A-2,,密级：公开/H/2,乙",
                "甲* 乙*",
            ),
            (
                "档号：A-1,密级：机密/H/1,甲/档号：A-2/H/2,乙/档号：A-3,是否公开：否/H/3,丙",
                "甲* 乙 丙*",
            ),
            // Ditto marks repeat "secret", and a blank does not.
            ("H/1,甲,机密/2,乙,″/3,丙,同前/4,丁,", "甲* 乙* 丙* 丁"),
        ] {
            assert_eq!(read(sheet), expected, "{sheet}");
        }
    }
}

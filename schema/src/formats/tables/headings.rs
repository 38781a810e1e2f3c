//! What the lines between a sheet's records say of the records around them.

use super::form::{FormLine, is_inherited};
use crate::markings::{heading_cell, judge};
use crate::rules::Rules;
use crate::table::{Cell, Row, Table, column};
use crate::text::plain;
use crate::verdict::Verdict;

const UPWARD: [&str; 10] = [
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
const DOWNWARD: [&str; 5] = ["以下", "下列", "下表", "below", "following"];
const NOTE_LEADS: [&str; 6] = ["注", "备注", "附注", "说明", "note", "*"];

#[derive(Default)]
pub(super) struct Headings {
    /// From the name of the sheet, or its printed header or footer. Nothing inside the sheet lifts it.
    pub name: Option<Cell>,
    /// From the table's title. Only another title lifts it.
    title: Slot,
    /// From a section's heading or a form. Only another marking lifts it, or the next form if it is a form's.
    section: Slot,
    form: Vec<Cell>,
    /// Whether a record has been read at all, and since the form's last field.
    has_records: bool,
    is_form_used: bool,
}

#[derive(Default)]
struct Slot {
    marking: Option<Cell>,
    verdict: Verdict,
    /// Whether a record has been read under it.
    is_used: bool,
    is_from_form: bool,
}

impl Slot {
    /// Lines with no record between them are one heading, and the strictest holds.
    fn set(&mut self, marking: Cell, verdict: Verdict, is_from_form: bool) {
        let ends_an_opening = self.verdict == Verdict::Open;
        let replaces = match self.is_used {
            true => verdict != Verdict::Unmarked || ends_an_opening,
            false => verdict > self.verdict,
        };
        if replaces {
            *self = Slot {
                marking: (verdict != Verdict::Unmarked).then_some(marking),
                verdict,
                is_used: false,
                is_from_form,
            };
        }
    }
}

impl Headings {
    /// Reads a line that is no record. Returns its marking if that closes the records above it.
    pub fn read(&mut self, cells: &[String], rules: &Rules) -> Option<Cell> {
        let filled = cells.iter().filter(|cell| !cell.is_empty());
        let text = filled.map(String::as_str).collect::<Vec<_>>().join(" ");
        let fields = FormLine::read(cells, rules).fields;
        let markings = [heading_cell(&text)]
            .into_iter()
            .chain(fields.iter().cloned());
        let (verdict, marking) = markings
            .rev()
            .map(|cell| (judge(&cell, rules.access()), cell))
            .max_by_key(|(verdict, _)| *verdict)?;
        let is_form = fields.iter().any(is_inherited);
        if is_form {
            self.take_form(fields);
        }

        let text = plain(&text);
        let looks_down = DOWNWARD.iter().any(|word| text.contains(word));
        let looks_up = UPWARD.iter().any(|word| text.contains(word));
        let is_note = NOTE_LEADS.iter().any(|lead| text.starts_with(lead));
        let is_footnote = self.has_records && (looks_up || (is_note && !looks_down));
        let is_only_upward =
            is_footnote && (text.contains("上") && !looks_down || !verdict.withholds());
        let is_section = is_form || looks_down || is_numbered(&text);
        if !is_only_upward {
            let is_title = !is_section && (!self.has_records || is_name_of_list(&text));
            let slot = if is_title {
                &mut self.title
            } else {
                &mut self.section
            };
            slot.set(marking.clone(), verdict, is_form);
        }
        (is_footnote && verdict.withholds()).then_some(marking)
    }

    fn take_form(&mut self, fields: Vec<Cell>) {
        if std::mem::take(&mut self.is_form_used)
            && self.section.is_from_form
            && self.section.is_used
        {
            self.section = Slot::default();
        }
        for mut field in fields.into_iter().filter(is_inherited) {
            // The code on a form is that of the file whose items it lists.
            if field.is(column::REFERENCE_CODE) {
                field.column = Table::ArchiveList.named(column::FILE_REFERENCE_CODE);
                field.header = column::FILE_REFERENCE_CODE.into();
            }
            self.form.retain(|known| known.column != field.column);
            self.form.push(field);
        }
    }

    pub fn has_form(&self) -> bool {
        self.form.iter().any(|field| !field.value.is_empty())
    }

    /// A marking that no record has followed, which can only be meant for those above it.
    pub fn unused_marking(&self) -> Option<&Cell> {
        let slots = [&self.title, &self.section].into_iter();
        let mut unused =
            slots.filter(|slot| !slot.is_used && !slot.is_from_form && slot.verdict.withholds());
        unused.next()?.marking.as_ref()
    }

    /// Gives a record what stands over it.
    pub fn apply(&mut self, row: &mut Row, rules: &Rules) {
        if matches!(row.table, Table::ArchiveList | Table::Codes) {
            for field in self.form.iter().filter(|field| !field.value.is_empty()) {
                match row
                    .cells
                    .iter_mut()
                    .find(|cell| cell.column == field.column)
                {
                    Some(own) if own.value.is_empty() => own.value.clone_from(&field.value),
                    Some(_) => {}
                    None => row.cells.push(field.clone()),
                }
            }
        }
        row.cells.extend(self.name.clone());
        for slot in [&mut self.title, &mut self.section] {
            // An open heading is no marking of the record's own, and counts only where one is demanded.
            if slot.verdict.withholds() || rules.access().require_open {
                row.cells.extend(slot.marking.clone());
            }
            slot.is_used = true;
        }
        self.has_records = true;
        self.is_form_used = true;
    }
}

/// As in 二、不开放档案 and (2) 控制部分.
pub(super) fn is_numbered(text: &str) -> bool {
    let is_numeral = |c: char| c.is_ascii_digit() || "一二三四五六七八九十".contains(c);
    let number = text.trim_start_matches(['(', '（', '第']);
    let rest = number.trim_start_matches(is_numeral);
    rest.len() < number.len() && rest.starts_with(['、', '.', '．', ')', '）', '部'])
}

pub(super) fn is_name_of_list(text: &str) -> bool {
    let name = text
        .split(['(', '【', '['])
        .next()
        .unwrap_or_default()
        .trim_end();
    ["目录", "清单", "清册", "一览表", "list", "catalogue"]
        .iter()
        .any(|ending| name.ends_with(ending))
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    /// `/` ends a line, and `H` is the header.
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
        let closing = "涉密文件目录|开放标识：控制|是否公开：否|密级：待定|内部资料 注意保密|以下为不开放档案|某县档案馆2019年度涉密档案目录|\
                       未開放檔案目錄|二、控制档案|档案目录【机密】|2019涉密|控制|Restricted records";
        for line in closing.split('|') {
            assert_eq!(read(&format!("{line}/H/1,甲")), "甲*", "{line}");
        }
        let innocent = "疾病预防控制档案目录|秘密会社档案目录|本表不含涉密文件|非涉密文件目录|保密局档案目录|注：涉密文件不得录入|密级：公开|密级：";
        for line in innocent.split('|') {
            assert_eq!(read(&format!("{line}/H/1,甲")), "甲", "{line}");
        }
    }

    #[test]
    fn a_marking_reaches_the_rows_that_it_is_meant_for() {
        for (sheet, expected) in [
            (
                "H/1,甲/,涉密文件登记表/,以下为不开放档案/2,乙",
                "甲 涉密文件登记表 乙*",
            ),
            (
                "H/1,甲/,二、不开放档案/2,乙/三、其他/3,丙/,四、开放档案/4,丁",
                "甲 乙* 丙* 丁",
            ),
            ("H/1,甲/注：以上档案均不开放/2,乙", "甲* 乙"),
            ("H/1,甲/2,乙/密级：机密", "甲* 乙*"),
            ("控制档案目录/H/1,甲/开放档案目录/H/2,乙", "甲* 乙"),
            (
                "涉密档案目录/H/1,甲/档号：A-2,,密级：公开/H/2,乙",
                "甲* 乙*",
            ),
            (
                "档号：A-1,密级：机密/H/1,甲/档号：A-2/H/2,乙/档号：A-3,是否公开：否/H/3,丙",
                "甲* 乙 丙*",
            ),
            ("H/1,甲,机密/2,乙,″/3,丙,同前/4,丁,", "甲* 乙* 丙* 丁"),
        ] {
            assert_eq!(read(sheet), expected, "{sheet}");
        }
    }
}

//! Checks a row against the rules for its table's columns, which are loaded from `data/rules/columns.tsv`.

use std::sync::LazyLock;

use super::clause::cited;
use super::comparisons::Subject;
use super::condition;
use super::form::{Form, severity_of};
use super::messages::{missing, repeated, unknown_code, wrong_form};
use crate::codes::{CodeTable, code_label, data_rows, language_code};
use crate::entry::Entry;
use crate::finding::{Finding, Rule, Severity};
use crate::marc::Need;
use crate::message::excerpt;
use crate::profile::Profile;
use crate::profiles::split_list;
use crate::say;
use crate::status::Status;
use crate::table::{Cell, Column, Evidence, Role, Row, Table};
use crate::text::{narrow, split_outside_brackets, squeeze};
use crate::values::{Scheme, Sheet, StandardNumber, parse_scales};
use crate::vocabulary::{change_of, level_of, status_under};

pub(super) const DATA: &str = include_str!("../../data/rules/columns.tsv");

/// What a standard asks of one column.
struct ColumnRule {
    column: &'static Column,
    clause: &'static str,
    need: Need,
    /// Whether a list may do without the column altogether, as GB/T 22373 (5) allows outside its core.
    may_be_dropped: bool,
    count: Count,
    /// The name of a [`Form`], or `codes:` and the name of a code table, or empty.
    form: &'static str,
    /// How grave a code is that the table does not list.
    severity_of_code: Severity,
}

/// How many values a column may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Count {
    One,
    /// One cell, whose text may have any punctuation.
    OneText,
    /// Any number, with semicolons between them.
    Many,
    Unlimited,
}

static RULES: LazyLock<Vec<ColumnRule>> = LazyLock::new(|| {
    let rule = |[table, name, clause, need, count, form, severity]: [&'static str; 7]| {
        let mut columns = Table::from_code(table)?.columns();
        Some(ColumnRule {
            column: columns.find(|column| column.label.zh == name)?,
            clause,
            need: Need::from_mark(need.trim_end_matches('?')),
            may_be_dropped: need.ends_with('?'),
            count: match count {
                "1" => Count::One,
                "T" => Count::OneText,
                "N" => Count::Many,
                _ => Count::Unlimited,
            },
            form,
            severity_of_code: severity_of(severity),
        })
    };
    data_rows(DATA).filter_map(rule).collect()
});

fn rules_of(table: Table) -> impl Iterator<Item = &'static ColumnRule> + Clone {
    RULES.iter().filter(move |rule| rule.column.table == table)
}

/// The clause that defines a column. Empty if there is none.
pub(super) fn clause_of(table: Table, name: &str) -> &'static str {
    let rule = rules_of(table).find(|rule| rule.column.label.zh == name);
    // DD 2019-13 defines each table in one clause.
    let of_table = || {
        rules_of(table)
            .next()
            .filter(|_| table.profile() == Profile::Geoscience)
    };
    rule.or_else(of_table).map_or("", |rule| rule.clause)
}

pub(super) fn check(row: &Row, entry: &Entry, findings: &mut Vec<Finding>) {
    let profile = row.table.profile();
    for rule in rules_of(row.table) {
        let faults = rule.faults_in(row).into_iter();
        findings.extend(faults.map(|fault| fault.citing(cited(profile, rule.clause))));
    }
    let has_form = |cell: &Cell| {
        rules_of(row.table).any(|rule| !rule.form.is_empty() && rule.applies_to(cell))
    };
    for fault in row
        .filled()
        .filter(|cell| !has_form(cell))
        .filter_map(check_role)
    {
        let clause = cited(profile, clause_of(row.table, &fault.field));
        findings.push(fault.citing(clause));
    }
    condition::check(Subject::Row(row, entry), findings);
}

impl ColumnRule {
    fn applies_to(&self, cell: &Cell) -> bool {
        cell.column
            .is_some_and(|column| std::ptr::eq(column, self.column))
    }

    fn faults_in(&self, row: &Row) -> Vec<Finding> {
        let label = self.column.label;
        if !self.is_given(row) {
            let is_dropped =
                self.may_be_dropped && !row.cells.iter().any(|cell| self.applies_to(cell));
            return Vec::from_iter(missing(label.zh, "", label, self.need).filter(|_| !is_dropped));
        }
        // A word such as 无 ("none") is a fair entry in a column that need not be filled.
        let is_checked = |cell: &&Cell| cell.has_value() || self.need == Need::Mandatory;
        let own = row
            .filled()
            .filter(|cell| self.applies_to(cell) && !row.overrules(cell));
        let cells = Vec::from_iter(own.filter(is_checked));
        let has_several = match self.count {
            Count::One if cells.iter().any(|cell| pieces(cell).len() > 1) => true,
            Count::One | Count::OneText => {
                let certain = Vec::from_iter(cells.iter().filter(|cell| !cell.is_unsure()));
                certain
                    .windows(2)
                    .any(|pair| pair[0].value != pair[1].value)
            }
            Count::Many | Count::Unlimited => false,
        };
        if has_several {
            return vec![Finding::warning(
                label.zh,
                Rule::Duplicate,
                repeated("", label),
            )];
        }
        let first_fault = |cell: &Cell| match self.count {
            Count::Many => pieces(cell)
                .into_iter()
                .find_map(|piece| self.fault_in(piece, cell)),
            _ => self.fault_in(&cell.value, cell),
        };
        cells.into_iter().filter_map(first_fault).collect()
    }

    /// A mandatory column may be replaced by another: the title by that of the archival file (案卷题名), an archive's
    /// date by its year (年度), and the reference code by its parts.
    fn is_given(&self, row: &Row) -> bool {
        let has = |role| row.value(role).is_some();
        match self.column.role {
            // Without a column of titles, another has been taken for it by a guess.
            Role::Title if row.table.profile() == Profile::Geoscience => {
                (row.cell(Role::Title)).is_some_and(|cell| cell.evidence < Evidence::Hint)
            }
            Role::Title => has(Role::Title),
            Role::Date if row.table == Table::ArchiveList => {
                has(Role::Date) || has(Role::SecondDate)
            }
            Role::ReferenceCode => {
                has(Role::ReferenceCode) || has(Role::FileCode) || has(Role::CodePart)
            }
            _ => row.filled().any(|cell| cell.name() == self.column.label.zh),
        }
    }

    /// The fault in one value of a cell, if it has any.
    fn fault_in(&self, value: &str, cell: &Cell) -> Option<Finding> {
        let label = self.column.label;
        if let Some(table) = self.form.strip_prefix("codes:") {
            return self.fault_in_code(value, cell, table);
        }
        let form = Form::named(self.form).filter(|form| !form.fits(value))?;
        let message = wrong_form("", label, value, form);
        Some(Finding::new(
            label.zh,
            Rule::Invalid,
            form.severity,
            message,
        ))
    }

    fn fault_in_code(&self, value: &str, cell: &Cell, table: &str) -> Option<Finding> {
        let label = self.column.label;
        let is_language = table.ends_with("language");
        let mut code = cell.code_of(value);
        if is_language && code_label(table, &code).is_none() {
            code = language_code(&code);
        }
        if code_label(table, &code).is_none() {
            let message = unknown_code("", label, value, CodeTable::named(table)?);
            return Some(Finding::new(
                label.zh,
                Rule::Invalid,
                self.severity_of_code,
                message,
            ));
        }
        // The standards' own examples put the name in brackets after a code. GB/T 22373 allows every code of ISO 639.
        let written = squeeze(value);
        let written = written.split('(').next().unwrap_or_default();
        let is_iso_code = table == "language" && written.len() <= 3 && written.is_ascii();
        let value = excerpt(value);
        let message = say!(
            "“{value}”应写作一个代码，即 {code}",
            "“{value}” should be written as one code, {code}"
        );
        (written != code && !is_iso_code)
            .then(|| Finding::warning(label.zh, Rule::Invalid, message))
    }
}

/// The values that a cell lists with semicolons between them.
fn pieces(cell: &Cell) -> Vec<&str> {
    split_outside_brackets(&cell.value, |c| matches!(c, ';' | '；'))
}

/// Checks that a value makes sense for its role. This serves for the cells whose standard prescribes no form.
fn check_role(cell: &Cell) -> Option<Finding> {
    let value = excerpt(&cell.value);
    let error = |message| Some(Finding::error(cell.name(), Rule::Invalid, message));
    let warning = |message| Some(Finding::warning(cell.name(), Rule::Invalid, message));
    let starts_with = |is_wanted: fn(char) -> bool| cell.value.starts_with(is_wanted);
    let is_sheet = |number| Sheet::parse(number).is_some();
    let table = cell.column.map_or("", |column| column.codes);
    let unlisted = |piece: &&str| code_label(table, &cell.code_of(piece)).is_none();
    match cell.role() {
        Role::ThesisAccess => {
            let code = split_list(cell).into_iter().find(unlisted)?;
            error(unknown_code(
                "",
                cell.column?.label,
                code,
                CodeTable::named(table)?,
            ))
        }
        Role::RecordStatus if change_of(&cell.value).is_none() => error(say!(
            "“{value}”应为新增、修改或删除",
            "“{value}” should be 新增, 修改 or 删除"
        )),
        Role::Level if level_of(&cell.value).is_none() => error(say!(
            "“{value}”应为全宗、类别、案卷或文件",
            "“{value}” should be 全宗, 类别, 案卷 or 文件"
        )),
        Role::Status if status_under(&cell.header, &cell.value) == Status::Other => warning(say!(
            "“{value}”不是现行、即将实施、试行、草案或废止",
            "“{value}” is none of 现行, 即将实施, 试行, 草案 and 废止"
        )),
        Role::StandardNumber if StandardNumber::parse(&cell.value).is_none() => warning(say!(
            "“{value}”不是 GB/T 958-1989 的形式",
            "“{value}” is not in the form GB/T 958-1989"
        )),
        Role::Class(Some(Scheme::Ics)) if !starts_with(char::is_numeric) => error(say!(
            "“{value}”不是 01.140.20 形式的 ICS 号",
            "“{value}” is no ICS number such as 01.140.20"
        )),
        Role::Class(Some(Scheme::Ccs)) if !starts_with(|c| narrow(c).is_ascii_alphabetic()) => {
            error(say!(
                "“{value}”不是 A14 形式的中国标准分类号",
                "“{value}” is no CCS number such as A14"
            ))
        }
        Role::Scale if parse_scales(&cell.value).is_empty() => error(say!(
            "“{value}”不是 50000 或 1:5万 形式的比例尺",
            "“{value}” is no scale such as 50000 or 1:5万"
        )),
        Role::SheetNumber if !split_list(cell).into_iter().all(is_sheet) => warning(say!(
            "“{value}”不是 J50E001010 或 J-50-5-B 形式的图幅号",
            "“{value}” is no sheet number such as J50E001010 or J-50-5-B"
        )),
        _ => None,
    }
}

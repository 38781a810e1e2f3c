//! Checks a row against the columns that `data/columns.tsv` defines for its table: mandatory columns, codes, lengths,
//! and the form that each role requires.

use super::faults::{missing, unknown_code, wrong_length};
use crate::codes::{CodeTable, code_label, language_code};
use crate::finding::{Finding, Rule};
use crate::message::excerpt;
use crate::profile::Profile;
use crate::profiles::split_list;
use crate::table::{Cell, Column, Role, Row, Table, column};
use crate::text::{narrow, squeeze};
use crate::values::{Scheme, Sheet, StandardNumber, parse_scales};
use crate::vocabulary::{change_of, level_of, status_under};
use crate::{Status, say};

pub(super) fn check(row: &Row, findings: &mut Vec<Finding>) {
    // A mandatory column may be replaced by another: the title by that of the archival file (案卷题名), an archive's
    // date by its year (年度), and the reference code by its parts. Both kinds of title have `Role::Title`, and the
    // year has `Role::SecondDate`.
    let has = |role| row.value(role).is_some();
    let is_given = |column: &Column| match column.role {
        Role::Title => has(Role::Title),
        Role::Date if row.table == Table::ArchiveList => has(Role::Date) || has(Role::SecondDate),
        Role::ReferenceCode => {
            has(Role::ReferenceCode) || has(Role::FileCode) || has(Role::CodePart)
        }
        _ => row.filled().any(|cell| cell.name() == column.label.zh),
    };
    let absent = row.table.columns().filter(|column| !is_given(column));
    findings.extend(
        absent.filter_map(|column| missing(column.label.zh, "", column.label, column.need)),
    );
    if row.table == Table::Standards {
        check_alternatives(row, findings);
    }
    findings.extend(
        row.filled()
            .filter_map(|cell| check_cell(row.table, cell, cell.column?)),
    );
}

/// GB/T 22373, which says how to catalogue standards, requires at least one of a standard's three names (clause 6.2.9).
/// It also requires a class (7.2.42), in either the international scheme ICS or the Chinese scheme CCS.
fn check_alternatives(row: &Row, findings: &mut Vec<Finding>) {
    let lacks = |role| row.value(role).is_none();
    if lacks(Role::Title) && lacks(Role::OtherTitle) {
        let message = say!(
            "中文、原文、英文标准名称至少应有一项",
            "it has no name in Chinese, in English or in its own language"
        );
        findings.push(Finding::error(
            column::CHINESE_STANDARD_NAME.as_str(),
            Rule::Missing,
            message,
        ));
    }
    if lacks(Role::Class(Some(Scheme::Ics))) && lacks(Role::Class(Some(Scheme::Ccs))) {
        let message = say!(
            "ICS号和中国标准分类号至少应有一项",
            "it has neither an ICS nor a CCS number"
        );
        findings.push(Finding::error(
            column::ICS_NUMBER.as_str(),
            Rule::Missing,
            message,
        ));
    }
}

/// The first fault of a cell, if it has any.
fn check_cell(table: Table, cell: &Cell, column: &Column) -> Option<Finding> {
    if let Some(codes) = CodeTable::named(column.codes) {
        return check_codes(cell, column, codes);
    }
    match (cell.role(), column.length) {
        (Role::Id, Some(8)) if table.profile() == Profile::Geoscience => check_dd_id(table, cell),
        (role, Some(length)) if squeeze(&cell.value).chars().count() != length => {
            let message = wrong_length("", column.label, &cell.value, length);
            // A coordinate or a date of another length may still be understood, so that is only a warning.
            let finding = match role {
                Role::Side(_) | Role::Date | Role::SecondDate => Finding::warning,
                _ => Finding::error,
            };
            Some(finding(cell.name(), Rule::Invalid, message))
        }
        _ => check_form(cell),
    }
}

/// Reports the first code in a cell that the column's code table does not list.
fn check_codes(cell: &Cell, column: &Column, codes: &CodeTable) -> Option<Finding> {
    let code_of = |piece| match cell.role() {
        Role::Language => language_code(&cell.code_of(piece)),
        _ => cell.code_of(piece),
    };
    let mut listed = split_list(cell).into_iter().map(code_of);
    let unknown = listed.find(|code| code_label(column.codes, code).is_none())?;
    // Under the geoscience standard DD 2019-13, a catalogue can add its own institutions and journals, in tables 1 and
    // 9. So a code of the right length is accepted here, and is checked later against the whole catalogue.
    let may_be_added = matches!(column.codes, "institution" | "journal")
        && column.length.is_none_or(|length| length == unknown.len());
    let message = || unknown_code("", column.label, &unknown, codes);
    (!may_be_added).then(|| Finding::error(cell.name(), Rule::Invalid, message()))
}

/// In DD 2019-13 an id has eight characters, and starts with the letters of its table. A holding has the id of the
/// record that is held, which may be from any table.
fn check_dd_id(table: Table, cell: &Cell) -> Option<Finding> {
    let owner = Table::of_dd_id(&squeeze(&cell.value));
    let fits = owner.is_some_and(|owner| owner == table || table == Table::Holdings);
    let value = excerpt(&cell.value);
    let message = say!(
        "“{value}”应为本表的类别字母加数字，共 8 位，如 S0000001",
        "“{value}” should be the table's letters and then digits, 8 characters in all, as in S0000001"
    );
    (!fits).then(|| Finding::error(cell.name(), Rule::Invalid, message))
}

/// Checks that a value has the form that its role requires.
fn check_form(cell: &Cell) -> Option<Finding> {
    let value = excerpt(&cell.value);
    let error = |message| Some(Finding::error(cell.name(), Rule::Invalid, message));
    let warning = |message| Some(Finding::warning(cell.name(), Rule::Invalid, message));
    let starts_with = |is_wanted: fn(char) -> bool| cell.value.starts_with(is_wanted);
    let is_sheet = |number| Sheet::parse(number).is_some();
    match cell.role() {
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

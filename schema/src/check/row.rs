//! A row against its table's columns.

use super::faults::{missing, unknown_code, wrong_length};
use crate::codes::{CodeTable, code_label, language_code};
use crate::finding::{Finding, Rule};
use crate::message::excerpt;
use crate::profile::Profile;
use crate::profiles::{change_of, level_of, split_list, status_of};
use crate::table::{Cell, Column, Role, Row, Table, column};
use crate::text::{narrow, squeeze};
use crate::values::{Scheme, Sheet, StandardNumber, parse_scales};
use crate::{Status, say};

pub(super) fn check(row: &Row, findings: &mut Vec<Finding>) {
    // An end date or a file's title meets the need for a date or a title.
    let is_given = |column: &Column| match column.role {
        Role::Title => row.value(Role::Title).is_some(),
        Role::Date if row.table == Table::ArchiveList => [Role::Date, Role::SecondDate]
            .into_iter()
            .any(|role| row.value(role).is_some()),
        Role::ReferenceCode => row
            .value(Role::ReferenceCode)
            .or(row.value(Role::FileCode))
            .or(row.value(Role::CodePart))
            .is_some(),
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

/// GB/T 22373 wants one of three names (6.2.9), and one of two classes (7.2.42).
fn check_alternatives(row: &Row, findings: &mut Vec<Finding>) {
    if row
        .value(Role::Title)
        .or(row.value(Role::OtherTitle))
        .is_none()
    {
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
    if [Scheme::Ics, Scheme::Ccs]
        .into_iter()
        .all(|scheme| row.value(Role::Class(Some(scheme))).is_none())
    {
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

fn check_cell(table: Table, cell: &Cell, column: &Column) -> Option<Finding> {
    let name = cell.name();
    let value = excerpt(&cell.value);
    let error = |message| Some(Finding::error(name, Rule::Invalid, message));
    let warning = |message| Some(Finding::warning(name, Rule::Invalid, message));
    let is_dd = table.profile() == Profile::Geoscience;
    if let Some(codes) = CodeTable::named(column.codes) {
        let code_of = |piece| {
            if cell.role() == Role::Language {
                language_code(&cell.code_of(piece))
            } else {
                cell.code_of(piece)
            }
        };
        let unknown = split_list(cell)
            .into_iter()
            .map(code_of)
            .find(|code| code_label(column.codes, code).is_none())?;
        return match column.codes {
            // Tables 1 and 9 add institutions and journals; the links to them are checked with the whole catalogue.
            "institution" | "journal"
                if column.length.is_none_or(|length| length == unknown.len()) =>
            {
                None
            }
            _ => error(unknown_code("", column.label, &unknown, codes)),
        };
    }
    match (cell.role(), column.length) {
        (Role::Id, Some(8)) if is_dd => {
            let owner = Table::of_dd_id(&squeeze(&cell.value));
            let fits = owner.is_some_and(|owner| owner == table || table == Table::Holdings);
            error(say!(
                "“{value}”应为本表的类别字母加数字，共 8 位，如 S0000001",
                "“{value}” should be the table's letters and then digits, 8 characters in all, as in S0000001"
            ))
            .filter(|_| !fits)
        }
        // A value that can be read is only in another form than the standard's.
        (_, Some(length)) if squeeze(&cell.value).chars().count() != length => {
            let message = wrong_length("", column.label, &cell.value, length);
            if matches!(cell.role(), Role::Side(_) | Role::Date | Role::SecondDate) {
                warning(message)
            } else {
                error(message)
            }
        }
        (Role::Change, _) if change_of(&cell.value).is_none() => error(say!(
            "“{value}”应为新增、修改或删除",
            "“{value}” should be 新增, 修改 or 删除"
        )),
        (Role::Level, _) if level_of(&cell.value).is_none() => error(say!(
            "“{value}”应为全宗、类别、案卷或文件",
            "“{value}” should be 全宗, 类别, 案卷 or 文件"
        )),
        (Role::Status, _) if status_of(&cell.value) == Status::Other => warning(say!(
            "“{value}”不是现行、即将实施、试行、草案或废止",
            "“{value}” is none of 现行, 即将实施, 试行, 草案 and 废止"
        )),
        (Role::StandardNumber, _) if StandardNumber::parse(&cell.value).is_none() => warning(say!(
            "“{value}”不是 GB/T 958-1989 的形式",
            "“{value}” is not in the form GB/T 958-1989"
        )),
        (Role::Class(Some(Scheme::Ics)), _)
            if !cell.value.starts_with(|c: char| c.is_numeric()) =>
        {
            error(say!(
                "“{value}”不是 01.140.20 形式的 ICS 号",
                "“{value}” is no ICS number such as 01.140.20"
            ))
        }
        (Role::Class(Some(Scheme::Ccs)), _)
            if !cell
                .value
                .starts_with(|c: char| narrow(c).is_ascii_alphabetic()) =>
        {
            error(say!(
                "“{value}”不是 A14 形式的中国标准分类号",
                "“{value}” is no CCS number such as A14"
            ))
        }
        (Role::Scale, _) if parse_scales(&cell.value).is_empty() => error(say!(
            "“{value}”不是 50000 或 1:5万 形式的比例尺",
            "“{value}” is no scale such as 50000 or 1:5万"
        )),
        (Role::SheetNumber, _)
            if split_list(cell)
                .into_iter()
                .any(|sheet| Sheet::parse(sheet).is_none()) =>
        {
            warning(say!(
                "“{value}”不是 J50E001010 或 J-50-5-B 形式的图幅号",
                "“{value}” is no sheet number such as J50E001010 or J-50-5-B"
            ))
        }
        _ => None,
    }
}

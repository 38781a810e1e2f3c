//! Applies the keeper's `[tables]` to the rows of one file.
//!
//! Each formula adds a cell to the row, which is then a candidate like any other, with the best evidence there is. A
//! template must not publish what its column would not, so one that names a private column stops the file.

use std::collections::BTreeSet;

use crate::entry::Kind;
use crate::marking::comparable;
use crate::markings::judge;
use crate::message::{Message, excerpt};
use crate::personal::{certainty_in, is_personal_value, masked};
use crate::rules::Rules;
use crate::say;
use crate::table::{Cell, Evidence, Role, Row, Table, header_key};
use crate::template::Formula;
use crate::vocabulary::kind_of;

/// The formulas for the file or sheet that is being read.
#[derive(Default)]
pub(super) struct Templates {
    formulas: Vec<Formula>,
    /// The headers that were named for this file, and that none of its rows has had so far. The records of JSON or XML
    /// may leave a member out, so a header is missing only if no row has it.
    unseen: BTreeSet<String>,
    seen: BTreeSet<String>,
}

/// The row's own cell under a header. An exact match is preferred, since two headers may differ only in their script.
fn cell_under<'a>(row: &'a Row, header: &str) -> Option<&'a Cell> {
    let own = || row.cells.iter().filter(|cell| !cell.evidence.is_made());
    let by_spelling = || own().find(|cell| comparable(&cell.header) == comparable(header));
    own()
        .find(|cell| cell.header == header)
        .or_else(by_spelling)
}

/// As much of a cell's value as readers would see in the cell itself.
fn public_value(cell: &Cell) -> String {
    if !cell.has_value() || (cell.is_unsure() && is_personal_value(&cell.header, &cell.value)) {
        return String::new();
    }
    masked(&cell.value, certainty_in(cell.role())).unwrap_or_else(|| cell.value.clone())
}

impl Templates {
    /// Takes up the formulas for a file, or for the sheet that `name` names after the file in brackets.
    pub fn choose(&mut self, name: &str, rules: &Rules) {
        self.formulas = rules.formulas_for(name);
    }

    fn headers(&self) -> impl Iterator<Item = &str> {
        self.formulas.iter().flat_map(Formula::headers)
    }

    fn formula(&self, role: Role) -> Option<&Formula> {
        self.formulas
            .iter()
            .find(|formula| formula.column.role == role)
    }

    pub fn give_titles(&self) -> bool {
        self.formula(Role::Title).is_some()
    }

    pub fn constant_kind(&self) -> Option<Kind> {
        kind_of(&self.formula(Role::Kind)?.constant()?)
    }

    /// Whether some template names this header.
    pub fn mention(&self, header: &str) -> bool {
        self.headers()
            .any(|named| comparable(named) == comparable(header))
    }

    /// Whether the templates make titles, and name their columns only by position, as `{#2}` does.
    pub fn go_by_position(&self) -> bool {
        let mut headers = self.headers().peekable();
        self.give_titles() && headers.peek().is_some() && headers.all(|h| h.starts_with('#'))
    }

    /// Whether a constant closes every row.
    pub fn close_all_rows(&self, rules: &Rules) -> bool {
        let closes = |formula: &Formula| {
            let cell = Cell::new(
                formula.column.label.zh,
                Some(formula.column),
                formula.constant().unwrap_or_default(),
            );
            formula.column.role.governs_access()
                && !cell.value.is_empty()
                && judge(&cell, rules.access()).withholds()
        };
        self.formulas.iter().any(closes)
    }

    /// Adds the cells that the formulas make. A list of codes gets only markings, and a table of holdings or
    /// institutions gets nothing.
    pub fn apply(&mut self, row: &mut Row) -> Result<(), Message> {
        let table = row.table;
        let applies = |formula: &&Formula| {
            table.lists_records() || (table == Table::Codes && formula.column.role.governs_access())
        };
        for formula in self.formulas.iter().filter(applies) {
            for header in formula.headers() {
                match cell_under(row, header) {
                    Some(cell) if cell.role() == Role::Private => {
                        return Err(private_column(formula, header));
                    }
                    _ if self.seen.contains(header) => {}
                    Some(_) => self.seen.extend([header.into()]),
                    None => self.unseen.extend([header.into()]),
                }
            }
            let value_under = |header: &str| {
                cell_under(row, header)
                    .map(public_value)
                    .unwrap_or_default()
            };
            // A row without a value gets a blank cell, so that all rows of a table have the same headers.
            let value = formula.value(&value_under).unwrap_or_default();
            let name = formula.column.label.zh;
            let column = row.table.column(&header_key(name)).or(Some(formula.column));
            row.cells.push(Cell {
                evidence: Evidence::Template,
                ..Cell::new(name, column, value)
            });
        }
        Ok(())
    }

    /// Fails at the end of a file if a template has named a column that no row had.
    pub fn check_all_found(&self) -> Result<(), Message> {
        match self.unseen.difference(&self.seen).next() {
            Some(header) => Err(missing_column(header)),
            None => Ok(()),
        }
    }

    /// The fault of a file in which no row could be the header, if the templates were to give it titles.
    pub fn lack_their_columns(&self) -> Option<Message> {
        self.formula(Role::Title)?
            .headers()
            .next()
            .map(missing_column)
    }

    /// Fails if the formulas are about access. They cannot apply to a MARC record, which must not be published just
    /// because a closing constant has passed it by.
    pub fn check_for_marc(&self) -> Result<(), Message> {
        match self
            .formulas
            .iter()
            .find(|f| f.column.role.governs_access())
        {
            Some(Formula { key, .. }) => Err(say!(
                "[tables] 的 {key} 不能用于 MARC 记录；请改用 [access]，或改写文件名模式使其不含此文件",
                "{key} under [tables] cannot apply to MARC records; use [access], or a pattern that leaves this file out"
            )),
            None => Ok(()),
        }
    }
}

fn private_column(Formula { key, .. }: &Formula, header: &str) -> Message {
    let header = excerpt(header);
    say!(
        "[tables] 的 {key} 用到了不公开的列“{header}”；模板只能使用公开的列",
        "{key} under [tables] names the private column “{header}”; a template can use only public columns"
    )
}

fn missing_column(header: &str) -> Message {
    let header = excerpt(header);
    say!(
        "[tables] 的模板用到了“{header}”，但文件中没有这一列",
        "a template under [tables] names “{header}”, but the file has no such column"
    )
}

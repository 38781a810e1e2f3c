//! Chooses a row's title among its candidates, or makes one for a thing that has none.

use crate::table::{Cell, Evidence, Role, Row, Table, column};
use crate::text::{is_han, tidy};
use crate::values::TitleStatement;

/// The cell of the row's title. Readers want the Chinese, so of a title in two scripts that one is taken.
pub(super) fn title_cell(row: &Row) -> Option<&Cell> {
    let best = row.cell(Role::Title)?;
    if best.evidence < Evidence::Header || !best.value.is_ascii() {
        return Some(best);
    }
    let is_chinese = |cell: &&Cell| {
        cell.evidence <= Evidence::Words && cell.is(column::TITLE) && cell.value.contains(is_han)
    };
    row.candidates(Role::Title)
        .into_iter()
        .find(is_chinese)
        .or(Some(best))
}

/// The title with what its cell says after it, if the row has no other place for its creators.
pub(super) fn title_statement(row: &Row) -> Option<TitleStatement<'_>> {
    let is_general = row.table == Table::General
        && row
            .cell(Role::Creator)
            .is_none_or(|cell| cell.evidence.is_made());
    let cell = is_general.then(|| title_cell(row)).flatten()?;
    TitleStatement::split(&cell.value).filter(|_| !cell.evidence.is_made())
}

/// The row's title. A thing that has none, such as a photograph, a specimen or a map sheet, goes by its caption, or
/// else by its place, its subjects and its number.
pub(super) fn title(row: &Row) -> Option<String> {
    if let Some(cell) = title_cell(row) {
        return Some(tidy(
            title_statement(row).map_or(&cell.value, |statement| statement.title),
        ));
    }
    if let Some(title) = row
        .value(Role::OtherTitle)
        .or_else(|| row.named(column::CAPTION))
    {
        return Some(tidy(title));
    }
    // The headers mean "photograph".
    let is_photograph = |cell: &&Cell| {
        cell.is(column::ITEM_NUMBER)
            && ["照片", "相片"]
                .iter()
                .any(|word| cell.header.contains(word))
    };
    let number = row
        .value(Role::SheetNumber)
        .or_else(|| row.named(column::OBJECT_NUMBER));
    let number = number.or_else(|| Some(&row.filled().find(is_photograph)?.value))?;
    let words = [column::PLACE_DESCRIBED, column::SUBJECTS].map(|name| row.named(name));
    let parts: Vec<&str> = words.into_iter().flatten().chain([number]).collect();
    Some(tidy(&parts.join(" ")))
}

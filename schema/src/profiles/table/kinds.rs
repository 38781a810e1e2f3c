//! Tells what kind of thing a row describes: by what it states, by its table, or by the columns that it fills.

use super::titles::title_statement;
use crate::entry::Kind;
use crate::profile::Profile;
use crate::table::{Evidence, Role, Row, Table, column};
use crate::text::plain;
use crate::values::{credited_names, is_dynasty, isbn13, issn};
use crate::vocabulary::{kind_by_title_header, kind_of};

/// The row's kind. `id` is its own id, if it has one.
pub(super) fn kind(row: &Row, id: Option<&str>) -> Kind {
    // In the geoscience standard DD 2019-13, the letters of an id name the table that the record belongs to, such as S
    // for books.
    let dd_id = id.filter(|_| row.table.profile() == Profile::Geoscience);
    let table = dd_id.and_then(Table::of_dd_id).unwrap_or(row.table);
    match table.kind() {
        Kind::Other => kind_by_evidence(row).unwrap_or_default(),
        // In an archive's list, 地图 ("map") is a type of document. Only the keeper can overrule the table.
        kind => stated_kind(row, Evidence::Template).unwrap_or(kind),
    }
}

/// The kind that a cell states, on this evidence or better.
fn stated_kind(row: &Row, evidence: Evidence) -> Option<Kind> {
    let cells = row.candidates(Role::Kind).into_iter();
    cells
        .filter(|cell| cell.evidence <= evidence)
        .find_map(|cell| kind_of(&cell.value))
}

/// The kind that a row of a general table shows itself to be. The signs are tried from the surest to the least sure.
pub(crate) fn kind_by_evidence(row: &Row) -> Option<Kind> {
    let has = |role| row.cell(role).is_some();
    let has_header = |words: &[&str]| {
        let mut headers = row
            .filled()
            .filter(|cell| cell.has_value())
            .map(|cell| plain(&cell.header));
        headers.any(|header| words.iter().any(|word| header.contains(word)))
    };
    let number = row.value(Role::PublicationNumber);
    let by_title_header = || kind_by_title_header(&row.cell(Role::Title)?.header);
    // 册 counts volumes, and 函 the cases that old books are kept in.
    let is_in_volumes = || {
        let extent = row.named(column::EXTENT);
        extent.is_some_and(|extent| extent.contains(['册', '冊', '函']))
    };
    // Only an old book is credited to somebody of a dynasty.
    let is_old_book = || {
        let by_title = title_statement(row)
            .is_some_and(|found| !found.edition.is_empty() || !found.dynasty.is_empty());
        let credits = row
            .value(Role::Creator)
            .map(credited_names)
            .unwrap_or_default();
        by_title
            || credits
                .iter()
                .any(|credit| is_dynasty(credit.origin) && !credit.role.is_empty())
    };
    // Sibu, the "four branches", is the traditional classification of Chinese books.
    let is_book = || {
        let names = [column::EDITION, column::SIBU_CLASS, column::SERIES];
        names.into_iter().any(|name| row.has(name))
            || has(Role::Publisher)
            || has(Role::CallNumber)
            || is_in_volumes()
            || is_old_book()
    };
    let has_issue = || {
        row.named(column::ISSUE)
            .is_some_and(|issue| !issue.is_ascii() || issue.contains(char::is_numeric))
    };
    let has_pages = || row.has(column::PAGE_RANGE) || row.has(column::FIRST_PAGE);
    match stated_kind(row, Evidence::Values) {
        // A list of papers may say "journal" of where each was published.
        Some(Kind::Journal)
            if (has(Role::Source) || has_pages())
                && stated_kind(row, Evidence::Template).is_none() =>
        {
            return Some(Kind::Article);
        }
        Some(kind) => return Some(kind),
        None => {}
    }
    Some(match () {
        _ if has(Role::StandardNumber) => Kind::Standard,
        _ if has(Role::Scale) || has(Role::SheetNumber) => Kind::Map,
        // The words mean "supervisor" and "granting institution".
        _ if has(Role::Degree) || has_header(&["导师", "指导教", "授予单位", "advisor"]) => {
            Kind::Thesis
        }
        _ if has_header(&["会议名称", "conference"]) => Kind::ConferencePaper,
        _ if number.and_then(isbn13).is_some() && !has(Role::Source) => Kind::Book,
        // The source is the journal or book that a paper is in. That of a thing with a dynasty is where it came from.
        _ if has(Role::Source) && !row.has(column::DYNASTY) => Kind::Article,
        _ if by_title_header().is_some() => by_title_header()?,
        // An issue that has no pages of its own is the whole issue, of a newspaper or a journal.
        _ if has_issue() && has_pages() => Kind::Article,
        // A journal has an ISSN, but only its articles have authors and DOIs too.
        _ if number.and_then(issn).is_some() && has(Role::Creator) && has_header(&["doi"]) => {
            Kind::Article
        }
        _ if has_issue() || number.and_then(issn).is_some() => Kind::Journal,
        _ if is_book() => Kind::Book,
        _ => stated_kind(row, Evidence::OtherRows)?,
    })
}

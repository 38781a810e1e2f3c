//! Maps what a record covers, for MARC and for rows: the places that it is about, its extent (its size, such as 12页,
//! "12 pages"), and the volume, issue and pages at which a paper appeared.

mod host;
mod numbering;
#[cfg(test)]
mod tests;

use crate::description::Description;
use crate::entry::{Entry, Kind};
use crate::marc::MarcRecord;
use crate::profile::Profile;
use crate::table::{Cell, ColumnName, Role, Row, column};
use crate::text::{narrow, tidy, without_isbd_punctuation};

/// Collects the names that the gazetteer will look up, from the subject fields (6xx). The country of publication (102,
/// or 044 in MARC 21) is left out, since it does not say what the work is about.
pub(super) fn add_place_names(profile: Profile, marc: &MarcRecord, description: &mut Description) {
    for field in marc.fields().filter(|field| field.tag.starts_with('6')) {
        let codes = match (profile == Profile::Marc21, field.tag) {
            // In MARC 21, 651 is a place as a subject, and 662 a place given from its country down to its city. Other
            // subjects may be subdivided by a place in $z.
            (true, "651") => "az",
            (true, "662") => "abcd",
            (true, "600" | "610" | "650" | "655") => "z",
            // In the other formats, 607 is a place as a subject, and the subdivision by place is $y.
            (false, "607") => "ay",
            (false, "600" | "601" | "602" | "605" | "606") => "y",
            // 660 is the area covered, and its $b is the code of a Chinese administrative division.
            (false, "660") => {
                description.place_names.extend(field.values("b").map(tidy));
                continue;
            }
            _ => continue,
        };
        let parts: Vec<&str> = field.values(codes).collect();
        if !parts.is_empty() {
            description.place_names.push(parts.join("--"));
        }
    }
}

/// Adds a MARC record's extent, and where a paper stands in its journal or book.
pub(super) fn add_extent(profile: Profile, marc: &MarcRecord, entry: &mut Entry) {
    // Either tag is the physical description, whose $a is the extent.
    let tag = if profile == Profile::Marc21 {
        "300"
    } else {
        "215"
    };
    let extents = marc.all(tag).flat_map(|field| field.values("a"));
    // An archival unit may be on several carriers, each with an extent of its own.
    let wanted = if profile == Profile::Archives {
        usize::MAX
    } else {
        1
    };
    let extents = Vec::from_iter(extents.take(wanted).map(without_isbd_punctuation));
    entry.extent = (!extents.is_empty()).then(|| extents.join("；"));
    // MARC 21's 773 names the journal that a paper is in. Its $q has the form `volume:issue<page`.
    if let Some(coded) = marc
        .first("773", 'q')
        .filter(|_| profile == Profile::Marc21)
    {
        let (numbers, page) = coded.split_once('<').unwrap_or((coded, ""));
        add_volume_and_issue(numbers, entry);
        entry.pages = Some(tidy(page)).filter(|page| !page.is_empty());
    }
    if entry.kind == Kind::Article {
        host::add(profile, marc, entry);
    }
}

/// Adds a row's extent, and a paper's volume, issue and pages.
pub(super) fn add_extent_of_row(row: &Row, entry: &mut Entry) {
    // The first cell that is in one of the columns `names`, or that goes by one of `other_headers`. Those headers
    // belong to no known column. 期号 means "issue number", and the bilingual ones are from exports of the Chinese
    // literature database CNKI.
    let cell = |names: &[ColumnName], other_headers: &[&str]| {
        let is_wanted = |cell: &&Cell| {
            let has_header = |header: &&str| cell.name().eq_ignore_ascii_case(header);
            names.iter().any(|&name| cell.is(name)) || other_headers.iter().any(has_header)
        };
        let mut public = row.filled().filter(|cell| cell.role() != Role::Private);
        public.find(is_wanted).map(|cell| tidy(&cell.value))
    };
    // A bare number under 页数 ("pages") says how many pages there are, and not where a paper starts.
    let pages = cell(&[column::PAGE_COUNT], &[]);
    let page_count = pages.as_deref().and_then(as_page_count);
    if !matches!(entry.kind, Kind::Article | Kind::ConferencePaper) {
        entry.extent = cell(&[column::EXTENT], &[]).or(page_count).or(pages);
        return;
    }
    let kind = cell(&[column::KIND], &[]).unwrap_or_default();
    let chapters = ["chap", "echap", "book section", "book, section"];
    entry.is_in_book = chapters.contains(&kind.to_lowercase().as_str());
    let page_range = pages.filter(|_| page_count.is_none());
    entry.extent = page_count;
    add_volume_and_issue(
        &cell(&[column::VOLUME_AND_ISSUE], &[]).unwrap_or_default(),
        entry,
    );
    entry.volume = entry
        .volume
        .take()
        .or_else(|| cell(&[column::JOURNAL_VOLUME, column::VOLUME], &["Volume-卷"]));
    entry.issue = entry
        .issue
        .take()
        .or_else(|| cell(&[column::ISSUE], &["期号", "Issue", "Period-期"]));
    let first = cell(
        &[column::FIRST_PAGE, column::PAGE_RANGE],
        &["PageCount-页码"],
    )
    .or(page_range);
    entry.pages = match (first, cell(&[column::LAST_PAGE], &[])) {
        (Some(first), Some(last)) => Some(format!("{first}-{last}")),
        (first, _) => first,
    };
}

/// Turns `12` or `12页` into `12页` ("12 pages"). 頁 is the traditional form of 页. Returns `None` for anything else,
/// such as `31-42`.
fn as_page_count(text: &str) -> Option<String> {
    let number = text.trim_end_matches(['页', '頁', ' ']);
    let is_number = !number.is_empty() && number.chars().all(|c| narrow(c).is_ascii_digit());
    is_number.then(|| format!("{number}页"))
}

/// Sets the volume and the issue from a text such as `35(2)`, `35卷2期`, `35:2` or `第2期`. 卷 means "volume" and 期
/// "issue". Full-width digits and brackets are accepted too.
fn add_volume_and_issue(text: &str, entry: &mut Entry) {
    let text: String = text.chars().map(narrow).collect();
    let mut numbers = text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .map(String::from);
    let (first, second) = (numbers.next(), numbers.next());
    let has_only_issue = second.is_none() && text.contains(['期', '(']);
    (entry.volume, entry.issue) = if has_only_issue {
        (None, first)
    } else {
        (first, second)
    };
}

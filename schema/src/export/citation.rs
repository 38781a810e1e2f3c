//! Describes an entry in the three forms by which others cite or harvest it: a reference in the style of GB/T 7714,
//! China's standard for citations, a RIS record for reference managers, and the elements of simple Dublin Core.
//!
//! All three are made from the entry alone, so they are alike whatever format the source record had.

use crate::entry::{Entry, Kind, Relation};
use crate::text::{is_han, plain, tidy};
use crate::values::{DateRange, IdentifierKind, PartialDate};

impl DateRange {
    /// The range in the form of ISO 8601: `1955-08-02` for one date, `1935/1936` for a range, `1990/` or `/1955` for an
    /// open one.
    pub fn span(&self) -> String {
        match self.to {
            Some(to) if self.is_open_at_start() => format!("/{to}"),
            Some(to) if to == self.from => to.to_string(),
            Some(to) => format!("{}/{to}", self.from),
            None => format!("{}/", self.from),
        }
    }

    /// The date that may be given where only a plain date fits. There is none if the record gives a guess, or a range
    /// that reaches beyond one year, since its first year would pass for the year of publication.
    #[doc(hidden)]
    pub fn certain(&self) -> Option<PartialDate> {
        let is_one_year = self.to.is_some_and(|to| to.year() == self.from.year());
        (is_one_year && !self.is_guessed()).then_some(self.from)
    }

    /// Whether the cataloguer marked the date as doubtful or approximate. The Chinese words mean "about", "around",
    /// "perhaps" and "or".
    fn is_guessed(&self) -> bool {
        let text = plain(&self.text);
        let marks = [
            "?", "约", "前后", "左右", "疑", "或", "ca.", "circa", "approx", " or ",
        ];
        marks.iter().any(|mark| text.contains(mark))
    }

    /// The year or years for a reference. GB/T 7714 puts an estimated year in square brackets.
    fn cited_years(&self) -> String {
        let years = match self.to.map(PartialDate::year) {
            Some(last) if self.is_open_at_start() => format!("-{last}"),
            Some(last) if last == self.from.year() => last.to_string(),
            Some(last) => format!("{}-{last}", self.from.year()),
            None => format!("{}-", self.from.year()),
        };
        let is_stated = self.certain().is_some() || self.text.contains(&self.year().to_string());
        if is_stated && !self.is_guessed() {
            years
        } else {
            format!("[{years}]")
        }
    }
}

/// The title of the journal, book or proceedings that the entry was published in.
fn host(entry: &Entry) -> Option<&str> {
    entry
        .links
        .iter()
        .find(|link| link.relation == Relation::PublishedIn)
        .map(|link| link.title.as_str())
}

/// Whether an article is part of a book, not of a journal. A chapter has no issue or ISSN. It has its book's ISBN, or
/// else a place of publication and no volume.
fn is_chapter(entry: &Entry) -> bool {
    let is_of_a_book = entry.identifier(IdentifierKind::Isbn).is_some()
        || (entry.place.is_some() && entry.volume.is_none());
    let is_of_a_journal = entry.issue.is_some() || entry.identifier(IdentifierKind::Issn).is_some();
    entry.kind == Kind::Article && (entry.is_in_book || (is_of_a_book && !is_of_a_journal))
}

/// Joins the parts that are present and not empty.
fn joined<'a>(parts: impl IntoIterator<Item = Option<&'a str>>, separator: &str) -> String {
    let filled = parts.into_iter().flatten().filter(|part| !part.is_empty());
    filled.collect::<Vec<_>>().join(separator)
}

/// Up to three names. If there are more, named or not, "et al" follows, or its Chinese form 等.
fn first_three(names: &[&String], has_unnamed: bool) -> String {
    let is_chinese = names.first().is_some_and(|name| name.contains(is_han));
    let has_more = names.len() > 3 || (has_unnamed && !names.is_empty());
    let et_al = has_more.then_some(if is_chinese { "等" } else { "et al" });
    let named = names.iter().take(3).map(|name| Some(name.as_str()));
    joined(named.chain([et_al]), ", ")
}

/// A reference in the style of GB/T 7714-2015, such as `甲, 乙, 丙, 等. 地质[M]. 北京: 某社, 2013.` In English that
/// would be `A, B, C, et al. Geology[M]. Beijing: Some Press, 2013.`
pub fn citation(entry: &Entry) -> String {
    let (authors, contributors) = entry.authors_and_contributors();
    let mut title = cited_title(entry);
    let mut source = imprint(entry);
    // A book or proceedings follows the title after `//`. A journal takes the place of the imprint.
    match host(entry) {
        Some(host) if entry.kind == Kind::ConferencePaper || is_chapter(entry) => {
            title += &format!("//{host}")
        }
        Some(host) => source = host.into(),
        None => {}
    }
    let parts = [
        &first_three(&authors, entry.has_unnamed_authors),
        &title,
        &with_role(&contributors, entry),
        cited_edition(entry).unwrap_or_default(),
        &with_date_and_pages(&source, entry),
    ];
    joined(parts.map(|part| Some(part.trim_end_matches('.'))), ". ") + "."
}

/// The title with its subtitle and code, a map's scale, and the letters for the type of document that GB/T 7714
/// prescribes: `地质[M]` is the book (monograph) "Geology".
fn cited_title(entry: &Entry) -> String {
    let mark = match entry.kind {
        _ if is_chapter(entry) => "M",
        Kind::Archive => "A",
        Kind::Book => "M",
        Kind::Map => "CM",
        Kind::Standard => "S",
        Kind::Article | Kind::Journal => "J",
        Kind::ConferencePaper | Kind::Proceedings => "C",
        Kind::Thesis => "D",
        Kind::Other => "Z",
    };
    let scale = match entry.scales.first() {
        Some(scale) if entry.kind == Kind::Map => format!(". 1:{scale}"),
        _ => String::new(),
    };
    let parts = [Some(&*entry.title), entry.subtitle.as_deref(), entry.code()];
    format!("{}{scale}[{mark}]", joined(parts, ": "))
}

/// The contributors, in groups that are each followed by their role: `某甲, 某乙, 译; 某丙, 校` ("A, B, translators; C,
/// reviser").
fn with_role(contributors: &[&String], entry: &Entry) -> String {
    let role_of = |name: &String| {
        let mut credits = entry.credits.iter().filter(|credit| credit.name == *name);
        credits.find_map(|credit| credit.role.as_deref())
    };
    let groups = contributors.chunk_by(|a, b| role_of(a) == role_of(b));
    let cited = groups.map(|names| {
        joined(
            [
                Some(&*first_three(names, /* has_unnamed */ false)),
                role_of(names[0]),
            ],
            ", ",
        )
    });
    Vec::from_iter(cited).join("; ")
}

/// The edition, unless it is the first. An archival record has none to cite, since its value is a word such as 正本
/// (the original), and a standard's is left out too.
fn cited_edition(entry: &Entry) -> Option<&str> {
    let edition = entry.edition.as_deref()?;
    // The Chinese forms all mean "first edition".
    let is_first = ["1版", "第1版", "第一版", "初版", "1st ed", "First edition"]
        .contains(&edition.trim_end_matches('.'));
    (!is_first && !matches!(entry.kind, Kind::Archive | Kind::Standard)).then_some(edition)
}

/// The place and the publisher: `北京: 某社` ("Beijing: Some Press"). An archival record without a publisher names the
/// archive that holds it.
fn imprint(entry: &Entry) -> String {
    let holding = entry
        .holdings
        .first()
        .filter(|_| entry.kind == Kind::Archive);
    let archive = holding.and_then(|held| held.name.as_deref());
    let publisher = entry.publisher.as_deref().or(archive);
    joined([entry.place.as_deref(), publisher], ": ")
}

/// Adds the year, volume, issue and pages to an imprint or a journal's title: `某学报, 2013, 5(2): 10-12`, where 某学报
/// is "Some Journal". An archival record gets its whole date.
fn with_date_and_pages(source: &str, entry: &Entry) -> String {
    let date = entry.date.as_ref().map(|date| match entry.kind {
        Kind::Archive => date.span(),
        _ => date.cited_years(),
    });
    let mut text = joined(
        [Some(source), date.as_deref(), entry.volume.as_deref()],
        ", ",
    );
    if let Some(issue) = &entry.issue {
        text += &format!("({issue})");
    }
    joined([Some(&*text), entry.pages.as_deref()], ": ")
}

/// RIS's code for the entry's type of document.
fn ris_type(entry: &Entry) -> &'static str {
    match entry.kind {
        _ if is_chapter(entry) => "CHAP",
        Kind::Archive => "MANSCPT",
        Kind::Book => "BOOK",
        Kind::Map => "MAP",
        Kind::Standard => "STAND",
        Kind::Article => "JOUR",
        Kind::ConferencePaper => "CPAPER",
        Kind::Thesis => "THES",
        Kind::Proceedings => "CONF",
        Kind::Journal => "JFULL",
        Kind::Other => "GEN",
    }
}

/// A date in RIS's form `year/month/day/other`, if it says more than the year. RIS has no ranges, so the end of one
/// goes in the last part, after a dash: `1935/03//-1936-01`. So does the question mark of a guess.
fn ris_date(date: &DateRange) -> Option<String> {
    if date.is_open_at_start() {
        return Some(format!("before {}", date.first_known()));
    }
    let [month, day] = [date.from.month(), date.from.day()]
        .map(|part| part.map(|part| format!("{part:02}")).unwrap_or_default());
    let end = match date.to {
        Some(to) if to == date.from => String::new(),
        Some(to) => format!("-{to}"),
        None => "-".into(),
    };
    let guess = if date.is_guessed() { "?" } else { "" };
    (!month.is_empty() || date.certain().is_none())
        .then(|| format!("{:04}/{month}/{day}/{end}{guess}", date.from.year()))
}

/// The entry's DOI, without the label or the resolver's address that may stand before it.
fn doi(entry: &Entry) -> Option<&str> {
    let others = entry
        .identifiers
        .iter()
        .filter(|found| found.kind == IdentifierKind::Other);
    let texts = others.map(|found| &found.value).chain(&entry.urls);
    texts.flat_map(|text| text.split("; ")).find_map(|text| {
        let (before, doi) = text.split_at(text.find("10.")?);
        let is_labelled = before.is_empty() || before.to_lowercase().contains("doi");
        (is_labelled && doi.contains('/')).then_some(doi)
    })
}

/// The entry as one RIS record, with the blank line that follows it. Each line is a tag and a value. The less obvious
/// tags are `A4` for a contributor, `T2` for the journal or book that the work is in, `SP` and `EP` for its first and
/// last page, `ET` for the edition, `CY` for the place of publication, `SN` for the ISBN or ISSN, and `CN` for the call
/// number. `PY` is the year, `DA` the whole date and `DO` the DOI. `ER` ends the record.
pub(super) fn ris(entry: &Entry) -> String {
    let mut text = String::new();
    let mut add = |tag: &str, value: &str| text += &format!("{tag}  - {}\r\n", tidy(value));
    add("TY", ris_type(entry));
    add("ID", &entry.id);
    let title = joined([Some(&*entry.title), entry.subtitle.as_deref()], ": ");
    add("TI", &title);
    let (authors, contributors) = entry.authors_and_contributors();
    authors.iter().for_each(|name| add("AU", name));
    contributors.iter().for_each(|name| add("A4", name));
    let certain = entry.date.as_ref().and_then(DateRange::certain);
    let year = certain.map(|date| date.year().to_string());
    let date = entry.date.as_ref().and_then(ris_date);
    let lists = [
        ("KW", &entry.subjects),
        ("LA", &entry.languages),
        ("UR", &entry.urls),
    ];
    for (tag, values) in lists {
        for value in values {
            add(tag, value);
        }
    }
    let number = entry
        .identifier(IdentifierKind::Isbn)
        .or(entry.identifier(IdentifierKind::Issn));
    let call_number = entry.identifier(IdentifierKind::CallNumber);
    let (first_page, last_page) = entry.first_and_last_page();
    for (tag, value) in [
        ("T2", host(entry)),
        ("VL", entry.volume.as_deref()),
        ("IS", entry.issue.as_deref()),
        ("SP", first_page),
        ("EP", last_page),
        ("ET", entry.edition.as_deref()),
        ("PY", year.as_deref()),
        ("DA", date.as_deref()),
        ("CY", entry.place.as_deref()),
        ("PB", entry.publisher.as_deref()),
        ("SN", number),
        ("CN", entry.code().or(call_number)),
        ("DO", doi(entry)),
        ("AB", entry.summary.as_deref()),
    ] {
        if let Some(value) = value {
            add(tag, value);
        }
    }
    text + "ER  - \r\n\r\n"
}

/// The entry in simple Dublin Core, the small set of elements that harvesters expect, as the name and the value of each
/// element.
pub fn dublin_core(entry: &Entry) -> Vec<(&'static str, String)> {
    fn texts<T: ToString>(values: impl IntoIterator<Item = T>) -> Vec<String> {
        values.into_iter().map(|value| value.to_string()).collect()
    }
    let identifiers = entry.identifiers.iter().map(|found| &found.value);
    let linked_titles = entry.links.iter().map(|link| &link.title);
    // This is DCMI Box, Dublin Core's notation for a rectangle.
    let dcmi_boxes = entry.boxes.iter().map(|found| {
        let [west, south, east, north] = found.degrees();
        format!("westlimit={west}; southlimit={south}; eastlimit={east}; northlimit={north}")
    });
    let (authors, contributors) = entry.authors_and_contributors();
    let lists = [
        ("title", texts([&entry.title])),
        ("title", texts(&entry.other_titles)),
        ("creator", texts(authors)),
        ("contributor", texts(contributors)),
        ("subject", texts(&entry.subjects)),
        ("subject", texts(&entry.classes)),
        ("description", texts(&entry.summary)),
        ("publisher", texts(&entry.publisher)),
        ("date", texts(entry.date.iter().map(DateRange::span))),
        ("type", texts([entry.kind.code()])),
        ("type", texts(entry.level.map(|level| level.code()))),
        ("identifier", texts([&entry.id])),
        ("identifier", texts(identifiers)),
        ("language", texts(&entry.languages)),
        ("relation", texts(&entry.parent)),
        ("relation", texts(linked_titles)),
        ("coverage", texts(dcmi_boxes)),
        ("coverage", texts(entry.covered.iter().map(DateRange::span))),
    ];
    lists
        .into_iter()
        .flat_map(|(name, values)| values.into_iter().map(move |value| (name, value)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::ris;
    use crate::formats::tests::records;
    use crate::record::Record;
    use crate::table::column;

    #[test]
    fn an_export_is_read_back_with_its_date_and_doi() {
        for span in ["1935-03-05", "1935/1936", "1935-03/1936-01-02", "1990/"] {
            let record =
                records(format!("题名,日期,DOI\n甲,{span},doi:10.1000/x").as_bytes()).remove(0);
            let rules = Default::default();
            let entry = record.describe(&record.outline(&rules), &rules).entry;
            let read_back = records(ris(&entry).as_bytes()).remove(0);
            let date = read_back
                .describe(&read_back.outline(&rules), &rules)
                .entry
                .date;
            assert_eq!(date.unwrap().span(), span);
            let Record::Row(row) = read_back else {
                panic!("no row")
            };
            assert_eq!(row.named(column::OTHER_NUMBER), Some("10.1000/x"));
        }
    }
}

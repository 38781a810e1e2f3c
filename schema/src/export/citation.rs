//! An entry as others cite it: GB/T 7714, RIS and Dublin Core.

use crate::entry::{Entry, Kind, Relation};
use crate::text::{is_han, tidy};
use crate::values::{DateRange, IdentifierKind};

impl DateRange {
    /// `1955-08-02`, `1935/1936`, or `1990/` when open, as in ISO 8601.
    pub fn span(&self) -> String {
        match self.to {
            Some(to) if to == self.from => to.to_string(),
            Some(to) => format!("{}/{to}", self.from),
            None => format!("{}/", self.from),
        }
    }
}

fn host(entry: &Entry) -> Option<&str> {
    entry
        .links
        .iter()
        .find(|link| link.relation == Relation::PublishedIn)
        .map(|link| link.title.as_str())
}

/// A part of a book, which has its host's ISBN or imprint, where a journal's article has a volume or an issue.
fn is_chapter(entry: &Entry) -> bool {
    let is_of_a_book = entry.identifier(IdentifierKind::Isbn).is_some() || entry.place.is_some();
    let is_numbered = entry.volume.is_some()
        || entry.issue.is_some()
        || entry.identifier(IdentifierKind::Issn).is_some();
    entry.kind == Kind::Article && is_of_a_book && !is_numbered
}

fn joined<'a>(parts: impl IntoIterator<Item = &'a str>, separator: &str) -> String {
    parts
        .into_iter()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(separator)
}

/// Those who made the work, and those who translated, annotated or illustrated it.
fn authors_and_others(entry: &Entry) -> (Vec<&String>, Vec<&String>) {
    let is_secondary = |name: &String| {
        entry
            .credits
            .iter()
            .any(|credit| credit.name == *name && credit.is_secondary())
    };
    match entry
        .creators
        .iter()
        .partition::<Vec<_>, _>(|name| !is_secondary(name))
    {
        (authors, others) if authors.is_empty() => (others, authors),
        both => both,
    }
}

fn first_three(names: &[&String]) -> String {
    let et_al = names.get(3).map(|_| {
        if names[0].contains(is_han) {
            "等"
        } else {
            "et al"
        }
    });
    joined(
        names.iter().take(3).map(|name| name.as_str()).chain(et_al),
        ", ",
    )
}

/// A reference in the style of GB/T 7714-2015.
pub fn citation(entry: &Entry) -> String {
    let is_chapter = is_chapter(entry);
    let mark = match entry.kind {
        _ if is_chapter => "M",
        Kind::Archive => "A",
        Kind::Book => "M",
        Kind::Map => "CM",
        Kind::Standard => "S",
        Kind::Article | Kind::Journal => "J",
        Kind::ConferencePaper | Kind::Proceedings => "C",
        Kind::Thesis => "D",
        Kind::Other => "Z",
    };
    let (authors, others) = authors_and_others(entry);
    let creators = first_three(&authors);
    let scale = entry
        .scales
        .first()
        .filter(|_| entry.kind == Kind::Map)
        .map(|scale| format!(". 1:{scale}"))
        .unwrap_or_default();
    let mut title = format!(
        "{}{scale}[{mark}]",
        joined(
            [
                entry.title.as_str(),
                entry.subtitle.as_deref().unwrap_or_default(),
                entry.code().unwrap_or_default()
            ],
            ": "
        )
    );
    let keeper = entry
        .holdings
        .first()
        .and_then(|held| held.name.as_deref())
        .filter(|_| entry.kind == Kind::Archive);
    let mut source = joined(
        [
            entry.place.as_deref(),
            entry.publisher.as_deref().or(keeper),
        ]
        .into_iter()
        .flatten(),
        ": ",
    );
    match (entry.kind, host(entry)) {
        (Kind::ConferencePaper, Some(host)) => title += &format!("//{host}"),
        (_, Some(host)) if is_chapter => title += &format!("//{host}"),
        (_, Some(host)) => source = host.into(),
        _ => {}
    }
    let date = entry.date.as_ref().map(|date| {
        if entry.kind == Kind::Archive {
            date.span()
        } else {
            date.from.year().to_string()
        }
    });
    let volume = entry.volume.as_deref().unwrap_or_default();
    let issue = entry.issue.as_ref().map(|issue| format!("({issue})"));
    let source = joined([source.as_str(), &date.unwrap_or_default(), volume], ", ")
        + &issue.unwrap_or_default();
    let source = joined(
        [source.as_str(), entry.pages.as_deref().unwrap_or_default()],
        ": ",
    );
    // The first edition is not named, and nor is an archival record's 正本.
    let is_first = |edition: &&str| {
        ["1版", "第1版", "第一版", "初版", "1st ed", "First edition"]
            .contains(&edition.trim_end_matches('.'))
    };
    let edition = entry.edition.as_deref().filter(|edition| {
        !is_first(edition) && entry.kind != Kind::Archive && entry.kind != Kind::Standard
    });
    let role = others.first().and_then(|name| {
        entry
            .credits
            .iter()
            .find(|credit| credit.name == **name)?
            .role
            .as_deref()
    });
    let others = joined(
        [first_three(&others).as_str(), role.unwrap_or_default()],
        ", ",
    );
    joined(
        [
            creators.as_str(),
            &title,
            &others,
            edition.unwrap_or_default(),
            &source,
        ]
        .map(|part| part.trim_end_matches('.')),
        ". ",
    ) + "."
}

pub(super) fn ris(entry: &Entry) -> String {
    let kind = match entry.kind {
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
    };
    let mut text = String::new();
    let mut add = |tag: &str, value: &str| text += &format!("{tag}  - {}\r\n", tidy(value));
    add("TY", kind);
    add("ID", &entry.id);
    add(
        "TI",
        &joined(
            [
                entry.title.as_str(),
                entry.subtitle.as_deref().unwrap_or_default(),
            ],
            ": ",
        ),
    );
    let (authors, others) = authors_and_others(entry);
    authors.into_iter().for_each(|name| add("AU", name));
    others.into_iter().for_each(|name| add("A4", name));
    let year = entry.date.as_ref().map(|date| date.from.year().to_string());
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
    let (first_page, last_page) = entry.first_and_last_page();
    for (tag, value) in [
        ("T2", host(entry)),
        ("VL", entry.volume.as_deref()),
        ("IS", entry.issue.as_deref()),
        ("SP", first_page),
        ("EP", last_page),
        ("ET", entry.edition.as_deref()),
        ("PY", year.as_deref()),
        ("CY", entry.place.as_deref()),
        ("PB", entry.publisher.as_deref()),
        ("SN", number),
        (
            "CN",
            entry
                .code()
                .or(entry.identifier(IdentifierKind::CallNumber)),
        ),
        ("AB", entry.summary.as_deref()),
    ] {
        if let Some(value) = value {
            add(tag, value);
        }
    }
    text + "ER  - \r\n\r\n"
}

/// The names and values of simple Dublin Core's elements.
pub fn dublin_core(entry: &Entry) -> Vec<(&'static str, String)> {
    let mut elements = Vec::new();
    let mut add =
        |name, values: Vec<String>| elements.extend(values.into_iter().map(|value| (name, value)));
    add(
        "title",
        [entry.title.clone()]
            .into_iter()
            .chain(entry.other_titles.clone())
            .collect(),
    );
    add("creator", entry.creators.clone());
    add(
        "subject",
        entry
            .subjects
            .iter()
            .cloned()
            .chain(entry.classes.iter().map(ToString::to_string))
            .collect(),
    );
    add("description", entry.summary.clone().into_iter().collect());
    add("publisher", entry.publisher.clone().into_iter().collect());
    add("date", entry.date.iter().map(DateRange::span).collect());
    add(
        "type",
        [entry.kind.code()]
            .into_iter()
            .chain(entry.level.map(|level| level.code()))
            .map(String::from)
            .collect(),
    );
    add(
        "identifier",
        [entry.id.clone()]
            .into_iter()
            .chain(entry.identifiers.iter().map(|found| found.value.clone()))
            .collect(),
    );
    add("language", entry.languages.clone());
    add(
        "relation",
        entry
            .parent
            .clone()
            .into_iter()
            .chain(entry.links.iter().map(|link| link.title.clone()))
            .collect(),
    );
    let dcmi_box = |[w, s, e, n]: [f64; 4]| {
        format!("westlimit={w}; southlimit={s}; eastlimit={e}; northlimit={n}")
    };
    add(
        "coverage",
        entry
            .boxes
            .iter()
            .map(|found| dcmi_box(found.degrees()))
            .collect(),
    );
    elements
}

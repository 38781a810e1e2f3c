//! Tells what kind of thing a MODS record describes. MODS spreads that over the type of resource, the genres, the mode
//! of issue and the item that the work is part of.

use crate::entry::Kind;
use crate::formats::xml::tree::Element;
use crate::text::plain;

/// The genres that name a kind, without spaces or punctuation. The Chinese ones are the same words in Chinese.
const GENRES: [(Kind, &str); 9] = [
    (
        Kind::Thesis,
        "thesis theses dissertation dissertations academictheses doctoralthesis masterthesis \
         mastersthesis bachelorthesis academicdissertations 学位论文",
    ),
    (
        Kind::ConferencePaper,
        "conferencepaper conferencepapers conferenceobject 会议论文",
    ),
    (
        Kind::Proceedings,
        "conferencepublication proceedings conferenceproceedings conferencepapersandproceedings 会议论文集",
    ),
    (
        Kind::Standard,
        "standard standards standardorspecification 标准",
    ),
    (Kind::Map, "map maps atlas atlases 地图"),
    (
        Kind::Article,
        "article articles journalarticle bookchapter chapter bookpart booksection 期刊论文",
    ),
    (
        Kind::Journal,
        "periodical periodicals journal academicjournal newspaper newspapers magazine serial 期刊 报纸",
    ),
    (
        Kind::Archive,
        "archive archives letter letters correspondence records 档案",
    ),
    (Kind::Book, "book books monograph 图书 古籍"),
];

/// The kind that an item's genres name. One such as `info:eu-repo/semantics/article` counts by its last part.
fn by_genre(item: &Element) -> Option<Kind> {
    let key = |genre: &String| {
        let word = genre
            .rsplit('/')
            .next()
            .and_then(|last| last.split('(').next());
        plain(word.unwrap_or_default()).replace(|c: char| !c.is_alphanumeric(), "")
    };
    let genres: Vec<String> = item.texts("genre").iter().map(key).collect();
    let is_named = |(_, names): &(Kind, &str)| {
        names
            .split(' ')
            .any(|name| genres.iter().any(|genre| genre == name))
    };
    GENRES.into_iter().find(is_named).map(|(kind, _)| kind)
}

/// Whether a host is a journal or a book. Digital libraries also name the collection that holds a thing as its host.
pub(super) fn is_publication(host: &Element) -> bool {
    let has_type = |path, types: &[&str]| {
        host.at(path)
            .iter()
            .any(|found| types.contains(&&*found.keyword("type")))
    };
    matches!(
        by_genre(host),
        Some(Kind::Journal | Kind::Book | Kind::Proceedings)
    ) || has_type("identifier", &["isbn", "issn"])
        || has_type("part/detail", &["volume", "issue", "page", "pages"])
        || [
            "part/extent/start",
            "part/text",
            "originInfo/issuance",
            "originInfo/publisher",
        ]
        .iter()
        .any(|path| !host.texts(path).is_empty())
}

/// Lantai's code for the record's kind, or else the record's own word for its type, such as `still image`.
pub(super) fn of(record: &Element) -> String {
    let types = record.texts("typeOfResource").join("; ").to_lowercase();
    let has_flag = |flag| {
        record
            .children("typeOfResource")
            .any(|kind| kind.keyword(flag) == "yes")
    };
    let issuance = record.texts("originInfo/issuance").concat();
    let is_text = types.is_empty() || types.contains("text");
    let host = record
        .children("relatedItem")
        .find(|item| item.keyword("type") == "host" && is_publication(item));
    let kind = match (by_genre(record), host.map(by_genre)) {
        _ if types.contains("cartographic") => Kind::Map,
        _ if record
            .children("note")
            .any(|note| note.keyword("type") == "thesis") =>
        {
            Kind::Thesis
        }
        (None | Some(Kind::Proceedings | Kind::Article), Some(Some(Kind::Proceedings))) => {
            Kind::ConferencePaper
        }
        (Some(kind), _) => kind,
        _ if issuance.contains("serial") || issuance.contains("continuing") => Kind::Journal,
        (_, Some(_)) if is_text && !issuance.contains("monograph") => Kind::Article,
        _ if has_flag("manuscript")
            || types.contains("mixed material")
            || types.contains("manuscript") =>
        {
            Kind::Archive
        }
        _ if is_text && issuance.contains("monograph") => Kind::Book,
        _ if is_text && !record.texts("originInfo/publisher").is_empty() => Kind::Book,
        _ => return types,
    };
    kind.code().into()
}

//! The [`Entry`] that every record becomes, whichever standard it was written to, and the types of its parts.
//!
//! A profile makes the entry from a MARC record or a table's row. Searching, result lists and the JSON API all work
//! with entries. The doc comments on the types and fields here are also their descriptions in the OpenAPI document,
//! which is why some say “null” for `None`.

use rustc_hash::FxHashSet;
use serde::Serialize;
use utoipa::ToSchema;

use crate::message::{Label, coded};
use crate::status::{Status, Validity};
use crate::values::{ClassNumber, DateRange, GeoBox, Identifier, IdentifierKind, Period};

/// A catalogue record, in a form that is the same for every source format. An unknown value is null or an empty list.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Entry {
    /// The id by which the index knows the record.
    pub id: String,
    /// What sort of thing the record describes.
    pub kind: Kind,
    /// The level of archival description. Null outside archives.
    pub level: Option<Level>,
    /// The main title, including the number and name of a volume.
    pub title: String,
    /// The subtitle, or other words that qualify the title.
    pub subtitle: Option<String>,
    /// The edition statement, such as `第2版`.
    pub edition: Option<String>,
    /// Other titles of the work, such as parallel and translated ones.
    pub other_titles: Vec<String>,
    /// The names of the people and bodies responsible, without their roles, dynasties or nationalities. Authors
    /// come before those with a secondary responsibility.
    pub creators: Vec<String>,
    /// The role, dynasty or nationality of each creator for whom the record gives one.
    pub credits: Vec<Credit>,
    /// Subject headings and keywords. A heading has `--` before each subdivision.
    pub subjects: Vec<String>,
    /// The abstract, or a summary of the contents.
    pub summary: Option<String>,
    /// The languages of the work, as ISO 639-2/B codes such as `chi` where the language is recognised.
    pub languages: Vec<String>,
    /// When the work was made or published.
    pub date: Option<DateRange>,
    /// The periods that the content is about, which may lie long before the record's own date.
    pub covered: Vec<DateRange>,
    /// The historical periods that the record states, or else those that its date overlaps.
    pub periods: Vec<Period>,
    /// The class numbers, each with its scheme.
    pub classes: Vec<ClassNumber>,
    /// The areas that the record's coordinates cover.
    pub boxes: Vec<GeoBox>,
    /// The places that the record is about, found in its geographic headings and codes or in its title.
    pub places: Vec<Place>,
    /// The denominators of a map's scales: 50000 for 1:50,000.
    pub scales: Vec<u32>,
    /// Whether a standard is in force today. This follows from `validity`, and may differ from what the record states.
    pub status: Option<Status>,
    /// The stated status and the dates of a standard.
    pub validity: Option<Box<Validity>>,
    /// What an archival record is on, as codes such as `paper` and `film`. A carrier without a code is as catalogued.
    pub carriers: Vec<String>,
    /// How long an archival record is kept, as a code such as `permanent` or `30-years`, or else as catalogued.
    pub retention: Option<String>,
    /// What the coded data of an archival MARC record say of the material.
    #[doc(hidden)]
    #[serde(skip)]
    pub features: Vec<Feature>,
    /// The numbers and codes by which the record is known.
    pub identifiers: Vec<Identifier>,
    /// The copies that institutions hold.
    pub holdings: Vec<Holding>,
    /// The id of the record above this one in the archival tree.
    pub parent: Option<String>,
    /// The relations to other records, apart from the archival tree.
    pub links: Vec<Link>,
    /// The name of the publisher.
    pub publisher: Option<String>,
    /// The place of publication.
    pub place: Option<String>,
    /// The size of the item, as catalogued: `3卷`, `230页`.
    pub extent: Option<String>,
    /// The volume of the journal that a paper is in.
    pub volume: Option<String>,
    /// The issue of the journal that a paper is in.
    pub issue: Option<String>,
    /// The pages that a paper takes up in its journal or book, such as `12-19`, or only its first page.
    pub pages: Option<String>,
    /// Whether the record says that the paper is a chapter of a book.
    #[doc(hidden)]
    #[serde(skip)]
    pub is_in_book: bool,
    /// Whether the record names only some of its authors, and says "and others".
    #[doc(hidden)]
    #[serde(skip)]
    pub has_unnamed_authors: bool,
    /// The codes of countries and of China's administrative divisions, such as `CN` and `420000`.
    pub regions: Vec<String>,
    /// The type of a map, as a code of DD 2019-13 table A.7. For example, `1` is a geological map.
    pub map_type: Option<String>,
    /// The degree that a thesis was written for, as a code of DD 2019-13 table A.5: `1` doctorate, `2` master.
    pub degree: Option<String>,
    /// Electronic addresses, as catalogued. They are not checked, and may be unsafe to follow.
    pub urls: Vec<String>,
    /// Some of the addresses, each with the text that a page shows in its place.
    #[doc(hidden)]
    #[serde(skip)]
    pub link_texts: Vec<(String, String)>,
}

impl Entry {
    /// The value of the first identifier of this kind.
    pub fn identifier(&self, kind: IdentifierKind) -> Option<&str> {
        self.identifiers
            .iter()
            .find(|identifier| identifier.kind == kind)
            .map(|identifier| identifier.value.as_str())
    }

    /// The reference code or else the standard number, by which keepers cite and shelve the record.
    pub fn code(&self) -> Option<&str> {
        self.identifier(IdentifierKind::ReferenceCode)
            .or_else(|| self.identifier(IdentifierKind::StandardNumber))
    }

    /// The record's own call number, or else that of the first holding that has one.
    #[doc(hidden)]
    pub fn call_number(&self) -> Option<&str> {
        let mut held = self
            .holdings
            .iter()
            .filter_map(|holding| holding.call_number.as_deref());
        self.identifier(IdentifierKind::CallNumber)
            .or_else(|| held.next())
    }

    #[doc(hidden)]
    pub fn first_and_last_page(&self) -> (Option<&str>, Option<&str>) {
        let mut pages = self.pages.iter().flat_map(|pages| pages.splitn(2, '-'));
        (pages.next(), pages.next())
    }

    /// Formats one of the [`creators`](Self::creators) with the dynasty or nationality and the role that
    /// [`credits`](Self::credits) gives, as in `（宋）某甲 撰`. A name with no credit is returned unchanged.
    pub fn credited(&self, name: &str) -> String {
        let credit = self.credits.iter().find(|credit| credit.name == name);
        let origin = credit
            .and_then(|credit| credit.origin.as_ref())
            .map(|origin| format!("（{origin}）"));
        let role = credit
            .and_then(|credit| credit.role.as_ref())
            .map(|role| format!(" {role}"));
        format!(
            "{}{name}{}",
            origin.unwrap_or_default(),
            role.unwrap_or_default()
        )
    }

    /// The creators in two groups: the authors, and the contributors who have a secondary responsibility.
    ///
    /// Where nobody else is named, a translator or a photographer stands for the author. Whoever only copied or sealed
    /// an archival document never does.
    #[doc(hidden)]
    pub fn authors_and_contributors(&self) -> (Vec<&String>, Vec<&String>) {
        let split = |is_contributor: fn(&Credit) -> bool| -> (Vec<_>, Vec<_>) {
            let contributors = self.credits.iter().filter(|credit| is_contributor(credit));
            let contributors = FxHashSet::from_iter(contributors.map(|credit| &credit.name));
            (self.creators.iter()).partition(|name| !contributors.contains(name))
        };
        match split(|credit| credit.secondary || credit.has_lesser_role()) {
            (authors, _) if authors.is_empty() && self.kind == Kind::Archive => {
                split(|credit| credit.secondary)
            }
            // An editor in 702 still comes before a translator.
            (authors, _) if authors.is_empty() => match split(Credit::has_lesser_role) {
                (authors, contributors) if authors.is_empty() => (contributors, authors),
                groups => groups,
            },
            groups => groups,
        }
    }

    /// Each subject heading without its subdivisions: `地质--中国` gives `地质`.
    pub fn subject_heads(&self) -> impl Iterator<Item = &str> {
        self.subjects
            .iter()
            .filter_map(|heading| crate::text::subdivisions(heading).next())
    }
}

/// What a record says of a creator besides the name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Credit {
    /// The creator's name, as it appears in the entry's `creators`.
    pub name: String,
    /// What the creator did, as the record words it: 撰, 主编, translator.
    pub role: Option<String>,
    /// The creator's dynasty or nationality, such as 宋 or 美.
    pub origin: Option<String>,
    /// Whether the record gives the creator a secondary responsibility, as it does a copyist.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub secondary: bool,
}

/// One coded value by its name, such as "Form of contents: statistics".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feature {
    pub name: Label,
    pub value: Label,
}

impl Credit {
    /// Whether the role is that of a translator, annotator or illustrator, who is not cited as an author.
    fn has_lesser_role(&self) -> bool {
        let role = crate::text::plain(self.role.as_deref().unwrap_or_default());
        // The role also says "wrote", "composed" or "compiled", as 编译 ("compiled and translated") does.
        // A clerk's role is marked as secondary, unless the record names the clerk as an author as well.
        let is_author_too = role.contains(['著', '撰', '编'])
            || (!self.secondary && role.split('、').any(crate::values::is_clerical_role));
        // The Chinese words mean translated, annotated, collated, drew, illustrated and photographed. 730 and 440 are
        // UNIMARC's codes for a translator and an illustrator.
        let words = [
            "译", "注", "校", "绘", "图", "摄", "trans", "tr.", "trl", "ill", "730", "440",
        ];
        !is_author_too && words.iter().any(|word| role.contains(word))
    }
}

/// A place that a record is about, as the gazetteer knows it.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Place {
    /// The current GB/T 2260 code of the place, or of the division that contains it. Null for a place abroad.
    pub code: Option<String>,
    /// The gazetteer's name for the place, which may differ from the name in the record.
    pub name: String,
    /// Longitude and latitude, in degrees.
    #[schema(value_type = Vec<f64>)]
    pub point: [f64; 2],
    /// Whether the place has no point of its own, so that `point` is that of a larger division.
    pub rough: bool,
    /// The gazetteer's ids of the place and of its ancestors, from the smallest to the largest.
    #[doc(hidden)]
    #[serde(skip)]
    pub lineage: Vec<String>,
}

impl Place {
    /// The point as a box with no area, so that it can be compared with other boxes.
    pub fn as_box(&self) -> GeoBox {
        let [longitude, latitude] = self.point.map(|degrees| (degrees * 1e6).round() as i32);
        GeoBox::from_micro([longitude, latitude, longitude, latitude])
    }
}

/// A copy that an institution holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Holding {
    /// The institution's code or name, as the record gives it.
    pub holder: String,
    /// The institution's full name, if that is known.
    pub name: Option<String>,
    /// The number under which the institution shelves the copy.
    pub call_number: Option<String>,
}

/// A relation to another record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Link {
    /// How this record is related to the other: `replaces` means that this record replaces the other.
    pub relation: Relation,
    /// The id of the other record, if it is in the index.
    pub id: Option<String>,
    /// The title of the other record, or the text by which this record refers to it.
    pub title: String,
    /// The relation that the other record states to this one, if that relation has no opposite, as `cites` has none.
    /// `relation` is then `related`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inverse_of: Option<Relation>,
    /// Whether only a part of the older standard is replaced.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    #[schema(required = false)]
    pub partial: bool,
    /// That part, if either record names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<String>,
}

impl Link {
    /// A link that the record itself states.
    #[doc(hidden)]
    pub fn stated(relation: Relation, id: Option<String>, title: String) -> Self {
        Link {
            relation,
            id,
            title,
            inverse_of: None,
            partial: false,
            part: None,
        }
    }

    /// The link back to record `id`, for the record to which `id` states `relation`.
    #[doc(hidden)]
    pub fn inverse(relation: Relation, id: String, title: String) -> Self {
        let opposite = relation.opposite();
        let inverse_of = opposite.is_none().then_some(relation);
        Link {
            relation: opposite.unwrap_or(Relation::Related),
            id: Some(id),
            title,
            inverse_of,
            partial: false,
            part: None,
        }
    }

    /// The words that introduce the link, in Chinese and English, such as “Replaces” or “Cited by”.
    pub fn label(&self) -> Label {
        match self.inverse_of {
            _ if self.partial && self.relation == Relation::Replaces => {
                Label::new("部分代替", "Partly replaces")
            }
            _ if self.partial => Label::new("部分被代替为", "Partly replaced by"),
            Some(Relation::Cites) => Label::new("被引用于", "Cited by"),
            Some(Relation::Adopts) => Label::new("被采用于", "Adopted by"),
            Some(Relation::PublishedIn) => Label::new("收录", "Contains"),
            _ => self.relation.label(),
        }
    }
}

coded! {
    /// What sort of thing a record describes.
    Kind {
        Archive = "archive", "档案", "Archive";
        Book = "book", "图书", "Book";
        Map = "map", "图件", "Map";
        Standard = "standard", "标准", "Standard";
        Article = "article", "期刊论文", "Article";
        ConferencePaper = "conference-paper", "会议论文", "Conference paper";
        Thesis = "thesis", "学位论文", "Thesis";
        Proceedings = "proceedings", "会议论文集", "Proceedings";
        Journal = "journal", "期刊", "Journal";
        Other = "other", "其他", "Other";
    }
}

#[expect(clippy::derivable_impls, reason = "the variants come from a macro")]
impl Default for Kind {
    fn default() -> Self {
        Kind::Other
    }
}

coded! {
    /// A level of archival description. Levels sort from the highest, the fonds, to the lowest.
    Level {
        Fonds = "fonds", "全宗", "Fonds";
        Series = "series", "类别", "Series";
        File = "file", "案卷", "File";
        Item = "item", "文件", "Item";
        Part = "part", "文件分析部分", "Part";
    }
}

coded! {
    /// How a record is related to another record.
    Relation {
        Continues = "continues", "继承", "Continues";
        ContinuedBy = "continued-by", "后继", "Continued by";
        Replaces = "replaces", "代替", "Replaces";
        ReplacedBy = "replaced-by", "被代替为", "Replaced by";
        OtherVersion = "other-version", "其他稿本", "Other version";
        Cites = "cites", "引用", "Cites";
        Adopts = "adopts", "采用", "Adopts";
        Amends = "amends", "修改", "Amends";
        AmendedBy = "amended-by", "修改件", "Amended by";
        Supplements = "supplements", "补充", "Supplements";
        SupplementedBy = "supplemented-by", "补充件", "Supplemented by";
        PublishedIn = "published-in", "载于", "Published in";
        Related = "related", "相关", "Related";
    }
}

impl Relation {
    /// Whether one of the two records replaces the other.
    #[doc(hidden)]
    pub fn is_replacement(self) -> bool {
        matches!(self, Relation::Replaces | Relation::ReplacedBy)
    }

    /// The same relation as seen from the other record, if there is a code for that.
    fn opposite(self) -> Option<Self> {
        use Relation::*;
        let pairs = [
            (Continues, ContinuedBy),
            (Replaces, ReplacedBy),
            (Amends, AmendedBy),
            (Supplements, SupplementedBy),
            (OtherVersion, OtherVersion),
            (Related, Related),
        ];
        pairs
            .into_iter()
            .flat_map(|(a, b)| [(a, b), (b, a)])
            .find(|(a, _)| *a == self)
            .map(|(_, b)| b)
    }
}

impl Period {
    /// The period's name in Chinese and English.
    pub fn label(self) -> Label {
        match self {
            Period::Other => Label::new("其他时期", "Other periods"),
            Period::MingQing => Label::new("明清", "Ming and Qing"),
            Period::Republic => Label::new("民国", "Republic"),
            Period::Revolutionary => Label::new("革命历史", "Revolutionary"),
            Period::Prc => Label::new("中华人民共和国", "People's Republic"),
        }
    }
}

impl IdentifierKind {
    /// The name of this kind of identifier in Chinese and English.
    pub fn label(self) -> Label {
        match self {
            IdentifierKind::ReferenceCode => Label::new("档号", "Reference code"),
            IdentifierKind::DocumentNumber => Label::new("文号", "Document number"),
            IdentifierKind::StandardNumber => Label::new("标准号", "Standard number"),
            IdentifierKind::Isbn => Label::new("ISBN", "ISBN"),
            IdentifierKind::Issn => Label::new("ISSN", "ISSN"),
            IdentifierKind::SheetNumber => Label::new("图幅号", "Sheet number"),
            IdentifierKind::CallNumber => Label::new("索书号", "Call number"),
            IdentifierKind::Other => Label::new("其他编号", "Other number"),
        }
    }
}

//! What every record becomes, whichever standard it was written to.

use serde::Serialize;
use utoipa::ToSchema;

use crate::message::{Label, coded};
use crate::values::{ClassNumber, DateRange, GeoBox, Identifier, IdentifierKind, Period};

/// A catalogue entry.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Entry {
    pub id: String,
    pub kind: Kind,
    /// Null outside archives.
    pub level: Option<Level>,
    pub title: String,
    pub subtitle: Option<String>,
    pub edition: Option<String>,
    pub other_titles: Vec<String>,
    /// Bare names.
    pub creators: Vec<String>,
    /// The creators that the record gives a role, dynasty or nationality.
    pub credits: Vec<Credit>,
    /// Headings, with `--` before each subdivision.
    pub subjects: Vec<String>,
    pub summary: Option<String>,
    pub languages: Vec<String>,
    pub date: Option<DateRange>,
    pub periods: Vec<Period>,
    pub classes: Vec<ClassNumber>,
    pub boxes: Vec<GeoBox>,
    /// Where the record is about.
    pub places: Vec<Place>,
    pub scales: Vec<u32>,
    /// Of a standard.
    pub status: Option<Status>,
    pub identifiers: Vec<Identifier>,
    pub holdings: Vec<Holding>,
    /// The id of the record above this one in the archival tree.
    pub parent: Option<String>,
    pub links: Vec<Link>,
    pub publisher: Option<String>,
    /// The place of publication.
    pub place: Option<String>,
    /// How much there is, as catalogued: `3卷`, `230页`.
    pub extent: Option<String>,
    /// Of the journal that a paper is in.
    pub volume: Option<String>,
    pub issue: Option<String>,
    /// Where a paper stands in its journal or book: `12-19`, or only the first.
    pub pages: Option<String>,
    /// Country and province codes.
    pub regions: Vec<String>,
    /// A code of DD 2019-13 table A.7.
    pub map_type: Option<String>,
    /// A code of DD 2019-13 table A.5.
    pub degree: Option<String>,
    /// Electronic addresses as catalogued, which need not be safe to follow.
    pub urls: Vec<String>,
}

impl Entry {
    /// The first identifier of a kind.
    pub fn identifier(&self, kind: IdentifierKind) -> Option<&str> {
        self.identifiers
            .iter()
            .find(|identifier| identifier.kind == kind)
            .map(|identifier| identifier.value.as_str())
    }

    /// The reference code or standard number, by which keepers cite and shelve the record.
    pub fn code(&self) -> Option<&str> {
        self.identifier(IdentifierKind::ReferenceCode)
            .or_else(|| self.identifier(IdentifierKind::StandardNumber))
    }

    /// Its own call number, or else that of the first copy that has one.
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

    /// A creator's name with its dynasty or nationality and its role, as in `（宋）某甲 撰`.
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

    /// Each subject heading without its subdivisions.
    pub fn subject_heads(&self) -> impl Iterator<Item = &str> {
        self.subjects
            .iter()
            .filter_map(|heading| crate::text::subdivisions(heading).next())
    }
}

/// How a creator is credited.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Credit {
    pub name: String,
    /// As the record words it: 撰, 主编, translator.
    pub role: Option<String>,
    /// A dynasty or a nationality.
    pub origin: Option<String>,
}

impl Credit {
    /// Whether the role is that of a translator, annotator or illustrator, who is not cited as an author.
    pub(crate) fn is_secondary(&self) -> bool {
        let role = crate::text::plain(self.role.as_deref().unwrap_or_default());
        let is_author_too = role.contains(['著', '撰', '编']);
        let words = [
            "译", "注", "校", "绘", "图", "摄", "trans", "tr.", "trl", "ill", "730", "440",
        ];
        !is_author_too && words.iter().any(|word| role.contains(word))
    }
}

/// A place in the gazetteer.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Place {
    /// Today's code in GB/T 2260 of the place, or of the division that holds it. Null abroad.
    pub code: Option<String>,
    pub name: String,
    /// Longitude and latitude.
    #[schema(value_type = Vec<f64>)]
    pub point: [f64; 2],
    /// Whether the point is only that of a wider division.
    pub rough: bool,
    /// The gazetteer's ids of the place and of all that hold it.
    #[doc(hidden)]
    #[serde(skip)]
    pub lineage: Vec<String>,
}

impl Place {
    /// The point, as a box of no area.
    pub fn as_box(&self) -> GeoBox {
        let [longitude, latitude] = self.point.map(|degrees| (degrees * 1e6).round() as i32);
        GeoBox::from_micro([longitude, latitude, longitude, latitude])
    }
}

/// A copy at an institution.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Holding {
    pub holder: String,
    pub name: Option<String>,
    pub call_number: Option<String>,
}

/// A relation to another record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Link {
    pub relation: Relation,
    /// Set when the other record is in the index.
    pub id: Option<String>,
    pub title: String,
    /// What the other record says of this one, where that has no opposite and `relation` is therefore `related`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inverse_of: Option<Relation>,
}

impl Link {
    #[doc(hidden)]
    pub fn stated(relation: Relation, id: Option<String>, title: String) -> Self {
        Link {
            relation,
            id,
            title,
            inverse_of: None,
        }
    }

    /// The link as seen from its target, when record `id` states `relation`.
    #[doc(hidden)]
    pub fn inverse(relation: Relation, id: String, title: String) -> Self {
        let opposite = relation.opposite();
        let inverse_of = opposite.is_none().then_some(relation);
        Link {
            relation: opposite.unwrap_or(Relation::Related),
            id: Some(id),
            title,
            inverse_of,
        }
    }

    pub fn label(&self) -> Label {
        match self.inverse_of {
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
    /// A level of archival description, the highest first.
    Level {
        Fonds = "fonds", "全宗", "Fonds";
        Series = "series", "类别", "Series";
        File = "file", "案卷", "File";
        Item = "item", "文件", "Item";
        Part = "part", "文件分析部分", "Part";
    }
}

coded! {
    /// Whether a standard is in force.
    Status {
        Current = "current", "现行", "Current";
        Upcoming = "upcoming", "即将实施", "Upcoming";
        Withdrawn = "withdrawn", "废止", "Withdrawn";
        Draft = "draft", "草案", "Draft";
        Trial = "trial", "试行", "Trial";
        Other = "other", "其他", "Other";
    }
}

coded! {
    /// How one record stands to another.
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

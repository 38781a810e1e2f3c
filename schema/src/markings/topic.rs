//! Tells what a column is about, which decides how strictly its values are judged.
//!
//! 机密 ("secret") closes a record under 密级 ("grade of secrecy"), and means nothing in a title. 是 ("yes") opens a
//! record under 是否公开 ("is it public?"), and closes it under 是否涉密 ("is it classified?"). A known column takes
//! its [`Topic`] from its role, and any other column from the words of its header. A [`Part`] is the kind of such a
//! word, as `lexicon` lists it.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::lexicon::{Part, parts_of};
use super::wording::is_all_known;
use crate::table::{Cell, Evidence, Role, Table, column, header_key};
use crate::text::plain;
use crate::verdict::Verdict;

/// What a column is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Topic {
    /// The column describes the record, as a title does. Its values close nothing.
    Content,
    /// The column holds names. A value counts only if it is nothing but a marking, such as a stray 机密.
    Name,
    /// The column may hold anything, so its values are interpreted as notes.
    Anything,
    /// The day on which something is published: 公布日期 ("date of publication"). A future day closes the record. A
    /// past day opens nothing, since it may only be the document's own date.
    DayOfPublishing,
    /// The header speaks of access, but perhaps in another sense: 控制方式 ("method of control") may be about machines.
    /// Headers such as 开放日期 ("date of opening") belong here too, so that a past date under them is no doubt.
    PerhapsAccess(Question),
    /// The header can only be about access, so a value that is not plainly open is withheld.
    Access(Question),
}

impl Topic {
    /// Whether the header asks when a record opens, as 开放日期 ("date of opening") does, and not whether it is open.
    pub fn asks_for_a_day(self) -> bool {
        matches!(self, Topic::PerhapsAccess(question) if question.takes_dates)
    }
}

/// How to understand a short answer, such as 是, 0 or a date, under a header about access.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Question {
    /// Whether a yes opens the record. True under "is it public?", and false under "is it classified?".
    pub yes_opens: bool,
    /// Whether 1 and 0 mean yes and no. Otherwise they are codes, on whose meaning the standards disagree.
    pub takes_digits: bool,
    /// Whether a date under the header is the day on which the record opens.
    pub takes_dates: bool,
}

/// Whether a cell's header says that it is about who may see the record.
pub(crate) fn is_about_access(cell: &Cell) -> bool {
    matches!(topic(cell), Topic::Access(_))
}

/// Whether a marking only says whether its record is secret, and not whether it is open. The difference matters because
/// many records are closed without being secret.
pub(crate) fn is_about_secrecy(cell: &Cell, verdict: Verdict) -> bool {
    let is_secrecy = |part: &Part| matches!(part, Part::Grade | Part::Secret | Part::Label);
    match judged_role(cell) {
        Role::Secrecy | Role::IsSecret => true,
        Role::Access | Role::ThesisAccess | Role::IsPublic => false,
        _ => {
            let parts = [parts_of(&cell.header), parts_of(&cell.value)].concat();
            // 解密 ("declassified") is about secrecy, but 解除控制 ("control lifted") is about opening.
            let lifts_secrecy = parts.contains(&Part::Lift) && !parts.contains(&Part::Control);
            // 涉密不予公开 ("classified, not to be made public") closes for secrecy, whereas 非密可公开 ("not secret,
            // may be made public") opens outright.
            let opens_outright = !verdict.withholds() && parts.contains(&Part::Open);
            (parts.iter().any(is_secrecy) || lifts_secrecy) && !opens_outright
        }
    }
}

/// Whether a cell names a grade that its record once had, and says no more: 原密级 = 秘密 ("former grade = secret").
/// The value may end in one word of glue, such as 级 ("grade").
pub(crate) fn is_former_grade(cell: &Cell) -> bool {
    let is_grade = |part| matches!(part, Part::Grade | Part::Secret | Part::Control);
    matches!(parts_of(&cell.header)[..], [Part::Past, Part::Label])
        && matches!(parts_of(&cell.value)[..], [grade] | [grade, Part::Glue] if is_grade(grade))
}

/// Whether a header may be about access. Such a header must be judged as it is written, and not be taken for that of
/// some other column.
pub(crate) fn speaks_of_access(header: &str) -> bool {
    matches!(
        topic_of_header(header),
        Topic::Access(_) | Topic::PerhapsAccess(_)
    )
}

/// The role by which a cell is judged. An access column that the settings make private keeps the role of its header, so
/// that it still closes records.
pub(super) fn judged_role(cell: &Cell) -> Role {
    let by_header = || Table::ArchiveList.column(&header_key(&cell.header));
    match cell.role() {
        Role::Private => by_header()
            .map(|column| column.role)
            .filter(|role| role.governs_access())
            .unwrap_or(Role::Private),
        role => role,
    }
}

/// The topic of a cell's column.
pub(super) fn topic(cell: &Cell) -> Topic {
    let access_topic = |yes_opens, takes_digits| {
        // The header's own words come before the role, since 是否不公开 ("is it not public?") or 控制标识 ("mark of
        // control") reverses what a yes means.
        match topic_of_header(&cell.header) {
            Topic::Access(question) | Topic::PerhapsAccess(question) => Topic::Access(Question {
                takes_digits: takes_digits || question.takes_digits,
                ..question
            }),
            _ => Topic::Access(Question {
                yes_opens,
                takes_digits,
                takes_dates: false,
            }),
        }
    };
    match judged_role(cell) {
        _ if cell.column.is_none() => topic_of_header(&cell.header),
        // A guess that rests on the values is too weak to let the column off more lightly than an unknown one. Only a
        // title is let off, since it may be about anything.
        role if cell.evidence >= Evidence::Hint && role != Role::Title => {
            topic_of_header(&cell.header)
        }
        Role::Private if speaks_of_access(&cell.header) => topic_of_header(&cell.header),
        Role::Secrecy => access_topic(/* yes_opens */ false, /* takes_digits */ false),
        Role::IsSecret => access_topic(/* yes_opens */ false, /* takes_digits */ true),
        Role::Access | Role::ThesisAccess => {
            access_topic(/* yes_opens */ true, /* takes_digits */ false)
        }
        Role::IsPublic => access_topic(/* yes_opens */ true, /* takes_digits */ true),
        Role::Title
        | Role::OtherTitle
        | Role::Subject
        | Role::Summary
        | Role::Contents
        | Role::Url
        | Role::Statement => Topic::Content,
        Role::Creator
        | Role::Credit
        | Role::Publisher
        | Role::Holder
        | Role::Parent
        | Role::Source => Topic::Name,
        // Some known columns are kept as notes, but are named for what they describe, such as an office. They are
        // judged as leniently as names are.
        Role::Note if topic_of_header(cell.name()) == Topic::Content => Topic::Name,
        Role::Note if cell.is(column::OFFICE_OR_TOPIC) => Topic::Name,
        _ if cell.evidence.is_guess() => match topic_of_header(&cell.header) {
            Topic::Content => Topic::Name,
            topic => topic,
        },
        _ => Topic::Anything,
    }
}

/// Caches [`interpret_header`], since every row of a table has the same headers.
fn topic_of_header(header: &str) -> Topic {
    const MAX_CACHED_HEADERS: usize = 4096;
    thread_local! {
        static TOPICS: RefCell<FxHashMap<String, Topic>> = RefCell::default();
    }
    TOPICS.with_borrow_mut(|topics| {
        if topics.len() > MAX_CACHED_HEADERS {
            topics.clear();
        }
        match topics.get(header) {
            Some(&topic) => topic,
            None => *topics
                .entry(header.into())
                .or_insert(interpret_header(header)),
        }
    })
}

/// The topic that the words of a header suggest.
fn interpret_header(header: &str) -> Topic {
    let parts = parts_of(header);
    let has = |wanted: &[Part]| parts.iter().any(|part| wanted.contains(part));
    let closes = has(&[
        Part::Grade,
        Part::Secret,
        Part::Control,
        Part::Sensitive,
        Part::Label,
    ]);
    let opens = has(&[Part::Open, Part::Lift]);
    if !closes && !opens && !has(&[Part::Publish, Part::Use]) {
        return if has(&[Part::Describes]) {
            Topic::Content
        } else {
            Topic::Anything
        };
    }
    let is_question = has(&[Part::Question, Part::Yes]) || header.to_lowercase().starts_with("is");
    let is_negated = has(&[Part::Not, Part::Ban, Part::Later]);
    // A bare header such as 涉密 ("classified") is answered by yes or no, and so is one that ends in 标志 ("flag").
    // 公开程度 ("degree of openness") is not.
    let is_bare = !has(&[Part::About, Part::Label]) || header.ends_with(['志', '誌']);
    let ends_with = |endings: &[&str]| endings.iter().any(|end| plain(header).ends_with(end));
    // These endings mean "date", "time" and "year". The two of `may_be_date`, 日 ("day") and "date", are less sure.
    let is_date = ends_with(&["日期", "时间", "年度", "年份", "年"]);
    let may_be_date = is_date || ends_with(&["日", "date"]);
    let question = Question {
        // A yes opens unless the header has a closing word that it does not lift. A negation reverses that.
        yes_opens: (has(&[Part::Lift]) || !closes) != is_negated,
        takes_digits: is_question || is_bare,
        // After a closing word, "term", "to" and "until" ask when the closure ends, as 保密期限 ("term of secrecy")
        // does.
        takes_dates: opens || may_be_date || (closes && ends_with(&["期限", "至", "until"])),
    };
    // The Chinese endings mean "status", "mark" and "flag".
    let is_state = ["状态", "狀態", "标识", "标志", "status"]
        .iter()
        .any(|state| header.to_lowercase().ends_with(state));
    // A word for publishing or use is too common to be about access by itself. It is so in a question, such as 是否上网
    // ("is it online?"), and a word for publishing is also so in a status, such as `publicationStatus`.
    let is_certain = closes || opens || is_question || (is_state && has(&[Part::Publish]));
    if is_certain && is_all_known(header) && !is_date {
        Topic::Access(question)
    } else if has(&[Part::Describes]) {
        Topic::Name
    } else if is_certain || has(&[Part::Use]) {
        Topic::PerhapsAccess(Question {
            takes_digits: is_question,
            ..question
        })
    } else if may_be_date {
        Topic::DayOfPublishing
    } else {
        Topic::Anything
    }
}

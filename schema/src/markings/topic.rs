//! What a column is about, by its role or else by the words of its header.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::lexicon::{Part, parts_of};
use super::wording::is_all_known;
use crate::table::{Cell, Role, Table, column, header_key};
use crate::text::plain;
use crate::verdict::Verdict;

/// What a header is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Topic {
    /// It describes the record, as a title does.
    Content,
    /// A name. Only a grade that has slipped into it counts.
    Name,
    Anything,
    /// The day on which something is published: 公布日期. One that is still to come keeps the record back, but one that
    /// has passed may only be the document's own date.
    DayOfPublishing,
    /// It speaks of access, but perhaps in another sense: 控制方式.
    PerhapsAccess(Question),
    /// It can be about nothing else, so a value that is not plainly open is in doubt.
    Access(Question),
}

impl Topic {
    /// Whether the header asks when a record opens, as 开放日期 does, rather than whether.
    pub fn asks_for_a_day(self) -> bool {
        matches!(self, Topic::PerhapsAccess(question) if question.takes_dates)
    }
}

/// What "yes" would mean under a header.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Question {
    pub yes_opens: bool,
    /// Whether 1 and 0 are yes and no. Elsewhere they are codes, and the standards disagree on those.
    pub takes_digits: bool,
    /// Whether a date under it is when the record opens.
    pub takes_dates: bool,
}

/// Whether a cell's header says that it is about who may see the record.
pub(crate) fn is_about_access(cell: &Cell) -> bool {
    matches!(topic(cell), Topic::Access(_))
}

/// Whether a marking says only if its record is secret, and not if it is open. Many records are closed that are no secrets.
pub(crate) fn is_about_secrecy(cell: &Cell, verdict: Verdict) -> bool {
    let is_secrecy = |part: &Part| matches!(part, Part::Grade | Part::Secret | Part::Label);
    match judged_role(cell) {
        Role::Secrecy | Role::IsSecret => true,
        Role::Access | Role::ThesisAccess | Role::IsPublic => false,
        _ => {
            let parts = [parts_of(&cell.header), parts_of(&cell.value)].concat();
            let lifts_secrecy = parts.contains(&Part::Lift) && !parts.contains(&Part::Control);
            // 涉密不予公开 closes for secrecy, while 非密可公开 opens outright.
            let opens_outright = !verdict.withholds() && parts.contains(&Part::Open);
            (parts.iter().any(is_secrecy) || lifts_secrecy) && !opens_outright
        }
    }
}

/// Whether a cell names a grade that its record once had, and says no more: 原密级 = 秘密.
pub(crate) fn is_former_grade(cell: &Cell) -> bool {
    let is_grade = |part| matches!(part, Part::Grade | Part::Secret | Part::Control);
    matches!(parts_of(&cell.header)[..], [Part::Past, Part::Label])
        && matches!(parts_of(&cell.value)[..], [grade] | [grade, Part::Glue] if is_grade(grade))
}

/// Whether a header may be about access, and so must be left to be judged as it stands.
pub(crate) fn speaks_of_access(header: &str) -> bool {
    matches!(
        topic_of_header(header),
        Topic::Access(_) | Topic::PerhapsAccess(_)
    )
}

/// The role by which a cell is judged. To keep an access column from readers does not stop it from closing records.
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

pub(super) fn topic(cell: &Cell) -> Topic {
    let marking = |yes_opens, takes_digits| {
        // A header such as 是否不公开 or 控制标识 may turn the question round.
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
        Role::Private if speaks_of_access(&cell.header) => topic_of_header(&cell.header),
        Role::Secrecy => marking(false, false),
        Role::IsSecret => marking(false, true),
        Role::Access | Role::ThesisAccess => marking(true, false),
        Role::IsPublic => marking(true, true),
        Role::Title
        | Role::OtherTitle
        | Role::Subject
        | Role::Summary
        | Role::Url
        | Role::Statement => Topic::Content,
        Role::Creator
        | Role::Credit
        | Role::Publisher
        | Role::Holder
        | Role::Parent
        | Role::Source => Topic::Name,
        Role::Note if topic_of_header(cell.name()) == Topic::Content => Topic::Name,
        Role::Note if cell.is(column::OFFICE_OR_TOPIC) => Topic::Name,
        _ => Topic::Anything,
    }
}

/// Every row of a table has the same headers, so they are read once.
fn topic_of_header(header: &str) -> Topic {
    const MOST_REMEMBERED: usize = 4096;
    thread_local! {
        static TOPICS: RefCell<FxHashMap<String, Topic>> = RefCell::default();
    }
    TOPICS.with_borrow_mut(|topics| {
        if topics.len() > MOST_REMEMBERED {
            topics.clear();
        }
        match topics.get(header) {
            Some(&topic) => topic,
            None => *topics.entry(header.into()).or_insert(read_header(header)),
        }
    })
}

fn read_header(header: &str) -> Topic {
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
    let is_bare = !has(&[Part::About, Part::Label]) || header.ends_with(['志', '誌']);
    let ends_with = |endings: &[&str]| endings.iter().any(|end| plain(header).ends_with(end));
    let is_date = ends_with(&["日期", "时间", "年度", "年份", "年"]);
    let may_be_date = is_date || ends_with(&["日", "date"]);
    let question = Question {
        yes_opens: (has(&[Part::Lift]) || !closes) != is_negated,
        takes_digits: is_question || is_bare,
        takes_dates: opens || may_be_date || (closes && ends_with(&["期限", "至", "until"])),
    };
    let is_state = ["状态", "狀態", "标识", "标志", "status"]
        .iter()
        .any(|state| header.to_lowercase().ends_with(state));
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

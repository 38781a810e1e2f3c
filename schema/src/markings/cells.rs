//! What one cell says of its record, under its header and the operator's settings.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::lexicon::{Part, clauses};
use super::wording::{Context, is_all_known, is_marking, names_a_coming_year, read};
use crate::rules::AccessPolicy;
use crate::table::{Cell, Role};
use crate::text::{plain, squeeze};
use crate::verdict::Verdict;

/// In characters. A longer text is read as a note is, even under a header that may be about access.
const LONGEST_MARKING: usize = 30;
/// A longer text in an unknown column is an abstract or the document itself, which describes and closes nothing.
const LONGEST_REMARK: usize = 300;

/// What a header is about.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Topic {
    /// It describes the record, as a title does.
    Content,
    /// A name. Only a grade that has slipped into it counts.
    Name,
    Anything,
    /// It speaks of access, but perhaps in another sense: 控制方式.
    PerhapsAccess(Question),
    /// It can be about nothing else, so a value that is not plainly open is in doubt.
    Access(Question),
}

/// What "yes" would mean under a header.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Question {
    yes_opens: bool,
    /// Whether 1 and 0 are yes and no. Elsewhere they are codes, and the standards disagree on those.
    takes_digits: bool,
    /// Whether a date under it is when the record opens.
    takes_dates: bool,
}

pub(crate) fn judge(cell: &Cell, policy: &AccessPolicy) -> Verdict {
    if cell.value.is_empty() {
        return Verdict::Unmarked;
    }
    if let Some(verdict) = policy.verdict_on(&cell.header, &cell.value) {
        return verdict;
    }
    if let Some(verdict) = by_list(cell, policy) {
        return verdict;
    }
    let length = || cell.value.chars().count();
    let verdict = match topic(cell) {
        Topic::Content => Verdict::Unmarked,
        Topic::Anything if cell.column.is_none() && length() > LONGEST_REMARK => Verdict::Unmarked,
        Topic::PerhapsAccess(_) if length() > LONGEST_MARKING => note_verdict(&cell.value),
        Topic::Name if is_marking(&cell.value) => Verdict::Closed,
        Topic::Name => Verdict::Unmarked,
        Topic::Anything => note_verdict(&cell.value),
        // Such a column can close a record, but is too unsure to keep one open under a closed file.
        Topic::PerhapsAccess(question) => {
            let verdict =
                answer(&cell.value, question).unwrap_or_else(|| read(&cell.value, Context::Access));
            if verdict.withholds() {
                verdict
            } else {
                Verdict::Unmarked
            }
        }
        Topic::Access(question) => {
            answer(&cell.value, question).unwrap_or_else(|| marking(&cell.value))
        }
    };
    // A grade that the keeper publishes under 密级 is no secret elsewhere.
    let lists = || policy.public_secrecy.iter().chain(&policy.public_access);
    if verdict.withholds() && !cell.role().governs_access() && is_listed(&cell.value, lists()) {
        return Verdict::Open;
    }
    verdict
}

pub(crate) fn note_verdict(text: &str) -> Verdict {
    if text.contains(char::is_alphabetic) {
        read(text, Context::Prose)
    } else {
        Verdict::Unmarked
    }
}

/// Whether a cell's header says that it is about who may see the record.
pub(crate) fn is_about_access(cell: &Cell) -> bool {
    matches!(topic(cell), Topic::Access(_))
}

/// Whether a header may be about access, and so must be left to be judged as it stands.
pub(crate) fn speaks_of_access(header: &str) -> bool {
    matches!(
        topic_of_header(header),
        Topic::Access(_) | Topic::PerhapsAccess(_)
    )
}

fn is_listed<'a>(value: &str, mut list: impl Iterator<Item = &'a String>) -> bool {
    let value = squeeze(value).to_lowercase();
    list.any(|listed| squeeze(listed).to_lowercase() == value)
}

/// A list that the operator has written is complete: it opens its values, and no others.
fn by_list(cell: &Cell, policy: &AccessPolicy) -> Option<Verdict> {
    let (list, is_own) = match cell.role() {
        Role::Secrecy | Role::IsSecret => (&policy.public_secrecy, policy.has_own_secrecy_list()),
        Role::ThesisAccess if cell.code() == "1" => return Some(Verdict::Open),
        Role::ThesisAccess if cell.code() == "2" => return Some(Verdict::Closed),
        Role::Access | Role::ThesisAccess | Role::IsPublic => {
            (&policy.public_access, policy.has_own_access_list())
        }
        _ => return None,
    };
    if is_listed(&cell.value, list.iter()) {
        return Some(Verdict::Open);
    }
    (is_own && matches!(cell.role(), Role::Secrecy | Role::Access)).then_some(Verdict::Closed)
}

/// The verdict of a yes, a no, a dash or a date.
fn answer(value: &str, question: Question) -> Option<Verdict> {
    let verdict = |is_yes: bool| match is_yes == question.yes_opens {
        true => Some(Verdict::Open),
        false => Some(Verdict::Closed),
    };
    let clauses = clauses(value);
    let parts: Vec<Part> = clauses.iter().flatten().map(|word| word.part).collect();
    match (squeeze(value).as_str(), &parts[..]) {
        ("1", _) if question.takes_digits => verdict(true),
        ("0", _) if question.takes_digits => verdict(false),
        ("×" | "✗" | "✘", _) => verdict(false),
        ("无" | "無" | "none" | "None", _) if !question.takes_digits => Some(Verdict::Open),
        (_, [Part::Yes]) => verdict(true),
        (_, [Part::Not | Part::Ban]) => verdict(false),
        (dash, []) if dash.chars().all(|c| "-—–/\\".contains(c)) => Some(Verdict::Unmarked),
        _ if question.takes_dates && names_a_coming_year(&clauses) => Some(Verdict::Closed),
        _ => None,
    }
}

fn marking(value: &str) -> Verdict {
    // As in 普通 / 经某号函解密, where the unknown words name the order.
    let cites_a_lifting = || {
        let parts: Vec<Part> = clauses(value)
            .iter()
            .flatten()
            .map(|word| word.part)
            .collect();
        parts.contains(&Part::Lift) && (parts.contains(&Part::Done) || parts.contains(&Part::Plain))
    };
    match read(value, Context::Access) {
        Verdict::Open if is_all_known(value) || cites_a_lifting() => Verdict::Open,
        Verdict::Closed => Verdict::Closed,
        _ => Verdict::Doubtful,
    }
}

fn topic(cell: &Cell) -> Topic {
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
    match cell.role() {
        _ if cell.column.is_none() => topic_of_header(&cell.header),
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
        Role::Note if cell.name() == "机构（问题）" => Topic::Name,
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
    let parts: Vec<Part> = clauses(header)
        .iter()
        .flatten()
        .map(|word| word.part)
        .collect();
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
    let question = Question {
        yes_opens: (has(&[Part::Lift]) || !closes) != is_negated,
        takes_digits: is_question || is_bare,
        takes_dates: opens,
    };
    let is_state = ["状态", "狀態", "标识", "标志", "status"]
        .iter()
        .any(|state| header.to_lowercase().ends_with(state));
    let is_certain = closes || opens || is_question || (is_state && has(&[Part::Publish]));
    let is_date = ["日期", "时间", "年度", "年份", "年"]
        .iter()
        .any(|time| plain(header).ends_with(time));
    if is_certain && is_all_known(header) && !is_date {
        Topic::Access(question)
    } else if has(&[Part::Describes]) {
        Topic::Name
    } else if is_certain || has(&[Part::Use]) {
        Topic::PerhapsAccess(Question {
            takes_digits: is_question,
            ..question
        })
    } else {
        Topic::Anything
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    #[test]
    fn a_marking_closes_its_row_under_any_header() {
        for (header, public, closed) in [
            ("密级", "公 开", "内部"),
            ("密级", "无", "待定"),
            ("密级", "—", "2"),
            ("文件密级", "非密", "秘密"),
            ("控制标识", "否", "是"),
            ("开放标识", "已开放", "开放（需经馆长签字）"),
            ("公开程度", "1", "2"),
            ("是否公开", "是", "否"),
            ("是否不公开", "否", "是"),
            ("是否控制", "开放", "控制"),
            ("是否解密", "是", "否"),
            ("是否上网", "是", "否"),
            ("解密日期", "1990-01-01", "2150-01-01"),
            ("开放情况", "开放", "控制"),
            ("KFZT", "开放", "不开放"),
            ("是否对外开放", "是", "否"),
            ("涉密", "否", "是"),
            ("机密", "", "√"),
            ("Classification", "Public", "Top Secret"),
            ("publicationStatus", "Published", "Draft"),
            ("isPublic", "true", "0"),
            ("保密期限", "", "10年"),
            ("保管期限", "永久", "永久/机密"),
            ("备注", "原为机密，已解密", "涉及个人隐私，不予开放"),
            ("备注", "关于秘密会社", "密级：机密"),
            ("鉴定结果", "续存", "继续控制"),
            ("開放審核意見", "不限制", "繼續控制"),
            ("機密等級", "非機密", "密"),
            ("开放与否", "1", "0"),
            ("开放类型", "全部开放", "部分开放"),
            ("控制使用标志", "0", "1"),
            ("SFGK", "是", "否"),
            ("Access conditions", "Unrestricted", "Closed until 2150"),
            ("Security", "Declassified", "Classified"),
            ("日期", "1955", "机密级"),
            ("责任者", "县保密委员会", "机密"),
        ] {
            assert_eq!(
                titles(format!("题名,{header}\n秘密,{public}\n乙,{closed}\n").as_bytes()),
                ["秘密", "乙*"],
                "{header}"
            );
        }
    }

    #[test]
    fn a_column_that_only_seems_to_be_about_access_closes_nothing() {
        let table = "题名,学科,Open Access,开放获取,控制方式,发布类型,公开号,控制点数,机构,調閱參照\n\
                     甲,控制,No,否,自动控制,公告,CN1,1,内部控制,129-210000-01\n";
        assert_eq!(titles(table.as_bytes()), ["甲"]);
    }
}

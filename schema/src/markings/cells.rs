//! Judges one cell: does it open its record, close it, put it in doubt, or say nothing?
//!
//! The first of these that applies decides: an `open` or `closed` line of the settings; the settings' lists of public
//! values; and the cell's wording, interpreted as the topic of its column requires.

use super::days::{OpeningDay, opening_day};
use super::lexicon::{Part, parts_of};
use super::topic::{Question, Topic, judged_role, topic};
use super::wording::{Context, interpret, is_all_known, is_marking};
use crate::rules::AccessPolicy;
use crate::table::{Cell, Role, column};
use crate::text::squeeze;
use crate::verdict::Verdict;

/// Under a header that is only perhaps about access, a value with more characters than this is interpreted as a note.
const MAX_MARKING_CHARS: usize = 30;
/// In an unknown column, a longer value is an abstract or the document's own text, and closes nothing.
const MAX_REMARK_CHARS: usize = 300;

/// What one cell says about its record.
#[derive(Clone, Copy)]
pub(crate) struct Judgement {
    pub verdict: Verdict,
    /// Whether the cell suggests that the record is open, even if too weakly for [`Verdict::Open`]. A past day under
    /// 开放日期 ("date of opening") is an example.
    pub seems_open: bool,
}

impl From<Verdict> for Judgement {
    fn from(verdict: Verdict) -> Self {
        Judgement {
            verdict,
            seems_open: verdict == Verdict::Open,
        }
    }
}

pub(crate) fn judge(cell: &Cell, policy: &AccessPolicy) -> Verdict {
    judge_fully(cell, policy).verdict
}

/// Like [`judge`], but also tells whether the cell seems open.
pub(crate) fn judge_fully(cell: &Cell, policy: &AccessPolicy) -> Judgement {
    if cell.value.is_empty() {
        let by_settings = policy.verdict_on_blank(&cell.header);
        return by_settings.unwrap_or_default().into();
    }
    let by_settings = policy.verdict_on(&cell.header, &cell.value);
    if let Some(verdict) = by_settings.or_else(|| by_list(cell, policy)) {
        return verdict.into();
    }
    let judgement = by_wording(cell);
    // If the settings list a value such as 内部 ("internal") as public, that value closes nothing in a note or other
    // column either.
    let lists = || policy.public_secrecy.iter().chain(&policy.public_access);
    if judgement.verdict.withholds()
        && !judged_role(cell).governs_access()
        && is_listed(&cell.value, lists())
    {
        return Verdict::Open.into();
    }
    judgement
}

/// Judges a cell by its header and its words alone, without the settings.
pub(super) fn by_wording(cell: &Cell) -> Judgement {
    let length = || cell.value.chars().count();
    let verdict = match topic(cell) {
        // This cell was added because the row is hidden, struck through or coloured, which is always a doubt.
        _ if cell.header == column::ROW_FORMAT.as_str() => Verdict::Doubtful,
        Topic::Content => Verdict::Unmarked,
        Topic::Anything if cell.is_unsure() && length() > MAX_REMARK_CHARS => Verdict::Unmarked,
        Topic::PerhapsAccess(_) if length() > MAX_MARKING_CHARS => note_verdict(&cell.value),
        Topic::Name if is_marking(&cell.value) => Verdict::Closed,
        Topic::Name => Verdict::Unmarked,
        Topic::DayOfPublishing if opening_day(&cell.value) == Some(OpeningDay::Coming) => {
            Verdict::Closed
        }
        Topic::Anything | Topic::DayOfPublishing => note_verdict(&cell.value),
        Topic::PerhapsAccess(question) => return under_unsure_header(&cell.value, question),
        Topic::Access(question) => short_answer_verdict(&cell.value, question)
            .unwrap_or_else(|| marking_verdict(&cell.value)),
    };
    verdict.into()
}

/// Judges a value under a header that is only perhaps about access. The value can withhold its record. It never gives
/// [`Verdict::Open`], because that would keep the record public even below a closed parent.
fn under_unsure_header(value: &str, question: Question) -> Judgement {
    let verdict =
        short_answer_verdict(value, question).unwrap_or_else(|| interpret(value, Context::Access));
    if verdict.withholds() {
        return verdict.into();
    }
    let has_passed = || question.takes_dates && opening_day(value) == Some(OpeningDay::Passed);
    Judgement {
        verdict: Verdict::Unmarked,
        seems_open: verdict == Verdict::Open || has_passed(),
    }
}

/// Whether a value is blank, or is only the dashes or slashes that lists write for a blank.
pub(super) fn is_dash(value: &str) -> bool {
    squeeze(value).chars().all(|c| "-—–/\\".contains(c))
}

/// The verdict on free text, such as a note or a heading.
pub(crate) fn note_verdict(text: &str) -> Verdict {
    if text.contains(char::is_alphabetic) {
        interpret(text, Context::Prose)
    } else {
        Verdict::Unmarked
    }
}

fn is_listed<'a>(value: &str, mut list: impl Iterator<Item = &'a String>) -> bool {
    let value = squeeze(value).to_lowercase();
    list.any(|listed| squeeze(listed).to_lowercase() == value)
}

/// The verdict of the settings' `public_secrecy` or `public_access` list. A listed value is open. If the operator has
/// replaced the default list, it is taken to be complete, and any other value under 密级 ("grade of secrecy") or
/// 开放标识 ("access mark") is closed.
fn by_list(cell: &Cell, policy: &AccessPolicy) -> Option<Verdict> {
    let role = judged_role(cell);
    let (list, is_own) = match role {
        Role::Secrecy | Role::IsSecret => (&policy.public_secrecy, policy.has_own_secrecy_list()),
        // The geoscience standard DD 2019-13 codes a thesis as 1 if it is public, and as 2 if it is not.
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
    (is_own && matches!(role, Role::Secrecy | Role::Access)).then_some(Verdict::Closed)
}

/// The verdict on a yes, a no, a dash or a future date. Returns `None` for any other value.
fn short_answer_verdict(value: &str, question: Question) -> Option<Verdict> {
    let (on_yes, on_no) = match question.yes_opens {
        true => (Verdict::Open, Verdict::Closed),
        false => (Verdict::Closed, Verdict::Open),
    };
    let is_still_to_come = || opening_day(value) == Some(OpeningDay::Coming);
    match (squeeze(value).as_str(), &parts_of(value)[..]) {
        ("1", _) if question.takes_digits => Some(on_yes),
        ("0", _) if question.takes_digits => Some(on_no),
        // "May" and "can" are a yes only under a header that asks for a yes or a no, which is one that takes digits.
        ("可" | "可以" | "能", _) if question.takes_digits => Some(on_yes),
        ("×" | "✗" | "✘", _) => Some(on_no),
        // Under a header that asks for a grade or a status, "none" means that there is no restriction.
        ("无" | "無" | "none" | "None", _) if !question.takes_digits => Some(Verdict::Open),
        // The value is a single word that the lexicon lists as a yes, or as a negation.
        (_, [Part::Yes]) => Some(on_yes),
        (_, [Part::Not | Part::Ban]) => Some(on_no),
        (_, []) if is_dash(value) => Some(Verdict::Unmarked),
        _ if question.takes_dates && is_still_to_come() => Some(Verdict::Closed),
        _ => None,
    }
}

/// The verdict on a wording in a column that is certainly about access. An opening with words from outside the
/// vocabulary of markings may have a condition, so it is doubtful: 开放（需经馆长签字） is "open (needs the director's
/// signature)".
fn marking_verdict(value: &str) -> Verdict {
    // In 普通 / 经某号函解密 ("ordinary / declassified by letter no. X"), the unknown words only name the order that
    // lifted the secrecy. The text must show that this has happened, by a word such as "already" (`Done`) or "ordinary"
    // (`Plain`).
    let cites_a_lifting = || {
        let parts = parts_of(value);
        parts.contains(&Part::Lift) && (parts.contains(&Part::Done) || parts.contains(&Part::Plain))
    };
    match interpret(value, Context::Access) {
        Verdict::Open if is_all_known(value) || cites_a_lifting() => Verdict::Open,
        Verdict::Closed => Verdict::Closed,
        _ => Verdict::Doubtful,
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::titles;

    #[test]
    fn a_marking_closes_its_row_under_any_header() {
        // Each case is a header, a value that leaves its row public, and a value that withholds it. The public row has
        // the title 秘密 ("secret"), which must close nothing. `titles` puts `*` after a withheld row's title.
        for (header, public, closed) in [
            // Under a header about access, whatever is not plainly open withholds: "undecided", a bare code, a
            // condition.
            ("密级", "公 开", "内部"),
            ("密级", "无", "待定"),
            ("密级", "—", "2"),
            ("文件密级", "非密", "秘密"),
            ("控制标识", "否", "是"),
            ("开放标识", "已开放", "开放（需经馆长签字）"),
            ("公开程度", "1", "2"),
            // The header decides what a yes means: "is it public?", "is it not public?", "is it controlled?".
            ("是否公开", "是", "否"),
            ("是否不公开", "否", "是"),
            ("是否控制", "开放", "控制"),
            ("可否查阅", "可", "否"),
            ("备注", "", "秘★30年"),
            ("是否解密", "是", "否"),
            ("是否上网", "是", "否"),
            ("解密日期", "1990-01-01", "2150-01-01"),
            ("开放情况", "开放", "控制"),
            // The pinyin initials of 开放状态 ("status of opening").
            ("KFZT", "开放", "不开放"),
            ("是否对外开放", "是", "否"),
            ("涉密", "否", "是"),
            ("机密", "", "√"),
            ("Classification", "Public", "Top Secret"),
            ("publicationStatus", "Published", "Draft"),
            ("isPublic", "true", "0"),
            ("保密期限", "", "10年"),
            // A marking counts in a column for something else too, such as "retention period" or "notes".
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
            // A stray "secret" counts under "date" and "creator", but the name "county secrecy committee" does not.
            ("日期", "1955", "机密级"),
            ("责任者", "县保密委员会", "机密"),
            // "Internal control" and "information disclosure" are ordinary compounds, unless they are part of a
            // refusal.
            ("备注", "内部控制制度汇编", "内部控制使用"),
            ("备注", "政府信息公开指南", "不予信息公开"),
            // A past and a future day of opening: in Chinese numerals, in years of the Republic, and as serial numbers.
            ("开放时间", "二〇〇一年", "二一五〇年"),
            ("开放时间", "民国90年", "民国230年"),
            ("开放日期", "36892", "73000"),
            ("可查阅起始日", "1990.1.1", "2150.1.1"),
            ("解密日", "", "未到期"),
            ("是否提供原件", "否", "机密"),
            ("Embargo date", "1990-01-01", "2150-01-01"),
            ("保密截止日期", "1990.1.1", "2150.1.1"),
        ] {
            assert_eq!(
                titles(format!("题名,{header}\n秘密,{public}\n乙,{closed}\n").as_bytes()),
                ["秘密", "乙*"],
                "{header}"
            );
        }
    }

    #[test]
    fn a_day_of_publishing_closes_only_until_it_has_come() {
        // The last column is "date of going online". It holds a past day, a future day and a blank.
        let list =
            "档号,题名,日期,上网日期\nQ-1,甲,1950,1990-01-01\nQ-2,乙,1950,2150-01-01\nQ-3,丙,1950,";
        assert_eq!(titles(list.as_bytes()), ["甲", "乙*", "丙"]);
    }

    #[test]
    fn a_column_that_only_seems_to_be_about_access_closes_nothing() {
        // Among these are "discipline = control", "method of control = automatic" and "office = internal control".
        let table = "题名,学科,Open Access,开放获取,控制方式,发布类型,公开号,控制点数,机构,調閱參照\n\
                     甲,控制,No,否,自动控制,公告,CN1,1,内部控制,129-210000-01\n";
        assert_eq!(titles(table.as_bytes()), ["甲"]);
    }
}

//! The messages that end a run: they tell the keeper why records were withheld, and how to overrule that.

use lantai_schema::access::Marking;
use lantai_schema::message::Message;
use lantai_schema::say;

use super::reason::Reason;
use super::summary::Summary;

impl Summary {
    /// The notices of the run, followed by the reasons for which records were withheld or reopened.
    pub fn explanations(&self) -> Vec<Message> {
        let mut messages = self.notices.clone();
        let counted = self.reasons.iter();
        messages.extend(counted.map(|(reason, &count)| explain(reason, count)));
        let has = |is_kind: fn(&Reason) -> bool| self.reasons.keys().any(is_kind);
        if has(|reason| matches!(reason, Reason::Closed(_))) {
            messages.push(say!(
                "若其中某个标记其实表示开放，请在 lantai.toml 的 [access] 下写明 open = [\"列名 = 标记\"]。",
                "If one of these markings is public, list it under [access] in lantai.toml, as open = [\"header = value\"]."
            ));
        }
        if has(|reason| matches!(reason, Reason::Uncleared(_))) {
            messages.push(say!(
                "如要放行，请运行 `lantai clear 文件 --all` 或 `lantai clear 文件 --where \"列名 = 取值\"`，再重新运行本命令。",
                "To clear rows, run `lantai clear FILE --all` or `lantai clear FILE --where \"HEADER = VALUE\"`, and then this command again."
            ));
        }
        if let count @ 1.. = self.closed_in_index {
            messages.push(say!(
                "原已公开、现从索引中撤除：{count} 条",
                "taken out of the index as now closed or no longer cleared: {count}"
            ));
        }
        if let count @ 1.. = self.counts.reopened {
            messages.push(say!(
                "原不公开、现重新开放：{count} 条",
                "reopened, withheld before and public now: {count}"
            ));
        }
        messages
    }
}

/// Says that `count` records were withheld for a reason.
fn explain(reason: &Reason, count: u64) -> Message {
    match reason {
        Reason::Closed(marking) => say!(
            "因 {marking} 不公开：{count} 条",
            "withheld for {marking}: {count}"
        ),
        Reason::Doubtful(marking) => explain_doubt(marking, count),
        Reason::OtherMarkings => say!(
            "因其他标记不公开：{count} 条",
            "withheld for other markings: {count}"
        ),
        Reason::NoMarking => say!(
            "因没有开放标记（require_open）不公开：{count} 条",
            "withheld for want of an open marking, which require_open demands: {count}"
        ),
        Reason::ClosedCopy => say!(
            "因同一记录另有不公开的副本，且本条不比它新，不公开：{count} 条",
            "withheld because another copy, or a version that is no older, is closed: {count}"
        ),
        Reason::ClosedParent => say!(
            "因上级记录不公开而不公开：{count} 条",
            "withheld because the record above is closed: {count}"
        ),
        Reason::ClosedEarlier => say!(
            "因原不公开、现在的文件只是没有了标记，仍不公开：{count} 条。如要重新开放，请标为开放，或用 `lantai clear` 重新放行，或加 --force",
            "withheld because they were closed before, and their files have only stopped saying so: {count}. \
             To reopen them, mark them open, clear their file anew with `lantai clear`, or add --force"
        ),
        Reason::Uncleared(file) => say!(
            "{file} 中尚未放行：{count} 条",
            "waiting for clearance in {file}: {count}"
        ),
        Reason::Withdrawn => say!(
            "因 `lantai withdraw` 撤下：{count} 条",
            "withheld by `lantai withdraw`: {count}"
        ),
    }
}

/// Names a marking that is not understood, with the line of settings that decides it.
pub fn explain_doubt(marking: &Marking, count: u64) -> Message {
    let line = marking.setting();
    say!(
        "因 {marking} 含义不明，暂不公开：{count} 条。请在 lantai.toml 的 [access] 下写明 open = [{line}] 或 closed = [{line}]",
        "withheld in doubt for {marking}: {count}. To settle it, put open = [{line}] or closed = [{line}] under [access] in lantai.toml"
    )
}

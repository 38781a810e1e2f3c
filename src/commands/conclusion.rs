//! What `index` and `update` say when they are done.

use std::io::{self, Write};

use lantai_index::indexer::{Counts, Reason, Summary};
use lantai_index::location::Location;
use lantai_schema::access::Marking;
use lantai_schema::label::Message;
use lantai_schema::say;

use super::Outcome;
use crate::arguments::Common;
use crate::console::{printable, tell};

/// The index has changed by now, so a failure to print must not read as "nothing changed".
pub(super) fn conclude(summary: &Summary, location: &Location, common: &Common) -> Outcome {
    let Counts {
        read,
        indexed,
        withheld,
        deleted,
        superseded,
        rejected,
        warnings,
        ..
    } = summary.counts;
    let lang = common.lang();
    let records = summary.records;
    for message in summary.notices.iter().chain(&explanations(summary)) {
        tell(&printable(message.get(lang)));
    }
    super::tell_of_leftovers(location, common);
    let text = say!(
        "Read {read}: indexed {indexed}, withheld {withheld}, deleted {deleted}, superseded {superseded}, rejected {rejected}. \
         Warnings: {warnings}.\nRecords in {location}: {records}. `lantai serve` shows them in a browser.",
        "共读取 {read} 条：收录 {indexed}，不公开 {withheld}，删除 {deleted}，被新版本取代 {superseded}，拒收 {rejected}。\
         警告 {warnings} 条。\n{location} 现有 {records} 条记录。运行 `lantai serve` 即可在浏览器中检索。"
    );
    let _ = if common.json {
        super::print_json(&summary.counts).ok()
    } else {
        writeln!(io::stdout(), "{}", text.get(lang)).ok()
    };
    if let count @ 1.. = summary.counts.unmarked {
        let advice = say!(
            "Archival records that are public though nothing marks them open: {count}. To publish only what you have cleared, \
             put require_clearance = true under [access] in lantai.toml, and see `lantai clear --help`.",
            "没有任何开放标记而已公开的档案记录：{count} 条。如要只公开经您放行的记录，请在 lantai.toml 的 [access] 下写明 \
             require_clearance = true，并参看 `lantai clear --help`。"
        );
        tell(advice.get(lang));
    }
    Outcome::with_errors(rejected)
}

/// Why records were withheld or reopened. A doubt comes with the line of settings that settles it.
fn explanations(summary: &Summary) -> Vec<Message> {
    let explain = |(reason, count): (&Reason, &u64)| match reason {
        Reason::Closed(marking) => say!(
            "withheld for {marking}: {count}",
            "因 {marking} 不公开：{count} 条"
        ),
        Reason::Doubtful(marking) => doubt(marking, *count),
        Reason::OtherMarkings => say!(
            "withheld for other markings: {count}",
            "因其他标记不公开：{count} 条"
        ),
        Reason::NoMarking => say!(
            "withheld for want of an open marking, which require_open demands: {count}",
            "因没有开放标记（require_open）不公开：{count} 条"
        ),
        Reason::ClosedCopy => say!(
            "withheld because another copy, or a version that is no older, is closed: {count}",
            "因同一记录另有不公开的副本，且本条不比它新，不公开：{count} 条"
        ),
        Reason::ClosedParent => say!(
            "withheld because the record above is closed: {count}",
            "因上级记录不公开而不公开：{count} 条"
        ),
        Reason::ClosedEarlier => say!(
            "withheld because they were closed before, and their files have only stopped saying so: {count}. \
             To reopen them, mark them open, clear their file anew with `lantai clear`, or add --force",
            "因原不公开、现在的文件只是没有了标记，仍不公开：{count} 条。如要重新开放，请标为开放，或用 `lantai clear` 重新放行，或加 --force"
        ),
        Reason::Uncleared(file) => say!(
            "waiting for clearance in {file}: {count}",
            "{file} 中尚未放行：{count} 条"
        ),
        Reason::Withdrawn => say!(
            "withheld by `lantai withdraw`: {count}",
            "因 `lantai withdraw` 撤下：{count} 条"
        ),
    };
    let mut messages: Vec<Message> = summary.reasons.iter().map(explain).collect();
    if summary
        .reasons
        .keys()
        .any(|reason| matches!(reason, Reason::Closed(_)))
    {
        messages.push(say!(
            "If one of these markings is public, list it under [access] in lantai.toml, as open = [\"header = value\"].",
            "若其中某个标记其实表示开放，请在 lantai.toml 的 [access] 下写明 open = [\"列名 = 标记\"]。"
        ));
    }
    if summary
        .reasons
        .keys()
        .any(|reason| matches!(reason, Reason::Uncleared(_)))
    {
        messages.push(say!(
            "To clear rows, run `lantai clear FILE --all` or `lantai clear FILE --where \"HEADER = VALUE\"`, and then this command again.",
            "如要放行，请运行 `lantai clear 文件 --all` 或 `lantai clear 文件 --where \"列名 = 取值\"`，再重新运行本命令。"
        ));
    }
    if let count @ 1.. = summary.closed_in_index {
        messages.push(say!(
            "taken out of the index as now closed or no longer cleared: {count}",
            "原已公开、现从索引中撤除：{count} 条"
        ));
    }
    if let count @ 1.. = summary.counts.reopened {
        messages.push(say!(
            "reopened, withheld before and public now: {count}",
            "原不公开、现重新开放：{count} 条"
        ));
    }
    messages
}

pub(super) fn doubt(marking: &Marking, count: u64) -> Message {
    let line = marking.setting();
    say!(
        "withheld in doubt for {marking}: {count}. To settle it, put open = [{line}] or closed = [{line}] under [access] in lantai.toml",
        "因 {marking} 含义不明，暂不公开：{count} 条。请在 lantai.toml 的 [access] 下写明 open = [{line}] 或 closed = [{line}]"
    )
}

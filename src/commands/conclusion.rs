//! What `index` and `update` print when they are done: the counts, why records were withheld, and what to do next.

use std::io::{self, Write};

use lantai_index::indexer::{Counts, Summary};
use lantai_index::location::Location;

use lantai_schema::say;

use super::Outcome;
use crate::arguments::Common;
use crate::console::tell;
use crate::language::{self};

/// Prints the summary of a run, and returns an outcome that says whether any record was rejected.
///
/// Errors in printing are ignored. The index has changed by now, and exit code 1 would say that nothing had.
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
    let lang = language::current();
    let records = summary.records;
    summary.explanations().into_iter().for_each(tell);
    super::tell_of_leftovers(location);
    let text = say!(
        "共读取 {read} 条：收录 {indexed}，不公开 {withheld}，删除 {deleted}，被新版本取代 {superseded}，拒收 {rejected}。\
         警告 {warnings} 条。\n{location} 现有 {records} 条记录。运行 `lantai serve` 即可在浏览器中检索。",
        "Read {read}: indexed {indexed}, withheld {withheld}, deleted {deleted}, superseded {superseded}, rejected {rejected}. \
         Warnings: {warnings}.\nRecords in {location}: {records}. `lantai serve` shows them in a browser."
    );
    let _ = if common.json {
        super::print_json(&summary.counts).ok()
    } else {
        writeln!(io::stdout(), "{}", text.get(lang)).ok()
    };
    if let count @ 1.. = summary.counts.unmarked {
        let advice = say!(
            "没有任何开放标记而已公开的档案记录：{count} 条。如要只公开经您放行的记录，请在 lantai.toml 的 [access] 下写明 \
             require_clearance = true，并参看 `lantai clear --help`。",
            "Archival records that are public though nothing marks them open: {count}. To publish only what you have cleared, \
             put require_clearance = true under [access] in lantai.toml, and see `lantai clear --help`."
        );
        tell(advice);
    }
    Outcome::with_errors(rejected)
}

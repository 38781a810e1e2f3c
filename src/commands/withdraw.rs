//! `lantai withdraw`: takes records down at once, lists the withdrawn codes, or lets records be published again.

use std::io::{self, Write};

use lantai_index::indexer::{undo_withdrawal, withdraw, withdrawn};
use lantai_schema::say;
use serde_json::json;

use super::Outcome;
use crate::arguments::Common;
use crate::console::printable;
use crate::failure::Result;
use crate::language::shown;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!("标识号、档号或标准号，写法不限", "Ids, reference codes or standard numbers, in any spelling")))]
    #[arg(required_unless_present = "list", value_name = "CODE")]
    codes: Vec<String>,
    #[arg(help = shown(say!(
        "取消撤下，下次运行 `index` 或 `update` 时恢复",
        "Let the next `index` or `update` publish these records again"
    )))]
    #[arg(long)]
    undo: bool,
    #[arg(help = shown(say!("列出已撤下的编号", "Show the codes that are withdrawn")))]
    #[arg(long, conflicts_with_all = ["codes", "undo"])]
    list: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    let location = super::locate(&common.lenient_catalogue()?)?;
    let mut records = 0;
    if arguments.undo {
        undo_withdrawal(&location, &arguments.codes)?;
    } else if !arguments.list {
        records = withdraw(&location, &arguments.codes)?;
    }
    let codes = withdrawn(&location)?;
    let text = if common.json {
        json!({"withdrawn": records, "codes": codes}).to_string()
    } else if arguments.list {
        Vec::from_iter(codes.iter().map(|code| printable(code))).join("\n")
    } else if arguments.undo {
        let done = say!(
            "已取消撤下。下次运行 `lantai index` 或 `lantai update` 时，这些记录即恢复。",
            "No longer withdrawn. The records return with the next `lantai index` or `lantai update`."
        );
        shown(done)
    } else {
        let done = say!(
            "已撤下 {records} 条记录。在运行 `lantai withdraw --undo` 之前，重建索引也不会恢复。",
            "Records withdrawn: {records}. They stay down until `lantai withdraw --undo`."
        );
        shown(done)
    };
    // An error in printing is ignored: the change is made, and exit code 1 would say that it was not.
    let _ = writeln!(io::stdout(), "{text}");
    let is_withdrawal = !arguments.undo && !arguments.list;
    // If old files could not be removed, the withdrawn text may still be on the disk, and the exit code says so.
    let has_leftovers = is_withdrawal && super::tell_of_leftovers(&location);
    Ok(Outcome::with_errors(has_leftovers.into()))
}

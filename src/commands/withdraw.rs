//! `lantai withdraw`.

use std::io::{self, Write};

use lantai_index::indexer::{undo_withdrawal, withdraw, withdrawn};
use lantai_schema::say;
use serde_json::json;

use super::Outcome;
use crate::arguments::Common;
use crate::console::printable;
use crate::failure::Result;
use crate::language::{self, shown};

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
        codes
            .iter()
            .map(|code| printable(code).to_string())
            .collect::<Vec<_>>()
            .join("\n")
    } else if arguments.undo {
        let done = say!(
            "已取消撤下。下次运行 `lantai index` 或 `lantai update` 时，这些记录即恢复。",
            "No longer withdrawn. The records return with the next `lantai index` or `lantai update`."
        );
        done.get(language::current()).into()
    } else {
        let done = say!(
            "已撤下 {records} 条记录。在运行 `lantai withdraw --undo` 之前，重建索引也不会恢复。",
            "Records withdrawn: {records}. They stay down until `lantai withdraw --undo`."
        );
        done.get(language::current()).into()
    };
    // The index has changed by now, so a failure to print must not read as "nothing changed".
    let _ = writeln!(io::stdout(), "{text}");
    let is_withdrawal = !arguments.undo && !arguments.list;
    let has_left_its_bytes = is_withdrawal && super::tell_of_leftovers(&location);
    Ok(Outcome::with_errors(has_left_its_bytes.into()))
}

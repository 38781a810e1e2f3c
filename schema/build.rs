//! Turns the last field of `data/columns.tsv` into the constants of `table::column`, so that the columns are listed
//! in one place and a misspelt column does not compile. The comment at the top of that file describes the field.

use std::collections::HashSet;
use std::path::Path;
use std::{env, fs};

const DATA: &str = "data/columns.tsv";

fn main() {
    println!("cargo::rerun-if-changed={DATA}");
    let data = fs::read_to_string(DATA).expect("data/columns.tsv should be readable");
    match constants(&data) {
        Ok(code) => {
            let folder = env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR");
            fs::write(Path::new(&folder).join("columns.rs"), code)
                .expect("OUT_DIR should be writable");
        }
        Err(fault) => println!("cargo::error={DATA}:{fault}"),
    }
}

/// The Rust source of the constants, or else the number of a faulty line and what is wrong with it.
fn constants(data: &str) -> Result<String, String> {
    let (mut code, mut listed) = (String::new(), String::new());
    let (mut seen_constants, mut seen_headers) = (HashSet::new(), HashSet::new());
    for (number, line) in (1..).zip(data.lines()) {
        let fields: Vec<&str> = line.split('\t').collect();
        // Comments, and rows without a constant, have fewer fields.
        let [table, zh, en, aliases, _, _, _, constants] = fields[..] else {
            continue;
        };
        for entry in constants.split_terminator(',') {
            let (constant, header) = entry.split_once('=').unwrap_or((entry, zh));
            if !seen_constants.insert(constant) {
                return Err(format!("{number}: the constant {constant} is repeated"));
            }
            if !seen_headers.insert(header) {
                return Err(format!("{number}: {header} already has a constant"));
            }
            let doc = if table == "none" {
                format!("{zh} ({en}), a header that belongs to no column.")
            } else if header == zh {
                format!("The column {zh} ({en}), in every table that has it.")
            } else if header == en || aliases.split(' ').any(|alias| alias == header) {
                format!("{header}, another header of the column {zh} in `{table}`.")
            } else {
                return Err(format!("{number}: {header} is not a header of {zh}"));
            };
            code +=
                &format!("/// {doc}\npub const {constant}: ColumnName = ColumnName({header:?});\n");
            listed += &format!("({constant}, {table:?}), ");
        }
    }
    Ok(format!(
        "{code}/// Every constant, with the table of its row.\n\
         #[cfg(test)]\npub(super) const ALL: &[(ColumnName, &str)] = &[{listed}];\n"
    ))
}

//! Builds a catalogue from a spreadsheet, changes it, and searches it. The records are invented.
//!
//! Run it with `cargo run -p lantai-index --example build_and_search`.

use std::error::Error;
use std::fs;

use lantai_index::{Catalogue, Lang, Query};

const LIST: &str = "\
档号,题名,责任者,日期,开放标识
Q001-1-1,茶叶运销章程,澜江茶业公会,1935,开放
Q001-1-2,修筑江堤的呈文,澜江县政府,1936,开放
Q001-1-3,茶叶走私案卷,澜江县警察局,1937,控制
";

const ADDITION: &str = "\
档号,题名,责任者,日期,开放标识
Q001-1-4,茶叶出口统计表,澜江海关,1938,开放
";

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let list = folder.path().join("list.csv");
    let addition = folder.path().join("addition.csv");
    fs::write(&list, LIST)?;
    fs::write(&addition, ADDITION)?;

    // The third row is marked as closed, so it is withheld, and the messages say so.
    let catalogue = Catalogue::in_folder(&folder)?;
    let report = catalogue.build(&[list])?;
    assert_eq!((report.counts.indexed, report.counts.withheld), (2, 1));
    for message in report.messages(Lang::En) {
        println!("{message}");
    }

    assert_eq!(catalogue.update(&[addition])?.records, 3);

    // A query takes the same parameters as the HTTP API.
    let query = Query::from_parameters([("q", "茶叶"), ("sort", "date")])?;
    let results = catalogue.open()?.search(&query)?;
    assert_eq!(results.total, 2);
    for hit in &results.hits {
        println!("{}  {}", hit.entry.id, hit.entry.title);
    }

    catalogue.delete(&[&results.hits[0].entry.id])?;
    assert_eq!(catalogue.open()?.search(&query)?.total, 1);
    Ok(())
}

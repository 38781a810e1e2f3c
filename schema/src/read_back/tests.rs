//! Each warning must come with a setting that mends it, and a clean table must get none. All the tables are invented.

use std::collections::BTreeMap;

use super::Remedy;
use crate::formats::{ReadOptions, Source};
use crate::inspection::inspect;
use crate::rules::Rules;

/// The remedies for some tables, in which `/` ends a line. The files are named `0.csv`, `1.csv` and so on.
fn remedies(tables: &[&str], rules: Rules) -> Vec<Remedy> {
    let source = |(at, table): (usize, &&str)| {
        Source::bytes(&format!("{at}.csv"), table.replace('/', "\n").into_bytes())
    };
    let sources: Vec<Source> = tables.iter().enumerate().map(source).collect();
    let options = ReadOptions {
        rules,
        ..ReadOptions::default()
    };
    let (reports, errors) = inspect(&sources, &options);
    assert!(errors.is_empty(), "{errors:?}");
    reports
        .into_iter()
        .flat_map(|report| report.remedies)
        .collect()
}

#[test]
fn what_went_unused_is_named_with_the_setting_that_mends_it() {
    // The tables have a code (档号) and a title (题名), and 栏三 means only "column three".
    for (tables, line) in [
        (
            &["档号,题名,日期,栏三/A-1,甲,1955,/A-2,乙,,1956-05-01"][..],
            r#"date = ["{日期}","{栏三}"]"#,
        ),
        (
            &["档号,题名,起始日期,栏三/A-1,甲,1955,1957"],
            r#""end date" = "{栏三}""#,
        ),
        (
            &["档号,题名,栏三/A-1,甲,某甲撰/A-2,乙,某县水利局"],
            r#"creator = "{栏三}""#,
        ),
        (
            &["标准号,标准名称,栏三/GB 1-2000,甲,现行"],
            r#"status = "{栏三}""#,
        ),
        (
            &[
                "档号,案卷题名/A-1,甲卷/A-2,乙卷",
                "题名,文号,栏三/子,1号,甲卷/丑,2号,乙卷",
            ],
            r#"parent = "{栏三}""#,
        ),
        (&["题名,作者/甲,某甲"], r#"kind = "book""#),
    ] {
        let [remedy] = &remedies(tables, Rules::default())[..] else {
            panic!("{tables:?}");
        };
        let warning = remedy.warning();
        assert!(warning.get(crate::Lang::En).contains(line), "{warning:?}");
        let templates = Some(remedy.templates.clone()).filter(|templates| !templates.is_empty());
        let setting =
            BTreeMap::from([(remedy.key.into(), templates.unwrap_or(vec!["book".into()]))]);
        let mended = Rules::default().with_tables([(remedy.table.to_string(), setting)].into());
        assert_eq!(remedies(tables, mended.unwrap()), [], "{tables:?}");
    }
}

#[test]
fn a_clean_table_gets_no_warning() {
    for tables in [
        // The day of scanning (扫描日期) is rightly unused, although one record has no date.
        &["档号,题名,日期,扫描日期/A-1,甲,1955,20200101/A-2,乙,,20200102"][..],
        &["书名,出版社/甲,示例出版社/乙,"],
        &[
            "档号,案卷题名/A-1,甲卷",
            "档号,案卷题名,题名/A-001-1,甲卷,子",
        ],
    ] {
        assert_eq!(remedies(tables, Rules::default()), [], "{tables:?}");
    }
}

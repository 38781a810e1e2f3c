//! Breaks a valid record in each way that the tables of rules name, and expects the finding with its clause.

use std::collections::BTreeMap;

use super::{condition, form, row};
use crate::codes::{CodeTable, data_rows};
use crate::finding::{Finding, Rule, Severity};
use crate::marc::{Definition, Dictionary, FieldDefinition, MarcRecord, Need};
use crate::message::Lang;
use crate::profile::Profile;
use crate::record::Record;
use crate::rules::Rules;
use crate::table::{Cell, Row, Table, header_key};

fn findings(record: &Record) -> Vec<Finding> {
    let rules = Rules::default();
    record.check(&record.describe(&record.outline(&rules), &rules))
}

/// A form's good and bad value, or those of a code table.
fn samples(name: &str) -> Option<[String; 2]> {
    if let Some([.., good, bad]) = data_rows::<7>(form::DATA).find(|row| row[0] == name) {
        return Some([good.into(), bad.into()]);
    }
    let table = CodeTable::named(
        &name
            .replace("codes:", "")
            .replace("archival-language", "language"),
    )?;
    Some([table.codes()[0].into(), "?".repeat(table.code_length())])
}

/// Expects a finding that the record does not have before it is broken.
#[track_caller]
fn expect(whole: &Record, broken: &Record, (field, rule, clause): (&str, Rule, &str)) {
    let before = findings(whole);
    let is_expected = |found: &Finding| {
        let cited = found.clause.as_deref().unwrap_or_default();
        (&*found.field, found.rule) == (field, rule)
            && cited.ends_with(clause)
            && !before.contains(found)
    };
    let after = findings(broken);
    assert!(
        after.iter().any(is_expected),
        "{field} {rule:?} {clause}: {broken:?} gave {after:#?}"
    );
}

const VALID: [&str; 9] = [
    "001 a",
    "020 ##$aQ1$f2",
    "100 ##$a20200101j195508021y##0chiy0191####ea",
    "101 0#$achi",
    "200 1#$a甲$f某局",
    "210 ##$d19550802",
    "606 0#$a文书$2zt",
    "801 #0$aCN$b示例档案馆$c20200101",
    "905 ##$a442001",
];

/// A valid archival record, in which the `changed` fields replace those with the same tag, or are added. A bare tag
/// removes its field. `LDR` gives leader/5-9, or the whole leader.
fn archive<S: AsRef<str>>(changed: &[S]) -> Record {
    let changed = Vec::from_iter(changed.iter().map(AsRef::as_ref));
    let kept = VALID
        .into_iter()
        .filter(|field| changed.iter().all(|new| new[..3] != field[..3]));
    let added = changed
        .iter()
        .copied()
        .filter(|field| field.len() > 3 && !field.starts_with("LDR"));
    let leader = changed
        .iter()
        .find_map(|field| field.strip_prefix("LDR "))
        .unwrap_or("nam0a");
    let mut marc = MarcRecord::example(leader, &Vec::from_iter(kept.chain(added)));
    if leader.len() > 5 {
        marc.set_leader(leader);
    }
    Record::Marc(Profile::Archives, marc)
}

fn good_value(definition: &Definition) -> String {
    match samples(definition.codes) {
        Some([good, _]) => good,
        None if definition.length == Some(13) => "y###z###0aaay".into(),
        None => "甲".into(),
    }
}

/// A field with valid indicators and these subfields.
fn field(tag: &str, definition: &FieldDefinition, subfields: &str) -> String {
    let indicator = |indicator: &Option<Definition>| {
        let codes = indicator
            .as_ref()
            .and_then(|indicator| samples(indicator.codes));
        codes.map_or("#".into(), |[good, _]| good)
    };
    format!(
        "{tag} {}{subfields}",
        definition.indicators.each_ref().map(indicator).concat()
    )
}

/// Each way to break a value, with the rule that it breaks.
fn broken_values(good: &str, definition: &Definition) -> Vec<(String, Rule)> {
    let mut broken = Vec::new();
    broken.extend(samples(definition.codes).map(|[_, bad]| (bad, Rule::Invalid)));
    if definition.length.is_some_and(|length| length != 24) {
        broken.push((format!("{good}1"), Rule::Invalid));
    }
    for (span, element) in &definition.positions {
        let with = |text: &str| {
            let mut data = format!("{good:0<width$}", width = span.end);
            data.replace_range(span.clone(), &text.repeat(span.len())[..span.len()]);
            data
        };
        broken.extend(samples(element.codes).map(|[_, bad]| (with(&bad), Rule::Invalid)));
        if element.need != Need::Optional {
            broken.push((with("|"), Rule::Missing));
        }
    }
    broken
}

#[test]
fn each_rule_of_the_archival_dictionary_is_applied() {
    assert_eq!(findings(&archive(&[""; 0])), []);
    for (&tag, definition) in &Dictionary::of(Profile::Archives).fields {
        let at = |rule| (tag, rule, definition.clause);
        assert!(definition.clause.starts_with("7."), "{tag}");
        let valid = match definition.subfields.iter().next() {
            Some((code, first)) => field(tag, definition, &format!("${code}{}", good_value(first))),
            None if tag == "LDR" => "LDR 00000nam0a2200000###450#".into(),
            None => format!("{tag} {}", good_value(&definition.whole)),
        };
        let whole = archive(&[&valid]);
        match definition.whole.need {
            Need::Mandatory => expect(&whole, &archive(&[tag]), (tag, Rule::Missing, "5.5")),
            Need::Wanted => expect(&whole, &archive(&[tag]), at(Rule::Missing)),
            Need::Optional => {}
        }
        if !definition.whole.repeatable && tag != "LDR" {
            expect(&whole, &archive(&[&valid, &valid]), at(Rule::Duplicate));
        }
        for (value, rule) in broken_values(&valid[4..], &definition.whole) {
            expect(&whole, &archive(&[format!("{tag} {value}")]), at(rule));
        }
        if definition.subfields.is_empty() {
            continue;
        }
        for position in [4, 5] {
            let mut wrong = valid.clone();
            wrong.replace_range(position..=position, "8");
            let whole = archive(&[valid.replace("886 ##", "886 3#")]);
            expect(&whole, &archive(&[wrong]), at(Rule::Invalid));
        }
        let undefined = format!("{}$8甲{}", &valid[..6], &valid[6..]);
        expect(&whole, &archive(&[undefined]), at(Rule::Invalid));
        for (code, subfield) in &definition.subfields {
            let with = |subfields: String| archive(&[field(tag, definition, &subfields)]);
            let good = good_value(subfield);
            let whole = with(format!("${code}{good}"));
            if subfield.need != Need::Optional {
                expect(&whole, &with("$9jia".into()), at(Rule::Missing));
            }
            if !subfield.repeatable {
                expect(
                    &whole,
                    &with(format!("${code}{good}").repeat(2)),
                    at(Rule::Duplicate),
                );
            }
            for (value, rule) in broken_values(&good, subfield) {
                expect(&whole, &with(format!("${code}{value}")), at(rule));
            }
        }
    }
}

/// A valid row of a table, with every column that has a rule, in which the `changed` cells have other values.
fn row(table: Table, changed: &[(&str, &str)]) -> Record {
    let mut values = BTreeMap::new();
    for [_, name, _, _, _, form] in data_rows(row::DATA).filter(|row| row[0] == table.code()) {
        let good = match name {
            "标准状态" => "现行".into(),
            "废止日期" | "截止日期" => "2098-01-01".into(),
            "其他载体" => "DISK".into(),
            "代替标准" => "GB 90002-2018".into(),
            "第二标准号" => "JB 90001-2008".into(),
            "日期" => "1955".into(),
            _ => samples(form).map_or("甲".into(), |[good, _]| good),
        };
        values.insert(name, good);
    }
    values.extend(changed.iter().map(|&(name, value)| (name, value.into())));
    let cell = |(name, value): (&str, String)| {
        let column = table.column(&header_key(name));
        Cell::new(name, Some(column.unwrap()), value)
    };
    let cells = values.into_iter().map(cell).collect();
    Record::Row(Row { table, cells })
}

#[test]
fn each_rule_for_a_column_is_applied() {
    for [table, name, clause, need, count, form] in data_rows(row::DATA) {
        let table = Table::from_code(table).unwrap();
        let whole = row(table, &[]);
        assert_eq!(findings(&whole), []);
        let with = |value: &str| row(table, &[(name, value)]);
        if !need.is_empty() {
            expect(&whole, &with(""), (name, Rule::Missing, clause));
        }
        if count == "1" {
            expect(&whole, &with("1；2"), (name, Rule::Duplicate, clause));
        }
        if let ("1" | "T", Record::Row(mut twice)) = (count, whole.clone()) {
            let own = twice.cells.iter().find(|cell| cell.name() == name).unwrap();
            twice.cells.push(Cell::new(name, own.column, "乙".into()));
            expect(&whole, &Record::Row(twice), (name, Rule::Duplicate, clause));
        }
        if !form.is_empty() {
            let [good, bad] = samples(form).unwrap();
            // Nothing but punctuation would count as no value.
            let bad = bad.replace('?', "x");
            let bad = if count == "N" {
                format!("{good};{bad}")
            } else {
                bad
            };
            expect(&whole, &with(&bad), (name, Rule::Invalid, clause));
        }
    }
}

#[test]
fn each_condition_is_applied() {
    for [scope, clause, _, _, _, _, zh, _, example] in data_rows(condition::DATA) {
        let example = example.replace('…', &"长".repeat(10_000));
        let changes = Vec::from_iter(example.split(" ; "));
        let broken = match scope.split_once(' ') {
            Some((table, _)) => {
                let cells = changes.iter().map(|cell| cell.split_once('=').unwrap());
                row(Table::from_code(table).unwrap(), &Vec::from_iter(cells))
            }
            None => archive(&changes),
        };
        let found = findings(&broken);
        let is_expected = |found: &Finding| {
            found.message.get(Lang::Zh).starts_with(zh)
                && found.clause.as_ref().unwrap().ends_with(clause)
        };
        assert!(found.iter().any(is_expected), "{scope} {zh}: {found:#?}");
    }
}

#[test]
fn each_form_accepts_its_good_value_and_refuses_its_bad_one() {
    for [name, .., good, bad] in data_rows::<7>(form::DATA) {
        let form = form::Form::named(name).unwrap();
        assert!(form.fits(good) && !form.fits(bad), "{name}");
    }
}

#[test]
fn every_definition_has_both_labels_and_names_only_a_known_table_or_form() {
    for profile in [Profile::Archives, Profile::Cnmarc, Profile::Marc21] {
        for (tag, field) in &Dictionary::of(profile).fields {
            let parts = field
                .indicators
                .iter()
                .flatten()
                .chain(field.subfields.values());
            for part in parts.chain([&field.whole]) {
                let elements = part.positions.iter().map(|(_, element)| element);
                for Definition {
                    label, codes: name, ..
                } in elements.chain([part])
                {
                    assert!(!label.zh.is_empty() && !label.en.is_empty(), "{tag}");
                    assert!(name.is_empty() || samples(name).is_some(), "{tag} {name}");
                }
            }
        }
    }
}

#[test]
fn the_faults_of_a_field_as_a_whole_are_found() {
    let whole = archive(&[""; 0]);
    for (field, rule, clause) in [
        ("020 ##$a", Rule::Missing, "5.5"),
        ("300 ##$a", Rule::Missing, "7.2.4.1"),
        ("001 ##$aa", Rule::Invalid, "7.2.1.1"),
        ("300 #$a甲", Rule::Invalid, "7.2.4.1"),
        ("300 甲", Rule::Invalid, "7.2.4.1"),
        ("225 ##$a甲", Rule::Invalid, "7.2"),
        (
            "430 #1$12000#$a甲$1210##$d19550101$d19560101",
            Rule::Duplicate,
            "7.2.5",
        ),
        ("430 #1$12000#$a甲$12000#$a乙", Rule::Duplicate, "7.2.5"),
        ("430 #1$12000#$f某局", Rule::Missing, "7.2.5"),
        ("430 #1$12008#$a甲", Rule::Invalid, "7.2.5"),
        ("430 #1$12000#$a甲$1210##$d19550230", Rule::Invalid, "7.2.5"),
        ("200 1#甲", Rule::Missing, "7.2.3.1"),
        ("430 #1$1001", Rule::Missing, "7.2.5"),
        ("210 ##$d19551345", Rule::Invalid, "7.2.3.3"),
    ] {
        expect(&whole, &archive(&[field]), (&field[..3], rule, clause));
    }
}

#[test]
fn the_spellings_of_the_standards_own_examples_give_no_finding() {
    for field in [
        "100 ##$a20200101u1955####1y##0chiy0110####ea",
        "100 ##$a20200101f195419581y##0|||y0110####ea",
        "119 ##$ay####z##0aaay",
        "101 0#$aman$abod",
        "135 ##$ad",
        "200 0#$a会议文件$i报告$i提案",
        "200 0#$a茶$dTea$f某甲",
        "210 ##$d1955????",
        "210 ##$d????0802[19550802]",
        "210 ##$d民国44年8月2日(19550802)",
        "210 ##$d19550000-19551015",
        "334 ##$b二等奖$c1998",
        "432 #0$12000#$a暂行办法$1210#$d19540000",
        "451 #0$12000#$a甲$1205##草稿",
        "606 0#$a茶$2cat",
        "701 #0$c(蒙古族)$a某甲$4口述",
        "886 #3$aABCD$z甲",
        "886 2#$2marc21$a245$b10$a茶$c某甲",
        "119 ##$ay###P###0aaay",
    ] {
        assert_eq!(findings(&archive(&[field])), [], "{field}");
    }
    for (table, name, value) in [
        (Table::Theses, "学位授予单位", "C 0003(某大学)"),
        (Table::GeoStandards, "颁布时间", "1989年02月22日"),
        (Table::Maps, "关键词", "Maps, Tea,Tax."),
        (Table::Standards, "标准号", "JJF(京) 1-2008"),
        (Table::Standards, "确认日期", "2014-01-01;2019-01-01"),
        (Table::Standards, "被代替标准", "无"),
        (Table::Standards, "正文语种", "zh；eng"),
    ] {
        assert_eq!(findings(&row(table, &[(name, value)])), [], "{name}");
    }
}

#[test]
fn a_name_in_place_of_a_code_and_a_wrong_check_digit_are_found() {
    let whole = row(Table::Books, &[]);
    for (name, value) in [
        ("语种", "汉语"),
        ("分类号", "30"),
        ("书号", "978-7-5359-5494-0"),
    ] {
        expect(
            &whole,
            &row(Table::Books, &[(name, value)]),
            (name, Rule::Invalid, "6.2"),
        );
    }
}

#[test]
fn the_samples_have_no_errors() {
    let options = Default::default();
    let mut checked = 0;
    let mut check_batch = |batch: crate::formats::Batch| {
        let file = batch.file.clone();
        for (position, item) in batch.items(&options) {
            if let crate::formats::Item::Record { record, .. } = item {
                let mut errors = findings(&record);
                errors.retain(|found| found.severity == Severity::Error);
                assert_eq!(errors, [], "{file} {position:?}");
                checked += 1;
            }
        }
        true
    };
    crate::formats::read(&crate::samples::samples(), &options, &mut check_batch).unwrap();
    assert!(checked > 300);
}

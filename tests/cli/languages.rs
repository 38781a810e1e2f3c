//! Every text for people is there in Chinese and in English.
//!
//! The compiler sees to it that a message has two texts. These tests see to it that each is in its language: they read
//! every message in the sources and templates, and then listen to the binary's help and errors.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::support::{FAILURE, SUCCESS, Scratch, files_in};

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).unwrap()
}

/// Whether the text has a character of Unicode's main block of Chinese characters, U+4E00 to U+9FFF.
fn has_chinese(text: &str) -> bool {
    text.contains(|c| ('一'..='鿿').contains(&c))
}

/// Whether three English words stand in a row, other than in a command, a placeholder or a line of settings.
fn has_english_prose(text: &str) -> bool {
    static NOT_PROSE: LazyLock<Regex> =
        LazyLock::new(|| regex(r"`[^`]*`|\{[^}]*\}|\[[^\]]*\]|<[^>]*>|--[a-z_-]+"));
    static PROSE: LazyLock<Regex> = LazyLock::new(|| regex(r"[A-Za-z]+ [a-z]+ [a-z]+"));
    PROSE.is_match(&NOT_PROSE.replace_all(text, "|"))
}

/// Says what is wrong with the two texts of a message, if anything is.
fn fault_of(chinese: &str, english: &str) -> Option<&'static str> {
    static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| regex(r"\{[^}]*\}"));
    let has_word = |text| {
        PLACEHOLDER
            .replace_all(text, "")
            .contains(|c: char| c.is_ascii_lowercase())
    };
    // A name such as Lantai or BibTeX is the same in both.
    let is_name = chinese == english && !english.contains(' ');
    if has_english_prose(chinese) {
        Some("its Chinese text has English in it")
    } else if has_word(english) && has_word(chinese) && !has_chinese(chinese) && !is_name {
        Some("it has no Chinese text")
    } else if has_chinese(english) && !has_word(english) {
        Some("it has no English text")
    } else if chinese.is_empty() && has_english_prose(english) {
        Some("its Chinese text is empty")
    } else if english.is_empty() && chinese.chars().count() > 4 {
        Some("its English text is empty")
    } else {
        None
    }
}

/// The name and text of each source file with this extension, less its tests.
fn sources(extension: &str) -> Vec<(String, String)> {
    let folders = ["src", "schema/src", "index/src", "web/src", "web/templates"];
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = folders
        .iter()
        .flat_map(|folder| files_in(&root.join(folder)));
    let wanted = files.filter(|path| path.extension().is_some_and(|found| found == extension));
    let read = |path: std::path::PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        (path.display().to_string(), before_tests.to_owned())
    };
    wanted.map(read).collect()
}

#[test]
fn the_check_of_a_message_finds_each_way_to_lack_a_language() {
    assert_eq!(fault_of("第 {row} 行", "row {row}"), None);
    // A command may stand in Chinese text, and a quoted Chinese value in English text.
    assert_eq!(
        fault_of("请运行 `lantai clear list`", "write 是 there"),
        None
    );
    for (chinese, english) in [
        // The two texts are swapped.
        ("row {row}", "第 {row} 行"),
        // The Chinese text ends in English.
        ("参数有误：it is no box", "it is no box"),
        // Both texts are in one language.
        ("no box", "no box"),
        ("没有题名", "没有题名"),
        // One text is missing.
        ("", "it has no title"),
        ("这条记录没有题名", ""),
    ] {
        assert!(fault_of(chinese, english).is_some(), "{chinese} {english}");
    }
}

#[test]
fn every_message_in_the_sources_has_chinese_and_then_english() {
    // A message is a call of `say!`, `.say` or `Label::new` that starts with two string literals.
    let literal = r#""((?:[^"\\]|\\(?s:.))*)""#;
    let message = regex(&format!(
        r"(?:say!|\.say|Label::new)\(\s*{literal},\s*{literal}"
    ));
    let mut faults = Vec::new();
    let mut messages_read = 0;
    for (file, text) in [sources("rs"), sources("html")].concat() {
        for found in message.captures_iter(&text) {
            messages_read += 1;
            let fault = fault_of(&found[1], &found[2]);
            faults.extend(fault.map(|fault| format!("{file}: {}: {fault}", &found[0])));
        }
        if regex(r#"\.pick\(\s*"[^"]*\p{Han}"#).is_match(&text) {
            faults.push(format!(
                "{file} chooses a text by `pick`, and not through a message"
            ));
        }
    }
    // If the pattern stopped matching the sources, the test would pass without having read anything.
    assert!(messages_read > 800, "only {messages_read} were found");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn no_template_has_words_outside_a_message() {
    // This matches what needs no translation: template code, styles, scripts, samples of code and of queries, entities
    // and `http://`.
    let code = regex(
        r#"(?sx) \{\{.*?\}\} | \{%.*?%\} | \{\#.*?\#\} | <(style|script|code)\b.*?</(style|script|code)>
            | <dt\ translate="no">.*?</dt> | &\w+; | http://"#,
    );
    let spoken_attribute = regex(r#"\b(?:title|alt|aria-label)="([^"]*)""#);
    let tag = regex(r"<[^>]*>");
    for (file, template) in sources("html") {
        let html = code.replace_all(&template, "");
        let attributes = spoken_attribute
            .captures_iter(&html)
            .map(|found| found[1].to_owned());
        for text in tag.split(&html).map(String::from).chain(attributes) {
            // One character alone is the seal that stands in for a logo.
            let has_word = regex(r"\b[a-z]{3,}\b|\p{Han}{2}").is_match(&text);
            assert!(!has_word, "{file} has “{}” in one language", text.trim());
        }
    }
}

#[test]
fn all_help_is_in_the_language_asked_for() {
    let scratch = Scratch::with(&[]);
    let overview = scratch.run("--help --lang zh").exits(SUCCESS).out;
    // In the overview, each command starts a line that is indented by two spaces.
    let command_line = regex(r"(?m)^  ([a-z]+) ");
    let listed = command_line
        .captures_iter(&overview)
        .map(|found| found[1].to_owned());
    let commands = Vec::from_iter(listed.filter(|command| command != "help"));
    // Too few would mean that the pattern has missed commands.
    assert!(commands.len() >= 15, "{overview}");
    let pages = commands.iter().map(|command| {
        scratch
            .run(&format!("{command} --help --lang zh"))
            .exits(SUCCESS)
            .out
    });
    for page in pages.chain([overview.clone()]) {
        // A flag's help may stand on the line below it, so each is taken with what follows up to the next.
        for item in regex(r"\n\n|\n {2,6}[-<\[a-z]").split(page.trim()) {
            assert!(
                has_chinese(item) && !has_english_prose(item),
                "“{item}” in:\n{page}"
            );
        }
    }

    // Without `--lang zh`, these tests ask for English.
    assert!(
        scratch
            .run("index --help")
            .exits(SUCCESS)
            .out
            .contains("Build a whole new index")
    );
}

/// Asserts that a message is Chinese throughout, with no English cause from a library or the operating system.
#[track_caller]
fn assert_is_chinese(text: &str) {
    let text = text.trim();
    assert!(
        has_chinese(text) && !has_english_prose(text) && !text.contains("os error"),
        "{text}"
    );
}

#[test]
fn the_cause_of_a_chinese_error_is_chinese() {
    let scratch = Scratch::indexed("题名\n茶叶\n");
    // Each file has one fault. The JSON lacks a colon, the workbook has only a ZIP's first bytes, and the XML closes
    // the wrong tag.
    scratch.write(
        "broken.jsonl",
        "{\"title\": \"茶叶\"}\n{\"title\" \"茶叶\"}\n",
    );
    scratch.write("broken.xlsx", "PK\u{3}\u{4} and no more");
    scratch.write("broken.xml", "<collection><record></leader></collection>");
    // This starts as gzip does, but names no method of compression that exists.
    fs::write(scratch.path("broken.csv.gz"), b"\x1f\x8b and no more of it").unwrap();
    // The settings have an unknown key, text for a number, text without quotes, and a repeated key.
    scratch.write("key.toml", "[site]\ntitle = \"甲\"\n");
    scratch.write("value.toml", "[server]\ntimeout = \"甲\"\n");
    scratch.write("syntax.toml", "[site]\nname = 甲\n");
    scratch.write("twice.toml", "[site]\nname = \"甲\"\nname = \"乙\"\n");
    // The table of places has a longitude of 500.
    scratch.write("places.toml", "[search]\nplaces = \"places.csv\"\n");
    scratch.write("places.csv", "地名,经度,纬度\n甲村,500,30\n");

    // Each command must fail, and its message must have these words of the Chinese cause.
    for (arguments, cause) in [
        ("index absent.csv", "不存在"),
        ("check broken.jsonl --json", "写法有误"),
        ("index broken.xlsx", "已损坏"),
        ("index broken.xml", "应为 </record>"),
        ("index broken.csv.gz", "已损坏"),
        ("search 盐 -水", "单独写一个 --"),
        ("index list.csv --config key.toml", "没有 title 这项设置"),
        ("index list.csv --config value.toml", "取值不对"),
        ("index list.csv --config syntax.toml", "格式不对"),
        ("index list.csv --config twice.toml", "写了两次"),
        (
            "index list.csv --config places.toml",
            "不在 -180 到 180 之间",
        ),
        ("index list.csv --encoding klingon", "等编码"),
        ("index list.csv --profile klingon", "之一"),
        ("index list.csv --stric", "相近的有 --strict"),
        ("convert list.csv", "缺少以下参数"),
        (
            "convert list.csv --to csv --output absent/out.csv",
            "不存在",
        ),
        ("check list.csv --sample 0", "1 到 100"),
        ("serach", "没有 serach 这个命令"),
        ("serve --listen 2709", "应形如 127.0.0.1:2709"),
        ("search --from abc", "无法识别为日期"),
        ("search --bbox 1", "不是坐标范围"),
        ("search --class P61", "没有指明分类法"),
        ("search --size 1000", "0 到 100"),
        ("search --kind scroll", "之一"),
        ("search --place 乌有乡", "没有名为"),
    ] {
        let run = scratch.run(&format!("{arguments} --lang zh"));
        let printed = run.messages + &run.out;
        assert_ne!(run.code, SUCCESS, "{arguments}");
        assert!(printed.contains(cause), "{arguments}: {printed}");
        assert_is_chinese(&printed);
    }

    // The same holds for an error on a page of the site.
    let page = scratch.serve().get("/?bbox=1&lang=zh");
    assert!(page.body.contains("不是坐标范围") && !page.body.contains("is not a box"));

    // It also holds for damage to tantivy's own files. 已损坏 means "is damaged".
    fs::write(scratch.tantivy_dir().join("meta.json"), "{}").unwrap();
    let run = scratch
        .run("status --verify --lang zh")
        .exits(FAILURE)
        .says("已损坏");
    assert_is_chinese(&run.messages);
}

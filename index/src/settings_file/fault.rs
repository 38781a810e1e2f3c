//! Says what is wrong with a settings file that does not parse, in words that an operator can act on.
//!
//! The parser speaks only English. So the Chinese text is chosen by where the fault stands: in the syntax, in a key or
//! in a value.

use std::ops::Range;
use std::path::Path;

use lantai_schema::message::{Message, excerpt};
use lantai_schema::say;
use toml::de::DeTable;

/// Describes a parser's error with the file's name, the line's number and the line itself.
pub(super) fn describe_fault(path: &Path, text: &str, error: &toml::de::Error) -> Message {
    let span = error.span().unwrap_or_default();
    let before = text.get(..span.start).unwrap_or_default();
    let lines_before = before.matches('\n').count();
    let line = text.lines().nth(lines_before).unwrap_or_default().trim();
    let english = error.message().trim();
    // Parse the text again as plain TOML. If that fails, the fault is in the syntax. If it succeeds, the fault is in an
    // unknown key or in a value of the wrong type.
    let cause = match DeTable::parse(text) {
        // If the line parses on its own, the fault can only be that it repeats an earlier key or section.
        Err(_) if DeTable::parse(line).is_ok() => {
            say!("同一项设置或同一个小节写了两次", "{english}")
        }
        // The Chinese names the usual slips: missing quotes, full-width punctuation, and backslashes in a path.
        Err(_) => say!(
            "格式不对：中文要加引号，引号、等号、逗号和括号都要用半角，路径中的 \\ 要写成 / 才行",
            "{english}"
        ),
        Ok(table) if has_key_at(table.get_ref(), &span) => {
            let key = text.get(span).unwrap_or_default();
            // serde says "unknown field `a`, expected one of `b`, `c`". After a split at the backticks, the known keys
            // are every second piece from the fourth on.
            let known = Vec::from_iter(english.split('`').skip(3).step_by(2)).join("、");
            say!("没有 {key} 这项设置；此处可用的有 {known} 等", "{english}")
        }
        // The Chinese says that text needs quotes, numbers and booleans need none, and a list needs brackets.
        Ok(_) => say!(
            "取值不对：文字要加引号，数字和 true、false 不加，列表要用方括号",
            "{english}"
        ),
    };
    let (path, number, line) = (path.display(), lines_before + 1, excerpt(line));
    say!(
        "{path} 第 {number} 行（{line}）：{cause}",
        "{path}, line {number} ({line}): {cause}",
        cause
    )
}

/// Whether `span` is exactly the position of a key, in this table or in any table inside it.
fn has_key_at(table: &DeTable<'_>, span: &Range<usize>) -> bool {
    table.iter().any(|(key, value)| {
        let inner = value.get_ref().as_table();
        key.span() == *span || inner.is_some_and(|inner| has_key_at(inner, span))
    })
}

//! A fault in the settings file, in words that an operator can act on.

use std::path::Path;

use lantai_schema::label::{Message, excerpt};
use lantai_schema::say;

/// The parser speaks only English, so its message is told by how it starts.
pub fn toml_fault(path: &Path, text: &str, error: &toml::de::Error) -> Message {
    let path = path.display();
    let start = error.span().map_or(0, |span| span.start);
    let line = text.get(..start).unwrap_or_default().matches('\n').count();
    let written = excerpt(text.lines().nth(line).unwrap_or_default().trim());
    let cause = error.message().trim();
    let names: Vec<&str> = cause.split('`').skip(1).step_by(2).collect();
    let cause_in_chinese = match &names[..] {
        [unknown, known @ ..] if cause.starts_with("unknown field") => {
            format!("没有 {unknown} 这项设置；此处可用的有 {}", known.join("、"))
        }
        _ if cause.starts_with("invalid type") || cause.starts_with("invalid value") => {
            "取值不对：文字要加引号，数字和 true、false 不加，列表要用方括号".into()
        }
        _ if cause.starts_with("duplicate") => "同一项设置或同一个小节写了两次".into(),
        _ => {
            "格式不对：中文要加引号，引号、等号、逗号和括号都要用半角，路径中的 \\ 要写成 /".into()
        }
    };
    let line = line + 1;
    say!(
        "{path}, line {line} ({written}): {cause}",
        "{path} 第 {line} 行（{written}）：{cause_in_chinese}"
    )
}

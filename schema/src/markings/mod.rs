//! Words that close a record even where no known column holds them: under a local header, in a cell that has slipped,
//! or over a whole table. No list of headers is ever complete, and a marking that went unread would publish a record.

mod cells;
mod headings;

pub(crate) use cells::{is_about_access, stray_marking};
pub(crate) use headings::marking_over_table;

use crate::text::squeeze;

/// These mean nothing else, wherever they stand alone.
const CLOSED: &str = "秘密 机密 機密 绝密 絕密 极机密 極機密 涉密 不开放 不開放 不予开放 不宜开放 暂不开放 暂缓开放 延期开放 \
                      限制开放 限制開放 不公开 不公開 不予公开 不宜公开 免予公开 控制使用 限制使用 限制利用 topsecret secret confidential";
/// These are markings only where access is spoken of.
const CLOSED_IN_CONTEXT: &str = "控制 限制 内部 內部 保密 未开放 未開放 非公开 非公開 未公开 部分开放 部分公开 依申请公开 馆内 延期 \
     restricted closed internal classified";

/// The word that a value is, in forms such as 机密级 and 秘密★10年.
fn word_of(value: &str, words: &'static str) -> Option<&'static str> {
    let value = Some(value)
        .filter(|value| value.len() < 40)
        .map(squeeze)?
        .to_lowercase();
    let bare = value
        .split(['★', '☆', '*', '('])
        .next()?
        .trim_end_matches(['级', '級']);
    words.split(' ').find(|&word| word == bare)
}

pub(crate) fn is_marking(value: &str) -> bool {
    word_of(value, CLOSED).is_some()
}

fn holds_any(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| text.contains(word))
}

/// Each marking inside a text that is not denied there, with what stands before and after it.
fn affirmed(text: &str) -> impl Iterator<Item = (&str, &'static str, &str)> {
    let words = CLOSED.split(' ').chain(CLOSED_IN_CONTEXT.split(' '));
    let found = words.filter_map(|word| {
        text.split_once(word)
            .map(|(before, after)| (before, word, after))
    });
    found.filter(|(before, ..)| {
        !["un", "de", "not", "non", "non-", "no", "未", "不予"]
            .iter()
            .any(|denial| before.ends_with(denial))
            && !holds_any(before, "非 无 無 不 除 禁 解密")
    })
}

/// A text's clauses, without spaces.
fn clauses(text: &str) -> Vec<String> {
    let pieces =
        text.split(|c: char| c.is_whitespace() || "：:（(）)[]【】，,；;。、-—_".contains(c));
    pieces
        .filter(|piece| !piece.is_empty())
        .map(|piece| squeeze(piece).to_lowercase())
        .collect()
}

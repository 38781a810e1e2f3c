//! Recognises the texts that people and programs write where they have no value, such as 不详 ("not known") or `null`.

/// The Chinese words mean not known, none, missing, to be researched and anonymous, in both scripts. `s.n.` and `s.l.`
/// are the Latin for "without name" and "without place".
const PLACEHOLDERS: &str = "不详 不詳 未详 未詳 不明 未知 无 無 暂无 暫無 缺 待考 佚名 无名氏 無名氏 阙名 闕名 失名 失译 失譯 失译人名 失譯人名 \
    null none nan nil undefined unknown anonymous anon n/a n.a s.n s.l";
/// 作者不详 ("author not known") and the like name what is missing before one of these words.
const PLACEHOLDER_ENDINGS: [&str; 4] = ["不详", "不詳", "未详", "未詳"];
/// The most bytes in a placeholder, which is eight Chinese characters.
const MAX_BYTES: usize = 24;

/// Whether a text stands for a missing value. That includes one with nothing but punctuation, such as `[]` or `--`.
pub(crate) fn is_placeholder(text: &str) -> bool {
    if text.len() > MAX_BYTES {
        return false;
    }
    let word = text.trim_matches(|c: char| !c.is_alphanumeric());
    // Most short values are numbers or codes, and are spared the lists.
    if word.bytes().any(|byte| byte.is_ascii_digit()) {
        return false;
    }
    let says_what_is_missing = |ending: &&str| {
        // The subjects are a creator, a publisher, a place, a date and an edition.
        let missing = word.strip_suffix(ending).unwrap_or_default();
        missing.ends_with(['者', '人', '社', '地', '年', '期', '代', '间', '間', '本'])
    };
    let mut words = PLACEHOLDERS.split(' ');
    word.is_empty()
        || words.any(|known| known.eq_ignore_ascii_case(word))
        || PLACEHOLDER_ENDINGS.iter().any(says_what_is_missing)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_placeholder_is_told_from_a_short_value() {
        for text in [
            "不详",
            "[出版者不詳]",
            "[]",
            "['']",
            "null",
            "NaN",
            "—",
            "[s.n.]",
        ] {
            assert!(is_placeholder(text), "{text}");
        }
        // These are a place, a name, a number and the title "Origin not known".
        for text in ["无锡", "Nancy", "0", "来历不详"] {
            assert!(!is_placeholder(text), "{text}");
        }
    }
}

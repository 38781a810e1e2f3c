//! The [`Message`] type, and the macro that makes one.

use std::fmt::Display;

use super::lang::Lang;

/// The result of work whose errors are only shown to a person, and never told apart by the caller.
pub type Result<T, E = Message> = std::result::Result<T, E>;

/// A sentence, or part of one, in every language.
///
/// It does not implement `Display`, on purpose: a message cannot slip into another text in the wrong language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    zh: String,
    en: String,
}

/// Makes a [`Message`] from a format string in Chinese and one in English.
///
/// Any value that is itself a message or a label must be listed after the two strings, as `cause` is here. Each string
/// then gets that value's text in its own language.
///
/// ```
/// use lantai_schema::{Lang, say};
///
/// let row = 7;
/// let cause = say!("没有题名", "it has no title");
/// let message = say!("第 {row} 行：{cause}", "row {row}: {cause}", cause);
/// assert_eq!(message.get(Lang::Zh), "第 7 行：没有题名");
/// assert_eq!(message.get(Lang::En), "row 7: it has no title");
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! say {
    ($zh:literal, $en:literal $(, $part:ident)* $(,)?) => {
        $crate::message::Message::new(
            {
                $(let $part = $part.get($crate::Lang::Zh);)*
                format!($zh)
            },
            {
                $(let $part = $part.get($crate::Lang::En);)*
                format!($en)
            },
        )
    };
}

impl Message {
    /// Prefer [`say!`](crate::say), because `tests/cli/languages.rs` checks that each of its texts is in the right
    /// language.
    pub fn new(zh: String, en: String) -> Self {
        Message { zh, en }
    }

    /// Calls `text` for each language. This serves texts that are put together from a varying number of parts.
    pub fn in_each_language(text: impl Fn(Lang) -> String) -> Self {
        Message::new(text(Lang::Zh), text(Lang::En))
    }

    /// A text that is the same in every language, such as a file's name or a code.
    pub fn verbatim(text: impl Display) -> Self {
        Message::in_each_language(|_| text.to_string())
    }

    pub fn get(&self, lang: Lang) -> &str {
        lang.pick(&self.zh, &self.en)
    }

    /// Puts the name of what the message is about, such as a file, in front of it.
    pub fn about(self, subject: impl Display) -> Self {
        let cause = self;
        say!("{subject}：{cause}", "{subject}: {cause}", cause)
    }

    /// Says that a value is none of those that are allowed.
    pub fn expected_one_of(allowed: &[&str]) -> Self {
        let allowed = allowed.join(", ");
        say!("应为 {allowed} 之一", "expected one of {allowed}")
    }
}

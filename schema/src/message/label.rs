//! Fixed names in every language, and enums whose variants have them.

use super::lang::Lang;
use super::text::Message;

/// The name of a field or a code, in Chinese (`zh`) and in English (`en`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub zh: &'static str,
    pub en: &'static str,
}

impl Label {
    #[doc(hidden)]
    pub const fn new(zh: &'static str, en: &'static str) -> Self {
        Label { zh, en }
    }

    /// The name in a language. Institutions and journals have only a Chinese name, which then serves both.
    pub fn get(self, lang: Lang) -> &'static str {
        if self.en.is_empty() {
            self.zh
        } else {
            lang.pick(self.zh, self.en)
        }
    }
}

impl From<Label> for Message {
    fn from(label: Label) -> Self {
        Message::in_each_language(|lang| label.get(lang).into())
    }
}

/// Defines an enum whose variants each have a code and a label. It is serialised as the code, so that variants can be
/// added and reordered without changing what an index holds.
///
/// Each variant is written `Name = "code", "Chinese label", "English label";`. See `Kind` in `entry.rs` for an example.
macro_rules! coded {
    ($(#[$meta:meta])* $name:ident { $($variant:ident = $code:literal, $zh:literal, $en:literal;)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, utoipa::ToSchema)]
        #[non_exhaustive]
        pub enum $name { $(#[schema(rename = $code)] $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn code(self) -> &'static str {
                match self { $(Self::$variant => $code,)* }
            }

            pub fn from_code(code: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|value| value.code() == code)
            }

            #[doc(hidden)]
            pub fn parse_code(code: &str) -> Result<Self, $crate::message::Message> {
                Self::from_code(code).ok_or_else(|| $crate::message::Message::expected_one_of(&[$($code),*]))
            }

            pub fn label(self) -> $crate::Label {
                match self { $(Self::$variant => $crate::Label::new($zh, $en),)* }
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(code: &str) -> Result<Self, String> {
                Self::parse_code(code).map_err(|message| message.get($crate::Lang::En).into())
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.serialize_str(self.code())
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use coded;

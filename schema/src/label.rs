//! Words for people, in both of the product's languages.

use std::str::FromStr;

/// A language that Lantai speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lang {
    #[default]
    Zh,
    En,
}

impl Lang {
    pub fn code(self) -> &'static str {
        self.pick("zh", "en")
    }

    pub fn pick<T>(self, zh: T, en: T) -> T {
        match self {
            Lang::Zh => zh,
            Lang::En => en,
        }
    }
}

impl FromStr for Lang {
    type Err = String;

    /// Reads `zh` and `en`, and locale names such as `zh_CN.UTF-8`.
    fn from_str(text: &str) -> Result<Self, String> {
        match text
            .split(['-', '_', '.'])
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase()
            .as_str()
        {
            "zh" => Ok(Lang::Zh),
            "en" => Ok(Lang::En),
            _ => Err("expected zh or en".into()),
        }
    }
}

/// The name of a field or a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    pub zh: &'static str,
    pub en: &'static str,
}

impl Label {
    /// Institutions and journals have a Chinese name only, which then serves both languages.
    pub fn get(self, lang: Lang) -> &'static str {
        if self.en.is_empty() {
            self.zh
        } else {
            lang.pick(self.zh, self.en)
        }
    }
}

/// A sentence for an operator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub zh: String,
    pub en: String,
}

impl Message {
    pub fn get(&self, lang: Lang) -> &str {
        lang.pick(&self.zh, &self.en)
    }
}

impl std::fmt::Display for Message {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.en)
    }
}

impl std::error::Error for Message {}

/// A [`Message`] from two format strings, English first.
#[doc(hidden)]
#[macro_export]
macro_rules! say {
    ($en:literal, $zh:literal $(,)?) => {
        $crate::label::Message {
            en: format!($en),
            zh: format!($zh),
        }
    };
}

/// A value cut short enough to quote on one line of a terminal.
pub fn excerpt(value: &str) -> String {
    const MOST: usize = 60;
    let mut short: String = value
        .chars()
        .take(MOST)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if value.chars().nth(MOST).is_some() {
        short.push('…');
    }
    short
}

/// A number with its thousands marked.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev();
    Vec::from_iter(groups.map(String::from_utf8_lossy)).join(",")
}

/// An enum whose variants each have a code and a label. It is serialised as the code, so that variants can be added
/// and reordered without changing what an index holds.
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

            pub fn label(self) -> $crate::Label {
                match self { $(Self::$variant => $crate::Label { zh: $zh, en: $en },)* }
            }
        }

        impl std::str::FromStr for $name {
            type Err = String;

            fn from_str(code: &str) -> Result<Self, String> {
                Self::from_code(code).ok_or_else(|| format!("expected one of {}", [$($code),*].join(", ")))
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

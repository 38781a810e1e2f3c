//! The languages in which text can be shown.

use std::str::FromStr;

/// A language that Lantai speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lang {
    /// Chinese, in simplified characters.
    #[default]
    Zh,
    /// English.
    En,
}

impl Lang {
    /// The code that `--lang` and the `lang` parameter take.
    pub fn code(self) -> &'static str {
        self.pick("zh", "en")
    }

    /// The value of HTML's `lang` attribute.
    #[doc(hidden)]
    pub fn html_tag(self) -> &'static str {
        self.pick("zh-CN", "en")
    }

    /// What the language calls itself.
    #[doc(hidden)]
    pub fn own_name(self) -> &'static str {
        match self {
            Lang::Zh => "中文",
            Lang::En => "English",
        }
    }

    /// The language that a page in this one offers to switch to.
    #[doc(hidden)]
    pub fn other(self) -> Lang {
        self.pick(Lang::En, Lang::Zh)
    }

    /// Chooses between two values by the language.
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

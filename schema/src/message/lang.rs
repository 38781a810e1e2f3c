//! The languages in which text can be shown.

use std::str::FromStr;

/// A language that Lantai speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lang {
    #[default]
    Zh,
    En,
}

impl Lang {
    /// The code that `--lang` and the `lang` parameter take.
    pub fn code(self) -> &'static str {
        self.pick("zh", "en")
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

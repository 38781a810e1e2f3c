//! The captions of class numbers, which say in words what each class is about, and the names of the schemes.
//!
//! Some captions are built in, in `data/codes`. An operator can load further tables, whose captions take precedence.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::codes::code_label;
use crate::formats::{ReadError, read_plain_table};
use crate::message::{Label, Lang};
use crate::say;
use crate::text::is_han;
use crate::values::{ClassNumber, Scheme};

/// The captions that an operator has loaded. Lookups fall back on the built-in captions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Captions {
    /// The Chinese and the English caption for each `scheme:number`. The English one may be empty.
    loaded: BTreeMap<String, (String, String)>,
}

impl Captions {
    /// Adds the captions in a file. If the file has a header, the numbers are in the column `code`, `number`, `分类号`
    /// ("class number") or `代码` ("code"), and otherwise in the first column. The captions are in later columns. The
    /// first cell with Chinese characters is the Chinese caption, and the first with only other letters is the English.
    ///
    /// A class that already has a loaded caption keeps it. Fails if the file adds no caption.
    pub fn load(&mut self, scheme: Scheme, path: &std::path::Path) -> Result<(), ReadError> {
        let rows = read_plain_table(path)?;
        let is_number_header = |cell: &String| {
            ["code", "number", "分类号", "代码"].contains(&cell.to_lowercase().as_str())
        };
        let column = rows
            .first()
            .and_then(|header| header.iter().position(is_number_header));
        let before = self.loaded.len();
        for row in rows.iter().skip(usize::from(column.is_some())) {
            let Some((number, captions)) =
                row.get(column.unwrap_or(0)..).and_then(<[_]>::split_first)
            else {
                continue;
            };
            let words = || {
                captions
                    .iter()
                    .filter(|cell| cell.chars().any(char::is_alphabetic))
            };
            let zh = words().find(|cell| cell.chars().any(is_han));
            let en = words().find(|cell| !cell.chars().any(is_han));
            // Square brackets mark an alternative class, and braces a disused one.
            let class = ClassNumber::new(scheme, number.trim_matches(['[', ']', '{', '}']));
            if let (Some(class), Some(zh)) = (class, zh.or(en)) {
                self.loaded
                    .entry(class.to_string())
                    .or_insert((zh.clone(), en.cloned().unwrap_or_default()));
            }
        }
        if self.loaded.len() == before {
            return Err(ReadError::unreadable(
                path.display(),
                say!(
                    "其中没有带类名的分类号",
                    "it holds no class numbers with captions"
                ),
            ));
        }
        Ok(())
    }

    /// The caption of a class. A loaded caption with no English gives way to a built-in English one, if there is one.
    pub fn get(&self, class: &ClassNumber, lang: Lang) -> Option<&str> {
        let table = if class.scheme() == Scheme::Geo {
            "geo-class"
        } else {
            class.scheme().code()
        };
        // The built-in table lists Dewey's main classes by their first digit, so 500 is looked up as 5.
        let hundreds = class
            .number()
            .strip_suffix("00")
            .filter(|_| class.scheme() == Scheme::Ddc);
        let built_in =
            code_label(table, hundreds.unwrap_or(class.number())).map(|label| label.get(lang));
        match (self.loaded.get(&class.to_string()), lang) {
            (None, _) => built_in,
            (Some((zh, _)), Lang::Zh) => Some(zh),
            (Some((zh, en)), Lang::En) if en.is_empty() => built_in.or(Some(zh)),
            (Some((_, en)), Lang::En) => Some(en),
        }
    }
}

impl Scheme {
    /// The scheme's name in Chinese and English.
    pub fn label(self) -> Label {
        match self {
            Scheme::Clc => Label::new("中国图书馆分类法", "Chinese Library Classification"),
            Scheme::Cas => Label::new("科图法", "Academy of Sciences Classification"),
            Scheme::Cac => Label::new("中国档案分类法", "Chinese Archives Classification"),
            Scheme::CacRev => Label::new("革命历史档案分类表", "Revolutionary archives"),
            Scheme::CacRoc => Label::new("民国档案分类表", "Republican archives"),
            Scheme::CacQing => Label::new("清代档案分类表", "Qing archives"),
            Scheme::Local => Label::new("本馆分类", "Local classification"),
            Scheme::Geo => Label::new("地学文献分类", "Geoscience classification"),
            Scheme::Ics => Label::new(
                "国际标准分类法",
                "International Classification for Standards",
            ),
            Scheme::Ccs => Label::new("中国标准文献分类法", "Chinese Classification for Standards"),
            Scheme::Lcc => Label::new("美国国会图书馆分类法", "Library of Congress Classification"),
            Scheme::Ddc => Label::new("杜威十进分类法", "Dewey Decimal Classification"),
            Scheme::Udc => Label::new("国际十进分类法", "Universal Decimal Classification"),
            Scheme::Sibu => Label::new("四部分类", "Four branches"),
        }
    }
}

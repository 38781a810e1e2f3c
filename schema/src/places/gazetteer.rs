//! The table of places, and finding one by its code or a name.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use crate::codes::code_label;
use crate::text::{is_han, plain};

/// A division of China, a city abroad, or a place that the keeper has added. Each has a point, or a parent with one.
#[derive(Clone, Debug, PartialEq)]
pub struct Locality {
    /// A code of GB/T 2260, `g` and a GeoNames id, or the keeper's name.
    pub id: String,
    pub parent: Option<String>,
    pub name: String,
    /// Abroad it ends in the country, after a comma. Counties have none.
    pub english: String,
    /// Longitude and latitude.
    pub point: Option<[f64; 2]>,
    pub inhabitants_in_thousands: u32,
}

/// How a name stands to its place. Of two places with one name, the one that comes first here is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Naming {
    Local,
    Official,
    Former,
    /// Without 省, 市 or 县, by the level of the division.
    Short(usize),
    Foreign,
    FormerShort,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gazetteer {
    localities: Vec<Locality>,
    /// Former codes too.
    by_id: FxHashMap<String, usize>,
    by_name: FxHashMap<String, Vec<(Naming, usize)>>,
}

/// Longest first.
const UNITS: [&str; 14] = [
    "特别行政区",
    "维吾尔自治区",
    "壮族自治区",
    "回族自治区",
    "自治区",
    "地区",
    "林区",
    "省",
    "市",
    "县",
    "区",
    "盟",
    "旗",
    "州",
];

/// Those that autonomous divisions are named for. 各 stands for several.
const PEOPLES: &str = "柯尔克孜 达斡尔 哈萨克 塔吉克 撒拉 东乡 保安 裕固 锡伯 蒙古 朝鲜 土家 布依 仡佬 仫佬 毛南 哈尼 拉祜 布朗 纳西 傈僳 普米 独龙 景颇 \
    满 回 藏 苗 彝 壮 侗 瑶 白 傣 黎 佤 畲 水 羌 土 怒 各";

static BUILT_IN: LazyLock<Arc<Gazetteer>> = LazyLock::new(|| {
    let mut gazetteer = Gazetteer::default();
    for line in include_str!("../../data/gazetteer.tsv")
        .lines()
        .filter(|line| !line.starts_with('#'))
    {
        gazetteer.add_line(line);
    }
    gazetteer.into()
});

/// What the spellings of a name have in common.
pub(super) fn key(name: &str) -> String {
    plain(name)
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect()
}

/// 洪湖 for 洪湖市, and 大理 for 大理白族自治州. One character is too little to go by.
fn short_form(name: &str) -> Option<&str> {
    let short = if name.contains("自治") && !name.ends_with("自治区") {
        let (mut short, _) = name.split_once("自治")?;
        let without_people = |name| {
            PEOPLES
                .split_whitespace()
                .find_map(|people| str::strip_suffix(name, people))
        };
        while let Some(rest) =
            without_people(short.trim_end_matches('族')).filter(|rest| rest.chars().count() > 1)
        {
            short = rest;
        }
        short.trim_end_matches('族')
    } else {
        UNITS.iter().find_map(|unit| name.strip_suffix(unit))?
    };
    Some(short).filter(|short| short.chars().count() > 1)
}

impl Locality {
    pub fn is_division(&self) -> bool {
        self.id.len() == 6 && self.id.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// 0 for a province, 1 for a prefecture and 2 for anything smaller.
    pub fn level(&self) -> usize {
        match self.is_division() {
            true if self.id.ends_with("0000") => 0,
            true if self.id.ends_with("00") => 1,
            _ => 2,
        }
    }

    /// Many cities have a 朝阳区 or a 新华区, and ordinary words end in 区 too.
    pub(super) fn is_district(&self) -> bool {
        self.is_division() && self.level() == 2 && self.name.ends_with('区')
    }

    /// Without the country. The Chinese name stands in where there is none.
    pub fn name_in_english(&self) -> &str {
        let name = self
            .english
            .split(',')
            .next()
            .filter(|name| !name.is_empty());
        name.unwrap_or(&self.name)
    }

    /// As a map names a town.
    pub fn short_name(&self) -> &str {
        short_form(&self.name)
            .filter(|_| self.is_division())
            .unwrap_or(&self.name)
    }
}

impl Gazetteer {
    pub fn built_in() -> &'static Arc<Gazetteer> {
        &BUILT_IN
    }

    fn add_line(&mut self, line: &str) {
        let cells: Vec<&str> = line.split('\t').collect();
        let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
        let english = code_label("province", cell(0)).map_or(cell(3), |label| label.en);
        let locality = Locality {
            id: cell(0).into(),
            parent: Some(cell(1).into()).filter(|id: &String| !id.is_empty()),
            // GeoNames has some cities only in traditional characters.
            name: if cell(0).starts_with('g') {
                key(cell(2))
            } else {
                cell(2).into()
            },
            english: english.into(),
            point: cell(4)
                .parse()
                .ok()
                .zip(cell(5).parse().ok())
                .map(Into::into),
            inhabitants_in_thousands: cell(6).parse().unwrap_or(0),
        };
        let short = Naming::Short(locality.level());
        let (own, other, short, other_short) =
            match locality.is_division() || locality.parent.is_some() {
                true => (Naming::Official, Naming::Former, short, Naming::FormerShort),
                false => (
                    Naming::Foreign,
                    Naming::Foreign,
                    Naming::Foreign,
                    Naming::Foreign,
                ),
            };
        let town = locality.name_in_english().to_owned();
        let at = self.add(locality);
        let others = cell(7)
            .split_whitespace()
            .map(|name| (name, other, other_short));
        for (name, naming, when_short) in [(cell(2), own, short)].into_iter().chain(others) {
            self.add_name(name, naming, at);
            self.add_name(short_form(name).unwrap_or_default(), when_short, at);
        }
        if !town.contains(is_han) {
            self.add_name(&town, short, at);
            self.add_name(english, short, at);
            self.add_name(town.trim_end_matches(" City"), short, at);
        }
        self.by_id
            .extend(cell(8).split_whitespace().map(|code| (code.into(), at)));
    }

    pub(super) fn add(&mut self, locality: Locality) -> usize {
        let at = self.localities.len();
        self.by_id.insert(locality.id.clone(), at);
        self.localities.push(locality);
        at
    }

    pub(super) fn add_name(&mut self, name: &str, naming: Naming, at: usize) {
        if !name.is_empty() {
            let places = self.by_name.entry(key(name)).or_default();
            if places.iter().all(|&(_, other)| other != at) || naming == Naming::Local {
                places.push((naming, at));
            }
        }
    }

    pub(super) fn position(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    pub fn all(&self) -> &[Locality] {
        &self.localities
    }

    /// A former code leads to the division that took its place.
    pub fn with_id(&self, id: &str) -> Option<&Locality> {
        self.localities.get(self.position(id)?)
    }

    /// The locality, and then each that holds it.
    pub fn lineage<'a>(&'a self, locality: &'a Locality) -> impl Iterator<Item = &'a Locality> {
        std::iter::successors(Some(locality), |below| self.with_id(below.parent.as_ref()?))
    }

    pub fn is_within(&self, locality: &Locality, wider: &Locality) -> bool {
        self.lineage(locality).any(|above| above.id == wider.id)
    }

    /// The places with the best claim to a [`key`], among those inside `wider`.
    pub(super) fn candidates(
        &self,
        key: &str,
        wider: Option<&Locality>,
    ) -> Vec<(Naming, &Locality)> {
        let named = self.by_name.get(key).into_iter().flatten();
        let mut found: Vec<_> = named
            .map(|&(naming, at)| (naming, &self.localities[at]))
            .filter(|(_, locality)| wider.is_none_or(|wider| self.is_within(locality, wider)))
            .collect();
        let best = found.iter().map(|&(naming, _)| naming).min();
        found.retain(|&(naming, _)| Some(naming) == best);
        found
    }

    /// Every place that a reader may mean by a name or a code, the largest first.
    pub fn find(&self, text: &str) -> Vec<&Locality> {
        if let Some(locality) = self.with_id(text.trim()) {
            return vec![locality];
        }
        let mut found: Vec<_> = self
            .candidates(&key(text), None)
            .into_iter()
            .map(|(_, locality)| locality)
            .collect();
        found.sort_by_key(|locality| std::cmp::Reverse(locality.inhabitants_in_thousands));
        if found.is_empty() {
            found.extend(self.of_heading(text));
        }
        found
    }
}

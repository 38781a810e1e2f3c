//! The table of places, and looking up a place by its code or by a name.
//!
//! The built-in table is `data/gazetteer.tsv`. It has China's administrative divisions, and some cities elsewhere.
//! Divisions have three levels: provinces, prefectures, and counties or districts. A division's full name ends in a
//! word for its kind, such as 省 (province), 市 (city), 县 (county) or 区 (district).
//!
//! Each place is indexed under all its names: official, former, short (洪湖, Honghu, for 洪湖市, Honghu City) and
//! English. Many names belong to several places, and [`NameKind`] then says which place is preferred.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use crate::codes::{code_label, data_rows};
use crate::text::{is_han, plain};

/// An administrative division of China, a city abroad, or a place that the keeper has added.
#[derive(Clone, Debug, PartialEq)]
pub struct Locality {
    /// A division's code in the national standard GB/T 2260, `g` and a city's id in the GeoNames database, or the name
    /// of a place that the keeper has added.
    pub id: String,
    /// The id of the place that contains this one.
    pub parent: Option<String>,
    pub name: String,
    /// The English name, which is empty for a county. Abroad it is followed by a comma and the country.
    pub english: String,
    /// Longitude and latitude. A place that has no point has an ancestor that does.
    pub point: Option<[f64; 2]>,
    pub inhabitants_in_thousands: u32,
}

/// What kind of name a place is known by. If two places share a name, the kind that is listed first here wins. Callers
/// rely on the order too: `kind <= Former` means a name that is not shortened or foreign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum NameKind {
    /// A name that the keeper has added.
    Local,
    Official,
    Former,
    /// The name without 省, 市 or 县, or the English name. It holds the [`Locality::level`], so a higher division wins.
    Short(usize),
    /// Any name of a city abroad.
    Foreign,
    /// A former name without 省, 市 or 县.
    FormerShort,
}

/// A table of places that can be searched by code or by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Gazetteer {
    localities: Vec<Locality>,
    /// The index in `localities` for each id, and for each former code of a division.
    by_id: FxHashMap<String, usize>,
    /// For each [`name_key`], the kind of name and the index in `localities` of every place that has the name.
    by_name: FxHashMap<String, Vec<(NameKind, usize)>>,
}

/// The words that end the names of divisions and give their kind, from 特别行政区 (special administrative region) and
/// 自治区 (autonomous region) to 盟 (league) and 旗 (banner). The first match is taken, so longer words come first.
const DIVISION_SUFFIXES: [&str; 14] = [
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

/// The ethnic groups that autonomous divisions are named for. 各 is from 各族, “various groups”.
const ETHNIC_GROUPS: &str = "柯尔克孜 达斡尔 哈萨克 塔吉克 撒拉 东乡 保安 裕固 锡伯 蒙古 朝鲜 土家 布依 仡佬 仫佬 毛南 哈尼 拉祜 布朗 纳西 傈僳 普米 独龙 景颇 \
    满 回 藏 苗 彝 壮 侗 瑶 白 傣 黎 佤 畲 水 羌 土 怒 各";

static BUILT_IN: LazyLock<Arc<Gazetteer>> = LazyLock::new(|| {
    let mut gazetteer = Gazetteer::default();
    for row in data_rows(include_str!("../../data/gazetteer.tsv")) {
        gazetteer.add_row(row);
    }
    gazetteer.into()
});

/// The form in which names are compared: simplified, in lower case, and without spaces or punctuation.
pub(super) fn name_key(name: &str) -> String {
    plain(name)
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect()
}

/// Shortens 洪湖市 (Honghu City) to 洪湖, and 大理白族自治州 (Dali Bai Autonomous Prefecture) to 大理. Returns `None`
/// if the name has no such ending, or if only one character would be left, which is too little to identify a place.
fn short_form(name: &str) -> Option<&str> {
    // An autonomous (自治) prefecture or county has the names of one or more ethnic groups after its own, each perhaps
    // with 族 ("people"). Autonomous regions (自治区) are left to `DIVISION_SUFFIXES`.
    let short = if name.contains("自治") && !name.ends_with("自治区") {
        let (mut short, _) = name.split_once("自治")?;
        let without_group = |name| {
            ETHNIC_GROUPS
                .split_whitespace()
                .find_map(|group| str::strip_suffix(name, group))
        };
        while let Some(rest) =
            without_group(short.trim_end_matches('族')).filter(|rest| rest.chars().count() > 1)
        {
            short = rest;
        }
        short.trim_end_matches('族')
    } else {
        DIVISION_SUFFIXES
            .iter()
            .find_map(|unit| name.strip_suffix(unit))?
    };
    Some(short).filter(|short| short.chars().count() > 1)
}

impl Locality {
    /// Whether this is an administrative division of China, which has a code of six digits.
    pub fn is_division(&self) -> bool {
        self.id.len() == 6 && self.id.bytes().all(|byte| byte.is_ascii_digit())
    }

    /// 0 for a province, 1 for a prefecture and 2 for anything else. A division's code has two digits for each level,
    /// with zeros for the levels below its own.
    pub fn level(&self) -> usize {
        match self.is_division() {
            true if self.id.ends_with("0000") => 0,
            true if self.id.ends_with("00") => 1,
            _ => 2,
        }
    }

    /// Whether this is a district (区) of a city. Such a name needs more evidence than others: several cities have a
    /// 朝阳区 (Chaoyang District) or a 新华区 (Xinhua District), and ordinary words end in 区 too, since it also means
    /// "area".
    pub(super) fn is_district(&self) -> bool {
        self.is_division() && self.level() == 2 && self.name.ends_with('区')
    }

    /// The English name without the country, or the Chinese name if there is no English one.
    pub fn name_in_english(&self) -> &str {
        let name = self
            .english
            .split(',')
            .next()
            .filter(|name| !name.is_empty());
        name.unwrap_or(&self.name)
    }

    /// The name as a map would print it: 洪湖 (Honghu) for 洪湖市 (Honghu City).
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

    /// Adds a row of `gazetteer.tsv`, and indexes the place under all its names and codes.
    fn add_row(&mut self, row: [&str; 9]) {
        let [
            id,
            parent,
            name,
            english,
            longitude,
            latitude,
            inhabitants,
            other_names,
            former_codes,
        ] = row;
        let english = code_label("province", id).map_or(english, |label| label.en);
        let point = longitude.parse().ok().zip(latitude.parse().ok());
        let locality = Locality {
            id: id.into(),
            parent: (!parent.is_empty()).then(|| parent.into()),
            // GeoNames has some cities only in traditional characters.
            name: if id.starts_with('g') {
                name_key(name)
            } else {
                name.into()
            },
            english: english.into(),
            point: point.map(Into::into),
            inhabitants_in_thousands: inhabitants.parse().unwrap_or(0),
        };
        // A city from GeoNames is not abroad if the table puts it inside a division.
        let is_abroad = !locality.is_division() && locality.parent.is_none();
        let or_foreign = |kind| if is_abroad { NameKind::Foreign } else { kind };
        let short = or_foreign(NameKind::Short(locality.level()));
        let town = locality.name_in_english().to_owned();
        let index = self.add(locality);
        self.add_name(name, or_foreign(NameKind::Official), index);
        self.add_name(short_form(name).unwrap_or_default(), short, index);
        for other in other_names.split_whitespace() {
            self.add_name(other, or_foreign(NameKind::Former), index);
            let short_name = short_form(other).unwrap_or_default();
            self.add_name(short_name, or_foreign(NameKind::FormerShort), index);
        }
        // `town` is the English name, unless the place has none and it fell back to the Chinese one.
        if !town.contains(is_han) {
            self.add_name(&town, short, index);
            self.add_name(english, short, index);
            self.add_name(town.trim_end_matches(" City"), short, index);
        }
        for code in former_codes.split_whitespace() {
            self.by_id.insert(code.into(), index);
        }
    }

    /// Adds a place with no names yet, and returns its index.
    pub(super) fn add(&mut self, locality: Locality) -> usize {
        let index = self.localities.len();
        self.by_id.insert(locality.id.clone(), index);
        self.localities.push(locality);
        index
    }

    /// Adds a name for the place at `index`. If the place has that name already, only the keeper's is added again.
    pub(super) fn add_name(&mut self, name: &str, kind: NameKind, index: usize) {
        if !name.is_empty() {
            let places = self.by_name.entry(name_key(name)).or_default();
            if places.iter().all(|&(_, other)| other != index) || kind == NameKind::Local {
                places.push((kind, index));
            }
        }
    }

    pub(super) fn index_of(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    pub fn all(&self) -> &[Locality] {
        &self.localities
    }

    /// The place with this id. A former code gives the division that succeeded it.
    pub fn with_id(&self, id: &str) -> Option<&Locality> {
        self.localities.get(self.index_of(id)?)
    }

    /// The locality itself and then its ancestors, from the smallest to the largest.
    pub fn lineage<'a>(&'a self, locality: &'a Locality) -> impl Iterator<Item = &'a Locality> {
        std::iter::successors(Some(locality), |below| self.with_id(below.parent.as_ref()?))
    }

    /// Whether `locality` is `wider` itself or lies inside it.
    pub fn is_within(&self, locality: &Locality, wider: &Locality) -> bool {
        self.lineage(locality).any(|above| above.id == wider.id)
    }

    /// The places that have a [`name_key`] and lie inside `wider`, if that is given. Only the places with the most
    /// preferred kind of name are returned.
    pub(super) fn candidates(
        &self,
        key: &str,
        wider: Option<&Locality>,
    ) -> Vec<(NameKind, &Locality)> {
        let named = self.by_name.get(key).into_iter().flatten();
        let mut found: Vec<_> = named
            .map(|&(kind, index)| (kind, &self.localities[index]))
            .filter(|(_, locality)| wider.is_none_or(|wider| self.is_within(locality, wider)))
            .collect();
        let best = found.iter().map(|&(kind, _)| kind).min();
        found.retain(|&(kind, _)| Some(kind) == best);
        found
    }

    /// Every place that a reader may mean by a name, a code or a heading, the most populous first.
    pub fn find(&self, text: &str) -> Vec<&Locality> {
        if let Some(locality) = self.with_id(text.trim()) {
            return vec![locality];
        }
        let mut found: Vec<_> = self
            .candidates(&name_key(text), None)
            .into_iter()
            .map(|(_, locality)| locality)
            .collect();
        found.sort_by_key(|locality| std::cmp::Reverse(locality.inhabitants_in_thousands));
        if found.is_empty() {
            found.extend(self.in_heading(text));
        }
        found
    }
}

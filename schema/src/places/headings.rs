//! Looks up text that is known to name a place: a geographic heading, a division's code, or a cell of a place column.
//!
//! A heading goes from the larger place to the smaller, with or without separators: `中国--湖北--洪湖` (China, Hubei,
//! Honghu), `湖北省洪湖县新堤镇` (Hubei Province, Honghu County, Xindi Town). Each name is looked up inside the place
//! before it, which tells apart places that share a name.
//!
//! Names are compared by their keys, which `name_key` makes: simplified, in lower case, and without spaces or
//! punctuation.

use std::sync::LazyLock;

use super::gazetteer::{Gazetteer, Locality, NameKind, name_key};
use crate::codes::{CodeTable, code_label};
use crate::text::is_han;

/// The keys of China's short, full and English names. China as a whole is not a place in the gazetteer, so a heading's
/// search passes over them.
const CHINA: [&str; 3] = ["中国", "中华人民共和国", "china"];
/// The longest name that is looked for in running text.
pub(super) const MAX_NAME_CHARACTERS: usize = 16;

/// The key of each country's Chinese and English name, paired with the English name. The longest come first, so that
/// 印度尼西亚 (Indonesia) is not taken for 印度 (India).
static COUNTRIES: LazyLock<Vec<(String, &str)>> = LazyLock::new(|| {
    let codes = CodeTable::named("country")
        .into_iter()
        .flat_map(CodeTable::codes);
    let labels = codes.filter_map(|code| code_label("country", code));
    let mut names: Vec<_> = labels
        .flat_map(|label| [label.zh, label.en].map(|name| (name_key(name), label.en)))
        .collect();
    names.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
    names
});

impl Gazetteer {
    /// The smallest known place in a heading. The search stops at the first part that is not known, so that the
    /// Manchester of `New Hampshire--Manchester` is not taken for the one in England.
    pub(super) fn in_heading(&self, heading: &str) -> Option<&Locality> {
        if let Some(division) = self.with_id(heading).filter(|found| found.is_division()) {
            return Some(division);
        }
        if let Some(city) = self.city_after_country(heading) {
            return Some(city);
        }
        let mut found = None;
        for part in heading.split("--") {
            let part = name_key(part);
            if CHINA.contains(&part.as_str()) {
                continue;
            }
            let narrower = match part.contains(is_han) {
                true => self.in_chinese_names(part.strip_prefix(CHINA[0]).unwrap_or(&part), found),
                false => self.in_romanised(&part, found),
            };
            match narrower {
                Some(locality) => found = Some(locality),
                None => break,
            }
        }
        found
    }

    /// Looks up a heading that is a country and one of its cities: `France--Paris`, 美国--纽约 (United States, New
    /// York) or 日本京都 (Japan, Kyoto). The gazetteer's English name for a city abroad ends in its country.
    fn city_after_country(&self, heading: &str) -> Option<&Locality> {
        let heading = name_key(heading);
        let (country, rest) = COUNTRIES
            .iter()
            .find_map(|(name, english)| Some((english, heading.strip_prefix(name)?)))?;
        let cities = self.candidates(rest, None).into_iter();
        cities
            .map(|(_, city)| city)
            .find(|city| city.english.ends_with(country))
    }

    /// Looks up the key of a name in Latin letters, such as `Hubei Sheng (China)` or `Paris (France)`. The qualifier
    /// has to match, so `Paris (Tex.)` finds nothing.
    fn in_romanised(&self, part: &str, wider: Option<&Locality>) -> Option<&Locality> {
        let name = part.strip_suffix("china").unwrap_or(part);
        // "Sheng" and "Shi" are the romanised words for province and city.
        let mut bare = ["", "sheng", "shi"]
            .into_iter()
            .filter_map(|unit| name.strip_suffix(unit));
        let (_, found) = bare.find_map(|name| self.unique_place(name, wider))?;
        Some(found)
    }

    /// Follows Chinese names that have no separators, such as 湖北省洪湖县 (Hubei Province, Honghu County), by taking
    /// the longest known name each time. Returns the last place that is certain.
    fn in_chinese_names<'a>(
        &'a self,
        names: &str,
        mut wider: Option<&'a Locality>,
    ) -> Option<&'a Locality> {
        let mut rest = names;
        let mut certain = None;
        while !rest.is_empty() {
            let ends: Vec<usize> = rest
                .char_indices()
                .take(MAX_NAME_CHARACTERS)
                .map(|(at, c)| at + c.len_utf8())
                .collect();
            let longest = ends
                .into_iter()
                .rev()
                .find_map(|end| Some((end, self.unique_place(&rest[..end], wider)?)));
            let Some((end, (kind, locality))) = longest else {
                break;
            };
            rest = &rest[end..];
            // A short name with something unknown after it may be part of another name: 南京路 is Nanjing Road, and not
            // the city. The kinds up to `Former` are full names, or the keeper's own.
            let is_certain = rest.is_empty() || kind <= NameKind::Former;
            // The short name of a district counts only after the name of a larger place.
            let is_bare_district =
                locality.is_district() && wider.is_none() && kind > NameKind::Former;
            // 太湖 alone is the great lake, and not the county 太湖县 far from it. A water reaches beyond any county that
            // is named after it: a lake (湖), a river (江, 河) or a sea (海).
            let is_bare_water = wider.is_none()
                && kind > NameKind::Former
                && locality.name.ends_with('县')
                && names.ends_with(['湖', '江', '河', '海']);
            if is_certain && !is_bare_district && !is_bare_water {
                certain = Some(locality);
            }
            wider = Some(locality);
        }
        certain
    }

    /// The one place that a name means. Returns `None` if there is no such place, or if several are equally likely.
    pub(super) fn unique_place(
        &self,
        key: &str,
        wider: Option<&Locality>,
    ) -> Option<(NameKind, &Locality)> {
        match self.candidates(key, wider)[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}

//! Text that is known to name a place: a geographic heading, a division's code or a place column.

use std::sync::LazyLock;

use super::gazetteer::{Gazetteer, Locality, Naming, key};
use crate::codes::{CodeTable, code_label};
use crate::text::is_han;

const CHINA: [&str; 3] = ["中国", "中华人民共和国", "china"];
/// In characters.
pub(super) const LONGEST_NAME: usize = 16;

/// Each name as a key, with the English name. Longest first, so that 印度 does not hide 印度尼西亚.
static COUNTRIES: LazyLock<Vec<(String, &str)>> = LazyLock::new(|| {
    let codes = CodeTable::named("country")
        .into_iter()
        .flat_map(CodeTable::codes);
    let labels = codes.filter_map(|code| code_label("country", code));
    let mut names: Vec<_> = labels
        .flat_map(|label| [label.zh, label.en].map(|name| (key(name), label.en)))
        .collect();
    names.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
    names
});

impl Gazetteer {
    /// A heading goes from the wide to the narrow, with or without marks: 中国--湖北--洪湖, 湖北省洪湖县新堤镇. It is followed
    /// as far as it is known, so the Manchester of `New Hampshire--Manchester` is not taken for England's.
    pub(super) fn of_heading(&self, heading: &str) -> Option<&Locality> {
        if let Some(division) = self.with_id(heading).filter(|found| found.is_division()) {
            return Some(division);
        }
        if let Some(city) = self.after_its_country(heading) {
            return Some(city);
        }
        let mut found = None;
        for part in heading.split("--") {
            let part = key(part);
            if CHINA.contains(&part.as_str()) {
                continue;
            }
            let narrower = match part.contains(is_han) {
                true => self.of_run(part.strip_prefix(CHINA[0]).unwrap_or(&part), found),
                false => self.of_romanised(&part, found),
            };
            match narrower {
                Some(locality) => found = Some(locality),
                None => break,
            }
        }
        found
    }

    /// 美国--纽约, 日本京都 or `France--Paris`.
    fn after_its_country(&self, heading: &str) -> Option<&Locality> {
        let heading = key(heading);
        let (country, rest) = COUNTRIES
            .iter()
            .find_map(|(name, english)| Some((english, heading.strip_prefix(name)?)))?;
        let cities = self.candidates(rest, None).into_iter();
        cities
            .map(|(_, city)| city)
            .find(|city| city.english.ends_with(country))
    }

    /// `Hubei Sheng (China)` or `Paris (France)`, as a key. `Paris (Tex.)` is unknown.
    fn of_romanised(&self, part: &str, wider: Option<&Locality>) -> Option<&Locality> {
        let name = part.strip_suffix("china").unwrap_or(part);
        let mut bare = ["", "sheng", "shi"]
            .into_iter()
            .filter_map(|unit| name.strip_suffix(unit));
        let (_, found) = bare.find_map(|name| self.only(name, wider))?;
        Some(found)
    }

    fn of_run<'a>(&'a self, run: &str, mut wider: Option<&'a Locality>) -> Option<&'a Locality> {
        let mut rest = run;
        let mut certain = None;
        while !rest.is_empty() {
            let ends: Vec<usize> = rest
                .char_indices()
                .take(LONGEST_NAME)
                .map(|(at, c)| at + c.len_utf8())
                .collect();
            let longest = ends
                .into_iter()
                .rev()
                .find_map(|end| Some((end, self.only(&rest[..end], wider)?)));
            let Some((end, (naming, locality))) = longest else {
                break;
            };
            rest = &rest[end..];
            // A short name with something unknown after it may be part of another name, as in 南京路.
            let is_certain = rest.is_empty() || naming <= Naming::Former;
            let is_bare_district =
                locality.is_district() && wider.is_none() && naming > Naming::Former;
            if is_certain && !is_bare_district {
                certain = Some(locality);
            }
            wider = Some(locality);
        }
        certain
    }

    /// The place of a name, unless several have as good a claim.
    pub(super) fn only(&self, key: &str, wider: Option<&Locality>) -> Option<(Naming, &Locality)> {
        match self.candidates(key, wider)[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}

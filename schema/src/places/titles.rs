//! Finds the names of places in a title.
//!
//! A title is running text with no spaces, in which characters may spell a name by chance. So only full names count,
//! which end in a word for the kind of place, as 咸阳市 (Xianyang City) does. Most of those need further evidence from
//! the text before them. The search finds each character that can end a name, and looks backwards from there for the
//! longest known name.

use super::gazetteer::{Gazetteer, Locality, NameKind};
use super::headings::MAX_NAME_CHARACTERS;
use crate::script::simplified;
use crate::text::is_han;

/// The characters that end the full name of a place: province, city, county, district, prefecture, league, banner, and
/// the prefecture of imperial times.
const LAST_CHARACTERS: [char; 8] = ['省', '市', '县', '区', '州', '盟', '旗', '府'];
/// Characters that usually end a word, such as the 于 of 关于 ("concerning"), so that a name may start after them. They
/// are prepositions, words for "and" and "of", and 年 ("year").
const BEFORE_A_NAME: &str = "于以在对与和及的年";
/// Words that start with the last character of a name. 南京市场 is about the market (市场) of Nanjing, and does not
/// name 南京市 (Nanjing City).
const OTHER_WORDS: [&str; 9] = [
    "市场", "市民", "市值", "市价", "市镇", "区域", "区别", "区分", "区间",
];

impl Gazetteer {
    /// The places that a title names, in order.
    pub(super) fn in_title(&self, title: &str) -> Vec<&Locality> {
        let mut found: Vec<&Locality> = Vec::new();
        // Without a character that can end a name, there is no need to simplify the title. 縣 and 區 are the
        // traditional forms of 县 and 区.
        if !title.contains(LAST_CHARACTERS) && !title.contains(['縣', '區']) {
            return found;
        }
        let characters: Vec<char> = title.chars().map(simplified).collect();
        let mut last_end = 0;
        for end in
            (2..=characters.len()).filter(|&end| LAST_CHARACTERS.contains(&characters[end - 1]))
        {
            let last_and_next: String = characters[end - 1..].iter().take(2).collect();
            if OTHER_WORDS.contains(&last_and_next.as_str()) {
                continue;
            }
            // The earliest start gives the longest name. A name cannot overlap the one found before it.
            let mut starts = end.saturating_sub(MAX_NAME_CHARACTERS).max(last_end)..end - 1;
            let locality = starts.find_map(|start| {
                let wider = found.last().copied().filter(|_| start == last_end);
                self.certain_place(
                    &characters[..start],
                    &String::from_iter(&characters[start..end]),
                    wider,
                )
            });
            if let Some(locality) = locality {
                found.push(locality);
                last_end = end;
            }
        }
        found
    }

    /// The place that `name` means, if the text `before` it leaves no doubt. `wider` is the place whose name comes
    /// immediately before, if there is one.
    fn certain_place(
        &self,
        before: &[char],
        name: &str,
        wider: Option<&Locality>,
    ) -> Option<&Locality> {
        // The kinds up to `Former` are the keeper's names and the full official and former ones.
        let by_full_name = |wider| {
            self.unique_place(name, wider)
                .filter(|&(kind, _)| kind <= NameKind::Former)
        };
        // A name that directly follows that of a place containing it needs no more evidence.
        if let Some((_, locality)) = wider.and_then(|wider| by_full_name(Some(wider))) {
            return Some(locality);
        }
        let (kind, locality) = by_full_name(None)?;
        let starts_a_word = before
            .last()
            .is_none_or(|&c| !is_han(c) || BEFORE_A_NAME.contains(c));
        let follows_an_ancestor = || {
            let before = String::from_iter(before);
            self.lineage(locality)
                .skip(1)
                .any(|above| before.ends_with(above.short_name()))
        };
        // The name may be the end of ordinary words, since 城市 and 都市 both mean "city". 沿海城市 ("coastal cities")
        // contains 海城市 (Haicheng), and 形成都市圈 ("form a metropolitan area") contains 成都市 (Chengdu).
        let ends_in_a_word = name.ends_with("城市") || name.ends_with("都市");
        let is_certain = match kind {
            NameKind::Local => true,
            // A former 地区 was a prefecture, and today the word means any area.
            NameKind::Former if name.ends_with("地区") => false,
            // A district's name, or any name of two characters, is easily spelt by chance. It needs the name of a
            // larger place just before it.
            NameKind::Former if name.ends_with('区') => follows_an_ancestor(),
            _ if locality.is_district() || name.chars().count() < 3 => follows_an_ancestor(),
            // The present name of a province or a prefecture counts wherever it stands.
            NameKind::Official if locality.level() < 2 && !ends_in_a_word => true,
            _ => starts_a_word || follows_an_ancestor(),
        };
        is_certain.then_some(locality)
    }
}

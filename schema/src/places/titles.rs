//! Places in a title, where any characters may only look like a name. So only full names count, such as 咸阳市.

use super::gazetteer::{Gazetteer, Locality, Naming};
use super::headings::LONGEST_NAME;
use crate::script::simplified;
use crate::text::is_han;

const LAST_CHARACTERS: [char; 8] = ['省', '市', '县', '区', '州', '盟', '旗', '府'];
/// Words that end before a name may start.
const BEFORE_A_NAME: &str = "于以在对与和及的年";
/// With these, the name's last character starts another word: 市场, 市民, 区域.
const OTHER_WORDS: [&str; 9] = [
    "市场", "市民", "市值", "市价", "市镇", "区域", "区别", "区分", "区间",
];

impl Gazetteer {
    pub(super) fn in_title(&self, title: &str) -> Vec<&Locality> {
        let mut found: Vec<&Locality> = Vec::new();
        if !title.contains(LAST_CHARACTERS) && !title.contains(['縣', '區']) {
            return found;
        }
        let characters: Vec<char> = title.chars().map(simplified).collect();
        let mut last_end = 0;
        for end in
            (2..=characters.len()).filter(|&end| LAST_CHARACTERS.contains(&characters[end - 1]))
        {
            let joint: String = characters[end - 1..].iter().take(2).collect();
            if OTHER_WORDS.contains(&joint.as_str()) {
                continue;
            }
            let mut starts = end.saturating_sub(LONGEST_NAME).max(last_end)..end - 1;
            let locality = starts.find_map(|start| {
                let wider = found.last().copied().filter(|_| start == last_end);
                self.named_at(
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

    /// `wider` is the place whose name stands right before.
    fn named_at(&self, before: &[char], name: &str, wider: Option<&Locality>) -> Option<&Locality> {
        let full = |wider| {
            self.only(name, wider)
                .filter(|&(naming, _)| naming <= Naming::Former)
        };
        if let Some((_, locality)) = wider.and_then(|wider| full(Some(wider))) {
            return Some(locality);
        }
        let (naming, locality) = full(None)?;
        let starts_a_word = before
            .last()
            .is_none_or(|&c| !is_han(c) || BEFORE_A_NAME.contains(c));
        let follows_its_province = || {
            let before = String::from_iter(before);
            self.lineage(locality)
                .skip(1)
                .any(|above| before.ends_with(above.short_name()))
        };
        // 沿海城市 holds 海城市, and 形成都市圈 holds 成都市.
        let ends_in_a_word = name.ends_with("城市") || name.ends_with("都市");
        let is_certain = match naming {
            Naming::Local => true,
            // A former 地区 was a prefecture, and today the word means any area.
            Naming::Former if name.ends_with("地区") => false,
            Naming::Former if name.ends_with('区') => follows_its_province(),
            _ if locality.is_district() || name.chars().count() < 3 => follows_its_province(),
            Naming::Official if locality.level() < 2 && !ends_in_a_word => true,
            _ => starts_a_word || follows_its_province(),
        };
        is_certain.then_some(locality)
    }
}

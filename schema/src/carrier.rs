//! The carrier (载体) of an archival record: what it is on, such as paper, film or a disc.
//!
//! MARC records give it in codes and lists in words. Both lead to the codes of the table `carrier`, so that one facet
//! serves them all.

use std::sync::LazyLock;

use crate::codes::{code_label, data_rows};
use crate::text::{plain, push_text, tidy};

/// Each carrier's code, and the words that name it.
static WORDS: LazyLock<Vec<[&str; 2]>> =
    LazyLock::new(|| data_rows(include_str!("../data/carriers.tsv")).collect());

/// The one carrier that a phrase mentions, as 录音磁带1盒 ("one audio tape") does. 非纸质 ("not paper") mentions none.
fn carrier_in(phrase: &str) -> Option<&'static str> {
    let phrase = Some(plain(phrase)).filter(|phrase| !phrase.starts_with(['非', '无']))?;
    let is_mentioned = |words: &str| words.split(' ').any(|word| phrase.contains(word));
    WORDS
        .iter()
        .find(|[_, words]| is_mentioned(words))
        .map(|&[code, _]| code)
}

/// The phrases of a text such as 纸质及电子 ("paper and electronic") or `120页，照片3张`.
fn phrases(text: &str) -> impl Iterator<Item = &str> {
    let phrases = text.split(|c| "+＋/／、,，;；和及与 ".contains(c));
    phrases.filter(|phrase| !phrase.is_empty())
}

/// The carriers that a statement of extent mentions.
pub(crate) fn carriers_in(extent: &str) -> Vec<String> {
    // Clause 7.2.3.4 of GB/T 20163 also names oracle bones, bronze and stone, and slips of bamboo or wood.
    let ancient = |phrase: &str| {
        ["甲骨", "金石", "简牍"]
            .into_iter()
            .find(|name| phrase.contains(name))
    };
    let mentioned = phrases(extent).filter_map(|phrase| carrier_in(phrase).or(ancient(phrase)));
    mentioned.map(String::from).collect()
}

/// The carriers in a cell that is for nothing else. One that is not known, such as 绢 ("silk"), stands for itself.
pub(crate) fn listed_carriers(text: &str) -> Vec<String> {
    // A space separates two Chinese names, but is part of an English one.
    let names = match text.is_ascii() {
        true => Vec::from_iter(text.split([';', ',', '/', '+'])),
        false => phrases(text).collect(),
    };
    names
        .into_iter()
        .map(|name| tidy(carrier_code(name.trim())))
        .collect()
}

/// The code for a carrier's code or name. A name that is not known stands for itself.
pub fn carrier_code(name: &str) -> &str {
    match code_label("carrier", name) {
        Some(_) => name,
        None => carrier_in(name).unwrap_or(name),
    }
}

/// The carriers of a GB/T 20163 record. `record_type` is leader/6, `media` has 135 $a/1 for each electronic form, and
/// `extents` are the values of 215 $a.
pub(crate) fn coded_carriers<'a>(
    record_type: char,
    media: impl Iterator<Item = Option<char>>,
    extents: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    let mut carriers = Vec::new();
    let mut add = |code: &str| push_text(&mut carriers, code.into());
    add(match record_type {
        'c' | 'd' => "score",
        'e' | 'f' => "map",
        'g' => "film",
        'i' | 'j' => "sound",
        'k' => "picture",
        'l' => "electronic",
        'm' => "multimedia",
        'v' => "mixed",
        _ => "",
    });
    for medium in media {
        add("electronic");
        add(match medium {
            Some('a' | 'f' | 'h') => "magnetic-tape",
            Some('c' | 'm' | 'o') => "optical-disc",
            Some('n') => "magnetic-disk",
            _ => "",
        });
    }
    let mut named = Vec::from_iter(extents.flat_map(carriers_in));
    // The pages of a score or a map say nothing new.
    if !matches!(record_type, 'a' | 'b' | 'v') {
        named.retain(|code| code != "paper");
    }
    named.iter().for_each(|code| add(code));
    // By clause 7.2.3.4, a text is on paper unless the record names another carrier.
    if carriers.is_empty() && matches!(record_type, 'a' | 'b') {
        carriers.push("paper".into());
    }
    carriers
}

/// The type of record (leader/6) for a carrier, if it has one of its own.
pub(crate) fn record_type(carrier: &str) -> Option<char> {
    Some(match carrier {
        "score" => 'c',
        "map" => 'e',
        "film" => 'g',
        "sound" => 'i',
        "picture" => 'k',
        "electronic" | "optical-disc" | "magnetic-disk" | "magnetic-tape" => 'l',
        "multimedia" => 'm',
        "mixed" => 'v',
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_label_of_each_carrier_leads_back_to_it() {
        for &[code, _] in WORDS.iter() {
            assert_eq!(carrier_code(code_label("carrier", code).unwrap().zh), code);
        }
        assert_eq!(carrier_code("縮微膠片"), "microform");
    }

    #[test]
    fn each_carrier_in_a_text_is_found() {
        assert_eq!(
            listed_carriers("纸质及电子+绢"),
            ["paper", "electronic", "绢"]
        );
        assert_eq!(listed_carriers("非纸质"), ["非纸质"]);
        assert_eq!(carriers_in("120页，照片3张，1盒"), ["paper", "picture"]);
    }
}

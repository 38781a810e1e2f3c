//! The carrier (载体) of an archival record: what it is on, such as paper, film or a disc.
//!
//! MARC records give it in codes and lists in words. Both lead to the codes of the table `carrier`, so that one facet
//! serves them all.

use crate::codes::code_label;
use crate::text::{plain, push_text};

/// Each carrier with the words that name it. The first that has a word in the text is taken, so 缩微胶片 ("microfilm")
/// must come before 胶片 ("film"), and 录音磁带 ("audio tape") before 磁带 ("tape").
const WORDS: [(&str, &str); 14] = [
    ("microform", "缩微 微缩 microf"),
    ("sound", "录音 音频 唱片 声音 audio sound"),
    (
        "picture",
        "照片 相片 底片 图片 图纸 底图 蓝图 photo picture",
    ),
    ("film", "录像 录影 视频 影片 电影 幻灯 胶片 胶卷 video film"),
    ("optical-disc", "光盘 光碟 cd-r dvd"),
    ("magnetic-disk", "磁盘 硬盘 软盘"),
    ("magnetic-tape", "磁带"),
    ("multimedia", "多媒体 声像 音像 multimedia"),
    ("electronic", "电子 计算机 electronic digital"),
    ("map", "地图 舆图 测绘"),
    ("score", "乐谱"),
    ("object", "实物"),
    ("mixed", "多种 混合"),
    ("paper", "纸 paper"),
];

/// The carrier that a text mentions, as 录音磁带1盒 ("one audio tape") does.
pub(crate) fn carrier_in(text: &str) -> Option<&'static str> {
    let text = plain(text);
    let is_mentioned = |words: &str| words.split(' ').any(|word| text.contains(word));
    let found = WORDS.iter().find(|(_, words)| is_mentioned(words));
    found.map(|&(code, _)| code)
}

/// The code for a carrier's code or name. A name that is not known, such as 甲骨 ("oracle bone"), stands for itself.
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
    // Clause 7.2.3.4 names these among the carriers: oracle bones, bronze and stone, and slips of bamboo or wood.
    let ancient = |extent: &str| {
        let mut names = ["甲骨", "金石", "简牍"].into_iter();
        names.find(|name| extent.contains(name))
    };
    extents
        .filter_map(|extent| carrier_in(extent).or(ancient(extent)))
        .for_each(add);
    // By the same clause, a text is on paper unless the record names another carrier.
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
        for (code, _) in WORDS {
            assert_eq!(carrier_code(code_label("carrier", code).unwrap().zh), code);
        }
        assert_eq!(carrier_code("縮微膠片"), "microform");
        assert_eq!(carrier_code("绢"), "绢");
    }
}

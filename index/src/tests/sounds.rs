//! Tests of pinyin searches and suggestions. A server that has warmed up answers pinyin from tables in memory, whereas
//! a single command reads the postings. The two ways must give the same hits and scores.

use proptest::prelude::*;
use serde_json::json;

use super::*;

/// Generates text with homophones, characters of several pronunciations, surnames, ü, and text that has no pinyin.
const TEXT: &str = "(重庆|重要|中|钟|银行|行动|单|县|解|绿|路|西安|先|图|2|map|，){1,14}";
/// Generates what a reader might type: whole syllables, initials and spaces.
const TYPED: &str =
    "(zhong|chong|qing|hang|xing|shan|dan|xie|jie|lu|lv|xi|an|xian|tu|z|x|c|q| ){1,4}";

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn pinyin_finds_and_scores_alike_before_and_after_warming_up(
        records in prop::collection::vec([TEXT, TEXT, TEXT], 120),
        queries in prop::collection::vec((TYPED, "(|图 |\")"), 80),
    ) {
        // A record is a title, another title (其他题名) that is also its subject, and a creator. A query is pinyin that
        // stands alone, after the word 图, or after an opening quote.
        let row = |(id, [title, other, creator]): (usize, &[String; 3])| {
            let title = format!("{title}志");
            json!({"id": id, "title": title, "其他题名": other, "creator": creator, "subjects": other})
        };
        let catalogue =
            Catalogue::in_segments(&records.iter().enumerate().map(row).collect::<Vec<_>>(), 2);
        let answers = || -> Vec<Vec<(String, f32)>> {
            let hits =
                |(typed, before)| catalogue.search(&[("q", &format!("{before}{typed}"))]).hits;
            let scored = |hits: Vec<crate::Hit>| {
                hits.into_iter()
                    .map(|hit| (hit.entry.id, hit.score))
                    .collect()
            };
            queries
                .iter()
                .map(|(typed, before)| hits((typed, before)))
                .map(scored)
                .collect()
        };
        let cold = answers();
        // Empty answers would agree trivially, so several queries must have hits.
        prop_assert!(cold.iter().filter(|hits| !hits.is_empty()).count() > 5);
        catalogue.index.engine.warm_up();
        for ((warm, cold), query) in answers().iter().zip(&cold).zip(&queries) {
            prop_assert_eq!(warm, cold, "{:?}", query);
        }
    }
}

#[test]
fn the_commonest_headings_are_suggested_after_the_letters_themselves() {
    // The subjects 中国0 to 中国11 have four records each, and 中国12 has sixteen.
    let row = |id: usize| {
        let subject = format!("中国{}", (id % 16).min(12));
        json!({"id": id, "title": "志", "subjects": subject})
    };
    let mut rows: Vec<_> = (0..64).map(row).collect();
    rows.push(json!({"id": "latin", "title": "Zhongnanhai"}));
    let catalogue = Catalogue::of(lines(&rows));
    let suggest = |text| catalogue.index.engine.suggest(text, /* limit */ 3).unwrap();
    assert_eq!(suggest("中"), ["中国12", "中国0", "中国1"]);
    // A title that starts with the typed letters comes before the subjects that match them only by pinyin.
    assert_eq!(suggest("zhon"), ["Zhongnanhai", "中国12", "中国0"]);
}

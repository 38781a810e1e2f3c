//! Legends that give access by colour, such as 注：标黄的为控制档案 ("the rows in yellow are controlled").
//!
//! [`Legend::interpret`] finds which colours a note closes and which it opens. [`Hues::of_rgb`] sorts a spreadsheet's
//! exact colours into the few that people name. [`Legend::withholds`] then compares the two for each row, and withholds
//! the row where the colours leave room for doubt.

use std::ops::BitOrAssign;

use super::wording::{Context, interpret};
use crate::text::plain;
use crate::verdict::Verdict;

/// A set of the colours that people name, with one bit for each colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Hues(u8);

const RED: Hues = Hues(1);
const YELLOW: Hues = Hues(2);
const GREEN: Hues = Hues(4);
const BLUE: Hues = Hues(8);
const PURPLE: Hues = Hues(16);
const GREY: Hues = Hues(32);
/// What a legend means if it speaks of colouring and names no colour, as in 有底色的 ("those with a background
/// colour").
const ANY: Hues = Hues(u8::MAX);

/// Each colour's Chinese name, English name and hue. Orange counts as yellow and pink as red, since people disagree on
/// where one ends and the other begins.
const COLOUR_NAMES: [(&str, &str, Hues); 8] = [
    ("红", "red", RED),
    ("粉", "pink", RED),
    ("黄", "yellow", YELLOW),
    ("橙", "orange", YELLOW),
    ("绿", "green", GREEN),
    ("蓝", "blue", BLUE),
    ("紫", "purple", PURPLE),
    ("灰", "grey", GREY),
];
/// Words for colouring that name no colour.
const COLOURING: [&str; 14] = [
    "底色",
    "底纹",
    "背景色",
    "颜色",
    "彩色",
    "着色",
    "标色",
    "涂色",
    "高亮",
    "阴影",
    "highlighted",
    "shaded",
    "coloured",
    "colored",
];
/// Words before a colour's name which show that it is the colour of a row: "marked", "painted" and "brushed", as in
/// 标黄 ("marked yellow"). The colours in 红色档案 ("red archives", those of the revolution) and 黄河 ("Yellow River")
/// have no such word before or after them.
const BEFORE_NAME: [&str; 3] = ["标", "涂", "刷"];
/// Words after a colour's name which show the same, as in 黄底 ("yellow background") and 黄色表示 ("yellow means"). If
/// the name lacks the suffix 色 ("colour"), only the first three count: "background", "text" and "row".
const AFTER_NAME: [&str; 22] = [
    "底",
    "字",
    "行",
    "标",
    "背景",
    "填充",
    "部分",
    "单元格",
    "条目",
    "记录",
    "的",
    "者",
    "为",
    "是",
    "系",
    "表示",
    "代表",
    "均",
    "不",
    "=",
    ":",
    "—",
];
/// What may stand between a negation and a colour, as 标 ("marked") does in 未标黄 ("not marked yellow").
const APPLYING: [&str; 12] = [
    "标注", "标记", "填充", "标", "涂", "刷", "加", "带", "用", "有", "是", "in",
];
const NEGATIONS: [&str; 8] = ["未", "没", "无", "非", "不", "not", "without", "un"];
/// Words for "means" and "is", which stand between a colour and what is said of it.
const COPULAS: [&str; 8] = ["表示", "代表", "为", "是", "系", "属", "=", ":"];

impl BitOrAssign for Hues {
    fn bitor_assign(&mut self, other: Hues) {
        self.0 |= other.0;
    }
}

impl Hues {
    /// The hue of a fill or a font. Black and white give the empty set.
    pub fn of_rgb(rgb: [u8; 3]) -> Self {
        /// A smaller difference between the channels is not seen as a tint.
        const MIN_SPREAD: i32 = 12;
        let [red, green, blue] = rgb.map(i32::from);
        let brightest = red.max(green).max(blue);
        let spread = brightest - red.min(green).min(blue);
        if spread < MIN_SPREAD {
            // Anything darker counts as black, and anything lighter as white.
            let is_grey = (80..250).contains(&brightest);
            return if is_grey { GREY } else { Hues::default() };
        }
        // The angle on the colour wheel, in degrees.
        let angle = if brightest == red {
            (360 + 60 * (green - blue) / spread) % 360
        } else if brightest == green {
            120 + 60 * (blue - red) / spread
        } else {
            240 + 60 * (red - green) / spread
        };
        match angle {
            20..70 => YELLOW,
            70..170 => GREEN,
            170..260 => BLUE,
            260..320 => PURPLE,
            _ => RED,
        }
    }

    fn is_empty(self) -> bool {
        self.0 == 0
    }

    fn intersects(self, other: Hues) -> bool {
        self.0 & other.0 != 0
    }
}

/// What one note says about the colours of rows.
#[derive(Clone, Debug)]
pub(crate) struct Legend {
    /// The note as it is written.
    pub text: String,
    /// The colours whose rows are withheld.
    closed: Hues,
    /// The colours whose rows are said to be open.
    open: Hues,
    /// The colours that the note explains as something other than closure. They include the open colours.
    harmless: Hues,
    /// Whether the note closes the rows that have none of its open colours, as 其余不开放 ("the rest are not open")
    /// does.
    closes_the_rest: bool,
    /// Whether the note is for several tables of a workbook whose colours can be read. It is then no sign of trouble if
    /// one of those tables has no row of the closing colour.
    pub may_find_no_row: bool,
}

/// The colours that a clause names as those of rows, and the rest of the clause after the last of them.
fn colours_in(clause: &str) -> Option<(Hues, &str)> {
    let mut hues = Hues::default();
    let mut end = 0;
    for (chinese, english, hue) in COLOUR_NAMES {
        for (at, _) in clause.match_indices(chinese) {
            let after = &clause[at + chinese.len()..];
            let rest = after.strip_prefix('色').unwrap_or(after).trim_start();
            // Without 色 ("colour"), 黄 ("yellow") may be the surname Huang, so fewer words prove it to be a colour.
            let after_name = if rest.len() < after.len() {
                &AFTER_NAME[..]
            } else {
                &AFTER_NAME[..3]
            };
            if BEFORE_NAME.iter().any(|word| clause[..at].ends_with(word))
                || after_name.iter().any(|word| rest.starts_with(word))
            {
                hues |= hue;
                end = end.max(clause.len() - rest.len());
            }
        }
        // An English name counts only beside `=` or a word such as "rows", so that "Red Cross" names no colour.
        let words: Vec<&str> = clause.split(|c: char| !c.is_ascii_alphabetic()).collect();
        let is_of_rows = clause.contains('=')
            || ["row", "rows", "in", "cells"]
                .iter()
                .any(|word| words.contains(word));
        if is_of_rows && words.contains(&english) {
            hues |= hue;
            end = end.max(clause.rfind(english)? + english.len());
        }
    }
    for word in COLOURING {
        if let Some(at) = clause.rfind(word) {
            // A word such as "shaded" stands for any colour, unless the clause names one.
            hues |= if hues.is_empty() { ANY } else { hues };
            end = end.max(at + word.len());
        }
    }
    (!hues.is_empty()).then(|| (hues, &clause[end..]))
}

/// Whether a clause speaks of the rows that lack a colour, as 未标黄的 ("those not marked yellow") does.
fn negates_its_colour(clause: &str) -> bool {
    let names = COLOUR_NAMES
        .iter()
        .flat_map(|&(chinese, english, _)| [chinese, english]);
    let mut mentions = names
        .chain(COLOURING)
        .flat_map(|name| clause.match_indices(name));
    mentions.any(|(at, _)| {
        let mut before = clause[..at].trim_end();
        while let Some(shorter) = APPLYING.iter().find_map(|word| before.strip_suffix(word)) {
            before = shorter.trim_end();
        }
        NEGATIONS.iter().any(|word| before.ends_with(word))
    })
}

/// Makes two clauses of an exception, which Chinese puts between 除 and 外. 除标黄的外均不开放 ("except those in
/// yellow, none is open") becomes 除标黄的,其余均不开放 ("except those in yellow, the rest are not open"), so that the
/// second clause is about the other rows. The 外 of 对外 ("to outsiders") ends no exception.
fn split_at_exception(mut text: String) -> String {
    let is_its_end =
        |&(at, _): &(usize, &str)| text[..at].contains('除') && !text[..at].ends_with('对');
    if let Some((at, end)) = text.match_indices('外').find(is_its_end) {
        let end = at..at + end.len();
        text.replace_range(end, ",其余");
    }
    text
}

/// What a clause says of its colour. The statement may follow the colour, as in 标黄的为控制档案 ("those in yellow are
/// controlled"), or precede it, as in 控制档案用黄色标出 ("controlled records are marked in yellow"). The strictest
/// interpretation holds.
fn verdict_of(clause: &str, after_colour: &str) -> Verdict {
    let after_copulas = COPULAS
        .iter()
        .filter_map(|copula| Some(after_colour.split_once(copula)?.1));
    // Drop the end of the colour's own phrase: "those", "rows", "text" or "background".
    let after_colour = after_colour.trim_start_matches(['的', '者', '行', '字', '底']);
    let verdicts = after_copulas
        .chain([after_colour])
        .map(|text| interpret(text, Context::Access));
    // "With", "by" and "already" lead from a statement to its colour. Break the clause there, or the statement would
    // seem only to qualify the words that follow it.
    let whole = interpret(&clause.replace(['用', '以', '已'], "，"), Context::Prose);
    verdicts.fold(whole, Verdict::max)
}

impl Legend {
    pub fn names_a_colour(text: &str) -> bool {
        colours_in(&plain(text)).is_some()
    }

    /// Interprets a note clause by clause. Returns `None` if the note neither closes nor opens any colour.
    pub fn interpret(text: &str) -> Option<Self> {
        let mut legend = Legend {
            text: text.into(),
            closed: Hues::default(),
            open: Hues::default(),
            harmless: Hues::default(),
            closes_the_rest: false,
            may_find_no_row: false,
        };
        let mut last_named = None;
        let mut is_colour_negated = false;
        for clause in split_at_exception(plain(text)).split([',', ';', '。']) {
            // In 标黄的涉及个人，不开放 ("those in yellow concern individuals, not open"), the second clause still
            // speaks of the first one's colour.
            let unnamed = || last_named.map(|hues| (hues, clause));
            let named = colours_in(clause);
            let Some((hues, after_colour)) = named.or_else(unnamed) else {
                continue;
            };
            last_named = Some(hues);
            if named.is_some() {
                is_colour_negated = negates_its_colour(clause);
            }
            let starts_with = |word| clause.trim_start().starts_with(word);
            // 其余 is "the rest", and 其他 is "the others".
            let is_of_the_rest =
                named.is_none() && (clause.contains("其余") || starts_with("其他"));
            // The two cancel out: the rest of the rows that are not yellow are the yellow rows.
            let is_of_rows_without_it = is_colour_negated != is_of_the_rest;
            match (verdict_of(clause, after_colour), is_of_rows_without_it) {
                (verdict, false) if verdict.withholds() => legend.closed |= hues,
                (verdict, true) if verdict.withholds() => {
                    legend.closes_the_rest = true;
                    legend.add_open(hues);
                }
                (Verdict::Open, false) => legend.add_open(hues),
                // 未标黄的可以开放 (the rows not in yellow may be opened) implies that the yellow rows may not be.
                (Verdict::Open, true) if !is_of_the_rest => legend.closed |= hues,
                _ => legend.harmless |= hues,
            }
        }
        (!legend.closed.is_empty() || !legend.open.is_empty()).then_some(legend)
    }

    fn add_open(&mut self, hues: Hues) {
        self.open |= hues;
        self.harmless |= hues;
    }

    /// Whether the legend withholds a row that has the colours `row`. A legend that only opens some colours withholds
    /// all the other rows.
    pub fn withholds(&self, row: Hues, table: Palette) -> bool {
        if self.closed.is_empty() {
            return !row.intersects(self.open);
        } else if self.closes_the_rest && !row.intersects(self.open) {
            return true;
        }
        // A colour that the legend does not explain may be the closing colour, which the keeper calls by another name.
        // That does not hold for a colour that every row has.
        let unexplained = Hues(!self.harmless.0 & !table.in_every_row.0);
        // If no row has the closing colour, the colours were not read from the file, so any row may be meant.
        let is_unreadable = !table.in_any_row.intersects(self.closed) && !self.may_find_no_row;
        row.intersects(self.closed) || row.intersects(unexplained) || is_unreadable
    }
}

/// The colours of a table's rows.
#[derive(Clone, Copy)]
pub(crate) struct Palette {
    in_any_row: Hues,
    in_every_row: Hues,
}

impl Default for Palette {
    fn default() -> Self {
        Palette {
            in_any_row: Hues::default(),
            in_every_row: ANY,
        }
    }
}

impl Palette {
    pub fn add_row(&mut self, row: Hues) {
        self.in_any_row |= row;
        self.in_every_row.0 &= row.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the legend in `text` withholds a plain row, a yellow row and a blue row.
    fn withheld(text: &str) -> Option<[bool; 3]> {
        let rows = [[255, 255, 255], [255, 242, 204], [0, 112, 192]].map(Hues::of_rgb);
        let mut table = Palette::default();
        rows.iter().for_each(|&row| table.add_row(row));
        Legend::interpret(text).map(|legend| rows.map(|row| legend.withholds(row, table)))
    }

    #[test]
    fn a_legend_withholds_the_rows_of_its_colour() {
        // A colour that a note does not explain is withheld with the closing colour. So blue is public only if the note
        // explains it, as the first does ("yellow is not open for now, blue text is digitised").
        for (text, expected) in [
            (
                "注：黄色底纹表示暂不开放，蓝色字为已数字化",
                [false, true, false],
            ),
            ("控制档案用黄色标出", [false, true, true]),
            ("标黄的涉及个人，不予开放", [false, true, true]),
            ("有底色的是涉密件", [false, true, true]),
            ("Rows in yellow are restricted", [false, true, true]),
            // These open blue, and so withhold the other rows.
            ("蓝色为开放档案", [true, true, false]),
            ("标蓝的可以上网，其余不开放", [true, true, false]),
            // These speak of the rows that lack a colour, or make an exception for a colour.
            ("注：未标黄的为控制档案", [true, false, true]),
            ("没有底色的不予开放", [true, false, false]),
            ("未标黄的可以开放", [false, true, true]),
            ("标蓝的涉密，未标黄的不开放", [true, false, true]),
            ("除标黄的不开放外，其余均开放", [false, true, true]),
            ("除标黄的外，其余均不开放", [true, false, true]),
            ("除标黄外均不对外开放", [true, false, true]),
            (
                "标黄的为移交件，涉及其他单位秘密，不开放",
                [false, true, true],
            ),
            ("不公开标黄", [false, true, true]),
            ("Rows not in yellow are closed", [true, false, true]),
            // "Those in red are not open", but no row is red, so any row may be meant.
            ("标红的不开放", [true, true, true]),
        ] {
            assert_eq!(withheld(text), Some(expected), "{text}");
        }
        // These are no legends of access: "red archives", "Yellow River", and "those in yellow are digitised".
        for text in [
            "红色档案控制目录",
            "黄河水利档案不开放",
            "注：标黄的为已数字化",
            "Red Cross records, closed",
        ] {
            assert_eq!(withheld(text), None, "{text}");
        }
    }
}

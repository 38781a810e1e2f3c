//! Reads where a paper stands in its journal from a statement in words, such as `Vol. 14, no. 3 (1999), p. 45-52`,
//! `14(3): 45-52` or `第14卷第3期, 45-52页` (卷 is "volume", 期 "issue" and 页 "page").

use crate::text::plain;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Numbering {
    pub volume: Option<String>,
    pub issue: Option<String>,
    pub pages: Option<String>,
}

impl Numbering {
    /// A number counts only if a word or its punctuation says what it is, so years and days are passed over.
    pub fn parse(statement: &str) -> Self {
        let text = plain(statement)
            .replace(['–', '—', '~'], "-")
            .replace(" - ", "-");
        let mut numbering = Numbering::default();
        let mut rest = text.as_str();
        while let Some(start) = rest.find(|c: char| c.is_ascii_digit()) {
            let (before, from_number) = rest.split_at(start);
            let number = from_number
                .split(|c: char| !c.is_ascii_digit() && c != '-' && c != '/')
                .next();
            let number = number.unwrap_or(from_number).trim_end_matches(['-', '/']);
            rest = &from_number[number.len()..];
            if let Some(slot) = numbering.slot(before.trim_end(), number, rest.trim_start()) {
                slot.get_or_insert_with(|| number.into());
            }
            // A Chinese unit belongs to the number before it, and must not be taken for the label of the next.
            rest = rest
                .trim_start()
                .strip_prefix(['卷', '期', '号', '页'])
                .unwrap_or(rest);
        }
        numbering
    }

    /// What a number is, judged by the text since the number before it and by the text after it.
    fn slot(&mut self, before: &str, number: &str, after: &str) -> Option<&mut Option<String>> {
        let label = before
            .trim_end_matches(['.', ':', ' '])
            .rsplit(|c: char| !c.is_alphabetic())
            .next();
        let is_year = |digits: &str| {
            digits
                .get(..4)
                .and_then(|year| year.parse::<u16>().ok())
                .is_some_and(|year| year > 1500)
        };
        let opens_issue = after
            .strip_prefix('(')
            .is_some_and(|inside| inside.starts_with(|c: char| c.is_ascii_digit()));
        // The labels are English, German and French.
        Some(match (label.unwrap_or_default(), after.chars().next()) {
            ("v" | "vol" | "volume" | "bd" | "band" | "jg" | "jahrg" | "t" | "tome" | "卷", _) => {
                &mut self.volume
            }
            (
                "no" | "n" | "nr" | "nos" | "num" | "number" | "issue" | "iss" | "h" | "heft"
                | "期",
                _,
            ) => &mut self.issue,
            ("p" | "pp" | "page" | "pages" | "s" | "seite" | "页", _) | (_, Some('页')) => {
                &mut self.pages
            }
            (_, Some('卷')) => &mut self.volume,
            (_, Some('期' | '号')) => &mut self.issue,
            ("", _) if before.ends_with(':') && (before.contains(')') || number.contains('-')) => {
                &mut self.pages
            }
            _ if is_year(number) => return None,
            ("", Some(')')) if before == "(" => &mut self.issue,
            ("", _) if opens_issue => &mut self.volume,
            _ => return None,
        })
    }
}

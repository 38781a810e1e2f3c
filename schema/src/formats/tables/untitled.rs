//! Finds what can serve as the title in a table that has no column for one, such as a list of photographs, specimens or
//! map sheets.
//!
//! Any table has words in it, and a stray spreadsheet must not become a catalogue. So the other columns have to show
//! that the table describes things, and the weaker the sign of a title, the more of them are needed.

use super::candidates::{Candidate, MIN_VALUES};
use super::header_words::{HeaderWords, is_in_list, is_ruled_out};
use super::neighbours::Columns;
use super::value_type::{ValueType, contradict, distinct, mostly};
use crate::table::{Evidence, Role, column};

/// Heads of a header that may name the thing itself, as 岩石名称 ("name of the rock") does. The Chinese words mean name,
/// content, work, document and bibliography.
const NAMING_HEADS: &str = "名称 名 内容 作品 文献 书目 书 name label caption work book";
/// Words that make such a header name something else: a person, a body, a place, a class or a file.
const OTHER_THINGS: &str = "姓名 人 者 户 员 单位 机构 部门 公司 馆 社 地名 省 市 县 类 全宗 系列 目录 库 表 字段 \
    first last family given full user person author creator artist company organization org department place city \
    country category class type file collection series field column table";

/// How many columns must describe things, before a summary is taken for the title. The summary is one of them.
const COLUMNS_BESIDE_A_SUMMARY: usize = 3;
/// The same for a column of which only the values are known.
const COLUMNS_BESIDE_WORDS: usize = 2;
/// A longer summary is an abstract, and would make a poor title.
const MAX_TITLE_CHARACTERS: usize = 100;

/// The roles of the columns that a catalogue has, and most other tables lack.
fn describes_things(role: Role) -> bool {
    use Role::*;
    !matches!(
        role,
        Id | Note | Shown | Private | Title | Region | RecordDate | RecordStatus
    ) && !role.governs_access()
}

impl Columns<'_> {
    /// Whether some column holds titles.
    pub fn has_titles(&self) -> bool {
        let is_title = |role| matches!(role, Role::Title | Role::OtherTitle);
        !self
            .indexes(|meaning| is_title(meaning.column.role))
            .is_empty()
    }

    /// Whether the values show that a column was wrongly taken for the title. That is so if it was guessed and has the
    /// same few values over and over, or if it is only called 名称 ("name") and holds codes.
    fn is_false_title(&self, index: usize) -> bool {
        const ROWS_FOR_EACH_VALUE: usize = 10;
        let values = self.sampled[index].values();
        let is_code =
            |value: &str| value.is_ascii() && !value.contains(' ') && ValueType::Code.fits(value);
        match self.meanings[index] {
            Some(meaning) if meaning.evidence.is_guess() => {
                distinct(&values) * ROWS_FOR_EACH_VALUE <= values.len()
            }
            Some(meaning) if meaning.evidence == Evidence::Header => {
                meaning.column.is(column::NAME) && mostly(&values, is_code)
            }
            _ => false,
        }
    }

    /// Whether the columns of titles, if there are any, are blank in all of the first rows or are false.
    pub fn lacks_titles(&self) -> bool {
        let titles = self.indexes(|m| matches!(m.column.role, Role::Title | Role::OtherTitle));
        let is_blank = |&index: &usize| self.sampled[index].values().is_empty();
        titles
            .iter()
            .all(|index| is_blank(index) || self.is_false_title(*index))
    }

    /// Whether the rows have a caption or the number of a thing, from which the profile makes their titles.
    pub fn has_substitutes_for_titles(&self) -> bool {
        let names = [column::CAPTION, column::SHEET_NUMBER, column::OBJECT_NUMBER];
        let is_photograph =
            |&index: &usize| HeaderWords::of(self.sampled[index].header).has_any("照片 相片");
        names.iter().any(|&name| self.index_of(name).is_some())
            || self.with_role(Role::CodePart).iter().any(is_photograph)
    }

    /// Lets a column that is only called 名称 ("name") give way to a better title, and be no title at all beside one if
    /// it holds the names of files.
    pub fn rank_bare_names(&mut self) {
        let is_listed_name =
            |m: &Candidate| m.column.is(column::NAME) && m.evidence == Evidence::Header;
        for index in self.indexes(is_listed_name) {
            if self.with_role(Role::Title).len() == 1 {
                return;
            }
            let are_words = !contradict(&self.sampled[index].values(), Role::Title);
            self.meanings[index] =
                self.meanings[index]
                    .filter(|_| are_words)
                    .map(|meaning| Candidate {
                        evidence: Evidence::Hint,
                        ..meaning
                    });
        }
    }

    /// Makes the likeliest column the title, if any is likely enough.
    pub fn infer_title(&mut self) {
        let describing = self.indexes(|meaning| {
            describes_things(meaning.column.role) && meaning.evidence != Evidence::Values
        });
        let has_code = !self.with_role(Role::ReferenceCode).is_empty();
        let unknown = |is_likely: &dyn Fn(usize) -> bool| {
            let unknown = (0..self.meanings.len()).filter(|&index| self.meanings[index].is_none());
            let likely = unknown.filter(|&index| self.may_hold_titles(index) && is_likely(index));
            // Of several, the one that tells most rows apart is taken, and the first among equals.
            likely
                .rev()
                .max_by_key(|&index| distinct(&self.sampled[index].values()))
        };
        let is_named =
            |index: usize| HeaderWords::of(self.sampled[index].header).is_headed_by(NAMING_HEADS);
        let by_name = || unknown(&is_named).filter(|_| !describing.is_empty() || self.has_titles());
        // An archive list may describe each item in a line of summary.
        let by_summary = || {
            let mut summaries = self.with_role(Role::Summary).into_iter();
            let summary = summaries
                .find(|&index| !self.has_titles() || !self.sampled[index].values().is_empty());
            let is_brief = |&index: &usize| {
                mostly(&self.sampled[index].values(), |value| {
                    value.chars().count() <= MAX_TITLE_CHARACTERS
                })
            };
            summary.filter(|index| {
                has_code || (describing.len() >= COLUMNS_BESIDE_A_SUMMARY && is_brief(index))
            })
        };
        let by_values = || {
            unknown(&|index| self.reads_like_titles(index))
                .filter(|_| describing.len() >= COLUMNS_BESIDE_WORDS)
        };
        let is_plainly_titles = |index: usize| {
            let values = self.sampled[index].values();
            values.len() >= MIN_VALUES && ValueType::Title.is_borne_out_by(&values)
        };
        let found = match by_name().or_else(by_summary) {
            _ if self.index_of(column::CAPTION).is_some() => None,
            Some(index) => Some((index, Evidence::Hint)),
            None if self.has_substitutes_for_titles() => None,
            None => unknown(&is_plainly_titles)
                .or_else(by_values)
                .map(|index| (index, Evidence::Values)),
        };
        if let Some((index, evidence)) = found {
            let mut false_titles = self.with_role(Role::Title);
            false_titles.retain(|&other| {
                !self.sampled[other].values().is_empty() && self.is_false_title(other)
            });
            self.forget(false_titles);
            self.meanings[index] = Candidate::named(self.table, column::TITLE.as_str(), evidence);
        }
    }

    fn may_hold_titles(&self, index: usize) -> bool {
        let sampled = &self.sampled[index];
        !is_ruled_out(sampled.header)
            && !is_in_list(sampled.header)
            && !HeaderWords::of(sampled.header).has_any(OTHER_THINGS)
            && !sampled.is_personal()
            && ValueType::Words.is_borne_out_by(&sampled.values())
    }

    /// Whether nearly every row has a value, nearly all are different, and they are longer than people's names. A table
    /// with markings is not judged so, since its text may be the reasons for which records are closed.
    fn reads_like_titles(&self, index: usize) -> bool {
        const MIN_MEAN_CHARACTERS: usize = 4;
        let values = self.sampled[index].values();
        let characters: usize = values.iter().map(|value| value.chars().count()).sum();
        values.len() >= MIN_VALUES
            && distinct(&values) * 5 >= self.sampled[index].cells.len() * 4
            && characters >= MIN_MEAN_CHARACTERS * values.len()
            && self
                .indexes(|meaning| meaning.column.role.governs_access())
                .is_empty()
    }
}

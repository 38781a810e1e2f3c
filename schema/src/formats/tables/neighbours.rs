//! Corrects the meanings that depend on the other columns of the table.
//!
//! `candidates` looks at one column at a time. But 刊名 ("journal title") is a title only where there is no other, and
//! a column of dates may turn out to disagree with the column that is certainly the record's date.

use super::candidates::{Candidate, SampledColumn};
use super::header_words::HeaderWords;
use super::value_type::{ValueType, are_machine_stamps, distinct};
use crate::profile::Profile;
use crate::table::{ColumnName, Evidence, Role, Table, column, header_key};
use crate::values::{DateRange, written_date};

/// The columns of one table, each with its meaning so far.
pub(super) struct Columns<'a> {
    pub table: Table,
    pub sampled: &'a [SampledColumn<'a>],
    pub meanings: Vec<Option<Candidate>>,
}

impl Columns<'_> {
    /// The indexes of the columns whose meaning passes a test.
    pub fn indexes(&self, test: impl Fn(&Candidate) -> bool) -> Vec<usize> {
        let has_meaning = |&index: &usize| self.meanings[index].as_ref().is_some_and(&test);
        (0..self.meanings.len()).filter(has_meaning).collect()
    }

    pub fn with_role(&self, role: Role) -> Vec<usize> {
        self.indexes(|meaning| meaning.column.role == role)
    }

    pub fn index_of(&self, name: ColumnName) -> Option<usize> {
        self.indexes(|meaning| meaning.column.is(name))
            .first()
            .copied()
    }

    /// The first column whose header is this very name, unless the keeper has mapped that header.
    fn headed(&self, name: ColumnName) -> Option<usize> {
        let is_headed = |&index: &usize| {
            header_key(self.sampled[index].header) == name.key()
                && self.evidence(index) != Some(Evidence::Mapping)
        };
        (0..self.sampled.len()).find(is_headed)
    }

    pub fn evidence(&self, index: usize) -> Option<Evidence> {
        self.meanings[index].map(|meaning| meaning.evidence)
    }

    /// Gives the column at `index`, if there is one, another meaning on the same evidence.
    fn change(&mut self, index: Option<usize>, name: ColumnName) {
        if let Some(index) = index {
            let evidence = self.evidence(index).unwrap_or_default();
            self.meanings[index] = Candidate::named(self.table, name.as_str(), evidence);
        }
    }

    pub fn forget(&mut self, indexes: impl IntoIterator<Item = usize>) {
        for index in indexes {
            self.meanings[index] = None;
        }
    }

    /// Makes all the corrections.
    pub fn reconcile(&mut self) {
        self.adjust_for_atom();
        self.adjust_journal_title();
        if self.table == Table::ArchiveList {
            self.adjust_for_archive_list();
        }
        self.mark_ambiguous_replacement();
        self.find_end_without_header();
        self.forget_needless_guesses();
        self.forget_other_dates();
    }

    /// Adjusts a CSV file from AtoM, the archival description system, which is known by its header `legacyId`. Its
    /// `identifier` is unique only among siblings, so it cannot be the id. Its conditions of access apply to the
    /// originals, so they do not close the record.
    fn adjust_for_atom(&mut self) {
        let keys: Vec<String> = self.sampled.iter().map(|s| header_key(s.header)).collect();
        if !keys.iter().any(|key| key == "legacyid") {
            return;
        }
        for (index, key) in keys.iter().enumerate() {
            let name = match key.as_str() {
                _ if self.evidence(index) == Some(Evidence::Mapping) => continue,
                "identifier" => column::OTHER_NUMBER,
                "accessconditions" | "reproductionconditions" => column::CONDITIONS_ON_ORIGINALS,
                _ => continue,
            };
            self.meanings[index] = Candidate::named(self.table, name.as_str(), Evidence::Header);
        }
    }

    /// Beside an article's title, 刊名 ("journal title") names the journal that the article is in. Without one, a
    /// header that would name the journal is the title of the record itself. DD 2019-13's tables are left alone.
    fn adjust_journal_title(&mut self) {
        let titles = self.with_role(Role::Title);
        let is_journal = |index: &usize| {
            // The headers mean "title of the journal" or "of the newspaper".
            let words = HeaderWords::of(self.sampled[*index].header);
            words.is_headed_by("刊名 期刊名称 报名 报纸名 报纸名称 journal.title")
                && self.evidence(*index) != Some(Evidence::Mapping)
        };
        let named = titles.iter().copied().chain(self.with_role(Role::Source));
        let journal = named.filter(is_journal).min();
        if self.table.profile() != Profile::Geoscience {
            let has_other_title = titles.iter().any(|&title| Some(title) != journal);
            let name = match has_other_title {
                true => column::PUBLISHED_IN,
                false => column::TITLE,
            };
            self.change(journal, name);
        }
    }

    /// Adjusts the columns of an archive list. Every test is made before anything is changed.
    fn adjust_for_archive_list(&mut self) {
        let item_columns = [
            column::ITEM_NUMBER,
            column::PAGE_NUMBER,
            column::DOCUMENT_NUMBER,
        ];
        let lists_items = item_columns
            .iter()
            .any(|&name| self.index_of(name).is_some())
            || self.headed(column::ITEM_TITLE_ALIAS).is_some();
        let file_level_code = self.headed(column::FILE_LEVEL_CODE_ALIAS);
        let [titles, code_parts, codes] = [Role::Title, Role::CodePart, Role::ReferenceCode]
            .map(|role| self.with_role(role).len());

        // A 序号 ("serial number") that only numbers the rows is usually the first column. To the right of 案卷号
        // ("file number"), it numbers the items in that file instead.
        let row_number = self.index_of(column::ROW_NUMBER);
        let file_number = self.index_of(column::FILE_NUMBER);
        let follows_file_number = file_number.is_some() && file_number < row_number;
        if follows_file_number && self.index_of(column::ITEM_NUMBER).is_none() {
            self.change(row_number, column::ITEM_NUMBER);
        }
        // A list with no title and at most one part of a code lists whole fonds, so 全宗名称 ("name of the fonds") is
        // its title.
        if titles == 0 && code_parts <= 1 {
            self.change(self.index_of(column::FONDS_NAME), column::FONDS_TITLE);
        }
        match codes {
            // In a list of files, 案卷档号 ("file's reference code") is the row's own code.
            0 if !lists_items => self.change(
                self.index_of(column::FILE_REFERENCE_CODE),
                column::REFERENCE_CODE,
            ),
            // In a list of items that have no codes of their own, 案卷级档号 ("file-level reference code") is the code
            // of their file.
            1 if lists_items => self.change(file_level_code, column::FILE_REFERENCE_CODE),
            // Beside the row's own code, 案卷级档号 points to the parent.
            2.. => self.change(file_level_code, column::PARENT),
            _ => {}
        }
    }

    /// The header 代替标准 can be read as "replaces the standard" or as "the replacing standard". Only beside
    /// 被代替标准 ("the replaced standard") is it sure to mean the second. Otherwise its column becomes
    /// [`Role::Succession`], for which the years decide. An English header is left as it is.
    fn mark_ambiguous_replacement(&mut self) {
        if self.index_of(column::REPLACES).is_some() {
            return;
        }
        for index in self.indexes(|meaning| meaning.column.is(column::REPLACED_BY)) {
            let is_chinese = !self.sampled[index].header.is_ascii();
            self.change(Some(index).filter(|_| is_chinese), column::SUCCESSION);
        }
    }

    /// A header such as 起止时间 ("from and to") may stand over two columns, and leave the second without one.
    fn find_end_without_header(&mut self) {
        for start in self.with_role(Role::Date) {
            let is_end = |next: &SampledColumn<'_>| {
                let has_no_header = next.header.is_empty()
                    || next.header.starts_with('#')
                    || next.header == self.sampled[start].header;
                has_no_header && ValueType::Date.is_borne_out_by(&next.values())
            };
            if self.sampled[start].header.contains("起止")
                && self.sampled.get(start + 1).is_some_and(is_end)
            {
                self.meanings[start + 1] =
                    Candidate::named(self.table, column::END_DATE.as_str(), Evidence::Words);
            }
        }
    }

    /// Forgets the guesses that this table has no use for.
    fn forget_needless_guesses(&mut self) {
        use Role::{CodePart, FileCode, Id, ReferenceCode, StandardNumber, Status, Succession};
        // A code becomes the record's id. So the values alone do not make one if they repeat, or if the table has
        // another way to identify its records.
        let is_code = |role| matches!(role, ReferenceCode | StandardNumber);
        let by_values = |meaning: &Candidate| meaning.evidence >= Evidence::Hint;
        for index in self.indexes(|meaning| is_code(meaning.column.role) && by_values(meaning)) {
            let is_standard = self.with_role(StandardNumber).contains(&index);
            let rivals = self.indexes(|other| match other.column.role {
                Id => !is_standard,
                role => is_code(role) || matches!(role, CodePart | FileCode),
            });
            let is_better =
                |&other: &usize| (self.evidence(other), other) < (self.evidence(index), index);
            let values = self.sampled[index].values();
            // A real list has a few codes twice, so up to a tenth may repeat.
            let repeats = distinct(&values) * 10 < values.len() * 9;
            if repeats || rivals.iter().any(is_better) {
                self.forget([index]);
            }
        }
        // Many words end as a role does, so values alone name the creators only where no header does.
        if !self
            .indexes(|m| m.column.role == Role::Creator && !by_values(m))
            .is_empty()
        {
            self.forget(
                self.indexes(|m| m.column.role == Role::Creator && m.evidence == Evidence::Values),
            );
        }
        // An address that rows share is that of a licence or an institution, and not of the record.
        for index in self.indexes(|m| m.column.role == Role::Url && by_values(m)) {
            let values = self.sampled[index].values();
            self.forget((distinct(&values) * 2 < values.len()).then_some(index));
        }
        // Much else has a status, or replaces something, but only that of a standard means that it is in force.
        if self.with_role(StandardNumber).is_empty() && self.table != Table::Standards {
            let is_of_standards = |role| matches!(role, Status | Succession);
            self.forget(self.indexes(|m| m.evidence.is_guess() && is_of_standards(m.column.role)));
        }
        // A month and a day mean something only beside a year.
        if self.index_of(column::DATE_YEAR).is_none() && self.with_role(Role::Date).is_empty() {
            let is_part =
                |m: &Candidate| m.column.is(column::DATE_MONTH) || m.column.is(column::DATE_DAY);
            self.forget(self.indexes(|meaning| meaning.evidence.is_guess() && is_part(meaning)));
        }
    }

    /// Forgets the columns of dates that are probably those of other events, such as the day on which the row was
    /// typed. No list could name every such event, so a column whose header does not settle it must agree with the
    /// column that is likeliest to be the record's date.
    fn forget_other_dates(&mut self) {
        let is_unsure =
            |columns: &Self, index: usize| columns.evidence(index) >= Some(Evidence::Hint);
        let mut dates = self.with_role(Role::Date);
        let stamps = dates.extract_if(.., |&mut index| {
            is_unsure(self, index) && are_machine_stamps(&self.sampled[index].values())
        });
        let stamps: Vec<usize> = stamps.collect();
        self.forget(stamps);
        if !dates.iter().any(|&index| is_unsure(self, index)) || dates.len() == 1 {
            return;
        }
        let parsed = |&index: &usize| {
            let cells = self.sampled[index].cells.iter();
            (
                index,
                cells.map(|cell| written_date(cell)).collect::<Vec<_>>(),
            )
        };
        let columns: Vec<(usize, Vec<Option<DateRange>>)> = dates.iter().map(parsed).collect();
        // Among columns with equal evidence the earliest is the likeliest, since a record is made before anything else
        // happens to it.
        let filled = columns
            .iter()
            .filter(|(_, dates)| median_year(dates).is_some());
        let likeliest =
            filled.min_by_key(|(index, dates)| (self.evidence(*index), median_year(dates)));
        let Some((best, best_dates)) = likeliest else {
            return;
        };
        let is_of_another_event = |(index, dates): &&(usize, Vec<Option<DateRange>>)| {
            let has_header = self.evidence(*index) == Some(Evidence::Hint);
            index != best
                && is_unsure(self, *index)
                && !agree(best_dates, dates).unwrap_or(has_header)
        };
        let others = columns.iter().filter(is_of_another_event);
        let others: Vec<usize> = others.map(|(index, _)| *index).collect();
        self.forget(others);
    }
}

fn median_year(dates: &[Option<DateRange>]) -> Option<i32> {
    let mut years: Vec<i32> = dates.iter().flatten().map(DateRange::year).collect();
    years.sort_unstable();
    years.get(years.len() / 2).copied()
}

/// Whether `others` date the same event as `best`, as the rows that have both show. If no row has both, `others` are
/// refused if they are decades later, and otherwise the question stays open.
fn agree(best: &[Option<DateRange>], others: &[Option<DateRange>]) -> Option<bool> {
    const MAX_YEARS_LATER: i32 = 20;
    let pairs = best.iter().zip(others);
    let pairs = pairs.filter_map(|(best, other)| best.as_ref().zip(other.as_ref()));
    let overlaps: Vec<bool> = pairs.map(|(best, other)| best.overlaps(other)).collect();
    if overlaps.is_empty() {
        let latest = best.iter().flatten().map(DateRange::year).max()?;
        let earliest = others.iter().flatten().map(DateRange::year).min()?;
        return (earliest > latest + MAX_YEARS_LATER).then_some(false);
    }
    // Two columns for one event differ in some rows, by slips and by reprints, so two rows in three are enough.
    Some(overlaps.iter().filter(|&&overlaps| overlaps).count() * 3 >= overlaps.len() * 2)
}

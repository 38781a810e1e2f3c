//! Gathers the other names of a text, and keeps those that some public record has.
//!
//! A reader is told which names were searched. If that included names that find nothing, an authority file could give
//! away a name that occurs only in withheld records.

use super::lookalikes::lookalikes;
use crate::analysis::{Key, Tokens, compact, is_name, stated_names, unit_in_characters};
use crate::error::Result;
use crate::query::executor::Executor;
use crate::query::name_plan::{OtherName, is_short_person, name_plan};
use crate::query::pattern::Pattern;
use crate::query::plan::Plan;
use crate::query::request::Query;

/// No more of a text's other names than this are searched for.
const MAX_NAMES: usize = 8;
/// No more than this are looked up in the index to find those.
const MAX_NAMES_TRIED: usize = 32;
/// How many of the records that state a name are read.
const MAX_STATING_RECORDS: usize = 5;

pub(crate) struct NameFinder<'a> {
    pub executor: &'a dyn Executor,
    /// A query without filters. What a name means does not depend on the part of the catalogue that is searched.
    pub everywhere: Query,
}

impl<'a> NameFinder<'a> {
    /// A finder that gives up at the query's deadline.
    pub fn new(executor: &'a dyn Executor, query: &Query) -> Self {
        let everywhere = Query {
            deadline: query.deadline,
            ..Query::bare()
        };
        NameFinder {
            executor,
            everywhere,
        }
    }

    /// The other names of a text, from the lists and from the records' own fields.
    pub fn other_names(&self, text: &str) -> Result<Vec<OtherName>> {
        let key = compact(text);
        let listed = self.executor.names().names_for(&key).map(String::from);
        self.keep_public(text, listed.chain(self.stated_for(&key)?).collect())
    }

    /// The other names of ordinary words, which are in no list: those that records state, and the written forms of a
    /// family's name or a unit's number.
    pub fn names_of_words(&self, text: &str) -> Result<Vec<OtherName>> {
        let key = compact(text);
        let mut names = self.stated_for(&key)?;
        names.extend(self.clan_of(&key));
        names.extend(unit_in_characters(&key));
        self.keep_public(text, names)
    }

    /// Readers say 谭家 ("the Tan family") or 姓谭 ("surnamed Tan"), and genealogies 谭氏 ("the Tan clan").
    fn clan_of(&self, key: &str) -> Option<String> {
        let surname = key.strip_suffix(['家', '姓']).or(key.strip_prefix('姓'))?;
        let is_family =
            surname.chars().count() == 1 && !self.executor.segmenter().is_everyday_word(key);
        is_family.then(|| format!("{surname}氏"))
    }

    fn stated_for(&self, key: &str) -> Result<Vec<String>> {
        let (executor, variant) = (self.executor, Key::variant(key));
        // Somebody's courtesy name may be an everyday word, such as 文明 ("civilisation").
        if !is_name(key)
            || executor.records_with_key(variant)? == 0
            || executor.segmenter().is_everyday_word(key)
        {
            return Ok(Vec::new());
        }
        let hits = executor
            .execute(
                &self.everywhere.first(MAX_STATING_RECORDS),
                &Plan::Key(variant),
            )?
            .hits;
        let stated = hits.iter().flat_map(|hit| stated_names(&hit.description));
        Ok(stated
            .filter(|[typed, _]| compact(typed) == key)
            .map(|[_, name]| name)
            .collect())
    }

    /// Keeps the names that a public record has, and that could find a record which `text` itself does not.
    pub fn keep_public(&self, text: &str, names: Vec<String>) -> Result<Vec<OtherName>> {
        // A name is needless if the text or an earlier name is inside it, as 孙中山 is inside 孙中山先生.
        let mut searched = vec![Pattern::whole(&Tokens::of(text), &[])];
        let mut kept = Vec::new();
        for name in names.into_iter().take(MAX_NAMES_TRIED) {
            let tokens = Tokens::of(&name);
            let is_needless = searched
                .iter()
                .any(|known| !known.find_in(&tokens, &[]).is_empty());
            if kept.len() < MAX_NAMES
                && !is_needless
                && is_name(&tokens.folded)
                && self.occurs(&name)?
            {
                let mut name = OtherName::new(&name);
                if is_short_person(self.executor, &tokens) {
                    name.lookalikes = lookalikes(self.executor, &self.everywhere, &tokens)?;
                }
                if name.lookalikes.is_empty()
                    || self.finds_any(&name_plan(self.executor, &name, &[]))?
                {
                    searched.push(Pattern::whole(&tokens, &[]));
                    kept.push(name);
                }
            }
        }
        Ok(kept)
    }

    /// Whether any record has a name. The index's counts of terms mostly tell this without a search.
    pub fn occurs(&self, name: &str) -> Result<bool> {
        let tokens = Tokens::of(name);
        if self.executor.counts_only_live_records()
            && self.executor.records_with_word(&tokens.folded)? > 0
        {
            return Ok(true);
        }
        // A Latin word may occur only in the plural, so only characters can rule a name out.
        for token in tokens.list.iter().filter(|token| token.single.is_some()) {
            if self.executor.records_with_token(tokens.text(token))? == 0 {
                return Ok(false);
            }
        }
        self.finds_any(&name_plan(self.executor, &OtherName::new(name), &[]))
    }

    /// Whether the plan finds a record anywhere in the catalogue.
    pub fn finds_any(&self, plan: &Plan) -> Result<bool> {
        self.executor.finds_any(&self.everywhere, plan)
    }
}

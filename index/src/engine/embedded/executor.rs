//! Runs plans on a tantivy index.
//!
//! A search compiles its plan, and passes over the matches once to get the page of hits, the total, the facet counts
//! and the map's grid. The executor also owns what is unpacked into memory for that: fast fields, facet values and
//! syllables. Each is unpacked on first use, or beforehand by `warm_up`; the syllables are unpacked only by `warm_up`.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use lantai_schema::ClassNumber;
use tantivy::collector::{Collector, Count, SegmentCollector};
use tantivy::query::{EnableScoring, Query as TantivyQuery};
use tantivy::schema::Field;
use tantivy::{Searcher, SegmentReader, Term};

use super::compile::Compiler;
use super::list_query::ListQuery;
use super::parallel::map_on_idle_cores;
use super::syllables::SyllableTables;
use crate::analysis::{Key, NameTable, SearchField, Segmenter, Vocabulary, pinyin_order};
use crate::collect::{
    Columns, FacetCollector, FacetColumn, GridCollector, Ranking, TopHits, commonest,
};
use crate::document::{FIELDS, key_term};
use crate::engine::listing::list_facet;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, GenerationReader};
use crate::query::{Executor, Found, Page, Plan, Query};

/// A facet's column, or the failure to unpack it, once it has been asked for.
type LazyColumn = OnceLock<tantivy::Result<Arc<FacetColumn>>>;
/// What a collector gathers from one segment.
type SegmentFruit<C> = <<C as Collector>::Child as SegmentCollector>::Fruit;

pub(super) struct TantivyExecutor {
    pub reader: Arc<GenerationReader>,
    pub columns: Arc<Columns>,
    syllables: Arc<SyllableTables>,
    /// Indexed by `Facet as usize`.
    facet_columns: [LazyColumn; Facet::ALL.len()],
    /// A column of only the top classes. They are counted far more often than the classes below them, and are far
    /// fewer.
    top_classes: LazyColumn,
    segmenter: OnceLock<Segmenter>,
    names: OnceLock<NameTable>,
}

impl TantivyExecutor {
    pub fn new(reader: GenerationReader) -> Self {
        TantivyExecutor {
            columns: Columns::new(&reader.searcher).into(),
            syllables: SyllableTables::new(&reader.searcher).into(),
            reader: reader.into(),
            facet_columns: Default::default(),
            top_classes: OnceLock::new(),
            segmenter: OnceLock::new(),
            names: OnceLock::new(),
        }
    }

    fn searcher(&self) -> &Searcher {
        &self.reader.searcher
    }

    /// Reports a failure of tantivy as damage to the index.
    fn or_damaged<T>(&self, outcome: tantivy::Result<T>) -> Result<T> {
        outcome.map_err(|cause| self.reader.damaged(cause))
    }

    /// Calls `task` with each number below `count`, and returns the outcomes in order. A small index keeps to the
    /// caller's thread, because waking another thread would cost more than it saves.
    pub fn in_parallel<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        match self.reader.manifest.is_small() {
            true => (0..count).map(task).collect(),
            false => map_on_idle_cores(count, task),
        }
    }

    pub fn warm_up(&self) {
        std::thread::scope(|scope| {
            scope.spawn(|| self.syllables.unpack(self.searcher()));
            // A failure can be ignored here. It will occur again in a request, which can report it.
            let _ = self.unpack_columns();
        });
    }

    fn unpack_columns(&self) -> Result<()> {
        self.segmenter();
        self.names();
        // Any call loads the table of pronunciations. The text is arbitrary: it is the name Lantai.
        pinyin_order("兰台", /* is_name */ false);
        for facet in Facet::ALL.into_iter().filter(|facet| facet.is_counted()) {
            self.counted_column(facet, &Query::default())?;
        }
        for segment in self.searcher().segment_readers() {
            self.or_damaged(self.columns.sequences(segment))?;
            self.or_damaged(self.columns.days(segment))?;
            self.or_damaged(self.columns.boxes(segment, /* with_places */ false))?;
        }
        // Suggestions look these values up by pinyin. The call builds the list that they use.
        for facet in [Facet::Subject, Facet::Creator] {
            self.facet_column(facet)?.values.by_sound();
        }
        Ok(())
    }

    /// All of a facet's values, with the values of each document.
    pub fn facet_column(&self, facet: Facet) -> Result<Arc<FacetColumn>> {
        let unpack = || FacetColumn::unpack(self.searcher(), facet, |_| true).map(Arc::new);
        let column = self.facet_columns[facet as usize].get_or_init(unpack);
        self.or_damaged(column.clone())
    }

    /// The column in which a query's facet is counted. With no class chosen, only the top classes are shown, so their
    /// smaller column will do.
    fn counted_column(&self, facet: Facet, query: &Query) -> Result<Arc<FacetColumn>> {
        if facet != Facet::Class || query.filters.contains_key(&facet) {
            return self.facet_column(facet);
        }
        let is_top = |class: &str| {
            let class = class.parse::<ClassNumber>();
            class.is_ok_and(|class| class.parent().is_none())
        };
        let unpack = || FacetColumn::unpack(self.searcher(), facet, is_top).map(Arc::new);
        self.or_damaged(self.top_classes.get_or_init(unpack).clone())
    }

    /// The tantivy query for the plan within the query's filters.
    pub fn compile(
        &self,
        query: &Query,
        plan: &Plan,
        is_scored: bool,
    ) -> Result<Box<dyn TantivyQuery>> {
        let facet_column = &|facet| self.facet_column(facet);
        Compiler {
            reader: &self.reader,
            columns: &self.columns,
            syllables: &self.syllables,
            is_scored,
            facet_column,
            query,
        }
        .compile(plan)
    }

    /// As [`Searcher::search`], but on the caller's own thread and the idle cores, and within the query's deadline.
    pub fn search<C: Collector>(
        &self,
        query: &Query,
        compiled: &dyn TantivyQuery,
        collector: &C,
    ) -> Result<C::Fruit> {
        let scoring = match collector.requires_scoring() {
            true => EnableScoring::enabled_from_searcher(self.searcher()),
            false => EnableScoring::disabled_from_searcher(self.searcher()),
        };
        let weight = self.or_damaged(compiled.weight(scoring))?;
        self.collect(query, collector, |ordinal, segment| {
            collector.collect_segment(&*weight, ordinal, segment)
        })
    }

    /// Runs `in_segment` on every segment, and merges the results with `collector`.
    fn collect<C: Collector>(
        &self,
        query: &Query,
        collector: &C,
        in_segment: impl Fn(u32, &SegmentReader) -> tantivy::Result<SegmentFruit<C>> + Sync,
    ) -> Result<C::Fruit> {
        let segments = self.searcher().segment_readers();
        let fruits = self.in_parallel(segments.len(), |at| {
            query.check_deadline()?;
            // A matcher can report a passed deadline only as a tantivy error, which must not be taken for damage.
            in_segment(at as u32, &segments[at]).map_err(|cause| {
                let timeout = query.check_deadline().err();
                timeout.unwrap_or_else(|| self.reader.damaged(cause))
            })
        });
        self.or_damaged(collector.merge_fruits(fruits.into_iter().collect::<Result<_>>()?))
    }

    /// Ranks every hit, not only a page of them.
    pub fn rank_all(&self, query: &Query, plan: &Plan) -> Result<Ranking> {
        let compiled = self.compile(query, plan, /* is_scored */ true)?;
        self.search(query, &*compiled, &self.top_hits(query, plan, usize::MAX))
    }

    /// The collector for the first `limit` hits.
    fn top_hits(&self, query: &Query, plan: &Plan, limit: usize) -> TopHits<'_> {
        // Without words to search for, the only score is how well a box fits.
        let is_scored = limit > 0 && (*plan != Plan::EVERYTHING || query.bbox.is_some());
        TopHits {
            columns: &self.columns,
            sort: query.sort,
            limit,
            is_scored,
        }
    }

    /// Reads the stored records of the query's page.
    fn load_page(&self, query: &Query, ranking: Ranking) -> Result<Vec<Found>> {
        let hits = ranking
            .into_hits(&self.reader)?
            .take(query.offset + query.size)
            .collect::<Result<Vec<_>>>()?;
        let page = hits.get(query.offset..).unwrap_or_default();
        let found = self.in_parallel(page.len(), |at| {
            query.check_deadline()?;
            let (address, score) = page[at];
            let record = self.reader.record(address)?;
            Ok(Found {
                description: self.reader.describe(&record),
                ancestor_ids: record.ancestors,
                score,
            })
        });
        found.into_iter().collect()
    }

    /// Counts a facet's values as if the query had no filter on that facet, so that a reader can widen the choice.
    fn count_without_own_filter(
        &self,
        query: &Query,
        plan: &Plan,
        column: &Arc<FacetColumn>,
    ) -> Result<Vec<u32>> {
        let mut wider = query.clone();
        wider.filters.remove(&column.values.facet);
        if *plan == Plan::EVERYTHING && !wider.has_filters() {
            return Ok(column.values.totals.clone());
        }
        let collector = FacetCollector::new(vec![column.clone()]);
        let (_, mut counts) = self.search(
            query,
            &*self.compile(&wider, plan, /* is_scored */ false)?,
            &collector,
        )?;
        Ok(counts.swap_remove(0))
    }

    /// How many documents have a term, summed over the fields. Deleted documents count too.
    fn document_frequency(
        &self,
        fields: impl IntoIterator<Item = Field>,
        text: &str,
    ) -> Result<u64> {
        let counts = fields.into_iter().map(|field| {
            self.searcher()
                .doc_freq(&Term::from_field_text(field, text))
        });
        self.or_damaged(counts.sum())
    }
}

impl Executor for TantivyExecutor {
    fn vocabulary(&self) -> &Vocabulary {
        &self.reader.manifest.settings.vocabulary
    }

    fn segmenter(&self) -> &Segmenter {
        self.segmenter
            .get_or_init(|| Segmenter::new(self.vocabulary()))
    }

    fn names(&self) -> &NameTable {
        self.names.get_or_init(|| NameTable::new(self.vocabulary()))
    }

    fn records(&self) -> u64 {
        self.reader.manifest.records
    }

    fn counts_only_live_records(&self) -> bool {
        let segments = self.searcher().segment_readers();
        segments.iter().all(|segment| !segment.has_deletes())
    }

    fn records_with_token(&self, token: &str) -> Result<u64> {
        let fields = SearchField::ALL.map(|search_field| FIELDS.characters(search_field));
        self.document_frequency(fields, token)
    }

    fn records_with_word(&self, word: &str) -> Result<u64> {
        let fields = SearchField::ALL.map(|search_field| FIELDS.words(search_field));
        self.document_frequency(fields.into_iter().flatten(), word)
    }

    fn records_with_key(&self, key: Key) -> Result<u64> {
        self.or_damaged(self.searcher().doc_freq(&key_term(FIELDS.key, key)))
    }

    fn records_with_value(&self, facet: Facet, value: &str) -> Result<u64> {
        self.document_frequency([FIELDS.facet(facet)], value)
    }

    fn words_holding(&self, part: &str) -> Result<Vec<String>> {
        let mut words = Vec::new();
        for segment in self.searcher().segment_readers() {
            for search_field in SearchField::ALL {
                let found = self.columns.words_holding(segment, search_field, part);
                words.extend(self.or_damaged(found)?);
            }
        }
        Ok(words)
    }

    fn headings_starting_with(
        &self,
        facet: Facet,
        start: &str,
        limit: usize,
    ) -> Result<Vec<(String, u64)>> {
        let values = &self.facet_column(facet)?.values;
        let counted = values
            .starting_with(start)
            .map(|number| (number, values.totals[number as usize]));
        let best = commonest(counted.filter(|&(_, records)| records > 0), limit);
        Ok(best
            .map(|(number, records)| (values.spelling(number).into(), records.into()))
            .collect())
    }

    fn count(&self, query: &Query, plan: &Plan) -> Result<u64> {
        Ok(self.search(
            query,
            &*self.compile(query, plan, /* is_scored */ false)?,
            &Count,
        )? as u64)
    }

    fn finds_any(&self, query: &Query, plan: &Plan) -> Result<bool> {
        let compiled = self.compile(query, plan, /* is_scored */ false)?;
        let weight = self
            .or_damaged(compiled.weight(EnableScoring::disabled_from_searcher(self.searcher())))?;
        // Once any segment has a match, the segments that have not been started are skipped.
        let is_found = AtomicBool::new(false);
        self.collect(query, &Count, |_, segment| {
            if is_found.load(Ordering::Relaxed) {
                return Ok(0);
            }
            let count = weight.count(segment)?;
            is_found.fetch_or(count > 0, Ordering::Relaxed);
            Ok(count as usize)
        })?;
        Ok(is_found.into_inner())
    }

    fn execute(&self, query: &Query, plan: &Plan) -> Result<Page> {
        let is_everything = *plan == Plan::EVERYTHING && !query.has_filters();
        // Facets in `together` are counted in the same pass as the hits. Each facet in `apart` needs a search of its
        // own, or none if the totals of the whole catalogue are its counts.
        let (mut together, mut apart) = (Vec::new(), Vec::new());
        for &facet in &query.facets {
            let column = self.counted_column(facet, query)?;
            match is_everything || query.ignores_own_filter(facet) {
                true => apart.push(column),
                false => together.push(column),
            }
        }
        let collectors = (
            self.top_hits(query, plan, query.offset + query.size),
            FacetCollector::new(together.clone()),
            query.grid.map(|extent| GridCollector {
                extent,
                with_places: query.includes_places,
                columns: &self.columns,
            }),
        );
        let compiled = self.compile(query, plan, query.size > 0)?;
        // If the whole query is one matcher, each collector takes its list of matches in one loop.
        let (ranking, (total, mut counts), grid) = match compiled.downcast_ref::<ListQuery>() {
            None => self.search(query, &*compiled, &collectors)?,
            Some(list) => self.collect(query, &collectors, |ordinal, segment| {
                let (top, facets, grid) = &collectors;
                let matches = list.live_matches(segment)?;
                Ok((
                    matches.collect(top, ordinal, segment)?,
                    matches.collect(facets, ordinal, segment)?,
                    matches.collect(grid, ordinal, segment)?,
                ))
            })?,
        };
        for column in &apart {
            counts.push(self.count_without_own_filter(query, plan, column)?);
        }
        let mut facets = BTreeMap::from_iter(grid.map(|cells| ("grid".to_owned(), cells)));
        for (column, counts) in together.iter().chain(&apart).zip(counts) {
            let shown = list_facet(&*self.reader, &column.values, &counts, query)?;
            facets.insert(column.values.facet.name().into(), shown);
        }
        Ok(Page {
            total,
            hits: self.load_page(query, ranking)?,
            facets,
        })
    }
}

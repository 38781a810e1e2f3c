//! Running plans on a tantivy index.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use lantai_schema::ClassNumber;
use tantivy::collector::{Collector, Count, SegmentCollector};
use tantivy::query::{EnableScoring, Query as TantivyQuery};
use tantivy::{Searcher, SegmentReader, Term};

use super::compile::Compiler;
use super::list_query::ListQuery;
use super::parallel::map_on_idle_cores;
use super::sounds::AllSounds;
use crate::analysis::{SearchField, Segmenter, Vocabulary, pinyin_order};
use crate::collect::{
    Columns, FacetCollector, FacetColumn, GridCollector, Ranking, TopHits, commonest,
};
use crate::document::FIELDS;
use crate::engine::listing::list_facet;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, GenerationReader};
use crate::query::{Executor, Found, Page, Plan, Query};

type LazyColumn = OnceLock<tantivy::Result<Arc<FacetColumn>>>;

pub(super) struct TantivyExecutor {
    pub reader: Arc<GenerationReader>,
    pub columns: Arc<Columns>,
    sounds: Arc<AllSounds>,
    facet_columns: [LazyColumn; Facet::ALL.len()],
    /// The top classes are counted far more often than those below, and are far fewer.
    top_classes: LazyColumn,
    segmenter: OnceLock<Segmenter>,
}

impl TantivyExecutor {
    pub fn new(reader: GenerationReader) -> Self {
        TantivyExecutor {
            columns: Columns::new(&reader.searcher).into(),
            sounds: AllSounds::new(&reader.searcher).into(),
            reader: reader.into(),
            facet_columns: Default::default(),
            top_classes: OnceLock::new(),
            segmenter: OnceLock::new(),
        }
    }

    fn searcher(&self) -> &Searcher {
        &self.reader.searcher
    }

    fn checked<T>(&self, outcome: tantivy::Result<T>) -> Result<T> {
        outcome.map_err(|cause| self.reader.damaged(cause))
    }

    /// Calls `task` with each number below `count`. In a small index, waking another thread costs more than it saves.
    pub fn share<T: Send>(&self, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
        match self.reader.manifest.is_small() {
            true => (0..count).map(task).collect(),
            false => map_on_idle_cores(count, task),
        }
    }

    pub fn warm_up(&self) {
        std::thread::scope(|scope| {
            scope.spawn(|| self.sounds.unpack(self.searcher()));
            // A fault will show again, to a request that can report it.
            let _ = self.unpack_columns();
        });
    }

    fn unpack_columns(&self) -> Result<()> {
        self.segmenter();
        pinyin_order("兰台", false);
        for facet in Facet::ALL.into_iter().filter(|facet| facet.is_counted()) {
            self.counted_column(facet, &Query::default())?;
        }
        for segment in self.searcher().segment_readers() {
            self.checked(
                self.columns
                    .sequences(segment)
                    .and(self.columns.days(segment))
                    .and(self.columns.boxes(segment, false)),
            )?;
        }
        for facet in [Facet::Subject, Facet::Creator] {
            self.facet_column(facet)?.values.by_sound();
        }
        Ok(())
    }

    pub fn facet_column(&self, facet: Facet) -> Result<Arc<FacetColumn>> {
        let unpack = || FacetColumn::unpack(self.searcher(), facet, |_| true).map(Arc::new);
        self.checked(
            self.facet_columns[facet as usize]
                .get_or_init(unpack)
                .clone(),
        )
    }

    fn counted_column(&self, facet: Facet, query: &Query) -> Result<Arc<FacetColumn>> {
        if facet != Facet::Class || query.filters.contains_key(&facet) {
            return self.facet_column(facet);
        }
        let is_top = |class: &str| {
            class
                .parse::<ClassNumber>()
                .is_ok_and(|class| class.parent().is_none())
        };
        let unpack = || FacetColumn::unpack(self.searcher(), facet, is_top).map(Arc::new);
        self.checked(self.top_classes.get_or_init(unpack).clone())
    }

    /// The plan within the query's filters.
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
            sounds: &self.sounds,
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
        let weight = self.checked(compiled.weight(scoring))?;
        self.collect(query, collector, |ordinal, segment| {
            collector.collect_segment(&*weight, ordinal, segment)
        })
    }

    fn collect<C: Collector>(
        &self,
        query: &Query,
        collector: &C,
        in_segment: impl Fn(
            u32,
            &SegmentReader,
        ) -> tantivy::Result<<C::Child as SegmentCollector>::Fruit>
        + Sync,
    ) -> Result<C::Fruit> {
        let segments = self.searcher().segment_readers();
        let fruits = self.share(segments.len(), |at| {
            query.check_deadline()?;
            // A scorer can only tell of the deadline by failing.
            in_segment(at as u32, &segments[at]).map_err(|cause| {
                query
                    .check_deadline()
                    .err()
                    .unwrap_or_else(|| self.reader.damaged(cause))
            })
        });
        self.checked(collector.merge_fruits(fruits.into_iter().collect::<Result<_>>()?))
    }

    pub fn rank_all(&self, query: &Query, plan: &Plan) -> Result<Ranking> {
        self.search(
            query,
            &*self.compile(query, plan, true)?,
            &self.top_hits(query, plan, usize::MAX),
        )
    }

    fn top_hits(&self, query: &Query, plan: &Plan, most: usize) -> TopHits<'_> {
        let is_scored = most > 0 && (*plan != Plan::EVERYTHING || query.bbox.is_some());
        TopHits {
            columns: &self.columns,
            sort: query.sort,
            most,
            is_scored,
        }
    }

    fn load_page(&self, query: &Query, ranking: Ranking) -> Result<Vec<Found>> {
        let hits = ranking
            .into_hits(&self.reader)?
            .take(query.offset + query.size)
            .collect::<Result<Vec<_>>>()?;
        let page = hits.get(query.offset..).unwrap_or_default();
        let found = self.share(page.len(), |at| {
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
        let (_, mut counts) =
            self.search(query, &*self.compile(&wider, plan, false)?, &collector)?;
        Ok(counts.swap_remove(0))
    }

    fn sum_over(
        &self,
        fields: impl IntoIterator<Item = tantivy::schema::Field>,
        text: &str,
    ) -> Result<u64> {
        let counts = fields.into_iter().map(|field| {
            self.searcher()
                .doc_freq(&Term::from_field_text(field, text))
        });
        self.checked(counts.sum())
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

    fn records(&self) -> u64 {
        self.reader.manifest.records
    }

    fn records_with_token(&self, token: &str) -> Result<u64> {
        self.sum_over(
            SearchField::ALL.map(|search_field| FIELDS.characters(search_field)),
            token,
        )
    }

    fn records_with_word(&self, word: &str) -> Result<u64> {
        self.sum_over(
            SearchField::ALL
                .into_iter()
                .filter_map(|search_field| FIELDS.words(search_field)),
            word,
        )
    }

    fn records_with_value(&self, facet: Facet, value: &str) -> Result<u64> {
        self.sum_over([FIELDS.facet(facet)], value)
    }

    fn words_holding(&self, part: &str) -> Result<Vec<String>> {
        let mut words = Vec::new();
        for segment in self.searcher().segment_readers() {
            for search_field in SearchField::ALL {
                words.extend(self.checked(self.columns.words_holding(
                    segment,
                    search_field,
                    part,
                ))?);
            }
        }
        Ok(words)
    }

    fn headings_starting_with(
        &self,
        facet: Facet,
        start: &str,
        most: usize,
    ) -> Result<Vec<(String, u64)>> {
        let values = &self.facet_column(facet)?.values;
        let counted = values
            .starting_with(start)
            .map(|number| (number, values.totals[number as usize]));
        let best = commonest(counted.filter(|&(_, records)| records > 0), most);
        Ok(best
            .map(|(number, records)| (values.spelling(number).into(), records.into()))
            .collect())
    }

    fn count(&self, query: &Query, plan: &Plan) -> Result<u64> {
        Ok(self.search(query, &*self.compile(query, plan, false)?, &Count)? as u64)
    }

    fn finds_any(&self, query: &Query, plan: &Plan) -> Result<bool> {
        let compiled = self.compile(query, plan, false)?;
        let weight =
            self.checked(compiled.weight(EnableScoring::disabled_from_searcher(self.searcher())))?;
        let is_found = AtomicBool::new(false);
        self.collect(query, &Count, |_, segment| {
            let count = if is_found.load(Ordering::Relaxed) {
                0
            } else {
                weight.count(segment)?
            };
            is_found.fetch_or(count > 0, Ordering::Relaxed);
            Ok(count as usize)
        })?;
        Ok(is_found.into_inner())
    }

    fn execute(&self, query: &Query, plan: &Plan) -> Result<Page> {
        let is_everything = *plan == Plan::EVERYTHING && !query.has_filters();
        let columns = query
            .facets
            .iter()
            .map(|&facet| self.counted_column(facet, query));
        let (apart, together): (Vec<_>, Vec<_>) = columns
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .partition(|column| is_everything || query.counts_apart(column.values.facet));
        let collectors = (
            self.top_hits(query, plan, query.offset + query.size),
            FacetCollector::new(together.clone()),
            query.grid.map(|extent| GridCollector {
                extent,
                with_places: query.maps_places,
                columns: &self.columns,
            }),
        );
        let compiled = self.compile(query, plan, query.size > 0)?;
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

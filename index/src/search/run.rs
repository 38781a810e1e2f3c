//! Running a query over all segments, on all cores.

use std::collections::BTreeMap;

use super::crew::share;
use super::evaluation::check_deadline;
use super::filters::Filters;
use super::grid::Grid;
use super::highlight::Highlighter;
use super::node::Node;
use super::order::{Candidate, Merge, best};
use super::plan::Planner;
use super::tally::Tally;
use super::{FacetValue, Hit, Match, Query, Results, Sort, parse_query};
use crate::error::{Error, Result};
use crate::index::{Address, FullRecord, Index};

/// So few hits may only hold a misspelt word's characters by chance.
const FEW: u64 = 10;
/// For deeper pages and exports, keeping the best scores so far would cost more than it saves.
const MOST_LEADERS: usize = 1000;

/// What one worker has gathered from the segments that it took, and in the end what all have.
#[derive(Clone)]
pub(super) struct Gathered<'a> {
    pub total: u64,
    /// Each segment's best hits, by segment once all are in.
    lists: Vec<(usize, Vec<Candidate>)>,
    tallies: Vec<Tally<'a>>,
    grid: Option<Grid>,
}

impl Gathered<'_> {
    fn add(mut self, other: Self) -> Self {
        self.total += other.total;
        self.lists.extend(other.lists);
        self.tallies
            .iter_mut()
            .zip(other.tallies)
            .for_each(|(own, more)| own.add(more));
        self.grid
            .iter_mut()
            .zip(&other.grid)
            .for_each(|(own, more)| own.add(more));
        self
    }

    pub fn take_lists(&mut self) -> Vec<Vec<Candidate>> {
        self.lists.sort_unstable_by_key(|(segment, _)| *segment);
        self.lists.drain(..).map(|(_, list)| list).collect()
    }

    pub fn facets(&self, index: &Index, query: &Query) -> BTreeMap<String, Vec<FacetValue>> {
        let tallies = self
            .tallies
            .iter()
            .map(|tally| (tally.facet.name().into(), tally.values(index, query)));
        tallies
            .chain(self.grid.iter().map(|grid| ("grid".into(), grid.values())))
            .collect()
    }
}

impl Index {
    pub fn search(&self, query: &Query) -> Result<Results, Error> {
        let (plan, mut gathered, relaxed) = self.answer(query, query.offset + query.size)?;
        let first = Merge::new(self, query.sort, gathered.take_lists())?
            .take(query.offset + query.size)
            .map(|found| check_deadline(query.deadline).and(found))
            .collect::<Result<Vec<_>>>()?;
        let (page, highlighter) = (
            first.get(query.offset..).unwrap_or_default(),
            Highlighter::new(plan.patterns()),
        );
        let hit = |&(address, score): &(Address, f32)| {
            check_deadline(query.deadline)?;
            let kept = self.kept(address)?;
            let description = self.describe(&kept);
            let (highlights, snippet) = highlighter.explain(&description);
            let (snippet_label, snippet) =
                snippet.map_or((None, None), |(zone, text)| (zone.label(), Some(text)));
            Ok(Hit {
                entry: description.entry,
                score,
                highlights,
                snippet,
                snippet_label,
                ancestor_ids: kept.ancestors,
            })
        };
        let mut hits: Vec<_> = share(page.len(), |places| {
            places.map(|at| (at, hit(&page[at]))).collect::<Vec<_>>()
        })
        .into_iter()
        .flatten()
        .collect();
        hits.sort_unstable_by_key(|(at, _)| *at);
        let (hits, facets) = (
            hits.into_iter().map(|(_, hit)| hit).collect::<Result<_>>(),
            gathered.facets(self, query),
        );
        let is_in_doubt = (relaxed || gathered.total <= FEW) && query.offset == 0;
        // A suggestion is not worth failing for.
        let did_you_mean = is_in_doubt
            .then(|| {
                self.correct(query, if relaxed { 0 } else { gathered.total })
                    .ok()
            })
            .flatten()
            .flatten();
        Ok(Results {
            total: gathered.total,
            relaxed,
            hits: hits?,
            facets,
            did_you_mean,
        })
    }

    /// Every hit, in order.
    #[doc(hidden)]
    pub fn export(
        &self,
        query: &Query,
    ) -> Result<impl Iterator<Item = Result<FullRecord>> + use<'_>> {
        let query = Query {
            facets: Vec::new(),
            grid: None,
            ..query.clone()
        };
        let lists = self.answer(&query, usize::MAX)?.1.take_lists();
        Ok(Merge::new(self, query.sort, lists)?.map(|found| self.full_record_at(found?.0)))
    }

    pub(super) fn planner(&self, query: &Query) -> Planner<'_> {
        Planner {
            index: self,
            deadline: query.deadline,
        }
    }

    /// The plan, what it finds, and whether it had to be relaxed.
    fn answer<'a>(&'a self, query: &'a Query, most: usize) -> Result<(Node, Gathered<'a>, bool)> {
        let expr = query
            .expr
            .clone()
            .unwrap_or_else(|| parse_query(&query.text));
        let plan = self
            .planner(query)
            .plan(&expr, &query.text, query.matching == Match::Any)?;
        let gathered = self.gather(query, &plan, most)?;
        if gathered.total > 0 || query.matching == Match::Any || plan == Node::EVERYTHING {
            return Ok((plan, gathered, false));
        }
        if let Some(plan) = self.second_reading(query, &expr)? {
            let gathered = self.gather(query, &plan, most)?;
            if gathered.total > 0 {
                return Ok((plan, gathered, false));
            }
        }
        if query.matching != Match::All || expr.plain_words().is_none() {
            return Ok((plan, gathered, false));
        }
        let plan = self.planner(query).plan(&expr, &query.text, true)?;
        let gathered = self.gather(query, &plan, most)?;
        Ok((plan, gathered, true))
    }

    /// Counts the hits and their facets, and keeps each segment's first `most`.
    pub(super) fn gather<'a>(
        &'a self,
        query: &'a Query,
        plan: &Node,
        most: usize,
    ) -> Result<Gathered<'a>> {
        let filters = Filters::new(self, query)?;
        let tallies = query
            .facets
            .iter()
            .map(|&facet| Tally::new(self, query, facet))
            .collect::<Result<_>>()?;
        let empty = Gathered {
            total: 0,
            lists: Vec::new(),
            tallies,
            grid: query.grid.map(Grid::over),
        };
        let work = |numbers: &mut dyn Iterator<Item = usize>| {
            let (mut gathered, mut leaders) = (empty.clone(), Vec::<f32>::new());
            for number in numbers {
                check_deadline(query.deadline)?;
                // Segments come in order, so a later record that only ties with the last leader stays behind it.
                let bar = leaders.last().copied().filter(|_| leaders.len() == most);
                let (segment, found) = (&self.segments[number], filters.find(number, plan, bar)?);
                let list = best(segment, &found.hits, query.sort, most);
                if query.sort == Sort::Relevance && most <= MOST_LEADERS {
                    leaders.extend(list.iter().map(|candidate| candidate.score));
                    leaders.sort_by(|a, b| b.total_cmp(a));
                    leaders.truncate(most);
                }
                gathered.total += found.hits.docs().len() as u64;
                gathered.lists.push((number, list));
                gathered
                    .tallies
                    .iter_mut()
                    .for_each(|tally| tally.count(self, number, &found));
                gathered
                    .grid
                    .iter_mut()
                    .for_each(|grid| grid.count(segment, found.hits.docs()));
            }
            Ok(gathered)
        };
        let parts: Vec<Result<Gathered<'a>>> = share(self.segments.len(), work);
        parts
            .into_iter()
            .try_fold(empty.clone(), |all, part| Ok(all.add(part?)))
    }
}

//! What else a query may mean when it finds nothing, short of giving up any of its words.

use super::node::Node;
use super::pattern::Pattern;
use super::scoring::Scoring;
use super::{Expr, Query, parse_query};
use crate::error::Result;
use crate::index::Index;
use crate::segment::searched_values;
use crate::text::Tokens;

/// In characters, of a name or a heading that may stand at either end of a run.
const PART: std::ops::RangeInclusive<usize> = 2..=16;
/// How many records are read to see whether one has the query as it was typed.
const READ: usize = 20;

impl Index {
    pub(super) fn second_reading(&self, query: &Query, expr: &Expr) -> Result<Option<Node>> {
        match expr.plain_words() {
            Some(words) => self.cut_otherwise(query, &words),
            None => self.as_pasted(query),
        }
    }

    /// jieba may make a word across the seam of an author and a title: 僧肇肇论 is 僧肇 and 肇论.
    fn cut_otherwise(&self, query: &Query, chunks: &[&str]) -> Result<Option<Node>> {
        let (mut nodes, mut has_seams) = (Vec::new(), false);
        for chunk in chunks {
            let tokens = Tokens::of(chunk);
            let (words, length) = (self.segmenter().query_words(&tokens), tokens.len());
            let part = |range| {
                Node::Text(
                    Pattern::literal(&tokens, range, &[], false),
                    Scoring::Tiers {
                        is_whole_query: false,
                    },
                )
            };
            let inside_words = words.into_iter().flat_map(|word| word.skip(1));
            let seams = inside_words.filter(|&at| {
                tokens.list[at].single.is_some() && PART.contains(&at.min(length - at))
            });
            let mut ways: Vec<Node> = seams
                .map(|at| Node::All(vec![part(0..at), part(at..length)]))
                .collect();
            has_seams |= !ways.is_empty();
            if chunks.len() > 1 {
                ways.push(
                    self.planner(query)
                        .plan(&parse_query(chunk), chunk, false)?,
                );
            }
            nodes.push(Node::Best(ways));
        }
        Ok(has_seams.then_some(Node::All(nodes)))
    }

    /// A pasted title may have what looks like an operator: `温度 -20℃`, `DO NOT ENTER`.
    fn as_pasted(&self, query: &Query) -> Result<Option<Node>> {
        let (text, tokens) = (query.text.trim(), Tokens::of(&query.text));
        if tokens.is_empty() || !(text.contains(['-', '－', ':', '：']) || text.contains("NOT")) {
            return Ok(None);
        }
        let pattern = Pattern::literal(&tokens, 0..tokens.len(), &[], true);
        let phrase = Node::Text(
            pattern,
            Scoring::Tiers {
                is_whole_query: true,
            },
        );
        let records = self.best_for(
            &Query {
                facets: Vec::new(),
                grid: None,
                ..query.clone()
            },
            &phrase,
            READ,
        )?;
        Ok(records
            .iter()
            .flat_map(searched_values)
            .any(|(_, value)| value.contains(text))
            .then_some(phrase))
    }
}

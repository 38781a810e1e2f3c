//! Interprets a query as its reader probably means it.
//!
//! `关于五十年代的茶叶` ("about tea in the fifties") becomes two clauses: the dates 1950 to 1959, and the word 茶叶
//! ("tea"). The filler words of the question are left out. `understanding.rs` recognises the parts that name a value,
//! and this file divides the rest into words and plans the result. A search runs that plan beside the literal one, so
//! interpreting a query never loses a hit.

use super::executor::Executor;
use super::plan::Plan;
use super::planner::Planner;
use super::rarity::words_of;
use super::results::Understood;
use super::syntax::Expr;
use super::understanding::{Meaning, meanings};
use crate::analysis::Tokens;
use crate::covered_years;
use crate::error::Result;
use crate::facet::Facet;

/// The words that only make a query into a question, in folded form. Each counts as filler only where it is a word of
/// its own, so 和服 ("kimono") keeps its 和 ("and").
const FILLER: &str = "关于 有关 的 之 和 与 及 有 有没有 没有 哪些 哪里 哪个 什么 是 吗 呢 请问 请 我 我要 我想 想 要 找 查 查找 查询 一下 相关 方面 \
    the a an of about on in for what which are is there any";
/// What a record scores for having a value that the query names. It is more than the query's other words can score, and
/// less than a whole title does.
const VALUE_SCORE: f32 = 50.0;
/// What a record scores in place of [`VALUE_SCORE`] if the value is a kind, such as 地图 ("map"), or is the whole
/// query. Such a value says little about what is wanted, so a record that has the word in its title ranks higher.
const WEAK_VALUE_SCORE: f32 = 0.3;

/// One thing that a record must have: a word, a named value, or a part of the query that is not plain words.
#[derive(Clone)]
pub(crate) struct Clause {
    /// The word or value as it was typed. It is empty for a phrase, a field or an operator.
    pub text: String,
    /// What to search for when the clause is taken literally.
    expr: Expr,
    /// The value that the text names, if any.
    meaning: Option<Meaning>,
}

#[derive(Clone)]
pub(crate) struct Interpretation {
    /// The clauses in the order in which they were typed.
    pub clauses: Vec<Clause>,
    /// Whether this differs from the literal query, because a value was recognised or a word was left out.
    pub differs: bool,
}

impl Clause {
    fn new(text: &str, meaning: Option<Meaning>) -> Self {
        Clause {
            text: text.into(),
            expr: Expr::words(text),
            meaning,
        }
    }

    /// Whether this is an ordinary word, which names no value.
    pub fn is_word(&self) -> bool {
        self.meaning.is_none() && self.expr.plain_words().is_some()
    }

    fn is_date_or_period(&self) -> bool {
        matches!(
            self.meaning,
            Some(Meaning::Dates(..) | Meaning::Value(Facet::Period, _))
        )
    }
}

impl Interpretation {
    /// Interprets the plain words of a query. Phrases, fields and operators are kept as they are.
    pub fn of(executor: &dyn Executor, expr: &Expr) -> Self {
        let parts = match expr {
            Expr::All(parts) => &parts[..],
            _ => std::slice::from_ref(expr),
        };
        let mut interpretation = Interpretation {
            clauses: Vec::new(),
            differs: false,
        };
        for part in parts {
            let Some(chunks) = part.plain_words() else {
                interpretation.clauses.push(Clause {
                    text: String::new(),
                    expr: part.clone(),
                    meaning: None,
                });
                continue;
            };
            for chunk in chunks {
                interpretation.add_chunk(executor, chunk);
            }
        }
        // If no clause is left, or only exclusions, the query asked for nothing but filler, and the reader must mean
        // those very words. Clearing `differs` makes the first search take the query literally.
        let asks_for_something = |clause: &Clause| !matches!(clause.expr, Expr::Not(_));
        interpretation.differs &= interpretation.clauses.iter().any(asks_for_something);
        interpretation
    }

    /// Adds a clause for each value that a text without spaces names, and for each word around those values.
    fn add_chunk(&mut self, executor: &dyn Executor, chunk: &str) {
        let mut done = 0;
        for (range, meaning) in meanings(chunk) {
            self.add_words(executor, &chunk[done..range.start]);
            done = range.end;
            self.clauses.push(Clause::new(&chunk[range], Some(meaning)));
            self.differs = true;
        }
        self.add_words(executor, &chunk[done..]);
    }

    /// Adds a clause for each word of `text` that is not filler.
    fn add_words(&mut self, executor: &dyn Executor, text: &str) {
        let tokens = Tokens::of(text);
        for word in words_of(executor, &tokens) {
            let folded = tokens.span(word.clone());
            if FILLER.split_whitespace().any(|filler| filler == folded) {
                self.differs = true;
                continue;
            }
            let start = tokens.list[word.start].written_start as usize;
            let end = tokens.list[word.end - 1].written_end as usize;
            let written: String = text.chars().take(end).skip(start).collect();
            self.clauses.push(Clause::new(&written, None));
        }
    }

    /// The values that were recognised, in the form in which the results report them.
    pub fn understood(&self) -> Vec<Understood> {
        let understood = |clause: &Clause| Some(clause.meaning.as_ref()?.understood(&clause.text));
        self.clauses.iter().filter_map(understood).collect()
    }

    /// This interpretation without its dates and periods, or `None` if it has none.
    pub fn without_dates(&self) -> Option<Interpretation> {
        let mut undated = self.clone();
        undated.clauses.retain(|clause| !clause.is_date_or_period());
        (undated.clauses.len() < self.clauses.len()).then_some(undated)
    }

    /// Requires every clause. A record satisfies a named value either by having the value or by containing its text:
    /// 民国 ("the Republic") finds the records of that period, and also a modern book with 民国 in its title. A
    /// date also finds the records whose content is about that time.
    pub fn plan(&self, executor: &dyn Executor) -> Result<Plan> {
        let planner = Planner(executor);
        // The ordinary words are planned together, so that a record gets a boost where they stand together.
        let (words, others): (Vec<_>, Vec<_>) =
            self.clauses.iter().partition(|clause| clause.is_word());
        let words = words.iter().map(|word| word.expr.clone()).collect();
        let mut plans = vec![planner.plan_part(&Expr::All(words))?];
        for clause in others {
            let as_text = planner.plan_part(&clause.expr)?;
            let Some(meaning) = &clause.meaning else {
                plans.push(as_text);
                continue;
            };
            let is_kind = matches!(meaning, Meaning::Value(Facet::Kind, _));
            let score = if is_kind || self.clauses.len() == 1 {
                WEAK_VALUE_SCORE
            } else {
                VALUE_SCORE
            };
            let mut as_value = Plan::Scored(score, planner.plan_part(&meaning.expr())?.into());
            if let Meaning::Dates(from, to) = meaning {
                let years = covered_years::values_for(*from, *to).into_iter();
                let about = Plan::Best(
                    years
                        .map(|value| Plan::Value(Facet::Covers, value))
                        .collect(),
                );
                as_value = Plan::Best(vec![as_value, Plan::Scored(score, about.into())]);
            }
            plans.push(Plan::Any(vec![as_text, as_value]));
        }
        plans.retain(|plan| *plan != Plan::EVERYTHING);
        Ok(Plan::join(plans, Plan::All))
    }
}

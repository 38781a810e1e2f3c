//! A query as a reader means it: its words without the filler of a question, and the values that it names.

use super::executor::Executor;
use super::plan::Plan;
use super::planner::Planner;
use super::rarity::words_of;
use super::results::Understood;
use super::syntax::{Expr, Form};
use super::understanding::{Meaning, meanings};
use crate::analysis::Tokens;
use crate::error::Result;
use crate::facet::Facet;

/// Folded. Each counts only as a word of its own: the 和 of 和服 is none.
const FILLER: &str = "关于 有关 的 之 和 与 及 有 有没有 没有 哪些 哪里 哪个 什么 是 吗 呢 请问 请 我 我要 我想 想 要 找 查 查找 查询 一下 相关 方面 \
    the a an of about on in for what which are is there any";
/// What having a named value adds to a record's score: more than its other words can, and less than a whole title.
const FOR_VALUE: f32 = 50.0;
/// For a kind, and for a value that is the whole query. Those say little, and a title that has the word says more.
const FOR_WEAK_VALUE: f32 = 0.3;

/// One thing that a record has to have.
#[derive(Clone)]
pub(crate) struct Clause {
    /// As it was typed.
    pub text: String,
    /// Where it stands, so that neighbours can be joined again.
    chunk: usize,
    expr: Expr,
    meaning: Option<Meaning>,
}

#[derive(Clone)]
pub(crate) struct Reading {
    pub clauses: Vec<Clause>,
    /// Whether it asks for anything else than the words as they stand.
    pub differs: bool,
}

fn words(text: &str) -> Expr {
    Expr::Text {
        field: None,
        text: text.into(),
        form: Form::Words,
    }
}

impl Clause {
    pub fn is_word(&self) -> bool {
        self.meaning.is_none() && self.expr.plain_words().is_some()
    }
}

impl Reading {
    /// Phrases, fields and operators stay as they are.
    pub fn of(executor: &dyn Executor, expr: &Expr) -> Self {
        let parts = match expr {
            Expr::All(parts) => &parts[..],
            _ => std::slice::from_ref(expr),
        };
        let mut reading = Reading {
            clauses: Vec::new(),
            differs: false,
        };
        let mut chunk = 0;
        for part in parts {
            let Some(texts) = part.plain_words() else {
                reading.clauses.push(Clause {
                    text: String::new(),
                    chunk,
                    expr: part.clone(),
                    meaning: None,
                });
                continue;
            };
            for text in texts {
                let mut done = 0;
                for (range, meaning) in meanings(text) {
                    reading.add_words(executor, &text[done..range.start], &mut chunk);
                    let text = &text[range.clone()];
                    reading.clauses.push(Clause {
                        text: text.into(),
                        chunk,
                        expr: words(text),
                        meaning: Some(meaning),
                    });
                    reading.differs = true;
                    done = range.end;
                }
                reading.add_words(executor, &text[done..], &mut chunk);
            }
        }
        // A query of nothing but filler is meant as it stands.
        let asks_for_something = |clause: &Clause| !matches!(clause.expr, Expr::Not(_));
        reading.differs &= reading.clauses.iter().any(asks_for_something);
        reading
    }

    fn add_words(&mut self, executor: &dyn Executor, text: &str, chunk: &mut usize) {
        *chunk += 1;
        let tokens = Tokens::of(text);
        for range in words_of(executor, &tokens) {
            if FILLER
                .split_whitespace()
                .any(|filler| filler == tokens.span(range.clone()))
            {
                self.differs = true;
                *chunk += 1;
                continue;
            }
            let (first, last) = (tokens.list[range.start], tokens.list[range.end - 1]);
            let written: String = text
                .chars()
                .take(last.written_end as usize)
                .skip(first.written_start as usize)
                .collect();
            self.clauses.push(Clause {
                expr: words(&written),
                text: written,
                chunk: *chunk,
                meaning: None,
            });
        }
        *chunk += 1;
    }

    pub fn understood(&self) -> Vec<Understood> {
        let meant = self
            .clauses
            .iter()
            .filter_map(|clause| Some(clause.meaning.as_ref()?.understood(&clause.text)));
        meant.collect()
    }

    /// The same with no demand on dates. None if it makes none.
    pub fn without_dates(&self) -> Option<Reading> {
        let mut undated = self.clone();
        undated.clauses.retain(|clause| {
            !matches!(
                clause.meaning,
                Some(Meaning::Dates(..) | Meaning::Value(Facet::Period, _))
            )
        });
        (undated.clauses.len() < self.clauses.len()).then_some(undated)
    }

    /// A named value is met by a record that has it, or that holds its text.
    pub fn plan(&self, executor: &dyn Executor) -> Result<Plan> {
        let planner = Planner(executor);
        let word_clauses: Vec<&Clause> = self
            .clauses
            .iter()
            .filter(|clause| clause.is_word())
            .collect();
        let runs = word_clauses.chunk_by(|a, b| a.chunk == b.chunk);
        let runs: Vec<Expr> = runs
            .map(|run| {
                words(
                    &run.iter()
                        .map(|clause| clause.text.as_str())
                        .collect::<Vec<_>>()
                        .join(" "),
                )
            })
            .collect();
        let mut plans = vec![planner.plan_words(&Expr::All(runs))?];
        for clause in self.clauses.iter().filter(|clause| !clause.is_word()) {
            let as_text = planner.plan_words(&clause.expr)?;
            let Some(meaning) = &clause.meaning else {
                plans.push(as_text);
                continue;
            };
            let is_weak =
                self.clauses.len() == 1 || matches!(meaning, Meaning::Value(Facet::Kind, _));
            let as_value = Plan::Scored(
                if is_weak { FOR_WEAK_VALUE } else { FOR_VALUE },
                planner.plan_words(&meaning.expr())?.into(),
            );
            plans.push(Plan::Any(vec![as_text, as_value]));
        }
        plans.retain(|plan| *plan != Plan::EVERYTHING);
        Ok(Plan::join(plans, Plan::All))
    }
}

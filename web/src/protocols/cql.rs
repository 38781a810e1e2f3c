//! Parses CQL 1.2, the query language of SRU, into the same [`Expr`] that Lantai's own query language gives.
//!
//! A query such as `dc.title = 茶叶 and dc.date >= 1950 sortBy dc.date` is split into tokens, and then parsed by
//! recursive descent. This file knows the grammar and the names of the indexes, and `cql_clause` says what a single
//! clause means. Whatever Lantai cannot do is refused with the diagnostic that SRU has for it.
//!
//! CQL has its own words. An *index* is a searchable field (`dc.title`), a *relation* is a comparison (`=`, `any`), and
//! a *term* is the text to look for, here 茶叶 ("tea"). A *mask* is a wildcard.

use std::iter::Peekable;

use lantai_index::facet::Facet;
use lantai_index::query::{Expr, Field, Sort};

use super::cql_clause::{COMPARISONS, Target, clause};
use super::diagnostic::{Diagnostic, Problem, refuse};

const MAX_QUERY_CHARS: usize = 1000;
const MAX_NESTING: usize = 32;
const MAX_CLAUSES: usize = 100;

const BOOLEANS: [&str; 4] = ["and", "or", "not", "prox"];

/// The modifiers of a relation that are accepted and ignored, since they ask for what a search does anyway.
const IGNORED_MODIFIERS: [&str; 6] = [
    "relevant",
    "ignorecase",
    "ignoreaccents",
    "masked",
    "word",
    "isodate",
];

/// The usual prefix and the URI of each context set. A context set is a vocabulary of index names.
pub(super) const CONTEXT_SETS: [(&str, &str); 4] = [
    ("cql", "info:srw/cql-context-set/1/cql-v1.2"),
    ("dc", "info:srw/cql-context-set/1/dc-v1.1"),
    ("rec", "info:srw/cql-context-set/2/rec-1.1"),
    ("bath", "http://zing.z3950.org/cql/bath/2.0/"),
];

/// The context set and name of each index, and what it searches. In CQL an index is a searchable field, as in
/// `dc.title`.
pub(super) const INDEXES: [(&str, &str, Target); 16] = [
    ("cql", "serverChoice", Target::Text(None)),
    ("cql", "anyIndexes", Target::Text(None)),
    ("cql", "allIndexes", Target::Text(None)),
    ("cql", "anywhere", Target::Text(None)),
    ("cql", "keywords", Target::Text(None)),
    ("cql", "allRecords", Target::Everything),
    ("dc", "title", Target::Text(Some(Field::Title))),
    ("dc", "creator", Target::Text(Some(Field::Creator))),
    ("dc", "subject", Target::Text(Some(Field::Subject))),
    ("dc", "identifier", Target::Text(Some(Field::Id))),
    ("dc", "date", Target::Date),
    ("dc", "type", Target::Filter(Facet::Kind)),
    ("dc", "language", Target::Filter(Facet::Language)),
    ("rec", "identifier", Target::RecordId),
    ("bath", "isbn", Target::Isbn),
    ("bath", "issn", Target::Text(Some(Field::Id))),
];

#[derive(Clone, Debug, PartialEq)]
enum Token {
    /// A bracket, a slash or a comparison such as `>=`.
    Symbol(String),
    Word(String),
    /// The text between quotes. It keeps its backslashes, so that `\*` can later be told from the mask `*`.
    Quoted(String),
}

fn tokenize(query: &str) -> Result<Vec<Token>, Diagnostic> {
    let mut chars = query.chars().peekable();
    let mut tokens = Vec::new();
    while let Some(first) = chars.next() {
        let mut text = String::from(first);
        match first {
            _ if first.is_whitespace() => {}
            '(' | ')' | '/' | '=' | '<' | '>' => {
                // The symbols of two characters are `==`, `<=`, `>=` and `<>`.
                let continues =
                    |&next: &char| matches!((first, next), ('=' | '<' | '>', '=') | ('<', '>'));
                text.extend(chars.next_if(continues));
                tokens.push(Token::Symbol(text));
            }
            '"' => {
                text.clear();
                loop {
                    match chars.next() {
                        None => return refuse(Problem::Quotes, "a quotation is not closed"),
                        Some('"') => break,
                        Some('\\') => text.extend(['\\'].into_iter().chain(chars.next())),
                        Some(c) => text.push(c),
                    }
                }
                tokens.push(Token::Quoted(text));
            }
            _ => {
                let is_in_word = |&c: &char| !c.is_whitespace() && !"()/=<>\"".contains(c);
                text.extend(std::iter::from_fn(|| chars.next_if(is_in_word)));
                tokens.push(Token::Word(text));
            }
        }
    }
    Ok(tokens)
}

/// Parses a whole query, with the `sortBy` at its end if it has one.
pub(super) fn parse(query: &str) -> Result<(Expr, Sort), Diagnostic> {
    if query.chars().count() > MAX_QUERY_CHARS {
        return refuse(Problem::QueryTooLong, &MAX_QUERY_CHARS.to_string());
    }
    let mut parser = Parser {
        tokens: tokenize(query)?.into_iter().peekable(),
        prefixes: Vec::new(),
    };
    let expr = parser.query(0)?;
    let sort = parser.sort()?;
    match parser.tokens.next() {
        Some(Token::Symbol(symbol)) if symbol == ")" => {
            refuse(Problem::Parentheses, "a bracket is not opened")
        }
        Some(Token::Symbol(text) | Token::Word(text) | Token::Quoted(text)) => {
            refuse(Problem::Syntax, &text)
        }
        None if expr.clauses() > MAX_CLAUSES => {
            refuse(Problem::TooManyBooleans, &MAX_CLAUSES.to_string())
        }
        None => Ok((expr, sort)),
    }
}

struct Parser {
    tokens: Peekable<std::vec::IntoIter<Token>>,
    /// The prefixes that the query has assigned, as in `> x = "URI"`, each with its context set's URI. The empty prefix
    /// stands for the default set, which `> "URI"` assigns. A later assignment overrides an earlier one.
    prefixes: Vec<(String, String)>,
}

impl Parser {
    /// Takes the next token if it is one of these symbols.
    fn symbol(&mut self, wanted: &[&str]) -> Option<String> {
        let Token::Symbol(symbol) = self.tokens.peek()?.clone() else {
            return None;
        };
        let is_wanted = wanted.contains(&symbol.as_str());
        self.tokens.next_if(|_| is_wanted).and(Some(symbol))
    }

    /// Takes the next token if it is an unquoted word whose lower-case form `is_wanted` accepts, and returns that form.
    fn keyword(&mut self, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
        let Token::Word(word) = self.tokens.peek()? else {
            return None;
        };
        let word = word.to_lowercase();
        self.tokens.next_if(|_| is_wanted(&word)).and(Some(word))
    }

    /// Takes a word or a quoted text, which must come next.
    fn term(&mut self) -> Result<String, Diagnostic> {
        match self.tokens.next() {
            Some(Token::Word(text) | Token::Quoted(text)) => Ok(text),
            _ => refuse(Problem::Syntax, "a term is missing"),
        }
    }

    /// Takes any modifiers, such as `/stem` or `/distance < 3`, and returns their names. Their values are dropped.
    fn modifiers(&mut self) -> Result<Vec<String>, Diagnostic> {
        let mut names = Vec::new();
        while self.symbol(&["/"]).is_some() {
            names.push(self.term()?.to_lowercase());
            if self.symbol(COMPARISONS).is_some() {
                self.term()?;
            }
        }
        Ok(names)
    }

    /// Parses any prefix assignments, and then clauses joined by booleans. All booleans have the same precedence and
    /// group from the left, so `a or b and c` means `(a or b) and c`. `depth` is the number of brackets that are open.
    fn query(&mut self, depth: usize) -> Result<Expr, Diagnostic> {
        while self.symbol(&[">"]).is_some() {
            let first = self.term()?;
            let assignment = if self.symbol(&["="]).is_some() {
                (first.to_lowercase(), self.term()?)
            } else {
                (String::new(), first)
            };
            self.prefixes.push(assignment);
        }
        let mut expr = self.clause(depth)?;
        while let Some(boolean) = self.keyword(|word| BOOLEANS.contains(&word)) {
            let modifiers = self.modifiers()?;
            let right = self.clause(depth)?;
            expr = match (boolean.as_str(), modifiers.first()) {
                ("prox", _) => return refuse(Problem::Proximity, ""),
                (_, Some(modifier)) => return refuse(Problem::BooleanModifier, modifier),
                ("and", _) => Expr::All(vec![expr, right]),
                ("or", _) => Expr::Any(vec![expr, right]),
                // CQL's `not` joins two clauses: `a not b` means "a and not b".
                _ => Expr::All(vec![expr, Expr::Not(right.into())]),
            };
        }
        Ok(expr)
    }

    /// Parses a query in brackets, a bare term, or an index, a relation and a term.
    fn clause(&mut self, depth: usize) -> Result<Expr, Diagnostic> {
        if self.symbol(&["("]).is_some() {
            return self.bracketed_query(depth);
        }
        let first = self.term()?;
        // A relation may be any word, as in `title any tea`. So `first` is a bare term only if no such word follows.
        let is_relation = |word: &str| !BOOLEANS.contains(&word) && word != "sortby";
        let relation = self.symbol(COMPARISONS);
        let Some(relation) = relation.or_else(|| self.keyword(is_relation)) else {
            return clause(Target::Text(None), "=", &first);
        };
        let modifiers = self.modifiers()?;
        let term = self.term()?;
        let target = self.target(&first)?;
        let is_ignored = |name: &str| IGNORED_MODIFIERS.contains(&name.trim_start_matches("cql."));
        match modifiers.iter().find(|name| !is_ignored(name)) {
            Some(modifier) => refuse(Problem::RelationModifier, modifier),
            None => clause(target, relation.trim_start_matches("cql."), &term),
        }
    }

    /// Parses what follows an opening bracket. A prefix that is assigned inside the brackets holds only there.
    fn bracketed_query(&mut self, depth: usize) -> Result<Expr, Diagnostic> {
        if depth >= MAX_NESTING {
            return refuse(Problem::Parentheses, "brackets nest too deep");
        }
        let outer_prefixes = self.prefixes.len();
        let inner = self.query(depth + 1)?;
        self.prefixes.truncate(outer_prefixes);
        match self.symbol(&[")"]) {
            Some(_) => Ok(inner),
            None => refuse(Problem::Parentheses, "a bracket is not closed"),
        }
    }

    /// What an index such as `dc.title` searches. Without a context set, the first index of that name is meant.
    fn target(&self, index: &str) -> Result<Target, Diagnostic> {
        let lower = index.to_lowercase();
        let (prefix, name) = lower.split_once('.').unwrap_or(("", &lower));
        let set = self.context_set(prefix)?;
        let found = INDEXES.iter().find(|(known_set, known_name, _)| {
            set.is_none_or(|set| set == *known_set) && known_name.eq_ignore_ascii_case(name)
        });
        found.map_or_else(|| refuse(Problem::Index, index), |&(.., target)| Ok(target))
    }

    /// The usual prefix of the context set that `prefix` stands for in this query. It is None for the empty prefix,
    /// unless the query has assigned a default set.
    fn context_set(&self, prefix: &str) -> Result<Option<&'static str>, Diagnostic> {
        let assignment = self.prefixes.iter().rfind(|(name, _)| name == prefix);
        let assigned_uri = assignment.map(|(_, uri)| uri.as_str());
        let known = CONTEXT_SETS.iter().find(|&&(set, uri)| match assigned_uri {
            Some(assigned) => uri == assigned,
            // `srw` is the older name of the `cql` set.
            None => set == prefix.replace("srw", "cql"),
        });
        match known {
            Some(&(set, _)) => Ok(Some(set)),
            None if assigned_uri.is_none() && prefix.is_empty() => Ok(None),
            None => refuse(Problem::ContextSet, assigned_uri.unwrap_or(prefix)),
        }
    }

    /// Parses the `sortBy` part, if there is one. Only one key is supported, and only dates can descend.
    fn sort(&mut self) -> Result<Sort, Diagnostic> {
        if self.keyword(|word| word == "sortby").is_none() {
            return Ok(Sort::Relevance);
        }
        let index = self.term()?;
        let modifiers = self.modifiers()?;
        // Drop the modifiers that ask for what a sort does anyway.
        let modifiers: Vec<&str> = modifiers
            .iter()
            .map(|name| name.trim_start_matches("sort."))
            .filter(|name| !["ascending", "ignorecase"].contains(name))
            .collect();
        let target = self.target(&index)?;
        if let Some(Token::Word(_) | Token::Quoted(_)) = self.tokens.peek() {
            return refuse(Problem::TooManySortKeys, "1");
        }
        match (target, &modifiers[..]) {
            (Target::Date, []) => Ok(Sort::Oldest),
            (Target::Date, ["descending"]) => Ok(Sort::Newest),
            (Target::Text(Some(Field::Title)), []) => Ok(Sort::Title),
            (Target::Text(Some(Field::Id)), []) => Ok(Sort::Code),
            (_, []) => refuse(Problem::SortIndex, &index),
            (_, ["descending"]) => refuse(Problem::SortDirection, "descending"),
            (_, [modifier, ..]) => refuse(Problem::SortSequence, modifier),
        }
    }
}

#[cfg(test)]
mod tests {
    use lantai_index::query::Form;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn booleans_group_from_the_left() {
        let word = |text: &str| Expr::Text {
            field: None,
            text: text.into(),
            form: Form::Words,
        };
        assert_eq!(
            parse("a OR b and c").unwrap().0,
            Expr::All(vec![Expr::Any(vec![word("a"), word("b")]), word("c")])
        );
    }

    #[test]
    fn what_is_not_supported_has_its_own_diagnostic() {
        // The numbers are those of the table in `diagnostic.rs`, which gives the message for each.
        for (query, number) in [
            ("dc.colour=red", 16),
            ("x.title=a", 15),
            ("dc.title > a", 19),
            ("dc.title =/stem a", 20),
            ("a prox b", 39),
            ("(a", 13),
            ("\"a", 14),
            ("a and", 10),
            ("dc.date=soon", 36),
            ("a?b", 28),
            ("\"\"", 27),
            ("a sortBy dc.creator", 88),
        ] {
            assert_eq!(parse(query).unwrap_err().problem as u16, number, "{query}");
        }
        // A prefix that the query assigns itself, and a descending sort by date, are supported.
        let query = "> x = \"info:srw/cql-context-set/1/dc-v1.1\" x.title = a sortBy dc.date/sort.descending";
        assert_eq!(parse(query).unwrap().1, Sort::Newest);
    }

    proptest! {
        #![proptest_config(Config {
            cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
        })]

        #[test]
        fn any_text_is_parsed_or_refused_with_a_query_diagnostic(
            query in "([()\"/=<>*\\\\茶 ]|and |not |dc\\.date|title|any |sortby |1955){0,14}"
        ) {
            let number = parse(&query).err().map(|diagnostic| diagnostic.problem as u16);
            // From 10 on, the diagnostics are about the query, and those of sorting end at 90.
            prop_assert!(number.is_none_or(|number| (10..=90).contains(&number)));
        }
    }
}

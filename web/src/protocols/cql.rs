//! CQL 1.2, as the same expression that the query language gives. What Lantai cannot do is refused with its diagnostic.

use std::iter::Peekable;

use lantai_index::facet::Facet;
use lantai_index::query::{Expr, Field, Sort};

use super::cql_clause::{COMPARISONS, Diagnostic, Target, clause, refuse};

const LONGEST: usize = 1000;
const DEEPEST: usize = 32;
const MOST_CLAUSES: usize = 100;

pub(super) const CONTEXT_SETS: [(&str, &str); 4] = [
    ("cql", "info:srw/cql-context-set/1/cql-v1.2"),
    ("dc", "info:srw/cql-context-set/1/dc-v1.1"),
    ("rec", "info:srw/cql-context-set/2/rec-1.1"),
    ("bath", "http://zing.z3950.org/cql/bath/2.0/"),
];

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
enum Symbol {
    Mark(String),
    Word(String),
    Quoted(String),
}

fn symbols(query: &str) -> Result<Vec<Symbol>, Diagnostic> {
    let mut chars = query.chars().peekable();
    let mut symbols = Vec::new();
    while let Some(first) = chars.next() {
        let mut text = String::from(first);
        match first {
            _ if first.is_whitespace() => {}
            '(' | ')' | '/' | '=' | '<' | '>' => {
                text.extend(
                    chars.next_if(|&next| {
                        matches!((first, next), ('=' | '<' | '>', '=') | ('<', '>'))
                    }),
                );
                symbols.push(Symbol::Mark(text));
            }
            '"' => {
                text.clear();
                loop {
                    match chars.next() {
                        None => return refuse(14, "a quotation is not closed"),
                        Some('"') => break,
                        Some('\\') => text.extend(['\\'].into_iter().chain(chars.next())),
                        Some(c) => text.push(c),
                    }
                }
                symbols.push(Symbol::Quoted(text));
            }
            _ => {
                text.extend(std::iter::from_fn(|| {
                    chars.next_if(|&c| !c.is_whitespace() && !"()/=<>\"".contains(c))
                }));
                symbols.push(Symbol::Word(text));
            }
        }
    }
    Ok(symbols)
}

pub(super) fn parse(query: &str) -> Result<(Expr, Sort), Diagnostic> {
    if query.chars().count() > LONGEST {
        return refuse(12, &LONGEST.to_string());
    }
    let mut parser = Parser {
        symbols: symbols(query)?.into_iter().peekable(),
        prefixes: Vec::new(),
    };
    let expr = parser.query(0)?;
    let sort = parser.sort()?;
    match parser.symbols.next() {
        Some(Symbol::Mark(mark)) if mark == ")" => refuse(13, "a bracket is not opened"),
        Some(Symbol::Mark(text) | Symbol::Word(text) | Symbol::Quoted(text)) => refuse(10, &text),
        None if expr.clauses() > MOST_CLAUSES => refuse(38, &MOST_CLAUSES.to_string()),
        None => Ok((expr, sort)),
    }
}

struct Parser {
    symbols: Peekable<std::vec::IntoIter<Symbol>>,
    /// Prefixes that the query has assigned, the default as an empty one, with their context set's identifier.
    prefixes: Vec<(String, String)>,
}

impl Parser {
    fn mark(&mut self, marks: &[&str]) -> Option<String> {
        match self.symbols.next_if(
            |symbol| matches!(symbol, Symbol::Mark(mark) if marks.contains(&mark.as_str())),
        )? {
            Symbol::Mark(mark) => Some(mark),
            _ => None,
        }
    }

    /// The next word in lower case, if `is_wanted` accepts it.
    fn keyword(&mut self, is_wanted: impl Fn(&str) -> bool) -> Option<String> {
        match self.symbols.next_if(
            |symbol| matches!(symbol, Symbol::Word(word) if is_wanted(&word.to_lowercase())),
        )? {
            Symbol::Word(word) => Some(word.to_lowercase()),
            _ => None,
        }
    }

    fn term(&mut self) -> Result<String, Diagnostic> {
        match self.symbols.next() {
            Some(Symbol::Word(text) | Symbol::Quoted(text)) => Ok(text),
            _ => refuse(10, "a term is missing"),
        }
    }

    fn modifiers(&mut self) -> Result<Vec<String>, Diagnostic> {
        let mut names = Vec::new();
        while self.mark(&["/"]).is_some() {
            names.push(self.term()?.to_lowercase());
            self.mark(COMPARISONS).map(|_| self.term()).transpose()?;
        }
        Ok(names)
    }

    /// Booleans have one precedence, and group from the left.
    fn query(&mut self, depth: usize) -> Result<Expr, Diagnostic> {
        while self.mark(&[">"]).is_some() {
            let first = self.term()?;
            let assignment = if self.mark(&["="]).is_some() {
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
                ("prox", _) => return refuse(39, ""),
                (_, Some(modifier)) => return refuse(46, modifier),
                ("and", _) => Expr::All(vec![expr, right]),
                ("or", _) => Expr::Any(vec![expr, right]),
                _ => Expr::All(vec![expr, Expr::Not(right.into())]),
            };
        }
        Ok(expr)
    }

    fn clause(&mut self, depth: usize) -> Result<Expr, Diagnostic> {
        if self.mark(&["("]).is_some() {
            let outer = self.prefixes.len();
            let inner = if depth < DEEPEST {
                self.query(depth + 1)?
            } else {
                return refuse(13, "brackets nest too deep");
            };
            self.prefixes.truncate(outer);
            return self
                .mark(&[")"])
                .map_or_else(|| refuse(13, "a bracket is not closed"), |_| Ok(inner));
        }
        let first = self.term()?;
        let Some(relation) = self
            .mark(COMPARISONS)
            .or_else(|| self.keyword(|word| !BOOLEANS.contains(&word) && word != "sortby"))
        else {
            return clause(Target::Text(None), "=", &first);
        };
        let modifiers = self.modifiers()?;
        let term = self.term()?;
        let target = self.index(&first)?;
        let harmless = [
            "relevant",
            "ignorecase",
            "ignoreaccents",
            "masked",
            "word",
            "isodate",
        ];
        match modifiers
            .iter()
            .find(|modifier| !harmless.contains(&modifier.trim_start_matches("cql.")))
        {
            Some(modifier) => refuse(20, modifier),
            None => clause(target, relation.trim_start_matches("cql."), &term),
        }
    }

    fn index(&self, index: &str) -> Result<Target, Diagnostic> {
        let lower = index.to_lowercase();
        let (prefix, name) = lower.split_once('.').unwrap_or(("", &lower));
        let assigned = self
            .prefixes
            .iter()
            .rev()
            .find(|(own, _)| own == prefix)
            .map(|(_, identifier)| identifier.as_str());
        let known = CONTEXT_SETS.iter().find(|(own, identifier)| {
            assigned.map_or(*own == prefix.replace("srw", "cql"), |assigned| {
                assigned == *identifier
            })
        });
        let set = match (known, assigned, prefix) {
            (Some((set, _)), ..) => Some(*set),
            (None, None, "") => None,
            _ => return refuse(15, assigned.unwrap_or(prefix)),
        };
        let found = INDEXES.iter().find(|(own_set, own, _)| {
            set.is_none_or(|set| set == *own_set) && own.eq_ignore_ascii_case(name)
        });
        found.map_or_else(|| refuse(16, index), |&(.., target)| Ok(target))
    }

    fn sort(&mut self) -> Result<Sort, Diagnostic> {
        if self.keyword(|word| word == "sortby").is_none() {
            return Ok(Sort::Relevance);
        }
        let index = self.term()?;
        let modifiers = self.modifiers()?;
        let modifiers: Vec<&str> = modifiers
            .iter()
            .map(|name| name.trim_start_matches("sort."))
            .filter(|name| !["ascending", "ignorecase"].contains(name))
            .collect();
        match (self.index(&index)?, &modifiers[..]) {
            _ if matches!(
                self.symbols.peek(),
                Some(Symbol::Word(_) | Symbol::Quoted(_))
            ) =>
            {
                refuse(84, "1")
            }
            (Target::Date, []) => Ok(Sort::Oldest),
            (Target::Date, ["descending"]) => Ok(Sort::Newest),
            (Target::Text(Some(Field::Title)), []) => Ok(Sort::Title),
            (Target::Text(Some(Field::Id)), []) => Ok(Sort::Code),
            (_, []) => refuse(88, &index),
            (_, ["descending"]) => refuse(90, "descending"),
            (_, [modifier, ..]) => refuse(82, modifier),
        }
    }
}

const BOOLEANS: [&str; 4] = ["and", "or", "not", "prox"];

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
            assert_eq!(parse(query).unwrap_err().0, number, "{query}");
        }
        let query = "> x = \"info:srw/cql-context-set/1/dc-v1.1\" x.title = a sortBy dc.date/sort.descending";
        assert_eq!(parse(query).unwrap().1, Sort::Newest);
    }

    proptest! {
        #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_text_is_parsed_or_refused_with_a_query_diagnostic(query in "([()\"/=<>*\\\\茶 ]|and |not |dc\\.date|title|any |sortby |1955){0,14}") {
            prop_assert!(parse(&query).err().is_none_or(|Diagnostic(number, _)| (10..=90).contains(&number)));
        }
    }
}

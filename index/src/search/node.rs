//! A plan: what to look for, and how the scores of its parts combine.

use super::pattern::Pattern;
use super::scoring::Scoring;
use crate::facet::Facet;
use crate::facts::Key;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Node {
    Text(Pattern, Scoring),
    /// Whole identifiers, the most exact first.
    Keys(Vec<Key>),
    Id {
        compact: String,
        is_prefix: bool,
    },
    Days([i32; 2]),
    /// A value by its number in the facet's dictionary.
    Value(Facet, u32),
    /// Scores add up. With nothing in it, every record.
    All(Vec<Node>),
    /// Scores add up.
    Any(Vec<Node>),
    /// Any of them, with the best score.
    Best(Vec<Node>),
    Not(Box<Node>),
    /// The second only adds to the score of what the first finds.
    Boosted(Box<Node>, Box<Node>),
    Weighted(f32, Box<Node>),
}

impl Node {
    pub const EVERYTHING: Node = Node::All(Vec::new());
    pub const NOTHING: Node = Node::Any(Vec::new());

    pub fn weighted(self, weight: f32) -> Node {
        Node::Weighted(weight, self.into())
    }

    /// The patterns whose matches a reader should be shown.
    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Node::Text(pattern, _) => vec![pattern],
            Node::All(nodes) | Node::Any(nodes) | Node::Best(nodes) => {
                nodes.iter().flat_map(Node::patterns).collect()
            }
            Node::Boosted(node, _) | Node::Weighted(_, node) => node.patterns(),
            _ => Vec::new(),
        }
    }
}

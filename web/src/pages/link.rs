//! The links that pages are made of. A handler works out each link's text and URL, so that a template only has to lay
//! them out, with the macros of `parts.html`.

use lantai_schema::message::grouped;

/// A link, or plain text if its URL is empty.
#[derive(Clone, Debug, Default)]
pub(super) struct Link {
    pub text: String,
    pub url: String,
    /// Secondary text, such as a count, which is shown beside the text in a lighter style.
    pub note: String,
}

/// One link of a list in which some are current: a facet's value, a sort order or a page number, say.
pub(super) struct Choice {
    pub link: Link,
    pub is_chosen: bool,
}

impl Link {
    pub fn new(text: impl Into<String>, url: String) -> Self {
        Link {
            text: text.into(),
            url,
            note: String::new(),
        }
    }

    /// Plain text, which leads nowhere.
    pub fn text(text: impl Into<String>) -> Self {
        Link::new(text, String::new())
    }

    pub fn with_note(self, note: impl Into<String>) -> Self {
        let note = note.into();
        Link { note, ..self }
    }

    /// Gives the link a number as its note, such as `1,234`.
    pub fn with_count(self, count: u64) -> Self {
        self.with_note(grouped(count))
    }

    pub fn into_choice(self, is_chosen: bool) -> Choice {
        Choice {
            link: self,
            is_chosen,
        }
    }
}

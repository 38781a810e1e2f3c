//! SRU's diagnostics, by which a server says why it refuses a request or a CQL query.
//!
//! A refusal is a reply with the status 200 that holds a diagnostic. The numbers and messages are from the Library of
//! Congress's list, in which number 16, for example, is `info:srw/diagnostic/1/16`.

/// Defines [`Problem`] from a table of each variant's name, number and message.
macro_rules! problems {
    ($($name:ident = $number:literal, $message:literal;)*) => {
        /// What is wrong with a request. `as u16` gives its number in SRU's list.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(super) enum Problem { $($name = $number,)* }

        impl Problem {
            pub fn message(self) -> &'static str {
                match self { $(Problem::$name => $message,)* }
            }
        }
    };
}

problems! {
    Operation = 4, "Unsupported operation";
    Version = 5, "Unsupported version";
    ParameterValue = 6, "Unsupported parameter value";
    MissingParameter = 7, "Mandatory parameter not supplied";
    UnknownParameter = 8, "Unsupported parameter";
    Syntax = 10, "Query syntax error";
    QueryTooLong = 12, "Too many characters in query";
    Parentheses = 13, "Invalid or unsupported use of parentheses";
    Quotes = 14, "Invalid or unsupported use of quotes";
    ContextSet = 15, "Unsupported context set";
    Index = 16, "Unsupported index";
    Relation = 19, "Unsupported relation";
    RelationModifier = 20, "Unsupported relation modifier";
    RelationForIndex = 22, "Unsupported combination of relation and index";
    EmptyTerm = 27, "Empty term unsupported";
    Masking = 28, "Masking character not supported";
    Anchoring = 31, "Anchoring character not supported";
    OnlyStopwords = 35, "Term contains only stopwords";
    TermFormat = 36, "Term in invalid format for index or relation";
    TooManyBooleans = 38, "Too many boolean operators in query";
    Proximity = 39, "Proximity not supported";
    BooleanModifier = 46, "Unsupported boolean modifier";
    MaskPosition = 49, "Masking character in unsupported position";
    StartOutOfRange = 61, "First record position out of range";
    RecordSchema = 66, "Unknown schema for retrieval";
    RecordPacking = 71, "Unsupported record packing";
    XPath = 72, "XPath retrieval unsupported";
    SortKeys = 80, "Sort not supported";
    SortSequence = 82, "Unsupported sort sequence";
    TooManySortKeys = 84, "Too many sort keys to sort";
    SortIndex = 88, "Unsupported path for sort";
    SortDirection = 90, "Unsupported direction";
    Stylesheet = 110, "Stylesheets not supported";
}

#[derive(Debug, PartialEq)]
pub(super) struct Diagnostic {
    pub problem: Problem,
    /// Usually the part of the request that is at fault, or the limit that it exceeds.
    pub details: String,
}

impl Diagnostic {
    pub fn new(problem: Problem, details: &str) -> Self {
        let details = details.into();
        Diagnostic { problem, details }
    }
}

pub(super) fn refuse<T>(problem: Problem, details: &str) -> Result<T, Diagnostic> {
    Err(Diagnostic::new(problem, details))
}

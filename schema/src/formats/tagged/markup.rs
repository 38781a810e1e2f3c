//! Removes the HTML that article databases leave in titles and abstracts, as in `N<sub>2</sub>O` and `Soil &amp; Tea`.
//!
//! Only known tags go, because a title may also have `<` as a sign, and Chinese titles use `<…>` to quote other titles.

/// The tags that may stand inside a word.
const INLINE_TAGS: &str =
    "a b i u em strong sub sup inf scp sc span font small italic bold underline";
/// The tags that separate words.
const BLOCK_TAGS: &str = "p br div h1 h2 h3 h4 ul ol li sec title";
/// No entity or tag is longer. This keeps the search for its end from taking quadratic time.
const MAX_MARKUP_BYTES: usize = 256;

/// The text without tags and with its entities resolved. A text that has neither is returned as it is.
pub(super) fn plain_text(text: &str) -> String {
    // The entities come first, since some databases escape the tags too.
    let resolved = replaced(text, '&', b';', |name| {
        htmlescape::decode_html(&format!("&{name};")).ok()
    });
    let plain = replaced(&resolved, '<', b'>', stand_in_for_tag);
    match plain == resolved {
        true => plain,
        false => plain.split_whitespace().collect::<Vec<_>>().join(" "),
    }
}

/// What a tag leaves behind, given the text between its brackets. Returns `None` if that is no known tag.
fn stand_in_for_tag(inside: &str) -> Option<String> {
    let tag = inside.trim_matches('/').trim_end().to_lowercase();
    let (name, attributes) = tag.split_once(' ').unwrap_or((&tag, "="));
    // Crossref writes the tags of JATS and MathML with these prefixes.
    let is_listed = |tags: &str| {
        tags.split(' ')
            .any(|known| known == name.trim_start_matches("jats:"))
    };
    match attributes.contains('=') {
        true if is_listed(INLINE_TAGS) || name.starts_with("mml:") => Some(String::new()),
        true if is_listed(BLOCK_TAGS) => Some(" ".into()),
        _ => None,
    }
}

/// Replaces each piece from `open` to `close` for which `replacement` gives a text.
fn replaced(text: &str, open: char, close: u8, replacement: fn(&str) -> Option<String>) -> String {
    let mut pieces = text.split(open);
    let mut result = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let end = piece
            .bytes()
            .take(MAX_MARKUP_BYTES)
            .position(|byte| byte == close);
        match end.and_then(|end| Some((replacement(&piece[..end])?, &piece[end + 1..]))) {
            Some((new, rest)) => result.extend([new.as_str(), rest]),
            None => {
                result.push(open);
                result.push_str(piece);
            }
        }
    }
    result
}

//! Matches the patterns of file names that the settings may use, such as `1998/*.xlsx`. A `*` stands for any text.

/// Whether a pattern matches the whole path, or the part of it after some `/`. Case makes no difference, and
/// Windows' backslash is a slash.
pub(crate) fn fits_pattern(path: &str, pattern: &str) -> bool {
    let [path, pattern] = [path, pattern].map(|text| text.replace('\\', "/").to_lowercase());
    let (path, pattern) = (path.as_str(), pattern.as_str());
    let mut tails = path.match_indices('/').map(|(at, _)| &path[at + 1..]);
    fits_whole(path, pattern) || tails.any(|tail| fits_whole(tail, pattern))
}

/// Like [`fits_pattern`], for a name that may end in that of a sheet: `a.xlsx [卷内]`. The pattern may name the sheet
/// too, or only the file.
pub(crate) fn fits_table(name: &str, pattern: &str) -> bool {
    let mut files = name
        .match_indices(" [")
        .map(|(at, _)| &name[..at])
        .filter(|_| name.ends_with(']'));
    fits_pattern(name, pattern) || files.any(|file| fits_pattern(file, pattern))
}

/// Whether a pattern, in which `*` stands for any text, matches the whole of `name`.
fn fits_whole<'a>(name: &'a str, pattern: &str) -> bool {
    let Some((first, rest)) = pattern.split_once('*') else {
        return name == pattern;
    };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let after_first = name.strip_prefix(first);
    let Some(between) = after_first.and_then(|name| name.strip_suffix(last)) else {
        return false;
    };
    let mut pieces = middle.split('*');
    // The pieces between the stars must occur in order, so each is looked for after the one before.
    let text_after = |text: &'a str, piece| Some(text.split_once(piece)?.1);
    pieces.try_fold(between, text_after).is_some()
}

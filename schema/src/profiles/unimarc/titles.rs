//! The titles of a UNIMARC record, from field 200.
//!
//! In that field, $a is the main title, $b the type of material, $c the title of another work in the same volume, and
//! $d a parallel title in another language. $e is the subtitle, $f and $g say who made the work, $h and $i are the
//! number and name of a part, and $v designates a volume.

use crate::description::Description;
use crate::marc::{Field, MarcRecord};
use crate::profiles::subfields::add_pronunciations;
use crate::text::{is_han, push_text, tidy, without_isbd_punctuation};
use crate::values::{Identifier, IdentifierKind};

/// The main title: 200 $a, or else another part of 200, or else a related title from 5xx.
pub(crate) fn title(record: &MarcRecord) -> String {
    let field = record.field("200");
    let titles = || field.into_iter().flat_map(|field| field.values("a"));
    // Some systems put the pinyin (the Latin spelling) in a first $a, before the Chinese. No syllable has more than six
    // letters.
    let is_pinyin = |title: &str| {
        title.is_ascii()
            && title.split_whitespace().all(|word| word.len() <= 6)
            && titles().any(|title| title.contains(is_han))
    };
    let mut related = record.fields().filter(|field| field.tag.starts_with('5'));
    titles()
        .find(|title| !is_pinyin(title))
        .or_else(|| field?.values("cdehi").next())
        .or_else(|| related.find_map(|field| field.first('a')))
        .map(without_filing_marks)
        .unwrap_or_default()
}

/// Removes the marks around an article that sorting should skip: `<<The >>tide` becomes `The tide`. Marks around
/// Chinese text are left alone, since Chinese has no articles, and encloses titles in the similar marks 《 and 》.
pub(super) fn without_filing_marks(title: &str) -> String {
    let marked = title.strip_prefix("<<");
    match marked.and_then(|rest| rest.split_once(">>")) {
        Some((article, rest)) if !article.contains(is_han) => {
            without_isbd_punctuation(&format!("{article}{rest}"))
        }
        _ => without_isbd_punctuation(title),
    }
}

/// A title and the edition from 205 as one identifier. In the archival format GB/T 20163, field 451 links to another
/// version of a document by these, since the versions share a title.
pub(crate) fn titled_edition(title: &str, edition: Option<Field<'_>>) -> Option<Identifier> {
    let field = edition?;
    let edition = field.first('a').unwrap_or(field.data);
    Some(Identifier {
        kind: IdentifierKind::Other,
        value: format!("{title} {}", edition.trim_start_matches([' ', '#'])),
    })
}

/// The title in a 5xx as an identifier. A link may name its target by that in place of the title proper.
pub(crate) fn related_title(field: Field<'_>) -> Option<Identifier> {
    Some(Identifier {
        kind: IdentifierKind::Other,
        value: format!("related {}", without_isbd_punctuation(field.first('a')?)),
    })
}

/// Removes the equals sign that marks parallel data, which is the same statement in another language.
pub(super) fn without_parallel_mark(text: &str) -> &str {
    text.trim_start().trim_start_matches(['=', '＝'])
}

/// Adds the rest of 200: the volume, the subtitle, other titles and the statements of responsibility.
pub(super) fn describe_title(field: Field<'_>, description: &mut Description) {
    let entry = &mut description.entry;
    // An article that sorting skips ends at one of the two control characters that MARC uses for this, or at `>>`.
    let written = field.first('a').unwrap_or_default();
    let at_brackets = written.split_once(">>");
    let at_brackets = at_brackets.filter(|(article, _)| !article.contains(is_han));
    let after_article = written.split_once(['\u{89}', '\u{9c}']).or(at_brackets);
    description.filing_title = after_article.map(|(_, rest)| tidy(rest));

    // The subfields after a $c or $d belong to another work's title, or to a parallel title.
    let own = field
        .subfields()
        .take_while(|&(code, _)| !"cd".contains(code));
    // $h and $i are the volume's number and name.
    for (_, part) in own.clone().filter(|&(code, _)| "hi".contains(code)) {
        let part = without_isbd_punctuation(part);
        if part != entry.title {
            entry.title = format!("{} {part}", entry.title);
        }
    }
    // A further $a, after other subfields, starts another work with a subtitle of its own.
    let after_title = own
        .skip_while(|&(code, _)| code != 'a')
        .skip_while(|&(code, _)| code == 'a');
    let subtitle = after_title
        .take_while(|&(code, _)| code != 'a')
        .find(|&(code, _)| code == 'e');
    entry.subtitle =
        subtitle.map(|(_, subtitle)| without_isbd_punctuation(without_parallel_mark(subtitle)));
    let titles = field
        .values("acdehi")
        .map(without_parallel_mark)
        .map(without_filing_marks);
    for title in titles.filter(|title| !entry.title.contains(title)) {
        push_text(&mut entry.other_titles, title);
    }
    for credit in field.values("fg") {
        push_text(
            &mut description.credits,
            tidy(without_parallel_mark(credit)),
        );
    }
    let distinctions = field.values("ehiv").map(tidy);
    description.distinctions.extend(distinctions);
    description.add_notes(field.values("bv"));
    add_pronunciations(field, description);
}

//! Takes what a citation needs from the field in which a MARC record of a paper or a chapter names its host, which is
//! the journal or the book that it is in.

use super::numbering::Numbering;
use crate::entry::Entry;
use crate::marc::{Field, MarcRecord};
use crate::profile::Profile;
use crate::text::{push_new, without_isbd_punctuation};
use crate::values::{Identifier, IdentifierKind, isbn13};

pub(super) fn add(profile: Profile, marc: &MarcRecord, entry: &mut Entry) {
    if profile == Profile::Marc21 {
        marc.field("773")
            .into_iter()
            .for_each(|host| add_marc21(host, entry));
    } else {
        add_unimarc(marc, entry);
    }
}

/// In 773, $g says in words where the paper stands, $z is the host's ISBN and $d its imprint. The last letter of $7 is
/// `m` if the host is a monograph.
fn add_marc21(host: Field<'_>, entry: &mut Entry) {
    add_numbering(
        Numbering::parse(&host.values("g").collect::<Vec<_>>().join(", ")),
        entry,
    );
    let is_monograph = host
        .first('7')
        .is_some_and(|codes| codes.chars().nth(3) == Some('m'));
    if is_monograph || (host.first('z').is_some() && host.first('x').is_none()) {
        add_book(host.first('z'), host.first('d'), entry);
    }
}

/// 461 names a set, such as a journal, and 463 one physical piece, such as an issue or a book. In either, $v says where
/// the paper stands. Beside a 461, the title of the piece is often only its numbering.
fn add_unimarc(marc: &MarcRecord, entry: &mut Entry) {
    let (set, piece) = (marc.field("461"), marc.field("463"));
    for statement in set.iter().chain(&piece).flat_map(|link| link.values("v")) {
        add_numbering(Numbering::parse(statement), entry);
    }
    let Some(piece) = piece else { return };
    let is_bare =
        |text: &&str| text.contains('-') && text.chars().all(|c| c.is_ascii_digit() || c == '-');
    entry.pages = entry.pages.take().or(piece
        .values("v")
        .map(str::trim)
        .find(is_bare)
        .map(String::from));
    let embedded = |tag, code| piece.embedded().find(|inner| inner.tag == tag)?.first(code);
    if set.is_some() {
        add_numbering(
            Numbering::parse(
                embedded("200", 'a')
                    .or(piece.first('t'))
                    .unwrap_or_default(),
            ),
            entry,
        );
    } else if embedded("011", 'a').or(piece.first('x')).is_none() {
        // A link without embedded fields has the ISBN in $y, the place in $c and the publisher in $n.
        let plain = |code| piece.first(code).filter(|_| piece.first('1').is_none());
        add_book(
            embedded("010", 'a').or(plain('y')),
            embedded("210", 'a').or(plain('c')),
            entry,
        );
        let publisher = embedded("210", 'c').or(plain('n'));
        entry.publisher = entry
            .publisher
            .take()
            .or(publisher.map(without_isbd_punctuation));
    }
}

/// A coded volume or issue is kept. The pages in words win, since the coded form has only the first.
fn add_numbering(numbering: Numbering, entry: &mut Entry) {
    entry.volume = entry.volume.take().or(numbering.volume);
    entry.issue = entry.issue.take().or(numbering.issue);
    entry.pages = numbering.pages.or(entry.pages.take());
}

/// Gives a chapter its book's ISBN, place and publisher. `imprint` is a place, or has the form `Place : Name, 1999`.
fn add_book(isbn: Option<&str>, imprint: Option<&str>, entry: &mut Entry) {
    entry.is_in_book = true;
    if let Some(isbn) = isbn.filter(|isbn| isbn13(isbn).is_some()) {
        let number = isbn.split(['(', '（']).next().unwrap_or(isbn);
        let value = number
            .trim_matches(|c: char| !c.is_numeric() && !matches!(c, 'X' | 'x'))
            .into();
        push_new(
            &mut entry.identifiers,
            Identifier {
                kind: IdentifierKind::Isbn,
                value,
            },
        );
    }
    let imprint = imprint.unwrap_or_default();
    let (place, publisher) = imprint.split_once([':', '：']).unwrap_or((imprint, ""));
    let without_year = |text: &str| {
        let name = text
            .rsplit_once([',', '，'])
            .filter(|(_, year)| year.contains(char::is_numeric));
        let name = without_isbd_punctuation(name.map_or(text, |(name, _)| name));
        Some(name).filter(|name| name.contains(char::is_alphabetic))
    };
    entry.place = entry.place.take().or(without_year(place));
    entry.publisher = entry.publisher.take().or(without_year(publisher));
}

//! The names in a MODS record. MODS lists everyone who had to do with a work alike, so their roles must tell its
//! creators from its donors, printers and keepers.

use crate::formats::tables::fields::Fields;
use crate::formats::xml::tree::Element;
use crate::table::column;
use crate::text::{is_han, plain, without_isbd_punctuation};

/// What a role makes of a name. A name with several roles counts by the one that is listed first here.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Share {
    Creator,
    /// Stands for the creator if the record has none, as an editor does.
    Contributor,
    /// Had a part, but never stands for the creator, like the supervisor of a thesis.
    Associate,
    Publisher,
    Holder,
    /// Had no part in making the work.
    Unrelated,
}

/// For each share, MARC's codes for roles, and words that the role's name may contain. Any other role is a creator's.
/// The Chinese words mean supervisor and recipient; publisher; keeper; donor, funder and printer; and translator,
/// annotator and collator.
const ROLES: [(Share, &str, &str); 5] = [
    (
        Share::Associate,
        "ths dgs dgc rcp dte hnr rev opn",
        "advis,supervis,committee,chair,addressee,recipient,dedicatee,honoree,reviewer,referee,导师,收件,收信",
    ),
    (
        Share::Publisher,
        "pbl dgg",
        "publisher,grantor,granting,出版",
    ),
    (Share::Holder, "rps", "repository,holding,收藏,馆藏"),
    (
        Share::Unrelated,
        "dnr fnd spn own fmo dpt prt dst bsl bnd cph dpc his mdc pat ptf lse lso sll",
        "donor,fund,sponsor,owner,depositor,printer,distributor,seller,binder,copyright,depicted,subject,digiti,\
         host,contact,patron,custodian,department,source,捐,资助,印刷",
    ),
    (
        Share::Contributor,
        "ctb edt trl ill ann aui aft wpr win egr ltg oth asn ivr col cmm",
        "contributor,editor,translat,illustrat,annotat,introduction,preface,afterword,engraver,lithographer,other,\
         associated,interviewer,collector,commentator,译,注,校",
    ),
];

fn share_of(role: &str) -> Share {
    // A role may be given as the address of its code.
    let role = plain(role.rsplit('/').next().unwrap_or(role));
    let role = role.trim_end_matches(['.', ',']);
    let is_meant = |(_, codes, words): &&(Share, &str, &str)| {
        codes.split(' ').any(|code| code == role)
            || words.split(',').any(|word| role.contains(word))
    };
    ROLES
        .iter()
        .find(is_meant)
        .map_or(Share::Creator, |(share, ..)| *share)
}

/// The share that one `role` gives. Its terms are a code and a name for the same role, and either may be unlisted.
fn share_in(role: &Element) -> Option<Share> {
    let terms = role.children("roleTerm").map(|term| match term.text() {
        text if text.is_empty() => term.keyword("valueURI"),
        text => text,
    });
    let shares: Vec<Share> = terms
        .filter(|term| !term.is_empty())
        .map(|term| share_of(&term))
        .collect();
    let listed = shares
        .iter()
        .filter(|share| **share != Share::Creator)
        .min();
    listed.or(shares.first()).copied()
}

/// A name put together from its parts, as in `Doe, Jane, 1901-1980`. A Chinese name has no comma after its surname.
pub(super) fn name_of(name: &Element) -> String {
    let parts = |kind: &str| -> Vec<String> {
        let parts = name
            .children("namePart")
            .filter(|part| part.keyword("type") == kind);
        let texts = parts.map(|part| without_isbd_punctuation(&part.text()));
        texts.filter(|text| !text.is_empty()).collect()
    };
    let (family, given) = (parts("family").join(" "), parts("given").join(" "));
    let is_chinese = family.contains(is_han) || family.is_empty() || given.is_empty();
    let inverted = [family, given].join(if is_chinese { "" } else { ", " });
    let whole = parts("").join(if name.keyword("type") == "personal" {
        ", "
    } else {
        ". "
    });
    let displayed = name
        .texts("displayForm")
        .into_iter()
        .next()
        .unwrap_or_default();
    // Some records have the name directly in the element.
    let bare = if name.elements().next().is_none() {
        name.text()
    } else {
        String::new()
    };
    let main = match (whole.is_empty(), inverted.is_empty()) {
        (false, false) if parts("family").is_empty() => format!("{whole}, {inverted}"),
        (_, false) => inverted,
        (false, true) => whole,
        (true, true) => return displayed + &bare,
    };
    // Commas separate Chinese names, so the dates of one go in brackets.
    match parts("date").first() {
        Some(dates) if main.contains(is_han) => format!("{main}({dates})"),
        Some(dates) => format!("{main}, {dates}"),
        None => main,
    }
}

pub(super) fn add(record: &Element, fields: &mut Fields) {
    let share = |name: &Element| {
        name.children("role")
            .filter_map(share_in)
            .min()
            .unwrap_or(Share::Creator)
    };
    let names = record
        .children("name")
        .map(|name| (share(name), name_of(name), name));
    let names: Vec<_> = names.filter(|(_, text, _)| !text.is_empty()).collect();
    let has_creator = names.iter().any(|(share, ..)| *share == Share::Creator);
    for (share, text, name) in names {
        match share {
            Share::Creator => fields.add_new(column::CREATOR, &text),
            Share::Contributor if !has_creator => fields.add_new(column::CREATOR, &text),
            Share::Contributor | Share::Associate => fields.add_new(column::CONTRIBUTOR, &text),
            Share::Publisher => fields.add_first(column::PUBLISHER, column::NOTES, &text),
            Share::Holder => fields.add_first(column::HOLDER_ALIAS, column::HOLDINGS, &text),
            Share::Unrelated => {
                let roles = name.texts("role/roleTerm").join(", ");
                fields.add(
                    column::NOTES,
                    format!("{text} ({roles})").trim_end_matches(" ()"),
                );
            }
        }
    }
}

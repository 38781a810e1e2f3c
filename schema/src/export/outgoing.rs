//! A record with all that an export needs to know of it.

use std::borrow::Cow;

use super::{iso2709, row_to_marc};
use crate::entry::Entry;
use crate::formats::Charset;
use crate::marc::MarcRecord;
use crate::profile::Profile;
use crate::record::Record;
use crate::rules::Rules;

/// A record on its way out.
#[derive(Clone, Copy)]
pub struct Outgoing<'a> {
    pub record: &'a Record,
    pub entry: &'a Entry,
    /// The character set of its ISO 2709 source.
    pub charset: Option<Charset>,
}

impl<'a> Outgoing<'a> {
    /// The record in MARC, saying that it is in `charset`. A row becomes GB/T 20163 or CNMARC.
    pub fn marc(self, charset: Charset, rules: &Rules) -> Cow<'a, MarcRecord> {
        match self.record {
            Record::Marc(profile, marc) => iso2709::declared(*profile, marc, self.charset, charset),
            Record::Row(row) => {
                let marc = row_to_marc::convert(self.record, row, self.entry, rules);
                Cow::Owned(iso2709::declared(Profile::Cnmarc, &marc, None, charset).into_owned())
            }
        }
    }
}

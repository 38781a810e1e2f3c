//! A record as an exporter takes it. Some formats write the source record and others its entry, so both are passed.

use std::borrow::Cow;

use super::{iso2709, row_to_marc};
use crate::entry::Entry;
use crate::formats::Charset;
use crate::marc::MarcRecord;
use crate::profile::Profile;
use crate::record::Record;
use crate::rules::Rules;

/// A record that is to be exported.
#[derive(Clone, Copy)]
pub struct Outgoing<'a> {
    /// The record as the keeper wrote it.
    pub record: &'a Record,
    /// What the record means: its title, creators, date and so on.
    pub entry: &'a Entry,
    /// The character set that the record was read in, if it came from a binary MARC (ISO 2709) file.
    pub charset: Option<Charset>,
}

impl<'a> Outgoing<'a> {
    /// The record in MARC, made ready to be written in `charset`. A row is converted to archival MARC (GB/T 20163) or
    /// to the libraries' CNMARC.
    pub fn marc(self, charset: Charset, rules: &Rules) -> Cow<'a, MarcRecord> {
        match self.record {
            Record::Marc(profile, marc) => {
                iso2709::with_charset_declared(*profile, marc, self.charset, charset)
            }
            Record::Row(row) => {
                let marc = row_to_marc::convert(self.record, row, self.entry, rules);
                // Both formats declare their character set in the same way, so one profile serves for both.
                let marc = iso2709::with_charset_declared(Profile::Cnmarc, &marc, None, charset);
                Cow::Owned(marc.into_owned())
            }
        }
    }
}

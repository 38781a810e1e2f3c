//! What an operator's settings say about reading records.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::table::{Column, Table, header_key};

/// Which markings mean that a record is public. A blank always does, and any marking not listed closes the record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AccessPolicy {
    /// Of 100 $a/17 in archival records.
    pub public_codes: Vec<String>,
    /// Of 密级 columns.
    pub public_secrecy: Vec<String>,
    /// Of 开放标识 and 控制标识 columns.
    pub public_access: Vec<String>,
}

impl Default for AccessPolicy {
    fn default() -> Self {
        let list = |values: &[&str]| values.iter().map(|&value| value.into()).collect();
        AccessPolicy {
            public_codes: list(&["1"]),
            public_secrecy: list(&["公开", "公開", "公开级", "非密", "public", "unclassified"]),
            public_access: list(&["开放", "開放", "公开", "公開", "open", "public"]),
        }
    }
}

/// The access policy and the local mappings. An index stores the rules that it was built by.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Rules {
    written: Written,
    pub(crate) marc: Vec<MarcMapping>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Written {
    access: AccessPolicy,
    fields: BTreeMap<String, String>,
}

/// A local field or subfield that is read as if it were a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MarcMapping {
    pub tag: String,
    pub code: Option<char>,
    pub column: &'static Column,
}

impl Rules {
    /// `fields` leads from a header, a tag or a subfield (`905$s`) to a column that Lantai knows, or to `private`.
    pub fn new(access: AccessPolicy, fields: BTreeMap<String, String>) -> Result<Self, String> {
        let mut marc = Vec::new();
        for (source, target) in &fields {
            let Some(column) = Table::ALL
                .iter()
                .rev()
                .find_map(|table| table.column(&header_key(target)))
            else {
                return Err(format!(
                    "“{source}” is mapped to “{target}”, which is no known column; try title, creator, subject, date, \
                     note, secrecy or private"
                ));
            };
            let place: Vec<char> = source.chars().filter(|c| !c.is_whitespace()).collect();
            if let [a, b, c] | [a, b, c, '$', _] = place[..]
                && [a, b, c].iter().all(char::is_ascii_alphanumeric)
            {
                marc.push(MarcMapping {
                    tag: String::from_iter([a, b, c]),
                    code: place.get(4).copied(),
                    column,
                });
            }
        }
        Ok(Rules {
            written: Written { access, fields },
            marc,
        })
    }

    pub(crate) fn access(&self) -> &AccessPolicy {
        &self.written.access
    }

    /// The key under which a header is looked up.
    pub(crate) fn key_of(&self, header: &str) -> String {
        let key = header_key(header);
        let mapped = self
            .written
            .fields
            .iter()
            .find(|(source, _)| header_key(source) == key);
        mapped.map_or(key, |(_, target)| header_key(target))
    }
}

impl TryFrom<Written> for Rules {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        Rules::new(written.access, written.fields)
    }
}

impl From<Rules> for Written {
    fn from(rules: Rules) -> Self {
        rules.written
    }
}

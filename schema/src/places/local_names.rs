//! The local and historical names that a keeper adds.

use crate::message::Message;
use crate::say;
use serde::{Deserialize, Serialize};

use super::gazetteer::{Gazetteer, Locality, Naming};

/// With a point it is a place of its own, inside `within`. Without one it is another name for `within`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalName {
    pub name: String,
    /// A division's code or name, or an earlier local name.
    pub within: String,
    pub point: Option<[f64; 2]>,
}

impl Gazetteer {
    pub(crate) fn with_local_names(names: &[LocalName]) -> Result<Self, Message> {
        let mut gazetteer = Gazetteer::clone(Gazetteer::built_in());
        for LocalName {
            name,
            within,
            point,
        } in names
        {
            if gazetteer.with_id(name).is_some() {
                return Err(say!(
                    "“{name}”列出了两次，或者是一个代码",
                    "“{name}” is listed twice, or is a code"
                ));
            }
            let parent = match gazetteer.find(within)[..] {
                [] if within.is_empty() => None,
                [only] => Some(only.id.clone()),
                [] => {
                    return Err(say!(
                        "“{name}”所在的“{within}”无法识别；请填写行政区划代码",
                        "“{name}” is placed in “{within}”, which is not known; give a division's code"
                    ));
                }
                _ => {
                    return Err(say!(
                        "“{name}”所在的“{within}”有多处同名；请填写其代码",
                        "“{name}” is placed in “{within}”, which several places are called; give its code"
                    ));
                }
            };
            let at = match parent.as_ref().and_then(|id| gazetteer.position(id)) {
                Some(at) if point.is_none() => at,
                _ => gazetteer.add(Locality {
                    id: name.clone(),
                    parent,
                    name: name.clone(),
                    english: String::new(),
                    point: *point,
                    inhabitants_in_thousands: 0,
                }),
            };
            gazetteer.add_name(name, Naming::Local, at);
        }
        Ok(gazetteer)
    }
}

//! Adds the keeper's local and historical names to the gazetteer, such as 北平 (Beiping), an old name of Beijing, or a
//! town below a county. The built-in table has no such towns, and no names from before 1981.

use crate::message::Message;
use crate::say;
use serde::{Deserialize, Serialize};

use super::gazetteer::{Gazetteer, Locality, NameKind};

/// A row of the keeper's table of places. With a point, it is a new place inside `within`. Without a point, it is
/// another name for `within`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LocalName {
    pub name: String,
    /// A division's code or name, or an earlier local name.
    pub within: String,
    /// Longitude and latitude.
    pub point: Option<[f64; 2]>,
}

impl Gazetteer {
    /// A copy of the built-in gazetteer with these names added. Fails if a name is already the id of a place, or if a
    /// `within` is given but does not mean exactly one place.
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
            // Without a point, the name goes to the place that `within` means. Otherwise it gets a new place.
            let index = match parent.as_ref().and_then(|id| gazetteer.index_of(id)) {
                Some(index) if point.is_none() => index,
                _ => gazetteer.add(Locality {
                    id: name.clone(),
                    parent,
                    name: name.clone(),
                    english: String::new(),
                    point: *point,
                    inhabitants_in_thousands: 0,
                }),
            };
            gazetteer.add_name(name, NameKind::Local, index);
        }
        Ok(gazetteer)
    }
}

//! Reads one large JSON object piece by piece, and passes the pieces to a [`Tree`].

use std::cell::Cell;
use std::fmt;
use std::io::{self, Read};

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::formats::nested::{Member, Records, Tree};
use crate::formats::{MAX_RECORD_BYTES, Sink, Stop};
use crate::message::Message;
use crate::say;

/// Reads the object at the start of `input`, and nothing after it. A syntax error fails the file, since a marking may
/// be among what cannot be read.
pub(super) fn read(
    input: impl Read,
    records: &mut Records,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let piece_bytes = Cell::new(0);
    let mut state = State {
        tree: Tree::new(records),
        sink,
        piece_bytes: &piece_bytes,
        stop: None,
    };
    let mut parser = serde_json::Deserializer::from_reader(Counted(input, &piece_bytes));
    let top = Piece {
        state: &mut state,
        member: Member {
            name: "",
            is_listed: false,
        },
    };
    top.deserialize(&mut parser).map_err(|error| {
        state.stop.take().unwrap_or_else(|| {
            let line = error.line();
            Stop::Failed(match piece_bytes.get() > MAX_RECORD_BYTES {
                true => say!(
                    "JSON 第 {line} 行附近的一个值超过 8 MiB 的上限",
                    "a value near line {line} of the JSON is longer than the limit of 8 MiB"
                ),
                false => {
                    let cause = Message::from(error);
                    say!("不是有效的 JSON：{cause}", "it is no JSON: {cause}", cause)
                }
            })
        })
    })
}

/// A reader that fails once too many bytes have been read for one piece, since the parser holds a whole piece.
struct Counted<'a, R>(R, &'a Cell<usize>);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.set(self.1.get() + count);
        match self.1.get() > MAX_RECORD_BYTES {
            true => Err(io::ErrorKind::FileTooLarge.into()),
            false => Ok(count),
        }
    }
}

struct State<'a, 's> {
    tree: Tree<'a>,
    sink: &'a mut Sink<'s>,
    /// How many bytes have been read since the last piece went to the tree.
    piece_bytes: &'a Cell<usize>,
    /// Why reading was stopped, if that was not for the syntax. serde can pass on only its own errors.
    stop: Option<Stop>,
}

impl State<'_, '_> {
    fn passed_on<E: de::Error>(&mut self, outcome: Result<(), Stop>) -> Result<(), E> {
        self.piece_bytes.set(0);
        outcome.map_err(|stop| {
            self.stop = Some(stop);
            E::custom("")
        })
    }
}

/// Reads the value of one member.
struct Piece<'p, 'a, 's> {
    state: &'p mut State<'a, 's>,
    member: Member<'p>,
}

impl Piece<'_, '_, '_> {
    fn add<E: de::Error>(self, value: impl Into<Value>) -> Result<(), E> {
        let outcome = self
            .state
            .tree
            .add(self.member, value.into(), self.state.sink);
        self.state.passed_on(outcome)
    }
}

impl<'de> DeserializeSeed<'de> for Piece<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Piece<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("JSON")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let state = self.state;
        state.tree.open(self.member);
        while let Some(name) = members.next_key::<String>()? {
            let (name, is_listed) = (name.as_str(), false);
            let member = Member { name, is_listed };
            members.next_value_seed(Piece { state, member })?;
        }
        let outcome = state.tree.close(state.sink);
        state.passed_on(outcome)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        // A list inside a list, such as a ring of coordinates, holds no records and is one value.
        if self.member.is_listed {
            let list = std::iter::from_fn(|| elements.next_element::<Value>().transpose());
            return self.add(list.collect::<Result<Vec<_>, _>>()?);
        }
        let (state, name, is_listed) = (self.state, self.member.name, true);
        let member = Member { name, is_listed };
        let mut is_empty = true;
        while elements
            .next_element_seed(Piece { state, member })?
            .is_some()
        {
            is_empty = false;
        }
        // An empty list must stay a member, since under a name about access it is a blank among markings.
        let member = self.member;
        match is_empty {
            true => Piece { state, member }.add(Vec::<Value>::new()),
            false => Ok(()),
        }
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.add(text)
    }

    fn visit_bool<E: de::Error>(self, flag: bool) -> Result<(), E> {
        self.add(flag)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.add(number)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.add(number)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.add(number)
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        self.add(Value::Null)
    }
}

//! Reads JSON and JSON Lines, also in the single quotes that Python and some archival systems write.
//!
//! `quotes` makes such text proper JSON. `splitter` cuts the file into top-level values, so that a large array is never
//! in memory whole, and a broken record is lost alone. A top-level object that is too large to parse at once, such as
//! an API's reply or a GeoJSON collection, goes through `stream`. The module `nested` then finds the records in the
//! values.

mod quotes;
mod splitter;
mod stream;
mod whole_value;

use std::io::{BufRead, BufReader, Read};

use super::nested::Records;
use super::tables::object_text::MIN_BYTES_PER_VALUE;
use super::{Item, MAX_RECORD_BYTES, Sink, Stop};
use crate::message::Message;
use crate::say;
use quotes::{DoubleQuoted, has_single_quotes};
use splitter::Splitter;
use whole_value::WholeValue;

/// A top-level object with more bytes than this is streamed.
const MAX_PARSED_AT_ONCE: usize = 256 << 10;

pub(super) fn read(input: &mut impl BufRead, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let head = String::from_utf8_lossy(input.fill_buf()?).into_owned();
    let splitter = Splitter::for_file(&head);
    match has_single_quotes(&head) {
        true => read_values(
            &mut BufReader::new(DoubleQuoted::new(input)),
            splitter,
            sink,
        ),
        false => read_values(input, splitter, sink),
    }
}

fn read_values(
    input: &mut impl BufRead,
    mut splitter: Splitter,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let limit = match splitter.is_list {
        true => MAX_RECORD_BYTES,
        false => MAX_PARSED_AT_ONCE,
    };
    let mut records = Records::default();
    while let Some(text) = splitter.next_value(input, limit)? {
        let commas = memchr::memchr_iter(b',', &text).count();
        if !splitter.is_list && text.len() > limit {
            stream::read(text.as_slice().chain(&mut *input), &mut records, sink)?;
        } else if text.len().max(commas * MIN_BYTES_PER_VALUE) > MAX_RECORD_BYTES {
            records.objects.push_item(Item::too_large(), sink)?;
        } else {
            match serde_json::from_slice(&text) {
                Ok(WholeValue(value)) => records.add(value, splitter.is_list, sink)?,
                Err(error) => records
                    .objects
                    .push_item(Item::broken(syntax_error(error)), sink)?,
            }
        }
    }
    records.objects.finish(sink)
}

fn syntax_error(error: serde_json::Error) -> Message {
    let cause = Message::from(error);
    say!(
        "不是有效的 JSON（行列从本条记录算起）：{cause}",
        "it is no JSON: {cause}, counting from the start of the record",
        cause
    )
}

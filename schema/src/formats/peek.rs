//! Looking at the start of a stream without consuming it.

use std::io::{self, Cursor, Read};

const HEAD_BYTES: u64 = 128 << 10;

/// The first bytes of a stream, and the stream from its start again.
pub(super) fn peek<'a>(mut input: Box<dyn Read + 'a>) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut head = Vec::new();
    input.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

//! Looks at the start of a stream without losing it, to detect a format or an encoding. Standard input and gzip streams
//! cannot be rewound, so the bytes are kept and put back in front.

use std::io::{self, Cursor, Read};

const HEAD_BYTES: u64 = 128 << 10;

/// Returns the first [`HEAD_BYTES`] of a stream, and a reader that gives the whole stream from its start.
pub(super) fn peek<'a>(mut input: Box<dyn Read + 'a>) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut head = Vec::new();
    input.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

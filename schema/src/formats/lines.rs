//! Splits decoded text into lines, for the formats that are read a line at a time.
//!
//! Unlike `BufRead::lines`, this accepts a lone CR as a line end, and it does not keep more than [`MAX_RECORD_BYTES`]
//! bytes of a line in memory.

use std::io::{self, BufRead};

use super::MAX_RECORD_BYTES;

#[derive(Clone, Debug, Default)]
pub(super) struct Line {
    /// The line without its line end. It is empty if the line is too long.
    pub text: String,
    pub is_too_long: bool,
    /// False for a last line that has no line end, as when a file is cut off.
    pub is_ended: bool,
}

/// Reads the next line, whether it ends in LF, CRLF or CR. Returns `None` at the end of the input.
pub(super) fn next_line(input: &mut impl BufRead) -> io::Result<Option<Line>> {
    let mut bytes = Vec::new();
    let mut line = Line::default();
    while !line.is_ended {
        let buffer = input.fill_buf()?;
        if buffer.is_empty() {
            break;
        }
        let length = memchr::memchr2(b'\n', b'\r', buffer).unwrap_or(buffer.len());
        line.is_too_long |= bytes.len() + length > MAX_RECORD_BYTES;
        if !line.is_too_long {
            bytes.extend_from_slice(&buffer[..length]);
        }
        let end = buffer.get(length).copied();
        line.is_ended = end.is_some();
        input.consume(length + usize::from(line.is_ended));
        if end == Some(b'\r') && input.fill_buf()?.first() == Some(&b'\n') {
            input.consume(1);
        }
    }
    if bytes.is_empty() && !line.is_ended && !line.is_too_long {
        return Ok(None);
    }
    if !line.is_too_long {
        // Where files were concatenated, a byte-order mark may start any line. DOS ends a file with the byte 0x1A.
        line.text = String::from_utf8_lossy(&bytes)
            .trim_start_matches('\u{feff}')
            .trim_end_matches(['\x1a', '\0'])
            .into();
    }
    Ok(Some(line))
}

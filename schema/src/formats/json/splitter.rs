//! Cuts a JSON file into the text of its records without parsing them.
//!
//! Each piece is then parsed by itself, so a record with bad syntax is rejected alone and the rest are still read. In
//! JSON Lines a piece is a line. Otherwise it is an element of the top-level array, or a top-level object, whose end is
//! found by counting the brackets outside strings.

use std::io::{self, BufRead};

pub(super) struct Splitter {
    /// Whether the file is an array or JSON Lines. If not, its first object may wrap all the records.
    pub is_list: bool,
    is_lines: bool,
    /// Whether the `[` that opens the top-level array has still to be skipped.
    is_before_array: bool,
}

impl Splitter {
    /// Tells from the start of a file how its values are laid out.
    pub fn for_file(head: &str) -> Self {
        let head = head.trim_start();
        let is_array = head.starts_with('[');
        // A file is JSON Lines if its second line starts an object, and its first line leaves no bracket open at the
        // end.
        let mut lines = head.lines().filter(|line| !line.trim().is_empty());
        let first_ends_open = lines
            .next()
            .is_some_and(|line| line.trim_end().ends_with(['[', '{']));
        let second_starts_object = lines.next().is_some_and(|line| line.starts_with('{'));
        let is_lines = !is_array && !first_ends_open && second_starts_object;
        Splitter {
            is_list: is_array || is_lines,
            is_lines,
            is_before_array: is_array,
        }
    }

    /// Returns the next value's text, or `None` at the end of the file. A value that is too long is consumed whole, but
    /// only `limit + 1` bytes of it are kept, which is enough for the caller to see that it is over the limit.
    /// Outside a list, reading stops at that point instead, so that the caller can stream the rest.
    pub fn next_value(
        &mut self,
        input: &mut impl BufRead,
        limit: usize,
    ) -> io::Result<Option<Vec<u8>>> {
        let mut text = Vec::new();
        let mut depth = 0usize;
        let mut is_in_string = false;
        let mut is_escaped = false;
        loop {
            let buffer = input.fill_buf()?;
            let mut used = 0;
            let mut is_whole = buffer.is_empty();
            for &byte in buffer {
                used += 1;
                match byte {
                    b'[' if text.is_empty() && self.is_before_array => {
                        self.is_before_array = false;
                        continue;
                    }
                    // Skip what stands between values. DOS ends a file with 0x1A, and 0xEF, 0xBB and 0xBF are the
                    // byte-order mark of a file that was appended to another.
                    b' ' | b'\t' | b'\r' | b'\n' | b',' | b']' | 0x1a | 0xef | 0xbb | 0xbf
                        if text.is_empty() =>
                    {
                        continue;
                    }
                    b'\n' if self.is_lines => is_whole = true,
                    _ if self.is_lines => {}
                    _ if is_escaped => is_escaped = false,
                    b'\\' => is_escaped = true,
                    b'"' => is_in_string = !is_in_string,
                    _ if is_in_string => {}
                    b'{' | b'[' => depth += 1,
                    // An object or array ends at its closing bracket. A bare value, such as `1`, ends at the next comma
                    // or bracket.
                    b'}' | b']' | b',' if depth == 0 || (depth == 1 && byte != b',') => {
                        is_whole = true
                    }
                    b'}' | b']' => depth -= 1,
                    _ => {}
                }
                if text.len() <= limit {
                    text.push(byte);
                }
                if !self.is_list && text.len() > limit {
                    input.consume(used);
                    return Ok(Some(text));
                }
                if is_whole {
                    break;
                }
            }
            input.consume(used);
            if is_whole {
                if let Some(value) = text.trim_ascii_end().strip_suffix(b",") {
                    text.truncate(value.len());
                }
                return Ok(Some(text).filter(|text| !text.is_empty()));
            }
        }
    }
}

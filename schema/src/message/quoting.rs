//! Formats the values that a message quotes: long texts are shortened, and large numbers are grouped.

/// Cuts a value short enough to quote on one line of a terminal. Line breaks and other control characters become
/// spaces.
pub fn excerpt(value: &str) -> String {
    const MAX_CHARACTERS: usize = 60;
    let mut short: String = value
        .chars()
        .take(MAX_CHARACTERS)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if value.chars().nth(MAX_CHARACTERS).is_some() {
        short.push('…');
    }
    short
}

/// Writes a number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups = digits.as_bytes().rchunks(3).rev();
    Vec::from_iter(groups.map(String::from_utf8_lossy)).join(",")
}

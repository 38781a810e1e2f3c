//! Guesses the character set of each record or line from its bytes.
//!
//! Each piece is first judged by itself, from how its bytes look as UTF-8 ([`Utf8Counts`]) and as a two-byte encoding
//! ([`PairCounts`]). A short piece can be valid in several sets: 专业 ("profession") in GB 2312 is also valid UTF-8.
//! Such a piece takes the set of the pieces around it. "Legacy" here means any set other than UTF-8.
//!
//! GB 2312 is the basic set of simplified Chinese, in which both bytes of a character are 0xA1 or more. GBK and GB
//! 18030 extend it. Big5 is the set of traditional Chinese, and HKSCS is its extension for Hong Kong.

use super::{BIG5, Charset, GB18030, UTF8, WESTERN};

/// A record or a line: the unit that is assumed to be in one character set.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Piece<'a> {
    pub bytes: &'a [u8],
    /// Whether the piece seems to be MARC 21, the only format that uses MARC-8.
    pub may_be_marc8: bool,
}

/// What a piece's own bytes say about its character set.
#[derive(Clone, Copy, PartialEq)]
enum Guess {
    Ascii,
    Sure(Charset),
    /// The piece is valid both as UTF-8 and as GB 2312, and this set is the likelier of the two.
    Either(Charset),
    /// The piece is not valid UTF-8, and is too short to say which legacy set it is in.
    Legacy,
}

/// Returns the character set of each piece, or `None` for a piece of plain ASCII.
///
/// `last_sure` is the set of the last piece that left no doubt. Keep it between calls for the chunks of one file.
pub(in crate::formats) fn charsets(
    pieces: &[Piece<'_>],
    last_sure: &mut Option<Charset>,
) -> Vec<Option<Charset>> {
    let guesses: Vec<Guess> = pieces.iter().map(guess).collect();
    // Legacy pieces that are too short by themselves may be enough when they are counted together.
    let mut pooled = PairCounts::default();
    for (piece, guess) in pieces.iter().zip(&guesses) {
        if *guess == Guess::Legacy {
            pooled = pooled.with(piece.bytes);
        }
    }
    // A piece follows the last sure piece before it. Where there is none yet, it follows the first one after it.
    let sure_sets = guesses.iter().filter_map(|guess| match guess {
        Guess::Sure(charset) => Some(*charset),
        _ => None,
    });
    *last_sure = last_sure.or_else(|| sure_sets.clone().next());
    let mut last_legacy = sure_sets.chain(*last_sure).find(|&charset| charset != UTF8);
    let decide = |(piece, guess): (&Piece<'_>, &Guess)| match *guess {
        Guess::Ascii => None,
        Guess::Sure(charset) => {
            *last_sure = Some(charset);
            if charset != UTF8 {
                last_legacy = Some(charset);
            }
            Some(charset)
        }
        // Only UTF-8 and GB are possible. A sure neighbour decides. Without one, the short legacy pieces may show that
        // the file is in GB, and otherwise the piece's own likelier set is taken.
        Guess::Either(likelier) => Some(match *last_sure {
            None if pooled.count > 0 && pooled.charset(piece.may_be_marc8) == GB18030 => GB18030,
            None => likelier,
            Some(neighbours) if neighbours == GB18030 => GB18030,
            Some(_) => UTF8,
        }),
        Guess::Legacy => Some(
            // A stray byte in a file of UTF-8 is damage, not a sign of another encoding.
            if *last_sure == Some(UTF8) && Utf8Counts::of(piece.bytes).is_mostly_valid(1) {
                UTF8
            } else if piece.may_be_marc8 && PairCounts::default().with(piece.bytes).is_western() {
                Charset::Marc8
            } else {
                last_legacy.unwrap_or_else(|| pooled.charset(piece.may_be_marc8))
            },
        ),
    };
    pieces.iter().zip(&guesses).map(decide).collect()
}

/// Judges a piece by its own bytes.
fn guess(piece: &Piece<'_>) -> Guess {
    const MIN_PAIRS_TO_BE_SURE: usize = 12;
    let bytes = piece.bytes;
    // MARC-8 switches to another script with the escape byte, and can write Chinese in ASCII bytes alone.
    let has_marc8_escape = || piece.may_be_marc8 && memchr::memchr(0x1b, bytes).is_some();
    if bytes.is_ascii() {
        return if has_marc8_escape() {
            Guess::Sure(Charset::Marc8)
        } else {
            Guess::Ascii
        };
    }
    if encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len() {
        return guess_for_valid_utf8(bytes);
    }
    let pairs = PairCounts::default().with(bytes);
    // Parts of a GB text can be valid UTF-8 by chance. So damaged UTF-8 is assumed only if fewer than eight pairs in
    // ten are Han characters of GB 2312, and at least six characters point to UTF-8.
    let is_mostly_gb2312 = pairs.gb2312_hanzi * 10 >= pairs.count * 8;
    if !is_mostly_gb2312 && Utf8Counts::of(bytes).is_mostly_valid(6) {
        // This is damaged UTF-8, such as a field that was cut in the middle of a character.
        Guess::Sure(UTF8)
    } else if has_marc8_escape() {
        Guess::Sure(Charset::Marc8)
    } else if pairs.count >= MIN_PAIRS_TO_BE_SURE {
        Guess::Sure(pairs.charset(piece.may_be_marc8))
    } else {
        Guess::Legacy
    }
}

/// Valid UTF-8 is taken for UTF-8, unless it is short and every pair of its bytes is also a Han character of GB 2312.
fn guess_for_valid_utf8(bytes: &[u8]) -> Guess {
    /// Text in another set is not expected to be valid UTF-8 for more bytes above ASCII than this.
    const MAX_UTF8_BYTES_BY_CHANCE: usize = 24;
    let mut non_ascii = bytes.iter().filter(|byte| !byte.is_ascii());
    if non_ascii.nth(MAX_UTF8_BYTES_BY_CHANCE).is_some() {
        return Guess::Sure(UTF8);
    }
    let pairs = PairCounts::default().with(bytes);
    if pairs.gb2312_hanzi != pairs.count {
        Guess::Sure(UTF8)
    } else if pairs.in_words > 0 || Utf8Counts::of(bytes).long > 0 || is_latin(bytes) {
        Guess::Either(UTF8)
    } else {
        Guess::Either(GB18030)
    }
}

/// What is found when the bytes are read as UTF-8.
#[derive(Default)]
struct Utf8Counts {
    /// Characters of three or four bytes, which other encodings seldom form by chance.
    long: usize,
    /// Accented Latin letters that directly follow an ASCII letter, like the é of Café.
    in_words: usize,
    invalid_runs: usize,
}

impl Utf8Counts {
    fn of(bytes: &[u8]) -> Self {
        let mut found = Utf8Counts::default();
        for chunk in bytes.utf8_chunks() {
            // In UTF-8, a byte from 0xE0 up starts a character of three or four bytes, and 0xC3 starts one from À to ÿ.
            let valid = chunk.valid().as_bytes();
            found.long += valid.iter().filter(|&&byte| byte >= 0xe0).count();
            found.in_words += (0..valid.len())
                .filter(|&at| valid[at] == 0xc3 && follows_letter(valid, at))
                .count();
            found.invalid_runs += usize::from(!chunk.invalid().is_empty());
        }
        found
    }

    /// Whether there are at least `minimum` characters that point to UTF-8, and at least two for each invalid run.
    fn is_mostly_valid(&self, minimum: usize) -> bool {
        self.long + self.in_words >= minimum.max(self.invalid_runs * 2)
    }
}

/// Whether valid UTF-8 has only Latin letters and signs such as ° and ʹ, with never three of them in a row. Read as GB
/// 2312, such text would have a few stray Han characters among its ASCII.
fn is_latin(bytes: &[u8]) -> bool {
    // Each such character has two bytes, so three in a row are six. The first bytes up to 0xC3 give Latin-1, 0xCA gives
    // modifier letters such as ʹ, and 0xCC gives combining accents.
    let has_no_run = !bytes
        .windows(6)
        .any(|window| window.iter().all(|byte| !byte.is_ascii()));
    has_no_run
        && bytes
            .iter()
            .all(|byte| matches!(byte, 0..=0xc3 | 0xca | 0xcc))
}

/// Whether the byte at `at` directly follows an ASCII letter. A subfield code, like the `a` of `$a`, does not count. It
/// is known by the subfield mark 0x1F before it.
fn follows_letter(bytes: &[u8], at: usize) -> bool {
    matches!(bytes[..at], [.., before, letter] if letter.is_ascii_alphabetic() && before != 0x1f)
}

/// What is found when the bytes are read as GB 18030 and Big5 are: each byte above ASCII leads a pair, whose second
/// byte is called its trail. A *row* is all the characters that have one lead.
#[derive(Clone, Copy, Default)]
struct PairCounts {
    /// All pairs. A four-byte character of GB 18030 counts as one.
    count: usize,
    /// Pairs in the range of GB 2312's Han characters.
    gb2312_hanzi: usize,
    /// Pairs whose trail is ASCII. That is true of no character of GB 2312, of two in five of Big5, and of nearly every
    /// accented letter in Latin text.
    ascii_ends: usize,
    /// Pairs in the rows where Big5 has its commonest characters and GB has rare ones or none.
    common_big5: usize,
    /// Pairs whose lead or trail Big5 does not allow.
    invalid_in_big5: usize,
    /// Pairs in the rows that HKSCS adds to Big5. GBK has many of its traditional characters there.
    hong_kong: usize,
    /// Pairs that directly follow an ASCII letter, or that are valid in neither encoding.
    in_words: usize,
    /// Pairs that directly follow another pair, as the characters of Chinese text do.
    in_runs: usize,
    /// Letters and accents in GB 18030's four-byte form, which no other encoding produces by chance.
    four_byte_letters: usize,
}

impl PairCounts {
    /// Adds the pairs in `bytes` to the counts.
    fn with(mut self, bytes: &[u8]) -> Self {
        // Counting stops after this many characters of GB 2312, if nothing so far points to another encoding.
        const ENOUGH_GB2312_PAIRS: usize = 16;
        let mut at = 0;
        let mut last_end = usize::MAX;
        while let Some(&lead) = bytes.get(at) {
            if self.gb2312_hanzi >= ENOUGH_GB2312_PAIRS
                && self.ascii_ends + self.common_big5 + self.invalid_in_big5 + self.hong_kong == 0
            {
                break;
            }
            if lead.is_ascii() {
                at += 1;
                continue;
            }
            let trail = bytes.get(at + 1).copied().unwrap_or(0);
            let is_four_bytes =
                matches!(bytes[at..], [_, b'0'..=b'9', 0x81..=0xfe, b'0'..=b'9', ..]);
            self.count += 1;
            self.four_byte_letters += usize::from(is_four_bytes && lead == 0x81);
            self.gb2312_hanzi += usize::from((0xb0..=0xf7).contains(&lead) && trail >= 0xa1);
            self.ascii_ends += usize::from(trail < 0x80 && !is_four_bytes);
            self.common_big5 +=
                usize::from((0xa4..=0xaf).contains(&lead) && (lead >= 0xaa || trail < 0xa1));
            self.invalid_in_big5 += usize::from(lead < 0x87 || (0x80..=0xa0).contains(&trail));
            self.hong_kong += usize::from((0x87..0xa1).contains(&lead));
            self.in_runs += usize::from(at == last_end);
            self.in_words += usize::from(
                (at != last_end && follows_letter(bytes, at)) || (trail < 0x40 && !is_four_bytes),
            );
            at += if is_four_bytes { 4 } else { 2 };
            last_end = at;
        }
        self
    }

    /// Whether this is Latin text in a one-byte encoding. Its bytes above ASCII are accents, which stand singly or
    /// inside words, whereas Chinese characters stand in runs.
    ///
    /// Scattered means that at most a third of the pairs follow another, and at least two thirds end in ASCII. Inside
    /// words means that at least half stand in a word, and fewer than half are Han characters of GB 2312.
    fn is_western(&self) -> bool {
        let is_scattered = self.in_runs * 3 <= self.count && self.ascii_ends * 3 >= self.count * 2;
        let is_in_words = self.in_words * 2 >= self.count && self.gb2312_hanzi * 2 < self.count;
        self.four_byte_letters == 0 && (is_scattered || is_in_words)
    }

    /// The likeliest legacy character set for these counts.
    fn charset(&self, may_be_marc8: bool) -> Charset {
        // Nearly all Big5 is valid GB 18030 too, so GB 18030 is the default and Big5 needs evidence. At most one pair
        // in 50 may be invalid in Big5. More than one in 12 must be among its commonest characters, and these must be
        // at least twice as many as the Hong Kong ones, which would rather point to traditional text in GBK.
        let is_valid_big5 = self.invalid_in_big5 * 50 <= self.count;
        let is_typical_big5 = self.hong_kong * 2 <= self.common_big5
            && self.common_big5 * 12 > self.count
            && self.ascii_ends > 0;
        if self.is_western() && may_be_marc8 {
            Charset::Marc8
        } else if self.is_western() && self.in_words > 0 {
            WESTERN
        } else if is_valid_big5 && is_typical_big5 {
            BIG5
        } else {
            GB18030
        }
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::Encoding;

    use super::*;

    /// Encodes each text in its encoding, and decodes it again in the set that is guessed.
    fn decoded(pieces: &[(&str, &'static Encoding)]) -> Vec<String> {
        let bytes: Vec<_> = pieces
            .iter()
            .map(|(text, encoding)| encoding.encode(text).0)
            .collect();
        let pieces: Vec<_> = bytes
            .iter()
            .map(|bytes| Piece {
                bytes,
                may_be_marc8: false,
            })
            .collect();
        let found = charsets(&pieces, &mut None).into_iter().zip(&bytes);
        found
            .map(|(charset, bytes)| charset.unwrap_or(UTF8).decode(bytes).into_owned())
            .collect()
    }

    #[test]
    fn pieces_in_mixed_encodings_are_each_decoded_correctly() {
        let utf8 = encoding_rs::UTF_8;
        let gb = encoding_rs::GB18030;
        let big5 = encoding_rs::BIG5;
        let western = encoding_rs::WINDOWS_1252;
        let long = "关于划分个体工业户和农业户标准的报告";
        for pieces in [
            // 专业 in GB is valid UTF-8 too. It is tried beside a sure piece, alone, and beside another short piece.
            vec![("专业", gb), (long, gb)],
            vec![("专业", gb)],
            vec![("专业", gb), ("地图", gb)],
            // UTF-8 among GB, and characters that GB 2312 lacks.
            vec![(long, gb), ("喆字", utf8), ("朱镕基𠮷", gb)],
            vec![(long, utf8), ("Café", utf8), ("地质", gb)],
            vec![("Café", utf8)],
            // GB 18030 writes these combining accents in its four-byte form.
            vec![("La communaute\u{301} franc\u{327}aise", gb)],
            vec![("W 71°27ʹ", utf8)],
            vec![
                ("題名,作者", big5),
                ("臺灣地質概論,何春蓀", big5),
                ("中國", big5),
            ],
            vec![
                ("題名,作者", gb),
                ("臺灣地質概論與中國歷史檔案彙編,何春蓀", gb),
            ],
            vec![
                ("日本の地質と鉱物についてのノート", gb),
                ("Геология СССР и Китая", gb),
            ],
            vec![
                ("Carte géologique du Maroc à Fès", western),
                ("Müller", western),
            ],
        ] {
            assert_eq!(
                decoded(&pieces),
                pieces.iter().map(|(text, _)| *text).collect::<Vec<_>>()
            );
        }
    }

    #[test]
    fn a_cut_character_does_not_turn_utf8_into_another_encoding() {
        let bytes = ["关于划分个体工业户的报告".as_bytes(), b"\xe5\x91"].concat();
        assert_eq!(
            charsets(
                &[Piece {
                    bytes: &bytes,
                    may_be_marc8: false
                }],
                &mut None
            ),
            [Some(UTF8)]
        );
    }
}

//! Weighing the evidence for each character set. A short piece can be valid in several, so its neighbours count too.

use super::{BIG5, Charset, GB18030, UTF8, WESTERN};

/// A record or a line.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Piece<'a> {
    pub bytes: &'a [u8],
    pub may_be_marc8: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Ascii,
    Sure(Charset),
    /// Valid both as UTF-8 and as GB 2312; this reading is the likelier.
    Either(Charset),
    /// Not UTF-8, and too short to say more.
    Legacy,
}

/// The character set of each piece; none for plain ASCII. `last_sure` carries the evidence from one call to the next.
pub(in crate::formats) fn charsets(
    pieces: &[Piece<'_>],
    last_sure: &mut Option<Charset>,
) -> Vec<Option<Charset>> {
    let verdicts: Vec<Verdict> = pieces.iter().map(verdict).collect();
    let sure = |verdict: &Verdict| {
        if let Verdict::Sure(charset) = verdict {
            Some(*charset)
        } else {
            None
        }
    };
    let short = pieces
        .iter()
        .zip(&verdicts)
        .filter(|(_, verdict)| **verdict == Verdict::Legacy);
    let pooled = short.fold(Pairs::default(), |pairs, (piece, _)| {
        pairs.with(piece.bytes)
    });
    let has_legacy = pooled.count > 0;
    *last_sure = last_sure.or_else(|| verdicts.iter().find_map(sure));
    let mut last_legacy = verdicts
        .iter()
        .filter_map(sure)
        .chain(*last_sure)
        .find(|&charset| charset != UTF8);
    let decide = |(piece, verdict): (&Piece<'_>, Verdict)| match verdict {
        Verdict::Ascii => None,
        Verdict::Sure(charset) => {
            *last_sure = Some(charset);
            last_legacy = Some(charset)
                .filter(|&charset| charset != UTF8)
                .or(last_legacy);
            Some(charset)
        }
        Verdict::Either(likelier) => match *last_sure {
            None if has_legacy && pooled.charset(piece.may_be_marc8) == GB18030 => Some(GB18030),
            None => Some(likelier),
            Some(neighbours) => Some(if neighbours == GB18030 { GB18030 } else { UTF8 }),
        },
        Verdict::Legacy => {
            let own = Pairs::default().with(piece.bytes);
            // One stray byte in a file of UTF-8 is damage, not another encoding.
            let is_damaged = *last_sure == Some(UTF8) && Utf8::of(piece.bytes).is_mostly_valid(1);
            let neighbours = last_legacy.unwrap_or_else(|| pooled.charset(piece.may_be_marc8));
            let is_marc8 = piece.may_be_marc8 && own.is_western();
            Some(if is_damaged {
                UTF8
            } else if is_marc8 {
                Charset::Marc8
            } else {
                neighbours
            })
        }
    };
    pieces
        .iter()
        .zip(verdicts.iter().copied())
        .map(decide)
        .collect()
}

fn verdict(piece: &Piece<'_>) -> Verdict {
    let bytes = piece.bytes;
    if bytes.is_ascii() {
        let has_escape = piece.may_be_marc8 && memchr::memchr(0x1b, bytes).is_some();
        return if has_escape {
            Verdict::Sure(Charset::Marc8)
        } else {
            Verdict::Ascii
        };
    }
    if encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len() {
        const BEYOND_CHANCE: usize = 24;
        if bytes
            .iter()
            .filter(|byte| !byte.is_ascii())
            .nth(BEYOND_CHANCE)
            .is_some()
        {
            return Verdict::Sure(UTF8);
        }
        let pairs = Pairs::default().with(bytes);
        return match pairs.gb2312_hanzi == pairs.count {
            false => Verdict::Sure(UTF8),
            true if pairs.in_words > 0 || Utf8::of(bytes).long > 0 || is_latin(bytes) => {
                Verdict::Either(UTF8)
            }
            true => Verdict::Either(GB18030),
        };
    }
    const ENOUGH_PAIRS: usize = 12;
    let pairs = Pairs::default().with(bytes);
    if pairs.gb2312_hanzi * 10 < pairs.count * 8 && Utf8::of(bytes).is_mostly_valid(6) {
        Verdict::Sure(UTF8)
    } else if piece.may_be_marc8 && memchr::memchr(0x1b, bytes).is_some() {
        Verdict::Sure(Charset::Marc8)
    } else if pairs.count >= ENOUGH_PAIRS {
        Verdict::Sure(pairs.charset(piece.may_be_marc8))
    } else {
        Verdict::Legacy
    }
}

/// The bytes read as UTF-8.
#[derive(Default)]
struct Utf8 {
    /// Characters of three or four bytes, which other encodings seldom form by chance.
    long: usize,
    in_words: usize,
    faults: usize,
}

impl Utf8 {
    fn of(bytes: &[u8]) -> Self {
        let mut found = Utf8::default();
        for chunk in bytes.utf8_chunks() {
            let valid = chunk.valid().as_bytes();
            found.long += valid.iter().filter(|&&byte| byte >= 0xe0).count();
            found.in_words += (0..valid.len())
                .filter(|&at| valid[at] == 0xc3 && follows_letter(valid, at))
                .count();
            found.faults += usize::from(!chunk.invalid().is_empty());
        }
        found
    }

    fn is_mostly_valid(&self, least: usize) -> bool {
        self.long + self.in_words >= least.max(self.faults * 2)
    }
}

/// Whether UTF-8 has only Latin letters and signs such as ° and ʹ, which would be a few odd characters in GB 2312.
fn is_latin(bytes: &[u8]) -> bool {
    let has_no_run = !bytes
        .windows(6)
        .any(|window| window.iter().all(|byte| !byte.is_ascii()));
    has_no_run
        && bytes
            .iter()
            .all(|byte| matches!(byte, 0..=0xc3 | 0xca | 0xcc))
}

fn follows_letter(bytes: &[u8], at: usize) -> bool {
    matches!(bytes[..at], [.., before, letter] if letter.is_ascii_alphabetic() && before != 0x1f)
}

/// The bytes read two at a time, as GB 18030 and Big5 are.
#[derive(Clone, Copy, Default)]
struct Pairs {
    count: usize,
    gb2312_hanzi: usize,
    /// Pairs that end in ASCII: none of GB 2312, two in five of Big5, and nearly all of accented Latin text.
    low_ends: usize,
    /// Pairs in the rows where Big5 has its commonest characters and GB has rare ones or none.
    common_big5: usize,
    beyond_big5: usize,
    /// Pairs in the rows that HKSCS adds to Big5. GBK has many of its traditional characters there.
    hong_kong: usize,
    /// Pairs that directly follow an ASCII letter, or that are valid in neither encoding.
    in_words: usize,
    /// Pairs that directly follow another.
    in_runs: usize,
    /// GB 18030's four bytes for a letter or an accent, which no other encoding has by chance.
    long_letters: usize,
}

impl Pairs {
    fn with(mut self, bytes: &[u8]) -> Self {
        // Text that has been all GB 2312 for this long is no other encoding.
        const CONVINCING: usize = 16;
        let mut at = 0;
        let mut last_end = usize::MAX;
        while let Some(&lead) = bytes.get(at).filter(|_| {
            self.gb2312_hanzi < CONVINCING
                || self.low_ends + self.common_big5 + self.beyond_big5 + self.hong_kong > 0
        }) {
            if lead.is_ascii() {
                at += 1;
                continue;
            }
            let trail = bytes.get(at + 1).copied().unwrap_or(0);
            let is_four_bytes =
                matches!(bytes[at..], [_, b'0'..=b'9', 0x81..=0xfe, b'0'..=b'9', ..]);
            self.count += 1;
            self.long_letters += usize::from(is_four_bytes && lead == 0x81);
            self.gb2312_hanzi += usize::from((0xb0..=0xf7).contains(&lead) && trail >= 0xa1);
            self.low_ends += usize::from(trail < 0x80 && !is_four_bytes);
            self.common_big5 +=
                usize::from((0xa4..=0xaf).contains(&lead) && (lead >= 0xaa || trail < 0xa1));
            self.beyond_big5 += usize::from(lead < 0x87 || (0x80..=0xa0).contains(&trail));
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

    fn is_western(&self) -> bool {
        let is_scattered = self.in_runs * 3 <= self.count && self.low_ends * 3 >= self.count * 2;
        let is_in_words = self.in_words * 2 >= self.count && self.gb2312_hanzi * 2 < self.count;
        self.long_letters == 0 && (is_scattered || is_in_words)
    }

    fn charset(&self, may_be_marc8: bool) -> Charset {
        if self.is_western() && (may_be_marc8 || self.in_words > 0) {
            if may_be_marc8 {
                Charset::Marc8
            } else {
                WESTERN
            }
        } else if self.beyond_big5 * 50 <= self.count
            && self.hong_kong * 2 <= self.common_big5
            && self.common_big5 * 12 > self.count
            && self.low_ends > 0
        {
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
    fn each_mixture_reads_back() {
        let utf8 = encoding_rs::UTF_8;
        let gb = encoding_rs::GB18030;
        let big5 = encoding_rs::BIG5;
        let western = encoding_rs::WINDOWS_1252;
        let long = "关于划分个体工业户和农业户标准的报告";
        for pieces in [
            vec![("专业", gb), (long, gb)],
            vec![("专业", gb)],
            vec![("专业", gb), ("地图", gb)],
            vec![(long, gb), ("喆字", utf8), ("朱镕基𠮷", gb)],
            vec![(long, utf8), ("Café", utf8), ("地质", gb)],
            vec![("Café", utf8)],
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

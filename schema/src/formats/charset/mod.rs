//! Character sets, and how they are detected. Detection goes by the bytes alone, because what a file declares is often
//! wrong, and one file may mix several sets.
//!
//! `guess` picks a [`Charset`] for each record or line. `stream` uses those guesses to present a text file as UTF-8.
//! `marc8` decodes MARC-8, and `encoding_rs` decodes the rest.

mod guess;
mod marc8;
mod stream;

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::Encoding;
pub(super) use guess::{Piece, charsets};
pub(super) use marc8::{
    UNDECODED as UNDECODED_MARC8, compose as compose_marc8, mnemonic, with_references_resolved,
};
pub(super) use stream::{Decoded, from_utf16, utf16_of};

use crate::message::Message;
use crate::say;

/// A character set that files are read or written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Marc8,
    /// Any encoding of the WHATWG Encoding Standard, such as UTF-8, GB 18030 or Big5.
    Standard(&'static Encoding),
}

pub(super) const UTF8: Charset = Charset::Standard(&encoding_rs::UTF_8_INIT);
/// GB 18030 includes GBK and GB 2312, so it reads all three.
pub(super) const GB18030: Charset = Charset::Standard(&encoding_rs::GB18030_INIT);
pub(super) const BIG5: Charset = Charset::Standard(&encoding_rs::BIG5_INIT);
/// Windows-1252, the last resort of detection.
pub(super) const WESTERN: Charset = Charset::Standard(&encoding_rs::WINDOWS_1252_INIT);

impl Charset {
    pub const UTF8: Charset = UTF8;
    pub const GB18030: Charset = GB18030;

    /// Decodes the bytes. Those that are not valid in this set become U+FFFD.
    pub(super) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Charset::Marc8 => marc8::decode(bytes).into(),
            Charset::Standard(encoding) => encoding.decode_without_bom_handling(bytes).0,
        }
    }

    /// Encodes the text, or fails if this set lacks one of its characters.
    pub(crate) fn encode(self, text: &str) -> Result<Cow<'_, [u8]>, Message> {
        match self {
            Charset::Standard(encoding) => match encoding.encode(text) {
                (bytes, _, false) => Ok(bytes),
                _ => Err(say!(
                    "含有输出编码无法表示的字符",
                    "it has a character that the output encoding lacks"
                )),
            },
            Charset::Marc8 => Err(say!("不支持输出 MARC-8", "MARC-8 is not written")),
        }
    }

    /// The notice to give the operator if detection chose this set only as its last resort.
    pub(super) fn fallback_notice(self) -> Option<Message> {
        (self == WESTERN).then(|| {
            say!(
                "有些文字不是 UTF-8、GB 18030 或 Big5，已按 Windows-1252 读取；如有乱码，请把文件另存为 UTF-8，或用 --encoding 指定编码",
                "text that is neither UTF-8, GB 18030 nor Big5 was read as Windows-1252; if it looks wrong, name its \
                 encoding with --encoding, or save the file as UTF-8"
            )
        })
    }
}

impl FromStr for Charset {
    type Err = Message;

    fn from_str(name: &str) -> Result<Self, Message> {
        let unknown = || {
            say!(
                "应为 utf-8、gb18030、gbk、gb2312、big5、utf-16、marc-8、windows-1252 等编码",
                "expected utf-8, gb18030, gbk, gb2312, big5, utf-16, marc-8, windows-1252 or the like"
            )
        };
        let plain = name.replace(['-', '_', ' '], "").to_ascii_lowercase();
        match plain.as_str() {
            "marc8" | "ansel" => Ok(Charset::Marc8),
            "gb18030" | "gbk" | "gb2312" | "cp936" => Ok(GB18030),
            "utf8" | "utf8sig" => Ok(UTF8),
            "big5" | "cp950" => Ok(BIG5),
            "utf16" | "utf16le" => Ok(Charset::Standard(encoding_rs::UTF_16LE)),
            _ => Encoding::for_label_no_replacement(name.as_bytes())
                .map(Charset::Standard)
                .ok_or_else(unknown),
        }
    }
}

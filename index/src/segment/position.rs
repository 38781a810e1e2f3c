//! One number for where a token stands, in which kind of field, and whether a word starts or ends with it. With it a
//! single list of postings answers phrases, fields and ranking alike.

use lantai_schema::Label;

/// The kinds of searched field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Zone {
    Title,
    Subject,
    Creator,
    Note,
    Identifier,
}

impl Zone {
    /// What to call a value that would not explain itself when shown alone.
    pub fn label(self) -> Option<Label> {
        match self {
            Zone::Title => Some(Label {
                zh: "其他题名",
                en: "Other title",
            }),
            Zone::Subject => Some(Label {
                zh: "主题",
                en: "Subject",
            }),
            Zone::Creator => Some(Label {
                zh: "责任者",
                en: "Creator",
            }),
            Zone::Identifier => Some(Label {
                zh: "编号",
                en: "Number",
            }),
            Zone::Note => None,
        }
    }

    /// Whether its text can be found by pinyin.
    pub fn is_read_aloud(self) -> bool {
        !matches!(self, Zone::Note | Zone::Identifier)
    }
}

/// From the high bits down: the offset, two bits of zone, a mark, the start of a word and its end.
///
/// The mark means a character that is not read as usual. Notes are not read, so there it means an identifier, and the
/// last two bits are then the start and end of the whole value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position(pub u32);

impl Position {
    pub const END: u32 = 1;
    pub const START: u32 = 2;
    pub const MARK: u32 = 4;
    pub const FLAG_BITS: u32 = 5;
    pub const FLAGS: u32 = (1 << Self::FLAG_BITS) - 1;
    /// Leaves room to add a pattern's length.
    pub const LAST_OFFSET: u32 = u32::MAX >> (Self::FLAG_BITS + 1);

    pub fn new(offset: u32, zone: Zone) -> Self {
        let zone = if zone == Zone::Identifier {
            (Zone::Note as u32) << 3 | Self::MARK
        } else {
            (zone as u32) << 3
        };
        Position(offset << Self::FLAG_BITS | zone)
    }

    #[inline]
    pub fn offset(self) -> u32 {
        self.0 >> Self::FLAG_BITS
    }

    #[inline]
    pub fn has(self, flags: u32) -> bool {
        self.0 & flags == flags
    }

    pub fn zone(self) -> Zone {
        match self.0 >> 3 & 3 {
            0 => Zone::Title,
            1 => Zone::Subject,
            2 => Zone::Creator,
            _ if self.has(Self::MARK) => Zone::Identifier,
            _ => Zone::Note,
        }
    }
}

//! Reads dBase and FoxPro tables (DBF).
//!
//! A file has a header, a descriptor for each field, and then records of a fixed length. Long texts (memos) are in a
//! second file beside it. The names of the fields go to a [`Sheet`] as its first row, and the records follow.
//!
//! Fields are read as the text that they are stored as, so that leading zeros stay and a partial date such as 19820000
//! is kept. The `dbase` crate would refuse such a record.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::sheet::{Separation, Sheet};
use crate::finding::Position;
use crate::formats::charset::{Piece, charsets};
use crate::formats::{Charset, Item, MAX_CELL_BYTES, Sink, Stop};
use crate::say;

/// The length of the file's header, and of each field's descriptor.
const DESCRIPTOR_BYTES: usize = 32;
/// The offset in the header of the header's length, which includes the descriptors.
const HEADER_LENGTH_OFFSET: usize = 8;
const RECORD_LENGTH_OFFSET: usize = 10;
/// The offset in a descriptor of the letter for the field's type. The field's name stands before it.
const TYPE_OFFSET: usize = 11;
/// The byte that follows the last descriptor.
const HEADER_END: u8 = 0x0d;
/// The first byte of a deleted record. Any other record starts with a space.
const DELETED: u8 = b'*';
/// How many rows are decoded together.
const ROWS_AT_ONCE: usize = 200;

/// The little-endian number of two bytes at an offset.
fn u16_at(bytes: &[u8], at: usize) -> usize {
    usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]))
}

fn before_nul(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// Whether a file starts as a DBF does. There is no signature, so this tests for a known version, a possible month and
/// day of the last update, and a first field with a letter for its type.
pub(in crate::formats) fn is_dbf(head: &[u8]) -> bool {
    /// The first byte of the file, for the variants of dBase and FoxPro with and without a memo file.
    const VERSIONS: [u8; 12] = [
        0x03, 0x04, 0x05, 0x30, 0x31, 0x32, 0x43, 0x63, 0x83, 0x8b, 0xcb, 0xf5,
    ];
    // Bytes 1 to 3 are the year, month and day. The shortest header has one descriptor and its end mark.
    head.len() > 2 * DESCRIPTOR_BYTES
        && VERSIONS.contains(&head[0])
        && head[2] <= 12
        && head[3] <= 31
        && u16_at(head, HEADER_LENGTH_OFFSET) > 2 * DESCRIPTOR_BYTES
        && head[DESCRIPTOR_BYTES + TYPE_OFFSET].is_ascii_uppercase()
}

/// Reads a file that [`is_dbf`] has accepted. `path` is used to find the memo file.
pub(in crate::formats) fn read(
    input: impl Read,
    path: Option<&Path>,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut input = BufReader::new(input);
    let mut header = [0; DESCRIPTOR_BYTES];
    input.read_exact(&mut header)?;
    let mut descriptors = vec![0; u16_at(&header, HEADER_LENGTH_OFFSET) - DESCRIPTOR_BYTES];
    input.read_exact(&mut descriptors)?;
    let fields: Vec<&[u8]> = descriptors
        .chunks_exact(DESCRIPTOR_BYTES)
        .take_while(|field| field[0] != HEADER_END)
        .collect();
    let mut memos = Memos::beside(path);
    if memos.is_none() && fields.iter().any(|field| field[TYPE_OFFSET] == b'M') {
        sink.notice(say!(
            "同一文件夹中没有对应的 .fpt 或 .dbt 文件，备注型字段将为空",
            "its memo fields are left empty, because no .fpt or .dbt file stands beside it"
        ))?;
    }
    let mut rows = RowDecoder::default();
    let name = |field: &&[u8]| before_nul(&field[..TYPE_OFFSET]).to_vec();
    rows.push(0, fields.iter().map(name).collect(), sink)?;
    let mut record = vec![0; u16_at(&header, RECORD_LENGTH_OFFSET).max(1)];
    // Bytes 4 to 7 of the header count the records, including deleted ones.
    let count = u32::from_le_bytes([header[4], header[5], header[6], header[7]]).into();
    for number in 1..=count {
        match input.read_exact(&mut record) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                rows.finish(sink)?;
                let cause = say!("文件在此中断", "the file is cut off here");
                return sink.push(Position::Row(number), Item::broken(cause));
            }
            outcome => outcome?,
        }
        if record[0] != DELETED {
            rows.push(number, cells(&record[1..], &fields, &mut memos), sink)?;
        }
    }
    rows.finish(sink)?;
    // A further live record means that the count is too low. Its rows must not be lost in silence.
    if input.read_exact(&mut record).is_ok() && record[0] == b' ' {
        let cause = say!(
            "文件头只记有 {count} 行，其后还有数据；请用原程序修复该文件",
            "more rows follow the {count} that the header counts; repair the file in its own program"
        );
        sink.push(Position::Row(count + 1), Item::broken(cause))?;
    }
    Ok(())
}

/// The text of each field of a record, not yet decoded. `fields` are the descriptors.
///
/// The types are `C` character, `V` varchar, `N` and `F` numbers in digits, `D` date in digits, `L` logical, `M` memo,
/// and the binary `I` integer, `B` double and `T` date and time. A field of any other type is left blank.
fn cells(mut record: &[u8], fields: &[&[u8]], memos: &mut Option<Memos>) -> Vec<Vec<u8>> {
    let cell = |field: &&[u8]| {
        let kind = field[TYPE_OFFSET];
        // Byte 16 of a descriptor is the field's length, and byte 17 counts its decimals. A character field has no
        // decimals, so there both bytes are the length.
        let length = match kind {
            b'C' => u16_at(field, 16),
            _ => usize::from(field[16]),
        };
        let bytes = record.split_off(..length).unwrap_or_default();
        let four_bytes = <[u8; 4]>::try_from(bytes);
        let eight_bytes = <[u8; 8]>::try_from(bytes);
        match (kind, four_bytes, eight_bytes) {
            (b'M', ..) => memos
                .as_mut()
                .and_then(|memos| memos.read(bytes))
                .unwrap_or_default(),
            (b'I', Ok(bytes), _) => i32::from_le_bytes(bytes).to_string().into(),
            (b'B', _, Ok(bytes)) => f64::from_le_bytes(bytes).to_string().into(),
            // The first four bytes are the day. The time of day, in the other four, is dropped.
            (b'T', _, Ok([a, b, c, d, ..])) => julian_day(i32::from_le_bytes([a, b, c, d]))
                .unwrap_or_default()
                .into(),
            (b'L', ..) if b"TtYy".contains(bytes.first().unwrap_or(&0)) => b"true".into(),
            (b'L', ..) if b"FfNn".contains(bytes.first().unwrap_or(&0)) => b"false".into(),
            (b'C' | b'N' | b'F' | b'D' | b'V', ..) => before_nul(bytes).trim_ascii().into(),
            _ => Vec::new(),
        }
    };
    fields.iter().map(cell).collect()
}

/// A Julian day number as an ISO date. None for 0, which stands for no date.
fn julian_day(day: i32) -> Option<String> {
    const UNIX_EPOCH: i32 = 2_440_588;
    let days = day.checked_sub(UNIX_EPOCH).filter(|_| day > 0)?;
    let since_epoch = jiff::Span::new().try_days(days).ok()?;
    let date = jiff::civil::date(1970, 1, 1).checked_add(since_epoch);
    Some(date.ok()?.to_string())
}

/// Decodes rows and passes them to a sheet. The code page in a DBF's header is usually not set, so the encoding is
/// guessed from many rows together.
#[derive(Default)]
struct RowDecoder {
    /// The number and the cells of each row that has not been decoded yet.
    waiting: Vec<(u64, Vec<Vec<u8>>)>,
    /// The last encoding that was recognised with certainty, as evidence for later rows.
    last_sure: Option<Charset>,
    sheet: Sheet,
}

impl RowDecoder {
    fn push(&mut self, number: u64, cells: Vec<Vec<u8>>, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.waiting.push((number, cells));
        if self.waiting.len() == ROWS_AT_ONCE {
            self.flush(sink)?;
        }
        Ok(())
    }

    fn flush(&mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        let rows = self.waiting.iter();
        let joined: Vec<Vec<u8>> = rows.map(|(_, cells)| cells.join(&b'\n')).collect();
        let pieces: Vec<Piece<'_>> = joined
            .iter()
            .map(|bytes| Piece {
                bytes,
                may_be_marc8: false,
            })
            .collect();
        let guesses = charsets(&pieces, &mut self.last_sure);
        for ((number, cells), guess) in self.waiting.drain(..).zip(guesses) {
            let charset = sink.options.encoding.or(guess).unwrap_or(Charset::UTF8);
            // A field of fixed width can end in half a character, which is dropped.
            let cells = cells.iter().map(|cell| {
                let text = charset.decode(cell);
                text.trim_end_matches(char::REPLACEMENT_CHARACTER).into()
            });
            self.sheet
                .push(number, cells.collect(), Separation::Exact, sink)?;
        }
        Ok(())
    }

    fn finish(mut self, sink: &mut Sink<'_>) -> Result<(), Stop> {
        self.flush(sink)?;
        self.sheet.finish(sink)
    }
}

/// The file that holds a table's long texts. A memo field holds only the number of a block in this file.
struct Memos {
    file: File,
    /// The size of a block, if the file is FoxPro's. dBase always has blocks of 512 bytes.
    foxpro_block: Option<u64>,
}

impl Memos {
    /// Opens the `.fpt` (FoxPro) or `.dbt` (dBase) file that has the table's name.
    fn beside(table: Option<&Path>) -> Option<Self> {
        ["fpt", "FPT", "dbt", "DBT"].into_iter().find_map(|ending| {
            let mut file = File::open(table?.with_extension(ending)).ok()?;
            let mut header = [0; 8];
            file.read_exact(&mut header).ok()?;
            // Bytes 6 and 7 of a FoxPro memo file give the size of its blocks.
            let block = u16::from_be_bytes([header[6], header[7]]).into();
            Some(Memos {
                file,
                foxpro_block: ending.eq_ignore_ascii_case("fpt").then_some(block),
            })
        })
    }

    /// The memo that a field points to. The pointer is a block number, in four binary bytes or in digits. Block 0 means
    /// no memo.
    fn read(&mut self, pointer: &[u8]) -> Option<Vec<u8>> {
        let block = match pointer.try_into() {
            Ok(binary) => u32::from_le_bytes(binary),
            Err(_) => str::from_utf8(pointer).ok()?.trim().parse().ok()?,
        };
        let at = u64::from(block) * self.foxpro_block.unwrap_or(512);
        self.file
            .seek(SeekFrom::Start(at))
            .ok()
            .filter(|_| block > 0)?;
        // Read at most the eight bytes of the memo's own header, and one byte more than a cell may have. So an oversize
        // memo is rejected later, and is not cut short in silence.
        let mut bytes = BufReader::new(&self.file)
            .bytes()
            .map_while(Result::ok)
            .take(MAX_CELL_BYTES + 9);
        let start: Vec<u8> = bytes.by_ref().take(8).collect();
        // In FoxPro, a memo starts with four bytes of type and four of length. In dBase IV it starts with `FF FF 08 00`
        // and a length that includes these eight bytes. In dBase III it has no header, and ends at 0x1A.
        Some(match start[..] {
            [_, _, _, _, a, b, c, d] if self.foxpro_block.is_some() => bytes
                .take(u32::from_be_bytes([a, b, c, d]) as usize)
                .collect(),
            [0xff, 0xff, 8, 0, a, b, c, d] => bytes
                .take(u32::from_le_bytes([a, b, c, d]).saturating_sub(8) as usize)
                .collect(),
            _ => start
                .into_iter()
                .chain(bytes)
                .take_while(|&byte| byte != 0x1a)
                .collect(),
        })
    }
}

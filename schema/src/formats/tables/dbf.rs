//! dBase and FoxPro tables. Fields are read as the text that they are stored as, so that a date such as 19820000
//! costs nothing and leading zeros stay; the `dbase` crate would refuse the record.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use super::sheet::{Cells, Sheet};
use crate::finding::Position;
use crate::formats::charset::{Piece, charsets};
use crate::formats::{Charset, Item, LARGEST_CELL, Sink, Stop};
use crate::say;

const DESCRIPTOR: usize = 32;
const HEADER_END: u8 = 0x0d;
const DELETED: u8 = b'*';
const ROWS_AT_ONCE: usize = 200;

fn word(bytes: &[u8], at: usize) -> usize {
    usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]))
}

pub(in crate::formats) fn is_dbf(head: &[u8]) -> bool {
    head.len() > 2 * DESCRIPTOR
        && [
            0x03, 0x04, 0x05, 0x30, 0x31, 0x32, 0x43, 0x63, 0x83, 0x8b, 0xcb, 0xf5,
        ]
        .contains(&head[0])
        && head[2] <= 12
        && head[3] <= 31
        && word(head, 8) > 2 * DESCRIPTOR
        && head[DESCRIPTOR + 11].is_ascii_uppercase()
}

pub(in crate::formats) fn read(
    input: impl Read,
    path: Option<&Path>,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let mut input = BufReader::new(input);
    let mut start = [0; DESCRIPTOR];
    input.read_exact(&mut start)?;
    let mut descriptors = vec![0; word(&start, 8) - DESCRIPTOR];
    input.read_exact(&mut descriptors)?;
    let fields: Vec<&[u8]> = descriptors
        .chunks_exact(DESCRIPTOR)
        .take_while(|field| field[0] != HEADER_END)
        .collect();
    let mut memos = Memos::beside(path);
    if memos.is_none() && fields.iter().any(|field| field[11] == b'M') {
        sink.notice(say!(
            "同一文件夹中没有对应的 .fpt 或 .dbt 文件，备注型字段将为空",
            "its memo fields are left empty, because no .fpt or .dbt file stands beside it"
        ))?;
    }
    let names = fields.iter().map(|field| {
        field[..11]
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default()
            .to_vec()
    });
    let mut rows = vec![(0, names.collect())];
    let mut sheet = Sheet::default();
    let mut record = vec![0; word(&start, 10).max(1)];
    let mut last_sure = None;
    let count = u64::from(u32::from_le_bytes([start[4], start[5], start[6], start[7]]));
    for number in 1..=count {
        match input.read_exact(&mut record) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                hand_on(&mut rows, &mut last_sure, &mut sheet, sink)?;
                sheet.finish(sink)?;
                return sink.push(
                    Position::Row(number),
                    Item::broken(say!("文件在此中断", "the file is cut off here")),
                );
            }
            outcome => outcome?,
        }
        if record[0] != DELETED {
            rows.push((number, cells(&record[1..], &fields, &mut memos)));
        }
        if rows.len() == ROWS_AT_ONCE {
            hand_on(&mut rows, &mut last_sure, &mut sheet, sink)?;
        }
    }
    hand_on(&mut rows, &mut last_sure, &mut sheet, sink)?;
    sheet.finish(sink)?;
    if input.read_exact(&mut record).is_ok() && record[0] == b' ' {
        let cause = say!(
            "文件头只记有 {count} 行，其后还有数据；请用原程序修复该文件",
            "more rows follow the {count} that the header counts; repair the file in its own program"
        );
        sink.push(Position::Row(count + 1), Item::broken(cause))?;
    }
    Ok(())
}

fn cells(mut record: &[u8], fields: &[&[u8]], memos: &mut Option<Memos>) -> Vec<Vec<u8>> {
    let cell = |field: &&[u8]| {
        let length = if field[11] == b'C' {
            word(field, 16)
        } else {
            usize::from(field[16])
        };
        let bytes = record.split_off(..length).unwrap_or_default();
        let integer = <[u8; 4]>::try_from(bytes);
        let double = <[u8; 8]>::try_from(bytes);
        match (field[11], integer, double) {
            (b'M', ..) => memos
                .as_mut()
                .and_then(|memos| memos.read(bytes))
                .unwrap_or_default(),
            (b'I', Ok(bytes), _) => i32::from_le_bytes(bytes).to_string().into(),
            (b'B', _, Ok(bytes)) => f64::from_le_bytes(bytes).to_string().into(),
            (b'T', _, Ok([a, b, c, d, ..])) => julian_day(i32::from_le_bytes([a, b, c, d]))
                .unwrap_or_default()
                .into(),
            (b'L', ..) if b"TtYy".contains(bytes.first().unwrap_or(&0)) => b"true".into(),
            (b'L', ..) if b"FfNn".contains(bytes.first().unwrap_or(&0)) => b"false".into(),
            (b'C' | b'N' | b'F' | b'D' | b'V', ..) => bytes
                .split(|&byte| byte == 0)
                .next()
                .unwrap_or_default()
                .trim_ascii()
                .into(),
            _ => Vec::new(),
        }
    };
    fields.iter().map(cell).collect()
}

fn julian_day(day: i32) -> Option<String> {
    const UNIX_EPOCH: i32 = 2_440_588;
    let since = jiff::Span::new()
        .try_days(day.checked_sub(UNIX_EPOCH).filter(|_| day > 0)?)
        .ok()?;
    Some(
        jiff::civil::date(1970, 1, 1)
            .checked_add(since)
            .ok()?
            .to_string(),
    )
}

/// Decodes some rows together, because the code page in the header is usually not set.
fn hand_on(
    rows: &mut Vec<(u64, Vec<Vec<u8>>)>,
    last_sure: &mut Option<Charset>,
    sheet: &mut Sheet,
    sink: &mut Sink<'_>,
) -> Result<(), Stop> {
    let joined: Vec<Vec<u8>> = rows.iter().map(|(_, cells)| cells.join(&b'\n')).collect();
    let pieces: Vec<Piece<'_>> = joined
        .iter()
        .map(|bytes| Piece {
            bytes,
            may_be_marc8: false,
        })
        .collect();
    for ((number, cells), charset) in rows.drain(..).zip(charsets(&pieces, last_sure)) {
        let charset = sink.options.encoding.or(charset).unwrap_or(Charset::UTF8);
        // A field of fixed width can end in half a character.
        let cells = cells.iter().map(|cell| {
            charset
                .decode(cell)
                .trim_end_matches(char::REPLACEMENT_CHARACTER)
                .into()
        });
        sheet.push(number, cells.collect(), Cells::Placed, sink)?;
    }
    Ok(())
}

struct Memos {
    file: File,
    /// FoxPro gives the size of its blocks and of each memo; dBase has 512 bytes and a closing mark.
    foxpro_block: Option<u64>,
}

impl Memos {
    fn beside(table: Option<&Path>) -> Option<Self> {
        ["fpt", "FPT", "dbt", "DBT"].into_iter().find_map(|ending| {
            let mut file = File::open(table?.with_extension(ending)).ok()?;
            let mut header = [0; 8];
            file.read_exact(&mut header).ok()?;
            let block = u16::from_be_bytes([header[6], header[7]]).into();
            Some(Memos {
                file,
                foxpro_block: ending.eq_ignore_ascii_case("fpt").then_some(block),
            })
        })
    }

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
        let mut bytes = BufReader::new(&self.file)
            .bytes()
            .map_while(Result::ok)
            .take(LARGEST_CELL + 9);
        let start: Vec<u8> = bytes.by_ref().take(8).collect();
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

//! Reads the header and footer with which a sheet is printed. A keeper may write a marking such as 内部资料 ("internal
//! material") there and nowhere else.

/// The lines of text in a header or footer, without the codes that position and format them, such as `&C` (centre),
/// `&12` (size) and `&"宋体,加粗"` (font). The left, centre and right sections each start a line.
pub(super) fn printed_lines(coded: &str) -> Vec<String> {
    /// `&K` is followed by a colour of this many characters.
    const COLOUR_LENGTH: usize = 6;
    let mut text = String::new();
    let mut characters = coded.chars().peekable();
    while let Some(character) = characters.next() {
        if character != '&' {
            text.push(character);
            continue;
        }
        match characters.next() {
            Some('&') => text.push('&'),
            Some('L' | 'C' | 'R') => text.push('\n'),
            Some('"') => _ = characters.find(|&next| next == '"'),
            Some('K') => _ = characters.nth(COLOUR_LENGTH - 1),
            Some('0'..='9') => while characters.next_if(char::is_ascii_digit).is_some() {},
            _ => {}
        }
    }
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.map(String::from).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::formats::tests::titles;
    use crate::values::seeded;

    #[test]
    fn a_printed_header_or_footer_closes_its_own_sheet() {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        // "Catalogue of the County Secrecy Bureau" is only a name. "Not to be opened", with a code in its middle, and
        // "grade: secret" are markings.
        for (title, header, footer) in [
            ("甲", "&C县保密局档案目录", "&R第 &P 页"),
            ("乙", "&L某馆&C&\"黑体,加粗\"&14&KFF0000不予&B开放", ""),
            ("丙", "", "&L密级：机密"),
        ] {
            let sheet = workbook.add_worksheet();
            sheet.set_header(header).set_footer(footer);
            let rows = [["档号", "题名"], [title, title]];
            sheet.write_row_matrix(0, 0, rows).unwrap();
        }
        let bytes = workbook.save_to_buffer().unwrap();
        assert_eq!(titles(&bytes), ["甲", "乙*", "丙*"]);
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn text_survives_any_codes_around_it(codes in "(&[BIUPN]|&[0-9]{1,2}|&K[0-9A-F]{6}|&\"[a-z宋,]{0,4}\"){0,4}") {
            prop_assert_eq!(printed_lines(&format!("&L甲{codes}乙&&&R{codes}丙")), ["甲乙&", "丙"]);
        }
    }
}

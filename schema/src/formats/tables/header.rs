//! Which of a sheet's first rows are its header.

use super::layout::Layout;
use crate::formats::Sink;
use crate::markings::is_marking;
use crate::table::is_end_of_range;

pub(super) struct Header {
    pub first_row: usize,
    /// The row after the header's last.
    pub end_row: usize,
    pub layout: Layout,
}

pub(super) fn find_header(rows: &[&[String]], sink: &Sink<'_>) -> Option<Header> {
    let rules = &sink.options.rules;
    let profile = sink.options.profile;
    let one_row = |at: usize| {
        Some(Header {
            first_row: at,
            end_row: at + 1,
            layout: Layout::detect(rows[at], rules, profile)?,
        })
    };
    let two_rows = |at: usize| {
        let upper = rows[at];
        let lower = *rows.get(at + 1)?;
        let is_known = |cell: &str| Layout::is_header(cell, rules);
        let joined = |column: usize| {
            let [above, below] =
                [upper, lower].map(|row| row.get(column).map_or("", String::as_str));
            // Columns of ticks under one 密级 are told apart by their own names.
            if is_marking(below) || ["公开", "开放", "控制"].contains(&below) {
                return below.into();
            }
            // 起 and 止 share the header that is merged over both.
            let shared = upper
                .iter()
                .take(column + 1)
                .rfind(|cell| !cell.is_empty())
                .filter(|_| is_end_of_range(below));
            let above = shared.map_or(above, String::as_str);
            let names = [format!("{above}{below}"), below.into(), above.into()];
            let name = names
                .iter()
                .find(|name| is_known(name))
                .or(names.iter().skip(1).find(|name| !name.is_empty()));
            name.cloned().unwrap_or_default()
        };
        let cells: Vec<String> = (0..upper.len().max(lower.len())).map(joined).collect();
        let are_headers = |row: &[String]| {
            filled(row)
                .filter(|cell| is_known(cell) || is_marking(cell))
                .count()
                * 2
                > filled(row).count().max(2)
        };
        // A header that is merged over both rows has its text repeated below it, or a blank there.
        let is_spanned = |(above, below): (&String, &String)| {
            !above.is_empty() && (below.is_empty() || above == below)
        };
        let has_digits = filled(lower).any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        let repeats_title = upper
            .iter()
            .zip(lower)
            .filter(|(above, below)| is_known(above) && above == below)
            .count()
            > 1;
        let are_ends = filled(lower).count() > 1 && filled(lower).all(|cell| is_end_of_range(cell));
        let is_pair = (are_headers(upper)
            && (are_headers(lower) || are_ends)
            && upper.iter().zip(lower).any(is_spanned))
            || repeats_title;
        Some(Header {
            first_row: at,
            end_row: at + 2,
            layout: Layout::detect(&cells, rules, profile).filter(|_| is_pair && !has_digits)?,
        })
    };
    let candidates: Vec<_> = (0..rows.len())
        .filter_map(|at| two_rows(at).or_else(|| one_row(at)))
        .collect();
    // A title such as 名称：某馆目录 can pass for a poor header, with the real one below it.
    let best = candidates
        .iter()
        .map(|header| header.layout.known())
        .max()?;
    let heads_own_rows = |header: &Header| {
        let is_data = |row: &&[String]| {
            filled(row).count() > 1 && !filled(row).any(|cell| Layout::is_header(cell, rules))
        };
        header.layout.known() > 1
            && header.layout.known() * 2 > filled(rows[header.first_row]).count()
            && rows.get(header.end_row).is_some_and(is_data)
    };
    let header = candidates
        .into_iter()
        .find(|found| found.layout.known() * 2 > best || heads_own_rows(found))?;
    // A sheet that explains the columns has their names running down instead of across.
    let names_below = rows[header.end_row..]
        .iter()
        .filter(|row| {
            filled(row)
                .take(2)
                .any(|cell| Layout::is_header(cell, rules))
        })
        .count();
    let is_legend = header.layout.known() < 4
        && names_below >= 2
        && names_below * 2 > rows.len() - header.end_row;
    // A file of prose may have 题名 on a line of its own, which must not be taken for a header.
    let is_prose = header.layout.headers.len() == 1
        && header.first_row > 0
        && rows.iter().all(|row| row.len() == 1);
    (!is_legend && !is_prose).then_some(header)
}

pub(super) fn filled(cells: &[String]) -> impl Iterator<Item = &String> {
    cells.iter().filter(|cell| !cell.is_empty())
}

//! `lantai clear`, by which a keeper approves rows for publication, and what is withheld when clearance is not
//! required. A title with 闭 (closed) marks a record that must not become public, and 开 (open) marks one that should.

use std::fs;

use crate::support::*;

/// A settings file that makes clearance required.
const REQUIRED: (&str, &str) = ("lantai.toml", "[access]\nrequire_clearance = true");
/// Lantai does not take the column 类 (category) for a marking, so only a clearance by value tells these rows apart.
const LIST: &str = "档号,题名,类\nA-1,开,甲\nA-2,闭,乙";

#[test]
fn a_clearance_follows_its_rows_into_another_file_and_holds_none_of_their_text() {
    let scratch = Scratch::with(&[
        REQUIRED,
        ("list.csv", "档号,题名,密级\nA-1,开,\nA-2,闭,机密"),
    ]);
    // Before clearing, both rows are withheld: A-1 waits, and A-2 is closed by 机密 (confidential).
    let run = scratch
        .run("index list.csv --json")
        .exits(SUCCESS)
        .says("lantai clear");
    assert_eq!(run.json()["uncleared"], 1);
    assert_eq!(run.json()["withheld"], 2);

    // The clearance's files hold neither the title nor the code of the closed row.
    scratch.run("clear list.csv --all").exits(SUCCESS);
    for file in files_in(&scratch.path("lantai-clearances")) {
        let text = String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned();
        assert!(!text.contains('闭') && !text.contains("A-2"), "{text}");
    }

    // The list is saved under another name, with tabs, and with its rows and columns reordered. A-1 stays cleared, A-2
    // stays closed, and the new row A-3 waits.
    let saved_anew = "题名\t档号\t密级\r\n\
                      新闭\tA-3\t\r\n\
                      闭\tA-2\t机密\r\n\
                      开\tA-1\t\r\n";
    assert_eq!(scratch.titles_after("renamed.txt", saved_anew), "开");
    let listed = scratch.run("clear --list --json").json();
    assert_eq!(listed["clearances"][0]["file"], "list.csv");
}

#[test]
fn a_clearance_by_value_limits_its_file_even_where_none_is_required() {
    let scratch = Scratch::with(&[("list.csv", LIST)]);
    // A column that the file lacks is refused.
    scratch
        .run("clear list.csv --where 无此列=甲")
        .exits(FAILURE)
        .says("no column");

    // The rows without the chosen value are withheld, even if the file is renamed or gains a column.
    scratch.run("clear list.csv --where 类=甲").exits(SUCCESS);
    assert_eq!(scratch.titles_after("list.csv", LIST), "开");
    assert_eq!(scratch.titles_after("renamed.csv", LIST), "开");
    let widened = "档号,题名,类,页数\nA-1,开,甲,1\nA-3,新闭,乙,2";
    assert_eq!(scratch.titles_after("next.csv", widened), "开");

    // With the clearances lost, a rebuild would publish 闭, so it is refused.
    fs::remove_dir_all(scratch.path("lantai-clearances")).unwrap();
    scratch
        .run("index list.csv")
        .exits(FAILURE)
        .says("clearance");
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn losing_the_clearance_setting_is_refused_even_without_an_index() {
    let scratch = Scratch::with(&[REQUIRED, ("list.csv", LIST)]);
    scratch.run("clear list.csv --where 类=甲").exits(SUCCESS);
    // Only `require_clearance` would withhold this file's row. The clearance remembers that the setting was on.
    scratch.write("other.csv", "档号,题名\nB-1,闭");
    fs::remove_file(scratch.path("lantai.toml")).unwrap();
    scratch
        .run("index list.csv other.csv")
        .exits(FAILURE)
        .says("require_clearance");
}

#[test]
fn undoing_a_clearance_withholds_its_records_at_the_next_update() {
    let scratch = Scratch::with(&[REQUIRED, ("a.csv", "题名\n开"), ("b.csv", "题名\n闭")]);
    scratch.run("clear a.csv b.csv --all").exits(SUCCESS);
    scratch.run("index a.csv b.csv").exits(SUCCESS);
    scratch.run("clear b.csv --undo").exits(SUCCESS);
    // The update does not read b.csv, and the rollback returns to a generation that had its record.
    for command in ["update a.csv", "rollback"] {
        scratch.run(command).exits(SUCCESS);
        assert_eq!(scratch.titles(), "开");
    }
}

#[test]
fn undoing_one_files_clearance_spares_the_same_rows_in_another_cleared_file() {
    let scratch = Scratch::with(&[
        REQUIRED,
        ("a.csv", "题名\n开"),
        ("b.csv", "题名\n开"),
        ("c.csv", "题名\n闭"),
    ]);
    // The row 开 is cleared through both a.csv and b.csv. The update of the uncleared c.csv only makes the undoing take
    // effect.
    for command in [
        "clear a.csv b.csv --all",
        "index b.csv",
        "clear a.csv --undo",
        "update c.csv",
    ] {
        scratch.run(command).exits(SUCCESS);
    }
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn a_rollback_keeps_no_uncleared_record_in_the_generation_that_it_leaves() {
    // "zebra" is the title whose clearance is undone. A Latin word is indexed whole, so it is easy to find in the
    // files.
    let scratch = Scratch::with(&[REQUIRED, ("a.csv", "题名\n开"), ("b.csv", "题名\nzebra")]);
    for command in [
        "clear a.csv b.csv --all",
        "index a.csv",
        "index a.csv b.csv",
        "clear b.csv --undo",
        "rollback",
    ] {
        scratch.run(command).exits(SUCCESS);
    }
    for file in files_in(&scratch.path("lantai-index")) {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        assert!(!text.contains("zebra"), "{}", file.display());
    }
}

#[test]
fn a_cleared_blank_does_not_clear_a_row_whose_column_is_dropped() {
    for how in ["--all", "--where 类="] {
        let scratch = Scratch::with(&[REQUIRED, ("list.csv", "档号,题名,类\nA-1,甲,")]);
        scratch.run(&format!("clear list.csv {how}")).exits(SUCCESS);
        // New columns that hold only a running number (序号) or a blank leave the row cleared.
        let widened = "序号,档号,题名,类,备注\n1,A-1,甲,,";
        assert_eq!(scratch.titles_after("list.csv", widened), "甲");
        // Without 类, the row waits, because the dropped column might have held a marking by now.
        assert_eq!(scratch.titles_after("list.csv", "档号,题名\nA-1,甲"), "");
    }
}

#[test]
fn a_later_uncleared_file_withholds_a_row_that_no_longer_has_the_cleared_value() {
    // In the later file, A-1 changes only its number of pages (页数), but A-2 loses the cleared value of 类.
    let scratch = Scratch::with(&[
        REQUIRED,
        ("11.csv", "档号,题名,页数,类\nA-1,开,1,甲\nA-2,闭,1,甲"),
        ("12.csv", "档号,题名,页数,类\nA-1,开,2,甲\nA-2,闭,1,乙"),
    ]);
    scratch.run("clear 11.csv --where 类=甲").exits(SUCCESS);
    scratch
        .run("index 11.csv 12.csv")
        .exits(SUCCESS)
        .says("Rows of 12.csv are not cleared");
    assert_eq!(scratch.titles(), "开");

    // `status` also warns if the folder of clearances is lost.
    fs::remove_dir_all(scratch.path("lantai-clearances")).unwrap();
    scratch
        .run("status --verify")
        .exits(SUCCESS)
        .says("is not there");
}

#[test]
fn without_clearance_a_run_counts_the_records_published_with_no_marking() {
    let scratch = Scratch::with(&[
        ("list.csv", LIST),
        ("books.csv", "书名,ISBN\n甲,9787020002207"),
    ]);
    let run = scratch.run("index list.csv books.csv --json");
    // Only archival records are counted: the two rows of the list, and not the book.
    assert_eq!(run.says("require_clearance").json()["unmarked"], 2);
}

#[test]
fn a_column_whose_values_look_like_markings_withholds_archives_and_warns_for_books() {
    // Lantai does not know the column 去向 (destination). But 公开 (public) is a marking, which casts doubt on the
    // other value, 另议 (to be discussed). For books that is only a warning.
    let scratch = Scratch::with(&[("books.csv", "书名,ISBN,去向\n甲,,公开\n乙,,另议")]);
    scratch
        .run("index books.csv")
        .exits(SUCCESS)
        .says("去向 = 另议");
    assert_eq!(scratch.titles(), "乙 甲");

    // In an archive's list, the same column withholds the row.
    let list = "档号,题名,去向\nA-1,开,公开\nA-2,闭,另议";
    assert_eq!(scratch.titles_after("list.csv", list), "开");
}

#[test]
fn a_private_access_column_still_closes() {
    // The headers mean "is it secret?", "open?" and "secrecy level". 是 is yes, 否 is no, and 待定 is undecided.
    for (header, open, closed) in [
        ("是否涉密", "否", "是"),
        ("开放标识", "是", "否"),
        ("密级", "", "待定"),
    ] {
        let scratch = Scratch::with(&[(
            "lantai.toml",
            &format!("[fields]\n\"{header}\" = \"private\""),
        )]);
        let list = format!("题名,{header}\n开,{open}\n闭,{closed}");
        assert_eq!(scratch.titles_after("list.csv", &list), "开", "{header}");
    }
}

#[test]
fn a_list_of_codes_closes_by_its_file_name_whatever_reasons_it_gives() {
    // The file's name means "list of closed records". Its reason (理由), "still disputed", is no marking by itself.
    let scratch = Scratch::with(&[
        ("in/list.csv", LIST),
        ("in/不开放清单.csv", "档号,理由\nA-2,尚有纠纷"),
    ]);
    scratch.run("index in").exits(SUCCESS);
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn records_that_koha_suppresses_or_atom_keeps_as_drafts_are_withheld() {
    // The library system Koha hides a record by putting 1 in 942 $n. Each book's id is also its title, in 245.
    let book = |id: &str, flag: u8| {
        format!(
            "=LDR  00000nam a2200000 a 4500\n\
             =001  {id}\n\
             =245  00$a{id}\n\
             =942  \\\\$n{flag}\n\n"
        )
    };
    let scratch = Scratch::with(&[]);
    assert_eq!(
        scratch.titles_after("koha.mrk", &(book("开", 0) + &book("闭", 1))),
        "开"
    );

    // The archival system AtoM exports a translation as a second row with the same legacyId and no status. The
    // translation of a draft must be withheld with it.
    let atom = "legacyId,title,publicationStatus,culture\n\
                1,闭,Draft,zh\n\
                1,闭 shut,,en\n\
                2,开,Published,zh\n\
                2,open,,en";
    assert_eq!(scratch.titles_after("atom.csv", atom), "open 开");
}

#[test]
fn a_listed_code_that_names_no_record_is_reported() {
    // 不开放.csv (closed) is a list of codes. Its row 2 names a record. Its row 3 is the range "A-5 to A-9", which
    // Lantai does not expand.
    let scratch = Scratch::with(&[("list.csv", LIST), ("不开放.csv", "档号\nA-2\nA-5至A-9")]);
    scratch.run("index list.csv").exits(SUCCESS);
    for command in [
        "update 不开放.csv --json",
        "index list.csv 不开放.csv --json",
    ] {
        let run = scratch
            .run(command)
            .says("row 3")
            .says("no record has this code");
        assert!(!run.messages.contains("row 2"), "{}", run.messages);
    }
}

#[test]
fn a_component_is_cleared_only_in_its_own_series() {
    // Every series holds the same component, 信件 (letters).
    let series = |title: &str| {
        format!(
            "<c level='series'><did><unittitle>{title}</unittitle></did>\
             <c><did><unittitle>信件</unittitle></did></c></c>"
        )
    };
    let aid =
        |parts: &str| crate::identity::finding_aid(&[]).replace("<dsc>", &format!("<dsc>{parts}"));
    let scratch = Scratch::with(&[REQUIRED, ("aid.xml", &aid(&series("开")))]);
    scratch.run("clear aid.xml --all").exits(SUCCESS);
    // A new series comes first. Its 信件 must wait, so that title is public only once. 澜江商会 is the fonds.
    let longer = aid(&(series("闭") + &series("开")));
    assert_eq!(scratch.titles_after("aid.xml", &longer), "信件 开 澜江商会");
}

#[test]
fn a_clearance_by_value_does_not_open_a_later_row_that_is_doubtful_in_another_column() {
    // The later row has the cleared year (年度). But its 存查 (kept on file) is doubtful in a column that otherwise
    // says 开放 (open).
    const FIRST_VERSION: &str = "档号,题名,年度,去向\nA-1,开,1950,开放";
    let scratch = Scratch::with(&[("list.csv", FIRST_VERSION)]);
    scratch
        .run("clear list.csv --where 年度=1950")
        .exits(SUCCESS);
    assert_eq!(
        scratch.titles_after("list.csv", &format!("{FIRST_VERSION}\nA-2,闭,1950,存查")),
        "开"
    );
}

#[test]
fn clear_warns_or_refuses_where_it_would_not_do_what_it_seems_to() {
    let scratch = Scratch::with(&[REQUIRED, ("a.csv", "序号,题名,类\n1,开,甲\n2,闭,乙")]);

    // A running number (序号) may later belong to another row, so it cannot choose rows.
    scratch
        .run("clear a.csv --where 序号=1")
        .exits(FAILURE)
        .says("by their codes");

    // A clearance by value does not narrow one that the same rows got under the file's old name.
    scratch.run("clear a.csv --all").exits(SUCCESS);
    fs::rename(scratch.path("a.csv"), scratch.path("b.csv")).unwrap();
    scratch
        .run("clear b.csv --where 类=甲")
        .exits(SUCCESS)
        .says("a.csv was also cleared whole");

    // Two conditions look like "and", but mean "or".
    scratch
        .run("clear b.csv --where 类=甲 --where 题名=开")
        .exits(SUCCESS)
        .says("any one of");

    // If the clearances are lost, the next rebuild says so and withholds everything.
    scratch.run("index b.csv").exits(SUCCESS);
    fs::remove_dir_all(scratch.path("lantai-clearances")).unwrap();
    scratch.run("index b.csv").exits(SUCCESS).says("is gone");
    assert_eq!(scratch.titles(), "");
}

#[test]
fn undoing_a_folders_clearances_spares_the_files_outside_it() {
    let outside = Scratch::with(&[("far.csv", "题名\n远")]);
    let scratch = Scratch::with(&[REQUIRED, ("near.csv", "题名\n近")]);
    // The outside path is passed as an argument of its own, since it may contain spaces.
    let mut clear = scratch.command("clear near.csv --all");
    let output = clear.arg(outside.path("far.csv")).output().unwrap();
    assert!(output.status.success());
    scratch.run("clear . --undo").exits(SUCCESS);
    let listed = scratch.run("clear --list").out;
    assert!(
        listed.contains("far.csv") && !listed.contains("near.csv"),
        "{listed}"
    );
}

//! Private and withheld text must not leak.
//!
//! The tests plant a marker (`markera`, `markerb`, …) in every kind of private field and closed record. They then look
//! for the markers in every reply of the server and in every file of the index.

use crate::plain_tantivy::unpacked_text;
use crate::support::*;

/// Two MARC records: a public one with private fields and with links that quote the other, and a closed one.
///
/// The digit before the `y` in field 100 is the secrecy code, at 100 $a/17: 1 is open and 3 is closed. 318 $p, 830
/// and the marked subfields of 856 are always private, and the settings make 998 $a private. 463 and 488 are the
/// links. Field 123 gives the closed record a box.
const ARCHIVES: &str = r"=LDR  00000nam0a2200000   450 
=001  open
=020  \\$aQ1$f1
=100  \\$a20200101j195508021y  0chiy50      ea
=200  1\$a公开文件 plainword
=318  \\$a修裱$pmarkera
=463  \0$12000 $a枢密 markerb
=488  \0$1001closed$12000 $a旧题 markerc
=830  \\$amarkerd
=856  4\$uhttp://example.org/$hmarkere$kmarkerf$lmarkerg$xmarkerh
=998  \\$amarkeri

=LDR  00000naf0a2200000   450 
=001  closed
=020  \\$aQ1$emarkerj
=100  \\$a20200101j195508023y  0chiy50      ea
=123  1\$de1160000$ee1170000$fn0400000$gn0390000
=200  1\$a枢密 markerb$fmarkerk
=430  \0$1001open
=606  0\$amarkerl
";

/// A folder whose subfolder `in` has files with markers. Four records are public: open, Z1, GB 1-2000 and X0000002.
fn with_planted_secrets() -> Scratch {
    Scratch::with(&[
        (
            "lantai.toml",
            "[fields]\n'998$a' = 'private'\n'经手人' = 'private'",
        ),
        ("in/archives.mrk", ARCHIVES),
        // Z1 has a private column, 经手人 (handled by). Z2 is secret and Z3 is controlled.
        (
            "in/list.csv",
            "档号,题名,密级,开放标识,经手人\n\
             Z1,公开,,,markerm\n\
             Z2,markern,机密,,\n\
             Z3,markero,,控制,",
        ),
        // The public standard names the secret one as the standard that it replaces.
        (
            "in/standards.csv",
            "标准号,标准名称,被代替标准,密级\nGB 1-2000,公开,GJB 98765-1990,\nGJB 98765-1990,markerp,,秘密",
        ),
        // Under 公开程度 (degree of access), the code 1 is open and 2 is closed.
        (
            "in/theses.csv",
            "学位论文编码,题名,公开程度\nX0000001,markerq,2\nX0000002,公开,1",
        ),
        // The marker is the call number of the closed thesis.
        (
            "in/holdings.csv",
            "图书编码,馆藏机构代码,索书号\nX0000001,Z0001,markerr\nX0000002,Z0001,P1",
        ),
        // An institution's contact name, telephone, fax and e-mail address are private.
        (
            "in/institutions.csv",
            "馆藏机构代码,馆藏机构名称,联系人姓名,联系人电话,传真,电子邮箱\nZ0001,某馆,markers,markert,markeru,markerv",
        ),
    ])
}

/// Whether a text has a marker, the closed record's title, or the closed standard's number.
fn has_secret(text: &str) -> bool {
    ["marker", "枢密", "98765"]
        .iter()
        .any(|secret| text.contains(secret))
}

/// Serves the index, and asserts that no page, export, protocol or search gives a secret away.
fn assert_no_reply_has_a_secret(scratch: &Scratch) {
    let server = scratch.serve();
    let records = ["open", "Z1", "GB 1-2000", "X0000002"]
        .into_iter()
        .flat_map(|id| [format!("/records/{id}"), format!("/api/records/{id}")]);
    let exports = [
        "csv", "iso2709", "marcxml", "mrk", "jsonl", "ris", "geojson",
    ]
    .map(|format| format!("/api/export?format={format}"));
    let others = [
        "/",
        "/?q=",
        // A near miss must not be corrected to a marker.
        "/?q=markex",
        "/browse/subject?letter=m",
        "/browse/creator?letter=m",
        "/api/suggest?q=mark",
        // This starts the pinyin of the closed title 枢密, shumi.
        "/api/suggest?q=shum",
        "/metrics",
        "/api/search?facets=subject,creator,holder,class,grid",
        "/sru?query=cql.allRecords=1&recordSchema=marcxml",
        "/sru?query=cql.allRecords=1",
        "/oai?verb=ListRecords&metadataPrefix=marcxml",
        "/oai?verb=ListRecords&metadataPrefix=oai_dc",
    ];
    for target in records.chain(exports).chain(others.map(String::from)) {
        let reply = server.get(&target);
        assert!(
            reply.status == 200 && !has_secret(&reply.body),
            "{target}: {} {}",
            reply.status,
            reply.body
        );
    }

    // Even a count of hits would betray a secret. The public word `plainword` shows that searching works at all.
    for (parameters, total) in [
        ("", 4),
        ("q=plainword", 1),
        ("q=marker", 0),
        ("q=枢", 0),
        ("q=98765", 0),
        // These are the closed record's id and its box.
        ("q=closed", 0),
        ("bbox=116,39,117,40", 0),
    ] {
        assert_eq!(server.total(parameters), total, "{parameters}");
    }
    assert_eq!(server.get("/api/records/closed").status, 404);
}

/// Asserts that no file of the index holds a marker or the closed title.
fn assert_no_file_has_a_secret(scratch: &Scratch) {
    let files = unpacked_text(&scratch.path("lantai-index"));
    // Finding the public title shows that the files were really unpacked.
    assert!(files.contains("公开文件 plainword"));
    assert!(!files.contains("marker"));
    assert!(!files.contains("枢密"));
}

#[test]
fn private_text_is_in_no_reply_and_no_file() {
    let scratch = with_planted_secrets();
    scratch.run("index in").exits(SUCCESS);
    assert_no_reply_has_a_secret(&scratch);
    assert_no_file_has_a_secret(&scratch);
}

#[test]
fn a_record_that_is_closed_later_is_purged_from_both_generations() {
    // This part of the closed record's field 100 is the date 19550802, then the secrecy code, then a y.
    const CLOSED: &str = "195508023y";
    const OPENED: &str = "195508021y";
    for command in ["update", "index"] {
        let scratch = with_planted_secrets();

        // First publish the record.
        scratch.write("in/archives.mrk", ARCHIVES.replace(CLOSED, OPENED));
        scratch.run("index in").exits(SUCCESS);
        assert_eq!(scratch.serve().total("q=markerb"), 1);

        // Then close it. The generation in which it was public must lose it too, so a rollback cannot bring it back.
        scratch.write("in/archives.mrk", ARCHIVES);
        scratch.run(&format!("{command} in")).exits(SUCCESS);
        assert_no_file_has_a_secret(&scratch);
        scratch.run("rollback").exits(SUCCESS);
        assert_no_reply_has_a_secret(&scratch);
    }
}

#[test]
fn a_staff_index_says_so_and_stays_on_this_computer() {
    let scratch = with_planted_secrets();
    scratch.run("index in --include-restricted").exits(SUCCESS);

    // Serving it to the network is refused without a further flag.
    scratch
        .run("serve --listen 0.0.0.0:0")
        .exits(FAILURE)
        .says("--expose-restricted");

    // Every page, even that of a missing record, says 内部索引 (staff index).
    let server = scratch.serve();
    for target in [
        "/",
        "/?q=a",
        "/records/closed",
        "/records/none",
        "/advanced",
        "/browse/subject",
    ] {
        assert!(server.get(target).body.contains("内部索引"), "{target}");
    }

    // The closed record is served, but no cache may keep it and no other site's script may read it.
    let reply = server.get("/api/records/closed");
    assert_eq!(reply.status, 200);
    assert_eq!(reply.header("cache-control"), Some("no-store"));
    assert_eq!(reply.header("access-control-allow-origin"), None);

    // A request is forbidden if it names another host, or has a header that a proxy adds.
    for headers in [
        "Host: example.org",
        "X-Forwarded-For: 192.0.2.1",
        "Host: localhost\r\nVia: 1.1 proxy",
        "Host: localhost\r\nX-Forwarded-Host: example.org",
        "Host: localhost\r\nX-Forwarded-Proto: https",
    ] {
        assert_eq!(server.ask("/", headers).status, 403, "{headers}");
    }

    // A public rebuild in the same folder leaves nothing of the staff index behind.
    drop(server);
    scratch.run("index in").exits(SUCCESS);
    assert_no_file_has_a_secret(&scratch);
}

#[test]
fn a_withdrawn_record_stays_withheld_until_the_withdrawal_is_undone() {
    let scratch = Scratch::indexed(
        "档号,题名\n\
         A-01,甲卷\n\
         A-01-1,乙件\n\
         A-02,丙卷",
    );
    let records = || scratch.run("status --json").exits(SUCCESS).json()["records"].clone();

    // B-9 names no record, so nothing at all is withdrawn.
    scratch.run("withdraw a-1 B-9").exits(FAILURE).says("B-9");
    assert_eq!(records(), 3);

    // a-1 is another spelling of A-01. It takes the item A-01-1 down with it, and a rebuild keeps both down.
    assert_eq!(
        scratch.run("withdraw a-1 --json").exits(SUCCESS).json()["withdrawn"],
        2
    );
    scratch
        .run("index list.csv")
        .exits(SUCCESS)
        .says("withheld by `lantai withdraw`: 2");

    // Undoing publishes nothing by itself. The two records return at the next rebuild.
    scratch.run("withdraw --undo A-01").exits(SUCCESS);
    assert_eq!(records(), 1);
    assert_eq!(
        scratch.run("index list.csv --json").exits(SUCCESS).json()["reopened"],
        2
    );
}

#[test]
fn the_setting_suggested_for_a_doubtful_marking_opens_its_record() {
    // The doubtful value has a quotation mark in it, which the suggested line must escape to be valid TOML.
    let scratch = Scratch::indexed("题名,密级\n甲,待\"定\n乙,");
    let line = r#"open = ["密级 = 待\"定"]"#;
    scratch.run("index list.csv").exits(SUCCESS).says(line);
    std::fs::write(scratch.path("lantai.toml"), format!("[access]\n{line}")).unwrap();
    assert_eq!(
        scratch.run("index list.csv --json").exits(SUCCESS).json()["indexed"],
        2
    );
}

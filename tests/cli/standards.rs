//! Catalogues of standards: a status follows the dates and the successors, through updates and as days pass.

use serde_json::json;

use crate::support::{SUCCESS, Scratch, Server};

/// The number, name, status, effective date, date of withdrawal, and the standards that it replaces.
const HEADERS: &str = "标准号,中文标准名称,标准状态,实施日期,废止日期,被代替标准\n";

fn indexed(rows: &str) -> Scratch {
    Scratch::indexed(&format!("{HEADERS}{rows}"))
}

fn serve_on(scratch: &Scratch, day: &str) -> Server {
    let mut command = scratch.command("serve --listen 127.0.0.1:0");
    command.env("LANTAI_STATUS_DAY", day);
    Server::start(command)
}

/// Each status in the facet, with the ids that its filter finds. It checks that the hits and the count agree.
fn statuses(server: &Server) -> String {
    let facets = server.get("/api/search?facets=status").json();
    let values = facets["facets"]["status"].as_array().unwrap().iter();
    let mut groups = Vec::from_iter(values.map(|value| {
        let status = value["value"].as_str().unwrap();
        let found = server
            .get(&format!("/api/search?status={status}&sort=id"))
            .json();
        let hits = found["hits"].as_array().unwrap();
        assert_eq!(found["total"], value["count"]);
        assert!(hits.iter().all(|hit| hit["status"] == status), "{found}");
        let ids = Vec::from_iter(hits.iter().map(|hit| hit["id"].as_str().unwrap()));
        format!("{status}: {}", ids.join(", "))
    }));
    groups.sort();
    groups.join("; ")
}

#[test]
fn the_status_changes_on_its_day_without_a_rebuild() {
    let scratch = indexed(
        "GB 1-1998,红茶,现行,1999-01-01,,\n\
         GB 1-2020,红茶,即将实施,2090-01-01,2095-01-01,GB 1-1998\n\
         GB 2-1998,绿茶,现行,1999-01-01,,\n",
    );
    let before = serve_on(&scratch, "2089-12-31");
    assert_eq!(
        statuses(&before),
        "current: GB 1-1998, GB 2-1998; upcoming: GB 1-2020"
    );
    let page = before.get("/records/GB%201-1998?lang=zh");
    assert!(page.body.contains("后继标准将于2090年1月1日实施"));

    let after = serve_on(&scratch, "2090-01-01");
    assert_eq!(
        statuses(&after),
        "current: GB 1-2020, GB 2-1998; withdrawn: GB 1-1998"
    );
    assert_eq!(after.total("not_status=withdrawn"), 2);
    let page = after.get("/records/GB%201-1998?lang=zh");
    assert!(
        page.body
            .contains("后继标准已于2090年1月1日实施。原始记录仍著录为“现行”")
    );
    assert!(page.header("etag").unwrap().contains("20900101"));

    let later = serve_on(&scratch, "2095-01-01");
    assert_eq!(
        statuses(&later),
        "current: GB 2-1998; withdrawn: GB 1-1998, GB 1-2020"
    );
}

#[test]
fn an_update_to_a_successor_reaches_the_standard_that_it_replaces() {
    let scratch = indexed("GB 1-1998,红茶,现行,1999-01-01,,\n");
    let status_after = |row: &str| {
        scratch.write("new.csv", format!("记录状态,{HEADERS}{row}\n"));
        scratch.run("update new.csv").exits(SUCCESS);
        scratch.serve().get("/api/records/GB%201-1998").json()["status"].clone()
    };
    assert_eq!(
        status_after("N,GB 1-2020,红茶,即将实施,2090-01-01,,GB 1-1998"),
        "current"
    );
    assert_eq!(
        status_after("A,GB 1-2020,红茶,即将实施,2021-01-01,,GB 1-1998"),
        "withdrawn"
    );
    assert_eq!(
        status_after("A,GB 1-2020,红茶,即将实施,2021-01-01,,GB 1-1998（第3章）"),
        "current"
    );
    assert_eq!(
        status_after("A,GB 1-2020,红茶,现行,,,GB 1-1998"),
        "withdrawn"
    );
    assert_eq!(status_after("D,GB 1-2020,红茶,,,,"), "current");
}

#[test]
fn a_partial_replacement_is_told_at_both_ends_and_is_no_new_edition() {
    let scratch = indexed(
        "GB 1-1998,黑茶,现行,1999-01-01,,\n\
         GB 2-2018,砖茶,现行,2019-01-01,,GB 1-1998（第3章）；GB 9-1990（附录A）\n",
    );
    let server = scratch.serve();
    assert_eq!(statuses(&server), "current: GB 1-1998, GB 2-2018");
    assert_eq!(
        server.get("/api/records/GB%201-1998").json()["links"],
        json!([{"relation": "replaced-by", "id": "GB 2-2018", "title": "砖茶", "partial": true, "part": "第3章"}])
    );
    let links = &server.get("/api/records/GB%202-2018").json()["links"];
    assert_eq!(
        (&links[0]["part"], &links[1]["part"]),
        (&json!("第3章"), &json!("附录A"))
    );
    let page = server.get("/records/GB%201-1998?lang=zh").body;
    assert!(page.contains("只有部分内容被代替") && !page.contains("版本沿革"));
    assert_eq!(
        server
            .get("/api/search?q=GB+1-1998")
            .json()
            .get("replaced_by"),
        None
    );
}

#[test]
fn a_successor_that_may_not_be_in_force_withdraws_nothing() {
    // The successors are a draft, an older standard, and one that is not in the list.
    let scratch = Scratch::indexed(
        "标准号,中文标准名称,标准状态,被代替标准,代替标准\n\
         GB 1-1998,红茶,现行,,GB 1-2020\nGB 1-2020,红茶,草案,,\n\
         GB 2-1998,绿茶,废止,,\nGB 2-2020,绿茶,现行,,GB 2-1998\n\
         GB 3-1998,白茶,现行,,GB 3-2020\n",
    );
    let server = scratch.serve();
    assert!(statuses(&server).starts_with("current: GB 1-1998, GB 2-2020, GB 3-1998;"));
    assert!(
        server
            .get("/records/GB%203-1998?lang=zh")
            .body
            .contains("使用前请核实")
    );
}

#[test]
fn a_successor_reaches_every_printing_and_a_second_number() {
    let scratch = Scratch::indexed(
        "标准号,第二标准号,中文标准名称,标准状态,被代替标准\n\
         GB 1-1998,,红茶,现行,\nGB 1-1998（2002年版）,,红茶,现行,\nGB 2-1998,JB 2-1998,绿茶,现行,\n\
         GB 3-2020,,茶,现行,GB 1-1998（红茶）；JB 2-1998\n",
    );
    assert!(statuses(&scratch.serve()).starts_with("current: GB 3-2020; withdrawn:"));
}

#[test]
fn other_headers_and_wordings_give_the_status_too() {
    let scratch = Scratch::indexed(
        "标准号,标准名称,状态,停止执行日期,原标准作废日期,旧标准号\n\
         GB 1-1998,红茶,现行,01/06/2010,,\nGB 2-1998,绿茶,现行,1970-01-01,,\nGB 3-1998,白茶,现行,,,\n\
         GB 3-2010,白茶,现行,,2011-01-01,GB 3-1998\nGB 4-1998,黄茶,2090年1月1日起废止,,,\n",
    );
    assert_eq!(
        statuses(&scratch.serve()),
        "current: GB 2-1998, GB 3-2010, GB 4-1998; withdrawn: GB 1-1998, GB 3-1998"
    );
}

#[test]
fn of_two_standards_that_each_claim_the_other_the_later_stays() {
    let scratch = indexed(
        "GB 1-2017,甲,现行,2017-03-01,,GB 2-2017\nGB 2-2017,乙,现行,2017-12-01,,GB 1-2017\n",
    );
    assert_eq!(
        statuses(&scratch.serve()),
        "current: GB 2-2017; withdrawn: GB 1-2017"
    );
}

#[test]
fn two_standards_that_replace_each_other_on_one_day_are_reported_and_stay() {
    let rows = "GB 1-2017,甲,现行,2017-03-01,,GB 2-2017\nGB 2-2017,乙,现行,2017-03-01,,GB 1-2017\n";
    let scratch = indexed(rows);
    assert_eq!(statuses(&scratch.serve()), "current: GB 1-2017, GB 2-2017");
    scratch.write("both.csv", format!("{HEADERS}{rows}"));
    let report = scratch.run("check both.csv --json").out;
    assert_eq!(report.matches("replace the other [GB/T 22373").count(), 2);
}

#[test]
fn a_standard_that_was_partly_replaced_may_be_wholly_replaced_later() {
    let scratch = indexed(
        "GB 1-2000,甲,部分被代替,,,\nGB 2-2020,乙,现行,,,GB 1-2000(第3章)\nGB 3-2022,丙,现行,,,GB 1-2000\n",
    );
    assert!(statuses(&scratch.serve()).ends_with("withdrawn: GB 1-2000"));
}

#[test]
fn a_list_in_the_edition_of_2021_is_read() {
    let scratch = Scratch::indexed(
        "标准号,中文标准名称,标准状态,发布日期,截止日期,确认日期,一致性程度,标准类型,修改件\n\
         GB 1-1998,红茶,现行,1998-01-01,2003-01-01,2000-01-01;2002-01-01,\"ISO 1:1990,IDT\",CF,\"AMD 1,2001\"\n",
    );
    let found = scratch.run("search 产品方法标准 --json").json();
    let hit = &found["hits"][0];
    assert_eq!(
        (&hit["status"], &hit["date"]["to"]),
        (&json!("withdrawn"), &json!("1998-01-01"))
    );
    let links = hit["links"].as_array().unwrap().iter();
    assert_eq!(
        Vec::from_iter(links.map(|link| &link["title"])),
        ["ISO 1:1990", "AMD 1,2001"]
    );
    assert_eq!(scratch.run("search 1:1990,IDT --json").json()["total"], 1);
}

#[test]
fn a_check_finds_a_code_that_names_two_things_and_cites_its_clause() {
    let scratch = Scratch::with(&[
        (
            "s.csv",
            "记录识别符,标准号,中文标准名称\n000001,GB 1-1998,红茶\n000002,GB 1-1998,绿茶\n",
        ),
        (
            "i.csv",
            "馆藏机构代码,馆藏机构名称\nZ0001,甲馆\nZ0001,乙馆\n",
        ),
        (
            "t.csv",
            "学位论文编码（ID）,题名,学位授予单位\nX0000001,甲,Z0001\nX0000002,乙,Z0002\n",
        ),
        (
            "a.mrk",
            "=LDR  00000nam0a2200000   450 \n=001  a\n=020  \\\\$aQ1\n=200  1\\$a甲\n\n\
                   =LDR  00000nam0a2200000   450 \n=001  b\n=020  \\\\$aQ1\n=200  1\\$a乙\n",
        ),
    ]);
    let report = scratch.run("check s.csv i.csv t.csv a.mrk --json").json();
    let findings = report["findings"].as_array().unwrap().iter();
    let across =
        findings.filter(|found| found["rule"] == "duplicate" || found["rule"] == "broken-link");
    let mut cited =
        Vec::from_iter(across.map(|found| format!("{} {}", found["id"], found["clause"])));
    cited.sort();
    assert_eq!(
        cited,
        [
            r#""000002" "GB/T 22373 6.2.3""#,
            r#""X0000002" "DD 2019-13 6.6""#,
            r#""Z0001" "DD 2019-13 6.1""#,
            r#""b" "GB/T 20163 7.2.1.3""#
        ]
    );
}

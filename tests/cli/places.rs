//! Searching by place, and what the site hands on to search engines, reference managers and other archives: sitemaps,
//! ETags, citations, EAD and SRU.

use crate::support::{SUCCESS, Scratch, many};

/// The fonds f, its files a and c, and the item b in a. The column 地点 (place) puts a in 洪湖县, a former county of
/// 湖北, and c in 新堤, which the gazetteer lacks. The title of b names 咸阳市, in 陕西.
const LIST: &str = "编号,题名,地点,上级记录,著录层级,日期
f,水利局档案,,,全宗,1950-1990
a,堤防报告 <上>,洪湖县,f,案卷,1954
b,咸阳市关于防汛的通知,,a,文件,1954-07-02
c,码头图说,新堤,f,案卷,
";

/// Indexes [`LIST`] with the keeper's own table of place names, which adds 新堤 within 洪湖市.
fn with_local_names() -> Scratch {
    // The table has a title line, semicolons, and its columns in an unusual order: latitude, longitude, name, division.
    let scratch = Scratch::with(&[
        ("list.csv", LIST),
        (
            "names.csv",
            "旧地名表;;;\n纬度;经度;地名;所在政区\n29.82;113.47;新堤;洪湖市\n",
        ),
        ("lantai.toml", "[search]\nplaces = \"names.csv\"\n"),
    ]);
    scratch.run("index list.csv").exits(SUCCESS);
    scratch
}

#[test]
fn a_place_finds_what_lies_in_it_and_the_index_keeps_the_keepers_names() {
    let scratch = with_local_names();
    // The settings no longer name the table, so the server can know 新堤 only from the index.
    scratch.write("lantai.toml", "");
    let server = scratch.serve();
    let total = |filter: &str| server.get(&format!("/api/search?{filter}")).json()["total"].clone();
    assert_eq!(total("place=湖北"), 2);
    assert_eq!(total("place=新堤"), 1);
    // No record has a box. With `geo=all`, a place's point counts too, and that of 新堤 lies in this box.
    assert_eq!(total("bbox=113,29,114,30"), 0);
    assert_eq!(total("bbox=113,29,114,30&geo=all"), 1);
    // An unknown place is a bad request.
    assert_eq!(server.get("/api/search?place=子虚县").status, 400);
}

#[test]
fn the_regions_open_one_level_at_a_time() {
    let scratch = with_local_names();
    let server = scratch.serve();
    let listed = |filter: &str| {
        let reply = server
            .get(&format!("/api/search?facets=region{filter}"))
            .json();
        let values = reply["facets"]["region"].as_array().unwrap().iter();
        values
            .map(|value| value["label"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    // At first only provinces are listed. Choosing 湖北省 (code 420000) adds its prefecture 荆州市, and choosing that
    // (421000) adds 洪湖市 within it.
    assert_eq!(listed(""), "湖北省 陕西省");
    assert_eq!(listed("&region=420000"), "荆州市 湖北省 陕西省");
    assert_eq!(listed("&region=421000"), "荆州市 洪湖市 湖北省 陕西省");
}

#[test]
fn a_wrong_row_of_local_names_is_reported() {
    // The longitude 213.47 is out of range.
    let scratch = with_local_names();
    scratch.write(
        "names.csv",
        "地名,所在政区,经度,纬度\n新堤,洪湖市,213.47,29.82\n",
    );
    let run = scratch.run("index list.csv").says("row 2");
    assert_ne!(run.code, SUCCESS);
}

#[test]
fn a_finding_aid_in_ead_is_read_back_with_its_tree() {
    let scratch = with_local_names();
    let ead = scratch.serve().get("/finding-aid/f?format=ead").body;
    let copy = Scratch::with(&[("aid.xml", &ead)]);
    copy.run("index aid.xml").exits(SUCCESS);
    assert_eq!(copy.records(), 4);
    // The item b is still under the file a, and the angle brackets in a's title have survived the XML.
    let item = copy.run("search 防汛 --json").exits(SUCCESS).json();
    let file = copy.run("search 堤防 --json").exits(SUCCESS).json();
    assert_eq!(item["hits"][0]["parent"], file["hits"][0]["id"]);
    assert_eq!(file["hits"][0]["title"], "堤防报告 <上>");
}

#[test]
fn the_sitemap_lists_each_record_once_in_parts() {
    // A part holds up to 10,000 records, so this is just enough to need a second one.
    let scratch = Scratch::indexed(&many(10_050, "册"));
    let server = scratch.serve();
    let parts = server.get("/sitemap.xml").body.matches("<sitemap>").count();
    let records = |part| {
        server
            .get(&format!("/sitemap-{part}.xml"))
            .body
            .matches("/records/")
            .count()
    };
    assert!(parts > 1);
    assert_eq!((0..parts).map(records).sum::<usize>(), 10_050);
}

#[test]
fn if_none_match_gives_304_only_for_a_record_that_exists() {
    let scratch = Scratch::indexed(LIST);
    let server = scratch.serve();
    let tag = server.get("/records/a").header("etag").unwrap().to_owned();
    // The header may list several tags, or have a star for any tag. 304 means "not modified".
    for known in [format!("\"other\", {tag}"), "*".into()] {
        let header = format!("If-None-Match: {known}");
        assert_eq!(server.ask("/records/a", &header).status, 304);
        assert_eq!(server.ask("/records/none", &header).status, 404);
    }
}

#[test]
fn cql_distinguishes_an_exact_identifier_a_loose_one_and_an_isbn() {
    // The two codes differ only in case and zeros. `==` tells them apart and `=` does not. Neither is an ISBN.
    let scratch = Scratch::indexed("编号,题名,档号\nm012-0004,甲,m012-0004\nother,乙,M012-04\n");
    let server = scratch.serve();
    for (query, count) in [
        ("dc.identifier==m012-0004", 1),
        ("dc.identifier=m012-0004", 2),
        ("bath.isbn=m012-0004", 0),
    ] {
        let reply = server
            .get(&format!("/sru?query={}", query.replace('=', "%3D")))
            .body;
        assert!(
            reply.contains(&format!("numberOfRecords>{count}<")),
            "{query}: {reply}"
        );
    }
}

#[test]
fn papers_are_cited_with_their_pages() {
    // In the format RIS, a is a journal article with volume (VL), issue (IS) and pages (SP, EP), and b is a chapter of
    // a book.
    let ris = "TY  - JOUR\n\
               TI  - 钨矿成因\n\
               AU  - 甲某\n\
               JO  - 地质学刊\n\
               PY  - 2016\n\
               VL  - 35\n\
               IS  - 2\n\
               SP  - 12\n\
               EP  - 19\n\
               LA  - chi\n\
               ID  - a\n\
               ER  - \n\n\
               TY  - CHAP\n\
               TI  - 南岭\n\
               T2  - 钨矿论集\n\
               PY  - 2010\n\
               CY  - 北京\n\
               PB  - 某社\n\
               ID  - b\n\
               ER  - \n";
    let scratch = Scratch::with(&[("papers.ris", ris)]);
    scratch.run("index papers.ris").exits(SUCCESS);
    let server = scratch.serve();

    // The citation marks a journal article with [J].
    let page = server.get("/records/a").body;
    assert!(
        page.contains("甲某. 钨矿成因[J]. 地质学刊, 2016, 35(2): 12-19."),
        "{page}"
    );
    // The page's data for search engines gives the language chi as zh.
    assert!(page.contains("\"inLanguage\":[\"zh\"]"));
    // An export in RIS gives the same numbers back.
    assert!(server.get("/list?id=a&format=ris").body.contains(
        "VL  - 35\r\n\
         IS  - 2\r\n\
         SP  - 12\r\n\
         EP  - 19"
    ));

    // The citation of a chapter has [M] for a book, and the book's title after two slashes.
    let chapter = server.get("/records/b").body;
    assert!(
        chapter.contains("南岭[M]//钨矿论集. 北京: 某社, 2010."),
        "{chapter}"
    );
}

#[test]
fn dewey_classes_have_captions_and_marcxml_has_a_valid_leader() {
    // Field 676 has the Dewey class 551. The facet lists the top class above it, 500 (natural sciences).
    let marc = "=LDR  00000nam0\\2200000\\\\\\450\\\n\
                =001  a\n\
                =200  1\\$a地质学\n\
                =676  \\\\$a551\n";
    let scratch = Scratch::with(&[("books.mrk", marc)]);
    scratch.run("index books.mrk").exits(SUCCESS);
    let server = scratch.serve();
    assert_eq!(
        server.get("/api/search").json()["facets"]["class"][0]["label"],
        "500 自然科学"
    );
    // This record's leader ends in "450 ", but MARCXML's schema demands "4500".
    assert!(
        server
            .get("/api/export?format=marcxml")
            .body
            .contains("4500</leader>")
    );
}

//! The workbench's guards: who may reach it, where uploads go, and what needs the keeper's consent before it is
//! published. The last test is of the command line in Chinese. The workbench's pages are tested in `tests/browser`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use crate::support::{Scratch, eventually, files_in, many};

/// A running `lantai workbench`. It is killed when it is dropped.
struct Workbench {
    process: Child,
    host: String,
    /// The secret that it printed at startup, which every address must contain.
    key: String,
}

impl Workbench {
    fn open(scratch: &Scratch) -> Self {
        let mut command = scratch.command("workbench --no-browser");
        let mut process = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.take().unwrap())
            .read_line(&mut address)
            .unwrap();
        let (host, key) = address
            .trim()
            .trim_start_matches("http://")
            .split_once("/?key=")
            .unwrap();
        Workbench {
            host: host.into(),
            key: key.into(),
            process,
        }
    }

    /// Sends a request and returns without waiting for the reply. `head` is the request line and the headers, in which
    /// KEY and HOST are replaced by this workbench's own.
    fn start(&self, head: &str, body: &str) -> TcpStream {
        let head = head
            .replace("KEY", &self.key)
            .replace("HOST", &self.host)
            .replace('\n', "\r\n");
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream
            .write_all(format!("{head}\r\n\r\n{body}").as_bytes())
            .unwrap();
        stream
    }

    /// As [`Workbench::start`], but returns the status and the whole reply.
    fn send_raw(&self, head: &str, body: &str) -> (u16, String) {
        let mut reply = String::new();
        self.start(head, body).read_to_string(&mut reply).unwrap();
        (reply[9..12].parse().unwrap(), reply)
    }

    /// Sends a well-formed request that has the key.
    fn send(&self, method: &str, path: &str, body: &str) -> (u16, String) {
        let form = "Content-Type: application/x-www-form-urlencoded";
        self.send_raw(
            &format!(
                "{method} /KEY/{path} HTTP/1.0\nHost: HOST\n{form}\nContent-Length: {}",
                body.len()
            ),
            body,
        )
    }

    /// Fetches a page, waiting until the workbench has finished its background work.
    fn page(&self, path: &str) -> String {
        let mut page = String::new();
        eventually(|| {
            page = self.send("GET", path, "").1;
            !page.contains("id=\"working\"")
        });
        page
    }

    /// The form data that publishes what the preview now shows.
    fn publish_form(&self) -> String {
        self.review_field("publish")
    }

    /// Publishes the preview and waits for that to finish. `more_fields` is empty or starts with `&`.
    fn publish(&self, more_fields: &str) {
        self.send(
            "POST",
            "publish",
            &format!("{}{more_fields}", self.publish_form()),
        );
        self.page("live");
    }

    /// Submits a form of `page` to `action`, and waits for the work that follows.
    fn submit(&self, page: &str, action: &str, fields: &str) {
        self.send(
            "POST",
            action,
            &format!("{}&{fields}", self.review_field(page)),
        );
        self.page(page);
    }

    /// The hidden `review` field of a page's forms, as form data. It names the state of the files that the page shows.
    fn review_field(&self, path: &str) -> String {
        let page = self.page(path);
        let (_, rest) = page.split_once("name=\"review\" value=\"").expect(&page);
        format!("review={}", rest.split('"').next().unwrap())
    }
}

impl Drop for Workbench {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn only_requests_with_the_key_from_its_own_pages_are_admitted() {
    let scratch = Scratch::indexed("编号,题名\na,甲");
    let workbench = Workbench::open(&scratch);
    for admitted in [
        "GET /?key=KEY HTTP/1.0\nHost: HOST",
        "GET /KEY/live HTTP/1.0\nHost: HOST\nOrigin: http://HOST",
    ] {
        let (status, reply) = workbench.send_raw(admitted, "");
        assert!(
            status == 200 && reply.contains("cache-control: no-store"),
            "{reply}"
        );
    }
    for refused in [
        "GET / HTTP/1.0\nHost: HOST",
        "GET /?key= HTTP/1.0\nHost: HOST",
        "GET /KEY0/live HTTP/1.0\nHost: HOST",
        "GET /preview/api/search HTTP/1.0\nHost: HOST",
        "PUT /upload?name=a.csv HTTP/1.0\nHost: HOST",
        "GET /KEY/ HTTP/1.0",
        "GET /KEY/ HTTP/1.0\nHost: example.org",
        "GET /KEY/ HTTP/1.0\nHost: 127.0.0.1:1",
        "POST /KEY/rollback HTTP/1.0\nHost: HOST\nOrigin: http://example.org",
        "POST /KEY/rollback HTTP/1.0\nHost: HOST\nOrigin: null",
        "GET /KEY/ HTTP/1.0\nHost: HOST\nX-Forwarded-For: 127.0.0.1",
        "GET /KEY/ HTTP/1.0\nHost: HOST\nVia: 1.1 proxy",
        "GET http://HOST/KEY/ HTTP/1.0\nHost: HOST",
    ] {
        assert_eq!(workbench.send_raw(refused, "").0, 403, "{refused}");
    }
    assert_eq!(
        scratch
            .serve()
            .get(&format!("/{}/live", workbench.key))
            .status,
        404
    );
    scratch
        .run("workbench --no-browser")
        .exits(1)
        .says("open for this folder already");
    scratch
        .run("workbench --no-browser --listen 0.0.0.0:0")
        .exits(2)
        .says("only on this computer");
    let first_key = workbench.key.clone();
    drop(workbench);
    assert_ne!(Workbench::open(&scratch).key, first_key);
}

#[test]
fn uploads_stay_in_their_folder_whole_and_within_limits() {
    let scratch = Scratch::with(&[]);
    let workbench = Workbench::open(&scratch);
    for name in [
        "../out.csv",
        "%2Fout.csv",
        "..%5Cout.csv",
        "a/../../out.csv",
        "C:out.csv",
        "",
    ] {
        assert_eq!(
            workbench.send("PUT", &format!("upload?name={name}"), "").0,
            400,
            "{name}"
        );
    }
    assert_eq!(workbench.send("PUT", "logo?name=a.html", "").0, 400);
    let (status, reply) = workbench.send_raw(
        "PUT /KEY/upload?name=a.csv HTTP/1.0\nHost: HOST\nContent-Length: 9000000000",
        "",
    );
    assert!(status == 400 && reply.contains("larger than"), "{reply}");
    drop(workbench.start(
        "PUT /KEY/upload?name=half.csv HTTP/1.0\nHost: HOST\nContent-Length: 99",
        "title\nhalf",
    ));
    for text in ["title\nfirst", "title\nsecond"] {
        assert_eq!(workbench.send("PUT", "upload?name=a.csv", text).0, 204);
    }
    let mut kept: Vec<_> = files_in(&scratch.path("lantai-files"))
        .iter()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    kept.sort();
    assert_eq!(kept, ["title\nfirst", "title\nsecond"]);
    assert_eq!(scratch.run("index --json").exits(0).json()["read"], 1);
}

#[test]
fn what_was_not_previewed_is_not_published_and_losses_need_consent() {
    let scratch = Scratch::indexed(&many(1000, "旧"));
    let workbench = Workbench::open(&scratch);
    workbench.send("PUT", "upload?name=a.csv", "title\nseen");
    let seen = workbench.publish_form();
    workbench.send("PUT", "upload?name=b.csv", "title\nunseen");
    workbench.send("POST", "publish", &format!("{seen}&accepts_losses=true"));
    assert!(workbench.page("publish").contains("Nothing was published"));
    workbench.send("POST", "publish", &workbench.publish_form());
    assert!(workbench.page("live").contains("would be left with 2"));
    assert_eq!(scratch.records(), 1000);
    workbench.send(
        "POST",
        "publish",
        &format!("{}&accepts_losses=true", workbench.publish_form()),
    );
    workbench.page("live");
    assert_eq!(scratch.records(), 2);
}

#[test]
fn a_crash_while_publishing_leaves_the_index_intact() {
    let scratch = Scratch::indexed("编号,题名\na,甲");
    let workbench = Workbench::open(&scratch);
    workbench.send("PUT", "upload?name=a.csv", &many(3000, "新"));
    workbench.send("POST", "publish", &workbench.publish_form());
    eventually(|| scratch.path("lantai-index/WRITER").exists() || scratch.records() > 1);
    drop(workbench);
    assert!([1, 3000].contains(&scratch.records()));
    let _again = Workbench::open(&scratch);
    assert_eq!(files_in(&scratch.path(".lantai-workbench")).len(), 1);
}

#[test]
fn reopening_a_record_needs_its_own_consent() {
    let scratch = Scratch::indexed("档号,题名,开放标识\nA-1,甲,控制\nA-2,乙,开放");
    let workbench = Workbench::open(&scratch);
    workbench.send("PUT", "upload?name=a.csv", "档号,题名\nA-1,甲\nA-2,乙");
    workbench.publish("&accepts_losses=true");
    assert_eq!(scratch.titles(), "乙");
    workbench.send(
        "PUT",
        "upload?name=a.csv",
        "档号,题名,开放标识\nA-1,甲,开放\nA-2,乙,开放",
    );
    workbench.publish("&accepts_losses=true");
    assert_eq!(scratch.titles(), "乙");
    workbench.publish("&accepts_reopening=true");
    assert_eq!(scratch.titles(), "乙 甲");
}

#[test]
fn a_verdict_is_overruled_for_the_rows_in_view_or_for_later_files_too() {
    for marking in ["密级\nA-1,甲,待定", "备注\nA-1,甲,控制"] {
        for (reach, public) in [("0", "甲"), ("later", "乙 甲")] {
            let scratch = Scratch::indexed("档号,题名\nZ-1,旧");
            let workbench = Workbench::open(&scratch);
            let list = format!("档号,题名,{marking}");
            workbench.send("PUT", "upload?name=a.csv", &list);
            workbench.submit("withheld", "overrule", &format!("reason=0&reach={reach}"));
            workbench.send(
                "PUT",
                "upload?name=b.csv",
                &list.replace("A-1,甲", "B-1,乙"),
            );
            workbench.publish("");
            assert_eq!(scratch.titles(), public, "{marking}");
        }
    }
}

#[test]
fn a_new_catalogue_asks_for_clearance_and_its_newer_file_wins() {
    let scratch = Scratch::with(&[]);
    let workbench = Workbench::open(&scratch);
    workbench.send("PUT", "upload?name=list.csv", "档号,题名\nA-1,旧题\nA-2,乙");
    assert!(workbench.page("withheld").contains("id=\"uncleared\""));
    workbench.send("PUT", "upload?name=list(1).csv", "档号,题名\nA-1,新题");
    workbench.submit("clearance", "clearance", "file=0&file=1&answer=all");
    workbench.publish("");
    assert_eq!(scratch.titles(), "乙 新题");
}

#[test]
fn overruling_a_doubt_does_not_clear_a_row_that_the_clearance_left_out() {
    let scratch = Scratch::with(&[]);
    let workbench = Workbench::open(&scratch);
    workbench.send(
        "PUT",
        "upload?name=a.csv",
        "题名,密级,类\n开,待定,甲\n闭,待定,乙",
    );
    scratch
        .run("clear lantai-files/a.csv --where 类=甲")
        .exits(0);
    workbench.submit("withheld", "overrule", "reason=0&reach=0");
    workbench.publish("");
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn recreated_settings_still_require_clearance_if_the_index_did() {
    let scratch = Scratch::with(&[("lantai.toml", "[access]\nrequire_clearance = true")]);
    scratch.titles_after("list.csv", "题名\n闭");
    std::fs::remove_file(scratch.path("lantai.toml")).unwrap();
    let workbench = Workbench::open(&scratch);
    workbench.send("PUT", "upload?name=a.csv", "题名\n闭");
    workbench.publish("&accepts_losses=true");
    assert_eq!(scratch.titles(), "");
}

#[test]
fn an_error_leaves_the_form_as_it_was_typed() {
    let scratch = Scratch::with(&[]);
    let workbench = Workbench::open(&scratch);
    workbench.send(
        "POST",
        "site",
        "name=Typed+name&request_url=www.example.org",
    );
    let page = workbench.page("site");
    assert!(
        page.contains("role=\"alert\"") && page.contains("value=\"Typed name\""),
        "{page}"
    );
}

#[test]
fn help_and_faults_in_the_settings_are_in_chinese() {
    let scratch = Scratch::with(&[("list.csv", "题名\n甲")]);
    let help = scratch.run("index --help --lang zh").exits(0).out;
    assert!(
        help.contains("用法") && help.contains("不公开的记录也收入") && !help.contains("Options"),
        "{help}"
    );
    scratch
        .run("convert --lang=zh")
        .exits(2)
        .says("缺少以下参数");
    for (settings, says) in [
        (
            "[site]\nnmae = \"甲\"",
            "第 2 行（nmae = \"甲\"）：没有 nmae 这项设置",
        ),
        ("[site]\nname = “甲”", "半角"),
        ("[access]\nopen = \"甲\"", "方括号"),
        ("[access]\nopen = [\"甲\"]", "不是一个标记"),
        ("[fields]\n\"甲\" = \"乙\"", "没有这种列"),
    ] {
        scratch.write("lantai.toml", settings);
        scratch.run("index list.csv --lang zh").exits(1).says(says);
    }
}

//! The workbench's guards: who may reach it, where uploads go, and what needs the keeper's consent before it is
//! published. The last test is of the command line in Chinese. The workbench's pages are tested in `tests/browser`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use crate::support::{FAILURE, SUCCESS, Scratch, WRONG_USAGE, eventually, files_in, many};

/// A running `lantai workbench`. It is killed when it is dropped.
struct Workbench {
    process: Child,
    host: String,
    /// The secret that it printed at startup, which every address must contain.
    key: String,
}

impl Workbench {
    /// Starts the workbench, and takes its host and key from the address that it prints.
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
        // The status is the three digits after `HTTP/1.0 `.
        (reply[9..12].parse().unwrap(), reply)
    }

    /// Sends a well-formed request that has the key.
    fn send(&self, method: &str, path: &str, body: &str) -> (u16, String) {
        let form = "Content-Type: application/x-www-form-urlencoded";
        self.send_raw(
            &format!(
                "{method} /KEY/{path} HTTP/1.0\n\
                 Host: HOST\n\
                 {form}\n\
                 Content-Length: {}",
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
        // The key is missing, empty or wrong.
        "GET / HTTP/1.0\nHost: HOST",
        "GET /?key= HTTP/1.0\nHost: HOST",
        "GET /KEY0/live HTTP/1.0\nHost: HOST",
        "GET /preview/api/search HTTP/1.0\nHost: HOST",
        "PUT /upload?name=a.csv HTTP/1.0\nHost: HOST",
        // The host is missing, or is not the workbench's own.
        "GET /KEY/ HTTP/1.0",
        "GET /KEY/ HTTP/1.0\nHost: example.org",
        "GET /KEY/ HTTP/1.0\nHost: 127.0.0.1:1",
        // Another site's page, or one with no origin, sent the form.
        "POST /KEY/rollback HTTP/1.0\nHost: HOST\nOrigin: http://example.org",
        "POST /KEY/rollback HTTP/1.0\nHost: HOST\nOrigin: null",
        // The request came through a proxy, or is written as one for a proxy.
        "GET /KEY/ HTTP/1.0\nHost: HOST\nX-Forwarded-For: 127.0.0.1",
        "GET /KEY/ HTTP/1.0\nHost: HOST\nVia: 1.1 proxy",
        "GET http://HOST/KEY/ HTTP/1.0\nHost: HOST",
    ] {
        let (status, _) = workbench.send_raw(refused, "");
        assert_eq!(status, 403, "{refused}");
    }

    // The public site has none of the workbench's pages, even with the key.
    assert_eq!(
        scratch
            .serve()
            .get(&format!("/{}/live", workbench.key))
            .status,
        404
    );

    // A second workbench in the folder is refused, and so is one that would listen to the network.
    scratch
        .run("workbench --no-browser")
        .exits(FAILURE)
        .says("open for this folder already");
    scratch
        .run("workbench --no-browser --listen 0.0.0.0:0")
        .exits(WRONG_USAGE)
        .says("only on this computer");

    // Each start makes a new key.
    let first_key = workbench.key.clone();
    drop(workbench);
    assert_ne!(Workbench::open(&scratch).key, first_key);
}

#[test]
fn uploads_stay_in_their_folder_whole_and_within_limits() {
    let scratch = Scratch::with(&[]);
    let workbench = Workbench::open(&scratch);

    // Each name is empty, or would lead out of the folder on some system. %2F is a slash and %5C a backslash.
    for name in [
        "../out.csv",
        "%2Fout.csv",
        "..%5Cout.csv",
        "a/../../out.csv",
        "C:out.csv",
        "",
    ] {
        let (status, _) = workbench.send("PUT", &format!("upload?name={name}"), "");
        assert_eq!(status, 400, "{name}");
    }

    // A logo must be an image.
    let (status, _) = workbench.send("PUT", "logo?name=a.html", "");
    assert_eq!(status, 400);

    // A file over the limit of 2 GiB is refused by its declared length.
    let (status, reply) = workbench.send_raw(
        "PUT /KEY/upload?name=a.csv HTTP/1.0\nHost: HOST\nContent-Length: 9000000000",
        "",
    );
    assert!(status == 400 && reply.contains("larger than"), "{reply}");

    // This upload promises 99 bytes and hangs up after ten. Nothing of it may be kept.
    drop(workbench.start(
        "PUT /KEY/upload?name=half.csv HTTP/1.0\nHost: HOST\nContent-Length: 99",
        "title\nhalf",
    ));

    // The second upload replaces the first. The first is kept aside, where a build does not read it.
    for text in ["title\nfirst", "title\nsecond"] {
        let (status, _) = workbench.send("PUT", "upload?name=a.csv", text);
        assert_eq!(status, 204);
    }
    let mut kept: Vec<_> = files_in(&scratch.path("lantai-files"))
        .iter()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect();
    kept.sort();
    assert_eq!(kept, ["title\nfirst", "title\nsecond"]);
    assert_eq!(scratch.run("index --json").exits(SUCCESS).json()["read"], 1);
}

#[test]
fn what_was_not_previewed_is_not_published_and_losses_need_consent() {
    // 1,000 records are enough for the guard against losing over half of them.
    let scratch = Scratch::indexed(&many(1000, "旧"));
    let workbench = Workbench::open(&scratch);

    // A file arrives after the preview, so the form of that preview publishes nothing.
    workbench.send("PUT", "upload?name=a.csv", "title\nseen");
    let seen = workbench.publish_form();
    workbench.send("PUT", "upload?name=b.csv", "title\nunseen");
    workbench.send("POST", "publish", &format!("{seen}&accepts_losses=true"));
    assert!(workbench.page("publish").contains("Nothing was published"));

    // The present form is refused too, since it would replace 1,000 records by two without consent.
    workbench.send("POST", "publish", &workbench.publish_form());
    assert!(workbench.page("live").contains("would be left with 2"));
    assert_eq!(scratch.records(), 1000);

    // With consent, the two records are published.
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
    // The file WRITER shows that a build is under way. Kill the workbench then, or just after if the build was too
    // quick. The index must hold either the old catalogue or the whole new one.
    eventually(|| scratch.path("lantai-index/WRITER").exists() || scratch.records() > 1);
    drop(workbench);
    assert!([1, 3000].contains(&scratch.records()));

    // The next start deletes the preview that the crash left, so that only its own lock file remains.
    let _again = Workbench::open(&scratch);
    assert_eq!(files_in(&scratch.path(".lantai-workbench")).len(), 1);
}

#[test]
fn reopening_a_record_needs_its_own_consent() {
    // In the column 开放标识 (mark of opening), 控制 closes 甲 and 开放 opens 乙.
    let scratch = Scratch::indexed("档号,题名,开放标识\nA-1,甲,控制\nA-2,乙,开放");
    let workbench = Workbench::open(&scratch);

    // Dropping the marking does not reopen 甲.
    workbench.send("PUT", "upload?name=a.csv", "档号,题名\nA-1,甲\nA-2,乙");
    workbench.publish("&accepts_losses=true");
    assert_eq!(scratch.titles(), "乙");

    // Marking it open is not enough either, if the keeper consents only to losses.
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
    // Each marking is the end of a list: its last header, and a row that is doubtful (待定) or closed (控制). In the
    // form, `reason=0` is the first reason for withholding on the page. `reach=0` overrules it for the first file's
    // present rows, and `reach=later` for every file.
    for marking in ["密级\nA-1,甲,待定", "备注\nA-1,甲,控制"] {
        for (reach, public) in [("0", "甲"), ("later", "乙 甲")] {
            let scratch = Scratch::indexed("档号,题名\nZ-1,旧");
            let workbench = Workbench::open(&scratch);
            let list = format!("档号,题名,{marking}");
            workbench.send("PUT", "upload?name=a.csv", &list);
            workbench.submit("withheld", "overrule", &format!("reason=0&reach={reach}"));
            // A later file has the same marking on another record, 乙.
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
    // A newer copy changes A-1 from 旧题 (old title) to 新题 (new title). The form clears both files whole.
    workbench.send("PUT", "upload?name=list(1).csv", "档号,题名\nA-1,新题");
    workbench.submit("clearance", "clearance", "file=0&file=1&answer=all");
    workbench.publish("");
    assert_eq!(scratch.titles(), "乙 新题");
}

#[test]
fn overruling_a_doubt_does_not_clear_a_row_that_the_clearance_left_out() {
    // Both rows are doubtful (待定), but only 开 has the cleared value of 类. The form overrules the doubt for the
    // whole file.
    let scratch = Scratch::with(&[]);
    let workbench = Workbench::open(&scratch);
    workbench.send(
        "PUT",
        "upload?name=a.csv",
        "题名,密级,类\n开,待定,甲\n闭,待定,乙",
    );
    scratch
        .run("clear lantai-files/a.csv --where 类=甲")
        .exits(SUCCESS);
    workbench.submit("withheld", "overrule", "reason=0&reach=0");
    workbench.publish("");
    assert_eq!(scratch.titles(), "开");
}

#[test]
fn recreated_settings_still_require_clearance_if_the_index_did() {
    let scratch = Scratch::with(&[("lantai.toml", "[access]\nrequire_clearance = true")]);
    scratch.titles_after("list.csv", "题名\n闭");
    std::fs::remove_file(scratch.path("lantai.toml")).unwrap();
    // The workbench writes new settings at the first upload. Under them, the uncleared row must still wait.
    let workbench = Workbench::open(&scratch);
    workbench.send("PUT", "upload?name=a.csv", "题名\n闭");
    workbench.publish("&accepts_losses=true");
    assert_eq!(scratch.titles(), "");
}

#[test]
fn an_error_leaves_the_form_as_it_was_typed() {
    let scratch = Scratch::with(&[]);
    let workbench = Workbench::open(&scratch);
    // The address lacks its `https://`, so the form is refused. The name that was typed must still be in its field.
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
    let help = scratch.run("index --help --lang zh").exits(SUCCESS).out;
    // The help has the Chinese for "Usage" and for one of the flags, and not clap's English heading.
    assert!(
        help.contains("用法") && help.contains("不公开的记录也收入") && !help.contains("Options"),
        "{help}"
    );
    // The message means "the following arguments are missing".
    scratch
        .run("convert --lang=zh")
        .exits(WRONG_USAGE)
        .says("缺少以下参数");
    for (settings, says) in [
        // A key is misspelt. The message gives the line, and says that there is no such setting.
        (
            "[site]\nnmae = \"甲\"",
            "第 2 行（nmae = \"甲\"）：没有 nmae 这项设置",
        ),
        // The quotation marks are Chinese ones. The message asks for half-width (半角) ones.
        ("[site]\nname = “甲”", "半角"),
        // A list needs square brackets (方括号).
        ("[access]\nopen = \"甲\"", "方括号"),
        // The line is not a marking, which has the form "header = value".
        ("[access]\nopen = [\"甲\"]", "不是一个标记"),
        // No column has the meaning 乙.
        ("[fields]\n\"甲\" = \"乙\"", "没有这种列"),
    ] {
        scratch.write("lantai.toml", settings);
        scratch
            .run("index list.csv --lang zh")
            .exits(FAILURE)
            .says(says);
    }
}

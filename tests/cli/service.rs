//! `lantai serve` as an HTTP service: errors, overload, caching, escaping, the base path and the choice of language.

use crate::support::*;

#[test]
fn a_bad_parameter_is_a_400_that_names_it() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    let server = scratch.serve();
    let (long, many_words) = (
        format!("q={}", "a".repeat(1001)),
        format!("q={}", "a+".repeat(101)),
    );
    let wrong = [
        "size=101",
        "page=501",
        "facet_size=1001",
        "facets=colour",
        "class=P61",
        "from=1950&to=1940",
        "sort=a",
        "colour=red",
        "q=a&q=b",
    ];
    for parameters in wrong.into_iter().chain([long.as_str(), &many_words]) {
        let reply = server.get(&format!("/api/search?{parameters}"));
        assert_eq!(
            (reply.status, reply.json()["error"]["parameter"].as_str()),
            (400, parameters.split('=').next())
        );
    }
    assert_eq!(
        (
            server.get("/?level=box").status,
            server.get("/api/export?format=pdf").status
        ),
        (400, 400)
    );
    assert!(server.get("/api/nothing").json()["error"]["message"].is_string());
}

#[test]
fn a_busy_or_slow_server_says_when_to_come_back_and_stays_healthy() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    for limit in ["max_requests = 0", "timeout = 0.000002"] {
        scratch.write("lantai.toml", format!("[server]\n{limit}"));
        let server = scratch.serve();
        let reply = server.get("/api/search?q=甲乙丙丁");
        assert_eq!(
            (
                reply.status,
                reply.header("retry-after"),
                server.get("/healthz").status
            ),
            (503, Some("2"), 200)
        );
    }
}

#[test]
fn replies_are_compressed_allow_any_origin_and_are_cached_for_one_generation() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    let server = scratch.serve();
    let reply = server.ask("/api/search", "Accept-Encoding: gzip");
    assert_eq!(
        (
            reply.header("content-encoding"),
            reply.header("access-control-allow-origin")
        ),
        (Some("gzip"), Some("*"))
    );
    let known = format!("If-None-Match: {}", reply.header("etag").unwrap());
    assert_eq!(server.ask("/api/search", &known).status, 304);
    scratch.run("update --delete r0").exits(0);
    eventually(|| server.ask("/api/search", &known).status == 200);
    assert!(
        server
            .get("/metrics")
            .body
            .contains("lantai_requests_total{route=\"api\",status=\"304\"}")
    );
}

#[test]
fn record_text_is_escaped_and_only_web_addresses_become_links() {
    let scratch = Scratch::indexed(
        "编号,题名,作者,网址,链接\n\"a/\"\"b\",</script><b>甲,<i>乙,javascript:alert(1),https://example.org/",
    );
    let server = scratch.serve();
    for target in [
        "/records/a%2F%22b",
        "/?q=甲\"><b>&creator=<i>乙",
        "/browse/creator",
    ] {
        let reply = server.get(target);
        assert!(
            reply.status == 200
                && reply
                    .header("content-security-policy")
                    .unwrap()
                    .contains("default-src 'none'")
        );
        assert!(
            ["<b>", "<i>", "href=\"javascript"]
                .iter()
                .all(|markup| !reply.body.contains(markup)),
            "{target}"
        );
    }
    assert!(
        server
            .get("/records/a%2F%22b")
            .body
            .contains("href=\"https://example.org/\"")
    );
}

#[test]
fn a_base_path_is_in_every_link_whether_or_not_the_proxy_passes_it_on() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    scratch.write("lantai.toml", "[site]\nbase_path = 'mulu/'");
    let server = scratch.serve();
    for target in ["/mulu", "/mulu/?q=甲", "/records/r1"] {
        let page = server.get(target).body;
        assert_eq!(
            page.matches("href=\"/").count(),
            page.matches("href=\"/mulu/").count()
        );
        assert!(page.contains("action=\"/mulu/\""), "{target}");
    }
}

#[test]
fn the_language_follows_the_browser_unless_it_is_chosen() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    let server = scratch.serve();
    let is_english = |target, accepted| {
        server
            .ask(target, &format!("Accept-Language: {accepted}"))
            .body
            .contains("<html lang=\"en\"")
    };
    let found = [
        is_english("/", "fr"),
        is_english("/", "zh;q=0.5, en-GB"),
        is_english("/?lang=zh", "en"),
        is_english("/?lang=en", "zh"),
    ];
    assert_eq!(found, [false, true, false, true]);
}

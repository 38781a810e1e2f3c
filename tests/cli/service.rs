//! `lantai serve` as an HTTP service: errors, overload, caching, escaping, the base path and the choice of language.

use crate::support::*;

#[test]
fn a_bad_parameter_is_a_400_that_names_it() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    let server = scratch.serve();
    // A query may have 1,000 characters and 100 clauses. In an address, a plus is a space.
    let long = format!("q={}", "a".repeat(1001));
    let many_words = format!("q={}", "a+".repeat(101));
    let wrong = [
        // These three are each one over a limit. Paging ends at the 10,000th hit, which is on page 500.
        "size=101",
        "page=501",
        "facet_size=1001",
        // There is no such facet.
        "facets=colour",
        // A class needs its scheme, as in clc:P61.
        "class=P61",
        // The range ends before it starts.
        "from=1950&to=1940",
        // There is no such order, and no such parameter.
        "sort=a",
        "colour=red",
        // `q` may be given only once.
        "q=a&q=b",
    ];
    for parameters in wrong.into_iter().chain([long.as_str(), &many_words]) {
        let reply = server.get(&format!("/api/search?{parameters}"));
        let first_name = parameters.split('=').next();
        assert_eq!(reply.status, 400, "{parameters}");
        assert_eq!(reply.json()["error"]["parameter"].as_str(), first_name);
    }

    // Pages and exports refuse unknown values too, and an unknown route of the API still answers in JSON.
    assert_eq!(server.get("/?level=box").status, 400);
    assert_eq!(server.get("/api/export?format=pdf").status, 400);
    assert!(server.get("/api/nothing").json()["error"]["message"].is_string());
}

#[test]
fn a_busy_or_slow_server_says_when_to_come_back_and_stays_healthy() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    // No search can get past either limit: the first allows no requests, and the second allows two microseconds.
    for limit in ["max_requests = 0", "timeout = 0.000002"] {
        scratch.write("lantai.toml", format!("[server]\n{limit}"));
        let server = scratch.serve();
        let reply = server.get("/api/search?q=甲乙丙丁");
        // 503 means "unavailable", and the client is told to try again in two seconds.
        assert_eq!(reply.status, 503, "{limit}");
        assert_eq!(reply.header("retry-after"), Some("2"), "{limit}");
        assert_eq!(server.get("/healthz").status, 200, "{limit}");
    }
}

#[test]
fn replies_are_compressed_allow_any_origin_and_are_cached_for_one_generation() {
    let scratch = Scratch::indexed(&many(3, "甲"));
    let server = scratch.serve();
    let reply = server.ask("/api/search", "Accept-Encoding: gzip");
    assert_eq!(reply.header("content-encoding"), Some("gzip"));
    assert_eq!(reply.header("access-control-allow-origin"), Some("*"));

    // A client that sends the reply's ETag back gets 304 (not modified), until there is a new generation.
    let known = format!("If-None-Match: {}", reply.header("etag").unwrap());
    assert_eq!(server.ask("/api/search", &known).status, 304);
    scratch.run("update --delete r0").exits(SUCCESS);
    eventually(|| server.ask("/api/search", &known).status == 200);

    // The metrics count those 304s.
    assert!(
        server
            .get("/metrics")
            .body
            .contains("lantai_requests_total{route=\"api\",status=\"304\"}")
    );
}

#[test]
fn record_text_is_escaped_and_only_web_addresses_become_links() {
    // The id is `a/"b`, which an address spells a%2F%22b. The title and the author have HTML in them. Of the two
    // addresses, one is a script and one is a web page.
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
        assert_eq!(reply.status, 200, "{target}");
        let policy = reply.header("content-security-policy").unwrap();
        assert!(policy.contains("default-src 'none'"), "{target}");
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
    // The setting lacks its first slash and has a last one, which Lantai must put right.
    scratch.write("lantai.toml", "[site]\nbase_path = 'mulu/'");
    let server = scratch.serve();
    // The last address is what arrives from a proxy that strips the base path.
    for target in ["/mulu", "/mulu/?q=甲", "/records/r1"] {
        let page = server.get(target).body;
        // Every link within the site must start with the base path, so the two counts are equal.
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
    // A browser that asks for neither language gets Chinese. `q=0.5` ranks Chinese below English.
    assert!(!is_english("/", "fr"));
    assert!(is_english("/", "zh;q=0.5, en-GB"));

    // The parameter `lang` overrules the browser.
    assert!(!is_english("/?lang=zh", "en"));
    assert!(is_english("/?lang=en", "zh"));
}

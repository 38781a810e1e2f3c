//! Running a catalogue: a server that follows new generations, the writer's lock, a full disk, a damaged or read-only
//! index, and the demo. 旧 (old) and 新 (new) are the titles in the earlier and the later data.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::support::*;

#[test]
fn a_server_follows_rebuild_update_and_rollback_and_old_generations_are_deleted() {
    let scratch = Scratch::indexed(&many(3, "旧"));
    let server = scratch.serve();
    scratch.write("new.csv", many(5, "新"));
    for (arguments, before, after) in [
        ("index new.csv", 3, 5),
        ("update --delete r0", 5, 4),
        ("rollback", 4, 5),
        ("index list.csv", 5, 3),
    ] {
        scratch.run(arguments).exits(0);
        eventually(|| {
            Some(server.total("")).inspect(|total| assert!([before, after].contains(total)))
                == Some(after)
        });
    }
    drop(server);
    scratch.run("index list.csv").exits(0);
    assert_eq!(files_in(&scratch.path("lantai-index/generations")).len(), 2);
    assert_eq!(
        scratch
            .path("lantai-index/segments")
            .read_dir()
            .unwrap()
            .count(),
        2
    );
}

#[test]
fn a_second_writer_is_told_who_holds_the_lock_and_a_killed_writer_releases_it() {
    let scratch = Scratch::indexed(&many(3, "旧"));
    let mut writer = scratch
        .command("index -")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    writer
        .stdin
        .as_mut()
        .unwrap()
        .write_all(many(9, "新").as_bytes())
        .unwrap();
    eventually(|| scratch.run("status --json").json()["writer"].is_string());
    scratch
        .run("update list.csv")
        .exits(1)
        .says(&format!("`lantai index`, process {}", writer.id()));
    writer.kill().unwrap();
    writer.wait().unwrap();
    scratch.write("lantai-index/segments/half-written/meta.json", "litter");
    assert_eq!(scratch.records(), 3);
    scratch.run("update list.csv").exits(0);
    assert!(!scratch.path("lantai-index/segments/half-written").exists());
}

#[test]
fn the_guards_keep_the_last_good_index() {
    let scratch = Scratch::indexed(&many(1000, "旧"));
    [
        ("few.csv", many(499, "新")),
        ("empty.csv", many(0, "")),
        ("mine/thesis.txt", "precious".into()),
    ]
    .iter()
    .for_each(|(name, text)| scratch.write(name, text));
    scratch.write("cut.gz", b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x4b");
    scratch.run("index few.csv").exits(1).says("--force");
    scratch.run("index empty.csv --force").exits(1);
    scratch.run("index list.csv cut.gz").exits(1).says("cut.gz");
    scratch.run("index few.csv --index mine").exits(1);
    assert_eq!(
        (scratch.records(), files_in(&scratch.path("mine")).len()),
        (1000, 1)
    );
    scratch.run("index few.csv --force").exits(0);
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_up_leaves_the_index_intact() {
    let scratch = Scratch::indexed(&many(3, "旧"));
    scratch.write("new.csv", many(2000, "新"));
    let mut shell = std::process::Command::new("sh");
    shell
        .args([
            "-c",
            "trap '' XFSZ; ulimit -f 32; exec \"$0\" index new.csv",
            LANTAI,
        ])
        .current_dir(scratch.path(""));
    assert_eq!(
        (shell.output().unwrap().status.code(), scratch.records()),
        (Some(1), 3)
    );
}

#[test]
fn a_damaged_generation_is_reported_and_a_server_keeps_the_one_that_it_has() {
    let scratch = Scratch::indexed(&many(3, "旧"));
    let server = scratch.serve();
    scratch.write(
        "lantai-index/CURRENT",
        r#"{"format": 2, "generation": 9, "previous": null, "written": ""}"#,
    );
    eventually(|| {
        server
            .get("/metrics")
            .body
            .contains("lantai_generation_stale 1")
    });
    assert_eq!(server.total(""), 3);
    scratch.run("status").exits(1).says("damaged");
    scratch.run("index list.csv").exits(0);
    drop(server);
    let files = files_in(&scratch.tantivy_dir());
    let segment = files
        .iter()
        .find(|path| path.extension().is_some_and(|ending| ending == "pos"))
        .unwrap();
    let mut bytes = fs::read(segment).unwrap();
    bytes[4] ^= 1;
    fs::write(segment, bytes).unwrap();
    scratch.run("status --verify").exits(1).says("checksum");
}

#[test]
fn a_read_only_copy_is_served_and_not_touched() {
    let (scratch, replica) = (Scratch::indexed(&many(3, "甲")), Scratch::with(&[]));
    copy_folder(&scratch.path("lantai-index"), &replica, "lantai-index");
    let contents = || {
        files_in(&replica.path(""))
            .into_iter()
            .map(|path| (fs::read(&path).unwrap(), path))
            .collect::<Vec<_>>()
    };
    for (_, path) in contents() {
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(path, permissions).unwrap();
    }
    let (before, server) = (contents(), replica.serve());
    assert_eq!(
        (server.total("q=甲"), server.get("/records/r1").status),
        (3, 200)
    );
    assert_eq!(contents(), before);
}

#[cfg(unix)]
#[test]
fn the_demo_serves_its_samples_and_stops_cleanly() {
    let scratch = Scratch::with(&[]);
    let mut command = scratch.command("demo --listen 127.0.0.1:0");
    command.env("TMPDIR", scratch.path(""));
    let mut server = Server::start(command);
    assert!(server.total("level=fonds") >= 5 && server.total("bbox=73,3,135,54") > 20);
    std::process::Command::new("sh")
        .args(["-c", "kill $0", &server.process.id().to_string()])
        .status()
        .unwrap();
    assert!(server.process.wait().unwrap().success());
    assert_eq!(files_in(&scratch.path("")).len(), 0);
}

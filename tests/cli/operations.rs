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
    // Each command is given with the number of records before and after it.
    for (arguments, before, after) in [
        ("index new.csv", 3, 5),
        ("update --delete r0", 5, 4),
        ("rollback", 4, 5),
        ("index list.csv", 5, 3),
    ] {
        scratch.run(arguments).exits(SUCCESS);
        // Until the server switches, it must answer from the old generation, and never from a mixture.
        eventually(|| {
            let total = server.total("");
            assert!([before, after].contains(&total));
            total == after
        });
    }

    // With no server holding old files, a rebuild leaves only the live and the previous generation.
    drop(server);
    scratch.run("index list.csv").exits(SUCCESS);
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
    // This writer reads standard input, which stays open, so it holds the lock until it is killed.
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
        .exits(FAILURE)
        .says(&format!("`lantai index`, process {}", writer.id()));

    // The killed writer has published nothing. The next writer gets the lock, and removes what was left half written.
    writer.kill().unwrap();
    writer.wait().unwrap();
    scratch.write("lantai-index/segments/half-written/meta.json", "litter");
    assert_eq!(scratch.records(), 3);
    scratch.run("update list.csv").exits(SUCCESS);
    assert!(!scratch.path("lantai-index/segments/half-written").exists());
}

#[test]
fn the_guards_keep_the_last_good_index() {
    // The guard against losing over half of the records applies from 1,000 records, and 499 is just under half.
    let scratch = Scratch::indexed(&many(1000, "旧"));
    scratch.write("few.csv", many(499, "新"));
    scratch.write("empty.csv", many(0, ""));
    scratch.write("mine/thesis.txt", "precious");
    // This is a gzip file that breaks off one byte after its header.
    scratch.write("cut.gz", b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x4b");
    scratch.run("index few.csv").exits(FAILURE).says("--force");
    // Even force does not publish an index with no records.
    scratch.run("index empty.csv --force").exits(FAILURE);
    scratch
        .run("index list.csv cut.gz")
        .exits(FAILURE)
        .says("cut.gz");
    // A folder that holds something else is not made into an index.
    scratch.run("index few.csv --index mine").exits(FAILURE);
    assert_eq!(files_in(&scratch.path("mine")).len(), 1);

    // None of the refused runs has changed the index. Force does override the guard against losses.
    assert_eq!(scratch.records(), 1000);
    scratch.run("index few.csv --force").exits(SUCCESS);
}

#[cfg(unix)]
#[test]
fn a_disk_that_fills_up_leaves_the_index_intact() {
    let scratch = Scratch::indexed(&many(3, "旧"));
    scratch.write("new.csv", many(2000, "新"));
    // A small limit on the size of files stands in for a full disk. With the signal XFSZ ignored, a write past the
    // limit fails instead of killing the process.
    let mut shell = std::process::Command::new("sh");
    shell
        .args([
            "-c",
            "trap '' XFSZ; ulimit -f 32; exec \"$0\" index new.csv",
            LANTAI,
        ])
        .current_dir(scratch.path(""));
    assert_eq!(shell.output().unwrap().status.code(), Some(FAILURE));
    assert_eq!(scratch.records(), 3);
}

#[test]
fn a_damaged_generation_is_reported_and_a_server_keeps_the_one_that_it_has() {
    let scratch = Scratch::indexed(&many(3, "旧"));
    let server = scratch.serve();

    // Make the pointer name a generation that does not exist. The server reports that, and keeps answering.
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
    scratch.run("status").exits(FAILURE).says("damaged");

    // A rebuild repairs the index.
    scratch.run("index list.csv").exits(SUCCESS);
    drop(server);

    // Now flip one bit inside a segment's file, which its checksum must reveal.
    let files = files_in(&scratch.tantivy_dir());
    let segment = files
        .iter()
        .find(|path| path.extension().is_some_and(|ending| ending == "pos"))
        .unwrap();
    let mut bytes = fs::read(segment).unwrap();
    bytes[4] ^= 1;
    fs::write(segment, bytes).unwrap();
    scratch
        .run("status --verify")
        .exits(FAILURE)
        .says("checksum");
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
    let before = contents();
    let server = replica.serve();
    assert_eq!(server.total("q=甲"), 3);
    assert_eq!(server.get("/records/r1").status, 200);
    assert_eq!(contents(), before);
}

#[cfg(unix)]
#[test]
fn the_demo_serves_its_samples_and_stops_cleanly() {
    let scratch = Scratch::with(&[]);
    let mut command = scratch.command("demo --listen 127.0.0.1:0");
    // The demo builds its index in the temporary folder. Point that here, to see that nothing is left behind.
    command.env("TMPDIR", scratch.path(""));
    let mut server = Server::start(command);
    // The samples include several fonds, and many maps in this box around China.
    assert!(server.total("level=fonds") >= 5);
    assert!(server.total("bbox=73,3,135,54") > 20);

    // The shell's `kill` sends SIGTERM, which lets the demo tidy up. `Child::kill` would not.
    std::process::Command::new("sh")
        .args(["-c", "kill $0", &server.process.id().to_string()])
        .status()
        .unwrap();
    assert!(server.process.wait().unwrap().success());
    assert_eq!(files_in(&scratch.path("")).len(), 0);
}

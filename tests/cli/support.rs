//! Helpers for all the tests: a [`Scratch`] folder in which to run the binary, the [`Run`] that results, and a
//! [`Server`] with a minimal HTTP client.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

pub const LANTAI: &str = env!("CARGO_BIN_EXE_lantai");

// The binary's exit codes, as `docs/inputs.md` lists them.
/// The command is done, perhaps with warnings.
pub const SUCCESS: i32 = 0;
/// The command failed or was refused, and changed nothing.
pub const FAILURE: i32 = 1;
/// The arguments are wrong.
pub const WRONG_USAGE: i32 = 2;
/// The command is done, but records were rejected or `check` found errors.
pub const DONE_WITH_ERRORS: i32 = 3;

/// A temporary folder that commands run in. It is deleted when it is dropped.
pub struct Scratch(TempDir);

/// A command that has finished.
pub struct Run {
    /// The exit code.
    pub code: i32,
    /// Standard output.
    pub out: String,
    /// Standard error.
    pub messages: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.messages))
    }

    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.out, self.messages);
        self
    }

    /// Asserts that standard error contains the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.messages.contains(text), "{}", self.messages);
        self
    }
}

impl Scratch {
    /// A folder that holds these files, each given as its name and its text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch(TempDir::new().unwrap());
        files
            .iter()
            .for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    /// A folder in which `table` has been saved as `list.csv` and indexed.
    pub fn indexed(table: &str) -> Self {
        let scratch = Scratch::with(&[("list.csv", table)]);
        scratch.run("index list.csv").exits(SUCCESS);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// The binary with these arguments, which are split at spaces. It is told to speak English, unless the arguments
    /// choose a language or the command is `search`.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(LANTAI);
        command.args(arguments.split(' ')).current_dir(&self.0);
        if !arguments.contains("--lang") && !arguments.starts_with("search") {
            command.args(["--lang", "en"]);
        }
        command
    }

    /// Runs [`Scratch::command`] to its end.
    pub fn run(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [out, messages] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run {
            code: output.status.code().unwrap(),
            out,
            messages,
        }
    }

    /// How many records the index has. This also verifies the index.
    pub fn records(&self) -> u64 {
        self.run("status --verify --json").exits(SUCCESS).json()["records"]
            .as_u64()
            .unwrap()
    }

    /// The titles of the public records, sorted and joined by spaces.
    pub fn titles(&self) -> String {
        let found = self.run("search --size 100 --json").exits(SUCCESS).json();
        let hits = found["hits"].as_array().unwrap().iter();
        let mut titles: Vec<&str> = hits.map(|hit| hit["title"].as_str().unwrap()).collect();
        titles.sort_unstable();
        titles.join(" ")
    }

    /// Writes a file, rebuilds the index from that file alone, and returns the public titles.
    #[track_caller]
    pub fn titles_after(&self, name: &str, text: &str) -> String {
        self.write(name, text);
        self.run(&format!("index {name}")).exits(SUCCESS);
        self.titles()
    }

    /// The folder of the live generation's tantivy index.
    pub fn tantivy_dir(&self) -> PathBuf {
        self.run("status --json").exits(SUCCESS).json()["tantivy_dir"]
            .as_str()
            .unwrap()
            .into()
    }

    /// Starts `lantai serve` on a free port.
    pub fn serve(&self) -> Server {
        Server::start(self.command("serve --listen 127.0.0.1:0"))
    }
}

/// A CSV table of `count` records, with the ids r0, r1, … and with `title` and the same number as their titles.
pub fn many(count: usize, title: &str) -> String {
    (0..count).fold("编号,题名\n".into(), |table, n| {
        table + &format!("r{n},{title}{n}\n")
    })
}

/// Every file in a folder, at any depth.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_in(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

/// Copies the files in `from` into the subfolder `name` of a scratch folder.
pub fn copy_folder(from: &Path, to: &Scratch, name: &str) {
    for file in files_in(from) {
        to.write(
            Path::new(name)
                .join(file.strip_prefix(from).unwrap())
                .to_str()
                .unwrap(),
            fs::read(&file).unwrap(),
        );
    }
}

/// Waits until another process has made a condition true. It gives up after a minute or more, only so that a failing
/// test does not hang.
#[track_caller]
pub fn eventually(mut is_true: impl FnMut() -> bool) {
    let mut tries = (0..3000).inspect(|_| std::thread::sleep(Duration::from_millis(20)));
    assert!(tries.any(|_| is_true()), "it never came about");
}

/// A running server. It is killed when it is dropped.
pub struct Server {
    pub process: Child,
    /// The line that the server printed when it started.
    pub greeting: String,
    address: String,
}

pub struct Reply {
    pub status: u16,
    /// The status line and the headers.
    head: String,
    pub body: String,
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.head
            .lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap_or_else(|_| panic!("{}{}", self.head, self.body))
    }
}

impl Server {
    /// Runs a command that serves, and takes the port from the address in the first line that it prints.
    pub fn start(mut command: Command) -> Self {
        let mut process = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut greeting = String::new();
        BufReader::new(process.stdout.take().unwrap())
            .read_line(&mut greeting)
            .unwrap();
        // In `http://127.0.0.1:PORT/`, four colons and slashes come before the port.
        let port = greeting
            .split([':', '/'])
            .nth(4)
            .expect("the server did not start");
        Server {
            address: format!("127.0.0.1:{port}"),
            process,
            greeting,
        }
    }

    pub fn get(&self, target: &str) -> Reply {
        self.ask(target, "Host: localhost")
    }

    /// Sends a GET request with this header line, and no other.
    pub fn ask(&self, target: &str, header: &str) -> Reply {
        let escape = |byte: u8| {
            if byte.is_ascii_graphic() && !b"\"<>".contains(&byte) {
                char::from(byte).into()
            } else {
                format!("%{byte:02X}")
            }
        };
        let (mut stream, mut bytes) = (TcpStream::connect(&self.address).unwrap(), Vec::new());
        let request = format!(
            "GET {} HTTP/1.0\r\n{header}\r\n\r\n",
            target.bytes().map(escape).collect::<String>()
        );
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_end(&mut bytes).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Reply {
            // The status is the three digits after `HTTP/1.0 `.
            status: head[9..12].parse().unwrap(),
            head: head.into(),
            body: body.into(),
        }
    }

    /// How many records a strict search with these parameters finds.
    pub fn total(&self, parameters: &str) -> u64 {
        self.get(&format!("/api/search?match=strict&{parameters}"))
            .json()["total"]
            .as_u64()
            .unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

//! Builds a catalogue of one invented record, serves it, and asks the server for that record.
//!
//! Run it with `cargo run -p lantai-web --example serve`.

use std::error::Error;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::{fs, thread};

use lantai_index::Catalogue;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let list = folder.path().join("books.csv");
    fs::write(&list, "题名,责任者,出版年\n澜江茶叶志,澜江市志办,1992\n")?;
    fs::write(
        folder.path().join("lantai.toml"),
        "[site]\nname = \"澜江图书馆\"\n",
    )?;
    let catalogue = Catalogue::in_folder(&folder)?;
    catalogue.build(&[list])?;

    // `serve` returns only when the process is asked to stop, so here it has a thread of its own.
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let address = listener.local_addr()?;
    thread::spawn(move || lantai_web::serve(&catalogue, listener));

    let mut connection = TcpStream::connect(address)?;
    connection.write_all(b"GET /?q=chaye HTTP/1.0\r\nHost: localhost\r\n\r\n")?;
    let mut page = String::new();
    connection.read_to_string(&mut page)?;
    assert!(page.contains("澜江图书馆") && page.contains("澜江市志办"));
    println!("http://{address}/ has found the book by its pinyin.");
    Ok(())
}

//! XML of repeated elements, such as 文件目录 ("list of files") with a 文件 ("file") and its 题名 ("title").
#![no_main]

mod reading;

const OPENINGS: [&str; 3] = [
    "<文件目录><文件><题名>",
    "<?xml version='1.0'?><文件目录><文件><题名>甲</题名></文件><文件>",
    "<rows><row title='a'/><row ",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| reading::read_after(&OPENINGS, bytes));

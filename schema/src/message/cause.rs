//! Errors of the operating system and of other crates, as messages.
//!
//! Those errors speak only English, which is kept as the English text. The Chinese text is chosen by the kind of the
//! error, never by its wording, since a new version of a crate may reword it.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind};

use serde_json::error::Category;

use super::lang::Lang;
use super::text::Message;
use crate::say;

impl Message {
    /// Makes a message of an error whose kinds cannot be told apart. The Chinese text says "for details, in English,
    /// see" and quotes the error, so that no detail is lost.
    pub fn quoting(error: impl Display) -> Self {
        say!("详情（英文）见“{error}”", "{error}")
    }
}

/// Carries a message through `Read` and `Write`, which can fail only with an [`io::Error`].
#[derive(Debug)]
struct Carried(Message);

impl Display for Carried {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0.get(Lang::En))
    }
}

impl std::error::Error for Carried {}

impl From<Message> for io::Error {
    fn from(message: Message) -> Self {
        io::Error::other(Carried(message))
    }
}

impl From<&io::Error> for Message {
    fn from(error: &io::Error) -> Self {
        // An error that was made from a message gives that message back, in both languages.
        if let Some(Carried(message)) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
            return message.clone();
        }
        match error.kind() {
            ErrorKind::NotFound => say!("文件或文件夹不存在", "{error}"),
            ErrorKind::PermissionDenied => say!("没有权限", "{error}"),
            ErrorKind::AlreadyExists => say!("已有同名的文件或文件夹", "{error}"),
            ErrorKind::IsADirectory => say!("这是文件夹，不是文件", "{error}"),
            ErrorKind::NotADirectory => say!("这是文件，不是文件夹", "{error}"),
            ErrorKind::DirectoryNotEmpty => say!("文件夹不是空的", "{error}"),
            ErrorKind::InvalidFilename => say!("文件名无效或过长", "{error}"),
            ErrorKind::ReadOnlyFilesystem => say!("磁盘只能读取，不能写入", "{error}"),
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => say!("磁盘空间不足", "{error}"),
            ErrorKind::FileTooLarge => say!("文件超过系统允许的大小", "{error}"),
            ErrorKind::ResourceBusy => say!("正被其他程序使用", "{error}"),
            ErrorKind::OutOfMemory => say!("内存不足", "{error}"),
            ErrorKind::UnexpectedEof => say!("内容不完整", "{error}"),
            // A decompressor reports damage as invalid input.
            ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                say!("内容已损坏，或格式不对", "{error}")
            }
            ErrorKind::AddrInUse => say!("该端口已被占用", "{error}"),
            ErrorKind::AddrNotAvailable => say!("本机没有这个地址", "{error}"),
            ErrorKind::ConnectionRefused => say!("对方拒绝连接", "{error}"),
            ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted | ErrorKind::BrokenPipe => {
                say!("连接已中断", "{error}")
            }
            ErrorKind::HostUnreachable | ErrorKind::NetworkUnreachable => {
                say!("网络不通", "{error}")
            }
            ErrorKind::TimedOut => say!("等待超时", "{error}"),
            // For any other kind, the Chinese text gives the system's error number if there is one.
            _ => match error.raw_os_error() {
                Some(code) => say!("操作系统报告了 {code} 号错误", "{error}"),
                None => Message::quoting(error),
            },
        }
    }
}

impl From<io::Error> for Message {
    fn from(error: io::Error) -> Self {
        Message::from(&error)
    }
}

impl From<serde_json::Error> for Message {
    fn from(error: serde_json::Error) -> Self {
        let (line, column) = (error.line(), error.column());
        match error.classify() {
            Category::Io => io::Error::from(error).into(),
            Category::Syntax => say!("第 {line} 行第 {column} 列的写法有误", "{error}"),
            Category::Eof => say!("内容不完整", "{error}"),
            Category::Data => say!("内容与应有的结构不符", "{error}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_keeps_both_languages_on_its_way_through_a_reader() {
        let message = say!("太长", "too long");
        let error = io::Error::from(message.clone());
        assert_eq!(error.to_string(), "too long");
        assert_eq!(Message::from(error), message);
    }

    #[test]
    fn an_error_of_the_system_is_chinese_in_chinese_and_its_own_words_in_english() {
        let error = std::fs::File::open("no such file").unwrap_err();
        let message = Message::from(&error);
        assert_eq!(message.get(Lang::Zh), "文件或文件夹不存在");
        assert_eq!(message.get(Lang::En), error.to_string());
    }
}

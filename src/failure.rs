//! Why a command failed, and the exit code that says so.

use std::io;
use std::process::ExitCode;

use lantai_index::ErrorKind;
use lantai_schema::formats::ReadError;
use lantai_schema::message::Message;
use lantai_schema::say;

use crate::console::tell;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

pub enum Failure {
    /// The command cannot be carried out as it was typed.
    WrongUsage(Message),
    /// Whoever reads the output has stopped, as `head` does. That is no fault.
    ClosedPipe,
    Other(Message),
}

impl Failure {
    /// Tells the operator, and returns the exit code.
    pub fn report(self) -> ExitCode {
        let (cause, code) = match self {
            Failure::ClosedPipe => return ExitCode::SUCCESS,
            Failure::Other(cause) => (cause, 1),
            Failure::WrongUsage(cause) => (cause, 2),
        };
        tell(say!("错误: {cause}", "error: {cause}", cause));
        ExitCode::from(code)
    }
}

impl From<Message> for Failure {
    fn from(message: Message) -> Self {
        Failure::Other(message)
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Failure::Other(error.into())
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Other(error.into()),
        }
    }
}

impl From<lantai_index::Error> for Failure {
    fn from(error: lantai_index::Error) -> Self {
        match error.kind() {
            ErrorKind::Parameter(_) => Failure::WrongUsage(error.into()),
            _ => Failure::Other(error.into()),
        }
    }
}

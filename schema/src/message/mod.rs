//! Text for people: errors, warnings, pages and help.
//!
//! Every text is written where it is used, in Chinese and then in English, and the language is chosen only when the
//! text is shown. So one error can reach a Chinese reader's page and an English log.
//!
//! - [`say!`](crate::say) makes a [`Message`]. A template does the same with `page.say(chinese, english)`.
//! - A [`Label`] is a message with no values in it, so it can be a constant or come from a table of codes.
//! - `cause.rs` turns the errors of the operating system and of other crates into messages.
//!
//! Traditional Chinese is the Chinese text in another script, so it needs no third text at every call.
//! `docs/architecture.md` says where it would be derived. `tests/cli/languages.rs` fails if a text lacks a language.

mod cause;
mod label;
mod lang;
mod quoting;
mod text;

pub use label::Label;
pub(crate) use label::coded;
pub use lang::Lang;
pub use quoting::{excerpt, grouped};
pub use text::{Message, Result};

//! The language of this run. It is chosen before the arguments are parsed, since help and usage errors need it too.

use std::env;
use std::sync::LazyLock;

use lantai_schema::Lang;
use lantai_schema::message::Message;

static CURRENT: LazyLock<Lang> = LazyLock::new(|| of_flag().or_else(of_system).unwrap_or(Lang::En));

/// The language that `--lang` names, or else the system's, or else English.
pub fn current() -> Lang {
    *CURRENT
}

/// The text of a message or a label in the current language.
pub fn shown(message: impl Into<Message>) -> String {
    message.into().get(current()).into()
}

/// Finds `--lang=zh` or `--lang zh` among the raw arguments.
fn of_flag() -> Option<Lang> {
    let words = Vec::from_iter(env::args_os().map(|word| word.to_string_lossy().into_owned()));
    let joined = words.iter().filter_map(|word| word.strip_prefix("--lang="));
    let apart = words
        .windows(2)
        .filter(|pair| pair[0] == "--lang")
        .map(|pair| &*pair[1]);
    joined.chain(apart).find_map(|code| code.parse().ok())
}

fn of_system() -> Option<Lang> {
    sys_locale::get_locale()?.parse().ok()
}

//! The flags that several commands share, and the catalogue and the options for reading that they stand for.

use std::path::PathBuf;

use clap::Args;
use lantai_index::{Catalogue, Overrides};
use lantai_schema::formats::{Charset, ReadOptions};
use lantai_schema::message::Message;
use lantai_schema::record::Profile;
use lantai_schema::{Lang, say};

use crate::failure::Result;
use crate::language::shown;

// The flags that every command takes. clap would show a doc comment here as the help of the whole program.
#[derive(Args, Clone)]
#[command(next_help_heading = shown(say!("通用选项", "Common options")))]
pub struct Common {
    #[arg(help = shown(say!("索引文件夹 [默认: lantai-index]", "The index folder [default: lantai-index]")))]
    #[arg(long, global = true, value_name = "DIR")]
    pub index: Option<PathBuf>,
    #[arg(help = shown(say!(
        "OpenSearch 集群的地址和目录名，用来代替索引文件夹",
        "An OpenSearch cluster and the catalogue's name on it, in place of the folder"
    )))]
    #[arg(long, global = true, value_name = "URL/NAME", conflicts_with = "index")]
    pub cluster: Option<String>,
    #[arg(help = shown(say!("设置文件 [默认: lantai.toml，如果有的话]", "The settings [default: lantai.toml, if it is there]")))]
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    #[arg(help = shown(say!("以 JSON 输出结果或服务器日志", "Print results, or a server's log, as JSON")))]
    #[arg(long, global = true)]
    pub json: bool,
    #[arg(help = shown(say!(
        "提示信息的语言：zh 或 en [默认: 随系统]",
        "The language of messages: zh or en [default: the system's]"
    )))]
    #[arg(long, global = true, value_parser = parse_lang)]
    pub lang: Option<Lang>,
    #[arg(help = shown(say!("显示全部警告，同类的也不省略", "Print every warning, however many are alike")))]
    #[arg(long, short, global = true)]
    pub verbose: bool,
}

fn parse_lang(code: &str) -> Result<Lang, String> {
    code.parse()
        .map_err(|_| shown(Message::expected_one_of(&["zh", "en"])))
}

pub fn parse_charset(name: &str) -> Result<Charset, String> {
    name.parse::<Charset>().map_err(shown)
}

impl Common {
    /// The paths that the flags name in place of the usual ones. An empty `folder` is the current folder.
    pub fn overrides(&self) -> Overrides {
        Overrides {
            folder: PathBuf::new(),
            settings_file: self.config.clone(),
            index_folder: self.index.clone(),
            cluster: self.cluster.clone(),
        }
    }

    pub fn catalogue(&self) -> Result<Catalogue> {
        Ok(Catalogue::load(self.overrides())?)
    }

    /// Loads the catalogue for a command that should work even if the settings file has a fault, such as an urgent
    /// withdrawal. The default settings are then used, unless the catalogue may be on a cluster.
    pub fn lenient_catalogue(&self) -> Result<Catalogue> {
        Ok(Catalogue::load_leniently(self.overrides())?)
    }
}

// The flags that overrule what Lantai would detect about a file.
#[derive(Args)]
pub struct Detection {
    #[arg(help = shown(say!(
        "指定编码，不自动识别：utf-8、gb18030、big5、utf-16、marc-8、windows-1252 等",
        "Read text as this instead of detecting it: utf-8, gb18030, big5, utf-16, marc-8, windows-1252…"
    )))]
    #[arg(long, value_parser = parse_charset)]
    pub encoding: Option<Charset>,
    #[arg(help = shown(say!(
        "指定著录标准，不自动识别：archives、cnmarc、marc21、geoscience、standards、archive-list、table",
        "Read records by this instead of detecting it: archives, cnmarc, marc21, geoscience, standards, archive-list, table"
    )))]
    #[arg(long, value_parser = |name: &str| Profile::from_name(name).map_err(shown))]
    pub profile: Option<Profile>,
}

impl Detection {
    pub fn read_options(&self, catalogue: &Catalogue) -> Result<ReadOptions> {
        Ok(ReadOptions {
            encoding: self.encoding,
            profile: self.profile,
            ..catalogue.read_options()?
        })
    }
}

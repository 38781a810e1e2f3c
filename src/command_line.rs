//! The list of commands, as clap parses it. The flags of each command are declared in its file under `commands`.

use clap::{Parser, Subcommand};
use lantai_schema::say;

use crate::arguments::Common;
use crate::commands::{
    check, clear, convert, index, inspect, search, serve, update, withdraw, workbench,
};
use crate::language::shown;

#[derive(Parser)]
#[command(about = shown(say!(
    "面向档案馆和图书馆的检索引擎和公共目录",
    "A search engine and public catalogue for Chinese archives and libraries"
)))]
#[command(
    version,
    after_help = shown(say!(
        "初次使用：运行 `lantai workbench` 或 `lantai demo`；也可先运行 `lantai index 文件`，再运行 `lantai serve`。\n\
         退出码：0 完成；1 失败且未作改动；2 用法有误；3 完成但有记录被拒收。",
        "To begin: `lantai workbench` or `lantai demo`, or `lantai index FILE` and then `lantai serve`.\n\
         Exit codes: 0 done, 1 failed and nothing changed, 2 wrong usage, 3 done but records were rejected."
    ))
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Subcommand)]
pub enum Command {
    #[command(about = shown(say!(
        "在浏览器中打开工作台：从目录文件到对外网站",
        "Open the keeper's pages in a browser: from files to a public site"
    )))]
    Workbench(workbench::Arguments),
    #[command(about = shown(say!("用虚构的样例启动一个示例网站", "Serve a catalogue of invented samples")))]
    Demo(serve::DemoArguments),
    #[command(about = shown(say!(
        "用文件或文件夹重新建立整个索引，完成后启用",
        "Build a whole new index from files or folders, then switch to it"
    )))]
    Index(index::Arguments),
    #[command(about = shown(say!("按标识号增加、替换、删除记录", "Add, replace and delete records by id")))]
    Update(update::Arguments),
    #[command(about = shown(say!("放行：指明文件中的哪些行可以公开", "Say which rows of some files the public may see")))]
    Clear(clear::Arguments),
    #[command(about = shown(say!("撤下记录及其全部下级，直到用 --undo 取消", "Take records down, with all below them, until --undo")))]
    Withdraw(withdraw::Arguments),
    #[command(about = shown(say!("检索", "Search the index")))]
    Search(search::Arguments),
    #[command(about = shown(say!("启动网站和接口", "Serve the site and the API")))]
    Serve(serve::Arguments),
    #[command(about = shown(say!("显示文件将被怎样读取，不作任何改动", "Show how files would be read, and change nothing")))]
    Inspect(inspect::Arguments),
    #[command(about = shown(say!("按著录标准检查文件，不建立索引", "Check files against their standard, without indexing them")))]
    Check(check::Arguments),
    #[command(about = shown(say!("转换文件格式，不公开的内容也照样写出", "Write files in another format, with nothing withheld")))]
    Convert(convert::Arguments),
    #[command(about = shown(say!("显示索引的状况", "Describe the index")))]
    Status {
        #[arg(help = shown(say!(
            "同时检查上一代索引、撤下记录的名单和放行记录",
            "Also check the generation before, the list of withdrawals and the clearances"
        )))]
        #[arg(long)]
        verify: bool,
    },
    #[command(about = shown(say!("退回上一代索引", "Return to the generation before")))]
    Rollback,
    #[command(about = shown(say!(
        "用旧版本索引中保存的记录升级该索引",
        "Rebuild an index that an older release made, from its own records"
    )))]
    Upgrade,
    #[command(about = shown(say!("输出命令行补全脚本", "Print completions for a shell")))]
    Completions { shell: clap_complete::Shell },
}

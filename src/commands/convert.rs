//! `lantai convert`: writes files in another format.
//!
//! Nothing is withheld, since the output is for the keeper. Whatever the format cannot hold is reported as a warning.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;

use lantai_index::conversion::{ConversionCounts, convert};
use lantai_schema::export::{Converter, Format, write_whole};
use lantai_schema::formats::{Charset, ReadOptions, Source};
use lantai_schema::say;

use super::Outcome;
use crate::arguments::{Common, Detection, parse_charset};
use crate::console::{Console, tell};
use crate::failure::{Failure, Result};
use crate::language::shown;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(help = shown(say!("文件或文件夹；- 表示标准输入", "Files, folders, or - for standard input")))]
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(help = shown(say!(
        "目标格式：iso2709、marcxml、mrk、jsonl、csv、xlsx、ris 或 geojson",
        "iso2709, marcxml, mrk, jsonl, csv, xlsx, ris or geojson"
    )))]
    #[arg(long, value_name = "FORMAT", value_parser = |code: &str| Format::parse_code(code).map_err(shown))]
    to: Format,
    #[arg(help = shown(say!("写入这个文件，而不是标准输出", "Write to this file instead of standard output")))]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[arg(help = shown(say!("输出编码：utf-8；iso2709、mrk 和 csv 还可用 gb18030", "utf-8, or gb18030 for iso2709, mrk and csv")))]
    #[arg(long, default_value = "utf-8", value_name = "ENCODING", value_parser = parse_charset)]
    output_encoding: Charset,
    #[command(flatten)]
    detection: Detection,
    #[arg(help = shown(say!("只要有记录被拒收，就中止且不写文件", "Fail, and write no file, if any record is rejected")))]
    #[arg(long)]
    strict: bool,
}

pub fn run(arguments: &Arguments, common: &Common) -> Result<Outcome> {
    if !arguments.to.can_be_written_in(arguments.output_encoding) {
        return Err(Failure::WrongUsage(say!(
            "--output-encoding 只能是 utf-8；iso2709、mrk 和 csv 还可以用 gb18030",
            "--output-encoding is utf-8, or gb18030 for iso2709, mrk and csv"
        )));
    }
    if arguments.output.is_none() && arguments.to == Format::Xlsx && io::stdout().is_terminal() {
        return Err(Failure::WrongUsage(say!(
            "请用 --output 指定工作簿的文件名",
            "name the workbook with --output"
        )));
    }
    let catalogue = common.catalogue()?;
    let sources = catalogue.sources_except(&arguments.paths, arguments.output.as_deref())?;
    super::refuse_to_overwrite(&sources, arguments.output.as_deref(), "--output")?;
    let options = arguments.detection.read_options(&catalogue)?;
    let write_to = |out: &mut (dyn Write + Send)| write(arguments, &sources, &options, common, out);
    let counts = match &arguments.output {
        Some(path) => write_whole(path, |file| write_to(file))?,
        None => write_to(&mut io::stdout())?,
    };
    let ConversionCounts {
        read,
        rejected,
        warnings,
    } = counts;
    // Without `--output`, standard output holds the records, so the counts go to standard error.
    if common.json && arguments.output.is_some() {
        super::print_json(&counts)?;
    } else {
        tell(say!(
            "共读取 {read} 条，拒收 {rejected} 条。警告 {warnings} 条。",
            "Read {read}, rejected {rejected}. Warnings: {warnings}."
        ));
    }
    Ok(Outcome::with_errors(rejected))
}

/// Converts the sources into `out`. An empty input and `--strict` are judged here, and not by the caller, because the
/// output file is kept only if this function succeeds.
fn write(
    arguments: &Arguments,
    sources: &[Source],
    options: &ReadOptions,
    common: &Common,
    out: impl Write + Send,
) -> Result<ConversionCounts> {
    let converter = Converter::new(
        arguments.to,
        arguments.output_encoding,
        options.rules.clone(),
        BufWriter::new(out),
    )?;
    let console = Console::new(common.verbose);
    // A progress bar would be mixed up with records that are written to the same terminal.
    if arguments.output.is_none() && io::stdout().is_terminal() {
        console.hide_progress();
    }
    let counts = convert::<Failure>(sources, options, converter, &console)?;
    let rejected = counts.rejected;
    if counts.read == 0 {
        return Err(say!("没有读到任何记录", "no record could be read").into());
    }
    if arguments.strict && rejected > 0 {
        return Err(say!(
            "有 {rejected} 条记录被拒收，而 --strict 不允许拒收",
            "--strict allows no rejected records, and there are {rejected}"
        )
        .into());
    }
    Ok(counts)
}

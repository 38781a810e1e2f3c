//! `lantai convert`.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;

use lantai_index::indexer::{Observer, Stage};
use lantai_schema::export::{Converter, Format, Loss};
use lantai_schema::finding::{Finding, Position, Report, Rule};
use lantai_schema::formats::{Batch, Charset, Item, ReadOptions, Source, read};
use lantai_schema::say;
use serde::Serialize;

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

#[derive(Default, Serialize)]
struct Counts {
    read: u64,
    rejected: u64,
    warnings: u64,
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
    let convert = |out: &mut (dyn Write + Send)| -> Result<Counts> {
        let counts = Conversion {
            console: Console::new(common.verbose),
            counts: Counts::default(),
            options: &options,
        }
        .run(&sources, arguments, out)?;
        match counts {
            Counts { read: 0, .. } => {
                Err(say!("没有读到任何记录", "no record could be read").into())
            }
            Counts {
                rejected: rejected @ 1..,
                ..
            } if arguments.strict => Err(say!(
                "有 {rejected} 条记录被拒收，而 --strict 不允许拒收",
                "--strict allows no rejected records, and there are {rejected}"
            )
            .into()),
            counts => Ok(counts),
        }
    };
    let counts = match &arguments.output {
        Some(path) => lantai_schema::export::write_whole(path, |file| convert(file))?,
        None => convert(&mut io::stdout())?,
    };
    let Counts {
        read,
        rejected,
        warnings,
    } = counts;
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

struct Conversion<'a> {
    console: Console,
    counts: Counts,
    options: &'a ReadOptions,
}

impl Conversion<'_> {
    fn run(
        mut self,
        sources: &[Source],
        arguments: &Arguments,
        out: impl Write + Send,
    ) -> Result<Counts> {
        let mut converter = Converter::new(
            arguments.to,
            arguments.output_encoding,
            self.options.rules.clone(),
            BufWriter::new(out),
        )?;
        let mut written = Ok(());
        let total = sources.iter().map(Source::size).sum();
        // A progress bar would be mixed up with records that are written to the same terminal.
        let shows_progress = arguments.output.is_some() || !io::stdout().is_terminal();
        read(sources, self.options, &mut |batch| {
            if shows_progress {
                self.console
                    .progress(Stage::Reading, batch.bytes_read, total);
            }
            written = self.add(batch, &mut converter);
            written.is_ok()
        })?;
        written?;
        converter.finish(&mut |place, loss| self.report(place, None, "", loss))?;
        Ok(self.counts)
    }

    fn add(
        &mut self,
        batch: Batch,
        converter: &mut Converter<impl Write + Send>,
    ) -> io::Result<()> {
        let file = batch.file.clone();
        for (position, item) in batch.items(self.options) {
            let place = (file.clone(), position);
            self.counts.read += u64::from(!matches!(item, Item::Notice(_)));
            match item {
                Item::Notice(message) => self.report(&place, None, "", Loss::Part(message)),
                Item::Broken { id, cause } => self.report(&place, id, "", Loss::Whole(cause)),
                Item::Record {
                    record,
                    findings,
                    charset,
                    ..
                } => {
                    let damage = findings
                        .into_iter()
                        .map(|finding| (finding.field, Loss::Part(finding.message)));
                    for (field, loss) in damage.chain(
                        converter
                            .add(&place, &record, charset)?
                            .map(|loss| (String::new(), loss)),
                    ) {
                        self.report(
                            &place,
                            Some(record.outline(&self.options.rules).id),
                            &field,
                            loss,
                        );
                    }
                }
            }
        }
        Ok(())
    }

    fn report(
        &mut self,
        (file, position): &(Arc<str>, Position),
        id: Option<String>,
        field: &str,
        loss: Loss,
    ) {
        let (count, finding) = match loss {
            Loss::Part(message) => (
                &mut self.counts.warnings,
                Finding::warning(field, Rule::Invalid, message),
            ),
            Loss::Whole(message) => (
                &mut self.counts.rejected,
                Finding::error(field, Rule::Invalid, message),
            ),
        };
        *count += 1;
        self.console.report(&Report {
            file: file.clone(),
            position: *position,
            id,
            finding,
        });
    }
}

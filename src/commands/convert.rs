//! `lantai convert`.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use lantai_index::indexer::{Observer, Stage};
use lantai_schema::export::{Converter, Format, Loss};
use lantai_schema::finding::{Finding, Position, Report, Rule};
use lantai_schema::formats::{Batch, Charset, Item, ReadOptions, Source, read};
use lantai_schema::say;
use serde::Serialize;

use super::Outcome;
use crate::arguments::{Common, Detection};
use crate::console::{Console, WrongUsage, tell};
use crate::settings::SettingsFile;

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// iso2709, marcxml, mrk, jsonl, csv, xlsx, ris or geojson
    #[arg(long, value_name = "FORMAT")]
    to: Format,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// utf-8, or gb18030 for iso2709, mrk and csv
    #[arg(long, default_value = "utf-8", value_name = "ENCODING")]
    output_encoding: Charset,
    #[command(flatten)]
    detection: Detection,
    /// Fail, and write no file, if any record is rejected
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
        bail!(WrongUsage(say!(
            "--output-encoding is utf-8, or gb18030 for iso2709, mrk and csv",
            "--output-encoding 只能是 utf-8；iso2709、mrk 和 csv 还可以用 gb18030"
        )));
    }
    if arguments.output.is_none() && arguments.to == Format::Xlsx && io::stdout().is_terminal() {
        bail!(WrongUsage(say!(
            "name the workbook with --output",
            "请用 --output 指定工作簿的文件名"
        )));
    }
    let file = SettingsFile::load(common)?;
    let sources = common.sources(
        &arguments.paths,
        [file.own_files(), arguments.output.iter().cloned().collect()].concat(),
    )?;
    super::refuse_to_overwrite(&sources, arguments.output.as_deref(), "--output")?;
    let Detection { encoding, profile } = arguments.detection;
    let options = ReadOptions {
        encoding,
        profile,
        rules: file.rules()?,
    };
    let convert = |out: &mut (dyn Write + Send)| {
        let counts = Conversion {
            console: Console::new(common),
            counts: Counts::default(),
            options: &options,
        }
        .run(&sources, arguments, out)?;
        match counts {
            Counts { read: 0, .. } => {
                bail!(
                    "{}",
                    say!("no record could be read", "没有读到任何记录").get(common.lang())
                )
            }
            Counts {
                rejected: rejected @ 1..,
                ..
            } if arguments.strict => {
                bail!(
                    "{}",
                    say!(
                        "--strict allows no rejected records, and there are {rejected}",
                        "有 {rejected} 条记录被拒收，而 --strict 不允许拒收"
                    )
                    .get(common.lang())
                )
            }
            counts => Ok(counts),
        }
    };
    let counts = match &arguments.output {
        Some(path) => crate::whole_file::write_whole(path, |file| convert(file))?,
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
        tell(
            say!(
                "Read {read}, rejected {rejected}. Warnings: {warnings}.",
                "共读取 {read} 条，拒收 {rejected} 条。警告 {warnings} 条。"
            )
            .get(common.lang()),
        );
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

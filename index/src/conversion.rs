//! Converts whole files to another format, and accounts for every record.
//!
//! `lantai_schema::export::Converter` writes one record at a time. This module feeds it from the files, and tells an
//! observer of each record that was rejected and each part that the format could not hold.

use std::io::{self, Write};
use std::sync::Arc;

use lantai_schema::export::{Converter, Loss};
use lantai_schema::finding::{Finding, Position, Report, Rule};
use lantai_schema::formats::{Batch, Item, ReadError, ReadOptions, Source, read};
use serde::Serialize;

use crate::indexer::{Observer, Stage};

#[derive(Default, Serialize)]
pub struct ConversionCounts {
    pub read: u64,
    pub rejected: u64,
    pub warnings: u64,
}

/// Reads the sources and writes their records through `converter`.
///
/// The caller chooses the error type, since it may treat a failure to write, such as a closed pipe, in its own way.
pub fn convert<E: From<io::Error> + From<ReadError>>(
    sources: &[Source],
    options: &ReadOptions,
    mut converter: Converter<impl Write + Send>,
    observer: &dyn Observer,
) -> Result<ConversionCounts, E> {
    let mut conversion = Conversion {
        observer,
        options,
        counts: ConversionCounts::default(),
    };
    let total_bytes = sources.iter().map(Source::size).sum();
    // The callback can only say whether to go on reading, so a failure to write is kept here until `read` returns.
    let mut written = Ok(());
    read(sources, options, &mut |batch| {
        observer.progress(Stage::Reading, batch.bytes_read, total_bytes);
        written = conversion.add(batch, &mut converter);
        written.is_ok()
    })?;
    written?;
    converter
        .finish(&mut |source_position, loss| conversion.report(source_position, None, "", loss))?;
    Ok(conversion.counts)
}

struct Conversion<'a> {
    observer: &'a dyn Observer,
    options: &'a ReadOptions,
    counts: ConversionCounts,
}

impl Conversion<'_> {
    /// Converts one batch from a file reader. Each `Item` in it is a record, a record that could not be read, or a
    /// notice about the file.
    fn add(
        &mut self,
        batch: Batch,
        converter: &mut Converter<impl Write + Send>,
    ) -> io::Result<()> {
        let file = batch.file.clone();
        for (position, item) in batch.items(self.options) {
            let source_position = (file.clone(), position);
            self.counts.read += u64::from(!matches!(item, Item::Notice(_)));
            match item {
                Item::Notice(message) => {
                    self.report(&source_position, None, "", Loss::Part(message))
                }
                Item::Broken { id, cause } => {
                    self.report(&source_position, id, "", Loss::Whole(cause))
                }
                Item::Record {
                    record,
                    findings,
                    charset,
                    ..
                } => {
                    // Damage that was found in reading the record is reported like a part that was lost in writing it.
                    let damage = findings
                        .into_iter()
                        .map(|finding| (finding.field, Loss::Part(finding.message)));
                    let loss = converter.add(&source_position, &record, charset)?;
                    for (field, loss) in damage.chain(loss.map(|loss| (String::new(), loss))) {
                        self.report(
                            &source_position,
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

    /// Counts a loss and tells the observer of it. A lost part is a warning, and a record that is lost whole is a
    /// rejection. `field` is empty unless the loss is known to be in one field.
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
        self.observer.report(&Report {
            file: file.clone(),
            position: *position,
            id,
            finding,
        });
    }
}

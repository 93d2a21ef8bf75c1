//! `zksc check`

use std::path::Path;

use zksc_base::SourceMap;

use crate::error::{self, Result};
use crate::pipeline::{Options, Source};

pub fn run(sources: &mut SourceMap, file: &Path, options: &Options) -> Result<()> {
    let source = Source::open(sources, file)?;
    let projection = source.project()?;
    error::gather(source.schema().predicate_ids().map(|id| projection.compile(id, options).map(drop)))?;
    Ok(())
}

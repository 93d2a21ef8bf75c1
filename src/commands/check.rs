//! `zksc check`

use std::path::Path;

use zksc_base::SourceMap;

use crate::error::{self, Result};
use crate::pipeline::{Options, Source};
use crate::{audit, terminal};

pub fn run(sources: &mut SourceMap, file: &Path, options: &Options) -> Result<()> {
    let source = Source::open(sources, file)?;
    let projection = source.project()?;
    error::gather(source.schema().predicate_ids().map(|id| projection.compile(id, options).map(drop)))?;
    for id in source.schema().predicate_ids() {
        for warning in audit::unchecked(source.schema(), id, &projection.unroll(id, options)?) {
            terminal::render(&warning, source.sources);
        }
    }
    Ok(())
}

//! `zksc check`

use std::path::Path;

use zksc_base::SourceMap;

use crate::error::{self, Result};
use crate::pipeline::{Options, Source};
use crate::terminal;

pub fn run(sources: &mut SourceMap, file: &Path, options: &Options) -> Result<()> {
    let source = Source::open(sources, file)?;
    let projection = source.project()?;
    let warnings = error::gather(source.schema().predicate_ids().map(|id| {
        let plain = projection.unroll(id, options)?;
        let warnings = zksc_audit::unchecked(source.schema(), id, &plain);
        projection.finish(id, plain, options).map(|_| warnings)
    }))?;
    warnings.iter().flatten().for_each(|warning| terminal::render(warning, source.sources));
    Ok(())
}

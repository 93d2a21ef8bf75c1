//! `index.js`. It has none of the program's names but in the names of files, which are quoted.

use zksc_base::digest::checksum;
use zksc_base::json::Json;
use zksc_embed::folder::MANIFEST;

use super::Files;

/// Each file is named in the form from which bundlers learn to copy it.
pub fn write(files: &Files) -> String {
    let line = |name: &String| {
        format!(
            "    {}: new URL({}, import.meta.url),\n",
            Json::from(&**name),
            Json::from(format!("./{name}"))
        )
    };
    let (lines, checksum): (String, _) = (files.keys().map(line).collect(), checksum(&files[MANIFEST]));
    format!(
        r#"// Written by `zksc build`.
import {{ open }} from "zksc";

const folder = {{
  checksum: "{checksum}",
  files: {{
{lines}  }},
}};

export function load(options) {{
  return open(folder, options);
}}
"#
    )
}

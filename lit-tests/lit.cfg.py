"""Runs the RUN: lines of every test here, with `zksc` and LLVM's test tools on PATH."""

import os
from pathlib import Path
from typing import Any

import lit.formats

# lit runs this file with these two in scope.
config: Any = globals()["config"]
lit_config: Any = globals()["lit_config"]

here = Path(__file__).resolve().parent
binary = Path(lit_config.params.get("zksc", here.parent / "target/debug/zksc"))
scratch = binary.parent / "lit"

config.name = "zksc"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".zks", ".mlir", ".circuit", ".test"]
config.excludes = ["Inputs", "src"]
config.test_source_root = str(here)
config.test_exec_root = str(scratch)
config.substitutions.append(("%root", str(here.parent)))
config.environment["PATH"] = os.pathsep.join([str(binary.parent), os.environ["PATH"]])
config.environment["ZKSC_CACHE"] = str(scratch / "cache")

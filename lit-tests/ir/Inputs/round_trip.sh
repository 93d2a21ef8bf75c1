#!/bin/sh
# round_trip.sh SCRATCH FILE...: each program's IR parses back to the same text, projects the same from text as in
# memory, and is read by stock mlir-opt.
set -eu
scratch=$1
shift
dialects=$(dirname "$0")/../../../ir/dialects/zksc.mlir
for program in "$@"; do
  echo "$program"
  for pass in lower project; do
    zksc "$program" --emit=ir --after=$pass > "$scratch.$pass.mlir"
    zksc opt "$scratch.$pass.mlir" | cmp - "$scratch.$pass.mlir"
    mlir-opt --irdl-file="$dialects" "$scratch.$pass.mlir" -o /dev/null
  done
  zksc opt "$scratch.lower.mlir" --passes=project | cmp - "$scratch.project.mlir"
done

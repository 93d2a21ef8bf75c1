#!/bin/sh
# faults.sh FILE SCRATCH: FILE is valid IR, and each fault in it is refused with a location.
#
# The lines that start with `//NAME>` are one fault. It is switched on alone, and the error must match `// NAME:`.
set -eu
zksc opt "$1" > /dev/null
names=$(sed -n 's|^ *//\([A-Z-]*\)>.*|\1|p' "$1" | sort -u)
test -n "$names"
for name in $names; do
  sed "s|^ *//$name>||" "$1" > "$2.mlir"
  status=0
  zksc opt "$2.mlir" --passes=project > /dev/null 2> "$2.error" || status=$?
  FileCheck --check-prefix="$name" "$1" < "$2.error"
  grep -q -- "--> $2.mlir:[0-9]*:[0-9]*" "$2.error"
  test "$status" = 2
done

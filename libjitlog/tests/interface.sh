#!/bin/bash
# Prints what programs and plug-ins that are already built rely on, one fact a line: the public
# headers' functions, the offsets and types of their structures' members, and their enumerators.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
echo '#include "jitlog_reader.h"' |
	gcc -DJITLOG_RECORD -I"$(dirname "$0")/../include" -g -fno-eliminate-unused-debug-types \
		-aux-info "$work/functions" -x c -c - -o "$work/types.o"
sed -n 's|^/\* .*/include/jitlog.* \*/ extern \(.*\);|function \1|p' "$work/functions" | LC_ALL=C sort

gdb -nx -batch -ex 'info types ^jitlog' "$work/types.o" |
	sed -n 's/.*\t\(\(struct\|enum\) jitlog.*\);/ptype \/o \1/p' >"$work/commands"
gdb -nx -batch -x "$work/commands" "$work/types.o" | awk '
	/type = enum/ {
		gsub(/.*type = enum |[{},]/, "")
		for (i = 2; i <= NF; i++) {
			name = $i
			value = i == 2 ? 0 : value + 1
			if ($(i + 1) == "=") { value = $(i + 2); i += 2 }
			print $1, name, "=", value
		}
	}
	/type = struct/ { structure = $(NF - 1) }
	$1 == "/*" && $2 ~ /^[0-9]+$/ { offset = $2; sub(/.*\*\/ +/, ""); print structure, "+" offset, $0 }'

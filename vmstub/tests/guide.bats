#!/usr/bin/env bats
# Follows replayc-guide(7) on the demo's crash.
# bats file_tags=unsanitized

load jit_helpers

# Ids, sizes and addresses vary, and the spaces that align them.
without_numbers() {
	sed -E 's/0x[0-9a-f]+|[0-9]+/N/g; s/ +/ /g; s/^ //'
}

@test "each command of the guide prints the lines that the guide shows, and its workaround works" {
	local line commands=0 demo=(--inject-fault null-check --compile-threshold 100 -cp "$PROGRAMS" Orders)
	cd "$BATS_TEST_TMPDIR"
	replayc record -o core -- vmstub "${demo[@]}" || [ $? = 139 ]
	while IFS= read -r line; do
		echo "$line"
		if [[ $line == '$ '* ]]; then
			bash -c "${line#\$ }" </dev/null >printed || [ $? = 1 ]
			commands=$((commands + 1))
		else
			grep -qxFe "$(without_numbers <<<"$line")" <(without_numbers <printed)
		fi
	done < <(sed -n '/^\.Bd -literal/,/^\.Ed/{/^\./!p}' "$ROOT/man/replayc-guide.7")
	[ "$commands" -ge 10 ]
	vmstub --jit-option null-checks=off "${demo[@]}" | grep 'no four to pay for'
}

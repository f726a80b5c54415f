#!/usr/bin/env bats
# info, list, show and the selectors, none of which needs a plug-in.
# bats file_tags=unsanitized

load replayc
export REPLAYC_PATH=

setup_file() {
	setup
	kernel_dump plain 'String.hash()' plain 'String.length()' \
		plain 'List.size()' free reuse plain 'Map.get([I)' gives-up hard trusted sure \
		plain twice plain twice plain twice free plain deadbeef plain twice2 loads victim run
}

selects() {
	exits 0 list core "$1" --json
	gives '[.logs[].id]' "$2"
}

@test "info gives the process, the signal and the anchor's sizes" {
	exits 0 info core --json
	[ "${#lines[@]}" -eq 1 ]
	gives '[.arch, .signal, .fault_address, .truncated, .size]' \
		"[\"x86_64\",11,\"0x0\",false,$(stat -c %s core)]"
	gives '.anchors | map([.compiler, .logs, .code_bytes, .freed, .filtered, .log_bytes > 0])' \
		"[[\"unruly\",12,$((10 * 16 + 18)),2,1,true]]"
}

@test "info gives the build ids that readelf does" {
	exits 0 info core --json
	gives '.modules[] | select(.path | endswith("/unruly")) | "\(.build_id) \(.binary)"' \
		"$(readelf -n "$(command -v unruly)" | awk '/Build ID/ { print $3 }') confirmed"
}

@test "info names the plug-in that is missing, and why it matters" {
	exits 0 info core
	[[ $output == *'the plug-in unruly-first.so'*'replay and verify need it'* ]]
	REPLAYC_PATH=/nowhere::$BUILD/tests/replayc/plugins exits 0 info core --json
	gives '.anchors[0].plugin' "$BUILD/tests/replayc/plugins/unruly-first.so"
}

@test "list prints one line for each compilation, in the order of ids" {
	exits 0 list core
	[ "$(cut -d ' ' -f 1 <<<"$output")" = "$(seq -f 'id:%g' 12)" ]
	[[ ${lines[2]} == *" $(code_at core 3) "*' freed '*' List.size()' ]]
	[[ ${lines[4]} == *' no-code '*'hard  (it is too hard)' ]]
	[[ ${lines[5]} == *' live '*'sure  (log filtered)' ]]
}

@test "list gives each log's address, size, level, state and patch sites in JSON" {
	exits 0 list core --json
	gives '.logs[0] | [.id, .name, .address, .size, .level, .state, .patch_sites]' \
		"[1,\"String.hash()\",\"$(code_at core 1)\",16,1,\"live\",[{\"offset\":10,\"size\":4}]]"
}

@test "any address inside the code selects it, in either case and without 0x" {
	local address
	address=$(code_at core 2 15)
	for form in "$(code_at core 2)" "$address" "${address^^}" "${address#0x}" \
		"$(printf %016X "$address")"; do
		selects "$form" '[2]'
	done
	refuses "core: no compilation has code at '0x*" list core "$(code_at core 2 16)"
}

@test "an address that was used again selects its last tenant, and list shows the earlier one" {
	selects "$(code_at core 3)" '[4]'
	gives '[.earlier_tenants[].id]' '[3]'
	selects "$(code_at core 9)" '[9]'
}

@test "an id, a name, a glob and a unique part each select" {
	selects id:2 '[2]'
	selects 'Map.get([I)' '[4]'
	selects 'String.*' '[1,2]'
	selects length '[2]'
	selects 'g.?ash' '[1]'
	selects deadbeef '[10]'
}

@test "a whole name wins over the longer names that hold it" {
	selects twice '[7,8,9]'
}

@test "of a name that was compiled several times, the newest live one is shown, with a warning" {
	exits 0 show core twice --json
	gives .id 8
	[[ $stderr == *'compiled 3 times; taking id:8'* ]]
}

@test "an unknown selector gets one message" {
	for selector in nothing id:13 id:0 id:x 0x10 'no*thing' ''; do
		refuses "core: no compilation *'replayc list core' shows all" show core "$selector"
	done
	refuses 'core: no compilation matches*' verify core --only nothing
}

@test "an ambiguous selector gets one message that lists the candidates" {
	refuses "*'String' is ambiguous*id:1 String.hash(), id:2 String.length()*" list core String
	refuses '*is ambiguous*choose one by its id' show core 'String.*'
}

@test "show gives the inputs as they were during the compilation" {
	exits 0 show core id:2
	[[ $output == *'processors = 70000'*'constant(0x'*') = 2000'$'\n'* ]]
	exits 0 show core id:2 --json
	gives '[.settings[], .inputs[] | [.kind, .value]]' '[["processors","70000"],["constant","2000"]]'
}

@test "without a selector, show takes the compilation at fault" {
	exits 0 show core --json
	gives .name victim
	[ -z "$stderr" ]
	dump compiling plain first crashes second
	exits 0 show compiling --json
	gives '[.name, .state]' '["second","in-progress"]'
	dump caller calls outer run-native
	exits 0 show caller --json
	gives .name outer
}

@test "where no compilation is at fault, show asks for a selector" {
	dump native plain innocent fault
	refuses 'native: no compilation is at fault*give a selector*' show native
}

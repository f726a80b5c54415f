#!/usr/bin/env bats
# pack, on the example JIT and the unruly one: what goes along, and that answers stay the same.
# shellcheck disable=SC2154 # bats sets stderr.

load replayc

HOST=$BUILD/example/host
STORED=$ROOT/testdata/formats/version-1.pack

setup_file() {
	setup
	kernel_core crash "$HOST" code-crash
	replayc pack crash -o crash.pack >crash.listing
}

# alike DUMP PACK FILTER ARGUMENT...: checks that a command says the same of both, under a jq filter.
alike() {
	local dump=$1 pack=$2 filter=$3
	shift 3
	replayc "$1" "$dump" "${@:2}" --json | jq -e "del(.dump, .next, .relocated) | $filter" >of-dump
	replayc "$1" "$pack" "${@:2}" --json | jq -e "del(.dump, .next, .relocated) | $filter" | diff of-dump -
}

packs_alike() {
	exits 0 pack "$1" -o "$1.pack"
	alike "$1" "$1.pack" '[.results[] | [.id, .name, .verdict]]' verify
	alike "$1" "$1.pack" .logs list
	alike "$1" "$1.pack" . triage
}

# bats test_tags=unsanitized
@test "a pack gives the dump's verdicts, list and triage for each kind of crash" {
	for scene in compiler-crash overwritten freed-code unrelated wild-call; do
		kernel_core "$scene" "$HOST" "$scene"
		packs_alike "$scene"
	done
	kernel_core caught "$HOST" --catch code-crash
	packs_alike caught
}

@test "a pack keeps freed fixed data, dropped logs, several anchors and more logs than a batch has" {
	for scene in 'unload 20' '--filter basic' two-anchors 'churn 600'; do
		# shellcheck disable=SC2086 # A scene is several words.
		kernel_core scene "$HOST" --abort $scene
		packs_alike scene
	done
}

# bats test_tags=unsanitized
@test "a core of AArch64, which lists no mapped files, packs with its program" {
	qemu_core arm "$HOST-aarch64" code-crash
	exits 0 pack arm -o arm.pack
	alike arm arm.pack '[.results[].verdict]' verify
	alike arm arm.pack '[.arch, .executable]' info
}

@test "every command takes a pack, and a pack of a pack is the same" {
	alike crash crash.pack . replay
	alike crash crash.pack . show
	alike crash crash.pack . bt
	alike crash crash.pack '.code' replay --set inline=off
	exits 1 diff crash.pack --set fold=off
	exits 0 audit crash.pack
	exits 0 report crash.pack -o page.html
	exits 0 info crash.pack
	[[ $output == *"it is a pack (version 1) of 7 of the 7 compilations"* ]]
	gzip <crash.pack | replayc pack - -o again.pack
	alike crash again.pack . triage
}

# bats test_tags=unsanitized
@test "the listing says what goes along, and its ranges are the file's" {
	grep -q '^logs: .* 7 of 7 compilations' crash.listing
	grep -q '^verified: *6 match, 1 no-code' crash.listing
	exits 0 pack crash -o listed.pack --json
	gives .size "$(stat -c %s listed.pack)"
	loaded=$(readelf -lW listed.pack | awk '$1 == "LOAD" { printf "+%s", $5 }')
	gives '.log_bytes + .code.bytes + .metadata.bytes + .headers.bytes' $((loaded))
}

# bats test_tags=unsanitized
@test "a pack of one compilation has no other's name, and does not clear the JIT" {
	exits 0 pack crash price -o price.pack
	exits 0 list price.pack --json
	gives '[.logs[].name]' '["price"]'
	grep -qa lookup crash.pack
	run ! grep -qa 'lookup\|total' price.pack
	exits 2 triage price.pack --json
	gives .answer unknown
}

# bats test_tags=unsanitized
@test "a compiler that reads outside the pack gets unreadable, also for a log in progress" {
	sed 's/^\tcompile(log, /if (JITLOG_FIXED_DATA(log, ((struct symbol *)request->subject)->born) != 12345) &/' \
		"$ROOT/libjitlog/example/plugin.c" >curious.c
	cc -shared -fPIC -DJITLOG_REPLAY -DEXAMPLE_BUILD='"curious"' -I"$ROOT"/libjitlog/include \
		-I"$ROOT"/libjitlog/example curious.c "$ROOT"/libjitlog/example/{compiler,x86_64,aarch64}.c -o curious.so
	exits 0 verify crash --compiler curious.so
	exits 2 verify crash.pack --compiler curious.so --json
	gives '[.results[].verdict] | unique' '["unreadable"]'
	[[ $output == *"was left out of the pack"* ]]
	exits 0 pack crash --compiler curious.so -o curious.pack
	exits 0 verify curious.pack --compiler curious.so

	kernel_core compiling "$HOST" compiler-crash
	exits 0 pack compiling -o compiling.pack
	exits 2 replay compiling.pack --compiler curious.so --json
	gives .verdict unreadable
}

@test "logs that damage took stay unreadable in the pack, which has none of their bytes" {
	dump cut many 3000 abort
	# As in jitlog(5): the second chunk of the directory starts with a batch.
	chunk=$(coretool word cut $(($(replayc info cut --json | jq -r '.anchors[0].address') + 128)))
	batch=$(coretool word cut "$chunk")
	printf LEAKED | dd of=cut bs=1 conv=notrunc seek="$(coretool offset cut $((batch + 200)))"
	exits 2 verify cut --json
	gives '.counts.unreadable > 0' true
	exits 0 pack cut -o cut.pack
	alike cut cut.pack '[.results[] | [.id, .verdict]]' verify
	run ! grep -qa LEAKED cut.pack
}

# bats test_tags=unsanitized
@test "a pack is private, and replaces a file only once it has the dump's verdicts" {
	[ "$(stat -c %a crash.pack)" = 600 ]
	dump raw plain good bypasses bad abort
	mkdir folder && echo old >folder/pack
	refuses "raw: no pack was written, as id:2 bad is match in the dump *audit*" pack raw -o folder/pack
	[ "$(ls -A folder)" = pack ]
	[ "$(cat folder/pack)" = old ]
	(umask 0 && replayc pack raw good -o folder/pack)
	[ "$(stat -c %a folder/pack)" = 600 ]
}

# bats test_tags=unsanitized
@test "pack refuses to work without a file, over the dump, or for an unknown selector" {
	refuses "pack needs -o FILE*" pack crash
	refuses "crash is the dump itself*" pack crash -o crash
	refuses "crash: no compilation matches 'nothing'*" pack crash nothing -o none
	refuses "cannot write missing/pack: *" pack crash -o missing/pack
	[ ! -e none ]
}

@test "a pack of a later version is refused, and one with a damaged note still verifies" {
	LC_ALL=C sed 's/{"version":1/{"version":2/' crash.pack >later.pack
	refuses "later.pack: it is a pack of version 2, *use a newer replayc" list later.pack
	LC_ALL=C sed 's/{"version":1/["version":1/' crash.pack >damaged.pack
	exits 0 verify damaged.pack
	[[ $stderr == *"the pack's note is damaged"* ]]
}

@test "the stored pack of version 1 opens, and verifies with today's compiler" {
	plugin=$(replayc info crash --json | jq -r '.anchors[0].plugin')
	exits 0 verify "$STORED" --compiler "$plugin" --json
	gives .counts '{"match":5,"match-digest":60,"no-code":1}'
	exits 0 list "$STORED" --json
	gives '[.logs[0:5][].name]' '["square","price","early","square","total"]'
	exits 0 triage "$STORED" --compiler "$plugin" --json
	gives '[.answer, .signal, (.frames | length > 4)]' '["unrelated",6,true]'
}

@test "damage to a pack's headers and notes never crashes replayc" {
	for seed in {1..10}; do
		cp "$STORED" hit && coretool corrupt hit "$seed"
		run --separate-stderr replayc triage hit
		[ "$status" -le 2 ]
		run ! grep -av '^replayc: \|^$' <<<"$stderr"
	done
}

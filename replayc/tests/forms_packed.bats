#!/usr/bin/env bats
# Dumps that arrive compressed, archived or in a report, and files that are no dumps at all.
# shellcheck disable=SC2154 # bats sets output and stderr.
# bats file_tags=unsanitized

load forms

PACKERS=('gzip -1' 'xz -0' 'zstd -1' lz4 'bzip2 -1')

# A small core, where one command's answer is enough.
small_core() {
	kernel_core small unruly many 20 loads victim run
	replayc bt small >small.bt
	grep -q victim small.bt
}

same_as_small() {
	replayc bt "$@" 2>&1 | diff small.bt -
}

is_unpacking() {
	[[ $(readlink "/proc/$1"/fd/*) == *"$TMPDIR/"* ]]
}

@test "a compressed dump under any name gives the same answers" {
	zstd -1 <"$PLAIN" >customer.txt
	same customer.txt
	small_core
	for packer in "${PACKERS[@]}"; do
		$packer <small >customer.txt
		same_as_small customer.txt
		exits 0 verify --json customer.txt
		gives .counts '{"match":21}'
	done
}

@test "a dump compressed in several parts, or twice, gives the same answer" {
	small_core
	for packer in "${PACKERS[@]}"; do
		in_parts small "$packer" >packed
		same_as_small packed
	done
	pzstd -q <small | gzip >packed
	same_as_small packed
}

@test "a dump on a pipe gives the same answer, compressed or not" {
	small_core
	for packer in cat "${PACKERS[@]}"; do
		$packer <small | same_as_small -
	done
	same_as_small <(gzip <small)
	gzip <small | replayc verify - | grep '21 match'
}

@test "holes stay holes when a dump is unpacked" {
	lz4 <"$PLAIN" >packed
	"$BUILD/tests/libcore/inspect" file packed >facts.out
	(($(stat -c %s "$PLAIN") > 60000000 && $(shown facts disk) < 1000000))
}

@test "a tar or zip gives the same answers, from the binaries in it" {
	mkdir case
	cp "$HOST" case/host
	kernel_core case/dump case/host code-crash
	echo 'It crashed again.' >case/README
	tar --sparse -czf case.tgz case
	zip -1 -qr case.zip case
	rm -r case
	for archive in case.tgz case.zip; do
		alike "$archive"
		binary_is confirmed "$archive"
	done
	binary_is confirmed - < <(cat case.zip)
}

@test "a compressed core inside an archive is found" {
	small_core
	zstd -q small
	tar -cf case.tar small.out small.zst
	same_as_small case.tar
}

@test "an archive with several cores gets a message that lists them" {
	small_core
	cp small other
	tar -cf case.tar small other
	refuses '*2 cores: small, other*' info case.tar
	zip -q case.zip small other
	refuses '*2 cores: small, other*' info case.zip
}

@test "an apport report gives the same answers, with gzip, zlib or zstd inside" {
	apport_report "$PLAIN" zstd -1 >host.crash
	same host.crash
	small_core
	for packer in gzip 'pigz -z'; do
		# shellcheck disable=SC2086 # A packer has several words.
		apport_report small $packer >small.crash
		same_as_small small.crash
	done
}

@test "a compressed dump that was cut short counts as a cut dump" {
	kernel_core whole unruly many 20 heap 16 abort
	head -c 1M whole >start
	for packer in 'gzip -1' 'xz -0' 'zstd -1' 'lz4 -B4' 'bzip2 -1'; do
		$packer <start | head -c -1000 >packed
		exits 0 verify --json packed
		[[ $stderr == *'truncated: '*'iB of '*' MiB are here'* ]]
		gives '.counts.match + .counts["match-digest"]' 20
	done
}

@test "a wrong checksum of the compression is reported" {
	small_core
	gzip <small >packed
	overwrite packed $(($(stat -c %s packed) - 8)) '\x01\x02\x03\x04'
	exits 0 list packed
	[[ $stderr == *'gzip data is cut short or damaged'* ]]
}

@test "unpacking shows a progress bar, but only on a terminal" {
	lz4 <"$PLAIN" >packed
	exits 0 info packed
	[ -z "$stderr" ]
	[[ $(on_terminal '(head -c 100000 packed; sleep 1; tail -c +100001 packed) | replayc info -') == \
		*unpacking* ]]
}

@test "no temporary file is left, after success or after Ctrl-C" {
	lz4 <"$PLAIN" >packed
	exits 0 verify packed
	mkfifo pipe
	env --default-signal=INT replayc info pipe 3>&- &
	pid=$!
	exec {feed}>pipe
	head -c 1M "$PLAIN" >&"$feed"
	await is_unpacking "$pid"
	kill -INT "$pid"
	wait "$pid" || [ $? = 130 ]
	[ -z "$(ls -A scratch)" ]
}

@test "a disk without room for the dump gets one message, and keeps no temporary file" {
	lz4 <"$PLAIN" >packed
	(ulimit -f 1000 && refuses "*cannot unpack it in $TMPDIR: *set TMPDIR*" info packed)
	LD_PRELOAD=$BUILD/testdata/oddities.so ODDITY=full-disk ASAN_OPTIONS=verify_asan_link_order=0 \
		refuses '*No space left on device*set TMPDIR*' info packed
	[ -z "$(ls -A scratch)" ]
}

@test "a 32-bit or big-endian core is refused as what it is" {
	head -c 8192 "$PLAIN" | tee narrow >swapped
	overwrite narrow 4 '\x01'
	overwrite narrow 18 '\x03'
	refuses '*32-bit core dump of i386*' info narrow
	overwrite swapped 5 '\x02'
	overwrite swapped 16 '\x00\x04\x00\x16'
	refuses '*big-endian core dump of s390*' verify swapped
	gzip narrow
	refuses '*32-bit core dump of i386*' narrow.gz
}

@test "a file that is no ELF core is refused as what it is" {
	printf 'MDMP\x93\xa7\0\0' >minidump
	printf '\xcf\xfa\xed\xfe\x07\0\0\x01\x03\0\0\0\x04\0\0\0' >macho
	printf '#\n# A fatal error has been detected by the Java Runtime Environment:\n#\n' >log
	touch empty
	tar -cf archive log
	refuses '*executable*' info "$HOST"
	refuses '*is a minidump*' bt minidump
	refuses '*Mach-O core*' list macho
	refuses '*hs_err*' triage log
	refuses '*is a directory*' verify scratch
	refuses '*is an empty file*' info empty
	refuses '*tar archive that holds none*' info archive
}

#!/usr/bin/env bats
# Runs the fuzzer briefly. FUZZ_LIMIT=-max_total_time=900 makes it a long run.
# bats file_tags=unsanitized

source libcore/tests/common.bash

make_seeds() {
	local packer
	mkdir seeds
	kernel_core seeds/kernel "$CRASHER" generated handler null-call
	qemu_core seeds/qemu "$CRASHER-aarch64" handler fault
	rm seeds/*.out seeds/*.err
	coretool slim seeds/kernel
	coretool slim seeds/qemu
	cp seeds/kernel seeds/no-files
	coretool drop-note seeds/no-files "$NT_FILE"
	head -c 3000 seeds/kernel >small
	for packer in gzip xz zstd lz4 bzip2; do
		"$packer" <small >"seeds/$packer"
	done
	head -c 2000 "$CRASHER" >program
	tar -cf seeds/tar small program
	zip -q seeds/zip small program
	apport_report small gzip >seeds/apport
}

@test "the core parser survives seeded fuzzing under sanitizers" {
	make_seeds
	TMPDIR=$PWD "$BUILD/tests/libcore/fuzz_core" -seed=1 -timeout=20 "${FUZZ_LIMIT:--runs=1500}" \
		-artifact_prefix="$BUILD/" seeds
}

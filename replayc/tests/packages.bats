#!/usr/bin/env bats
# make install, make dist and make deb. All take their programs from the build under test.
# bats file_tags=unsanitized

load replayc

setup_file() {
	setup
	project_make deb
	for package in "$BUILD"/*_"$(replayc --version | cut -d ' ' -f 2)"_*.deb; do
		[[ $package -ot $BATS_FILE_TMPDIR/started ]] || cp "$package" .
	done
	for package in *.deb; do dpkg-deb --extract "$package" root; done
}

project_make() {
	touch "$BATS_FILE_TMPDIR/started"
	make -s -C "$ROOT" BUILD="$BUILD" "$@"
}

# installed PREFIX COMMAND...: runs a command that can find nothing of the build tree.
installed() {
	env -i PATH="$1/bin:/usr/bin:/bin" PKG_CONFIG_PATH="$1/lib/pkgconfig" "${@:2}"
}

verifies_vmstub() {
	installed "$1" replayc record -o core -- \
		vmstub --compile-threshold 100 -cp "$BUILD/jit-programs" Orders >/dev/null
	output=$(installed "$1" replayc verify --json core)
	gives '.counts.match > 10' true
	[[ $(installed "$1" replayc info --json core) == *"$1/lib/replayc/vmstub-"* ]]
}

depends() {
	dpkg-deb --field "$1"_*.deb Depends Recommends | grep -oE ' [a-z][^ ,]*' | tr -d ' '
}

files_of() {
	dpkg-deb --fsys-tarfile "$1" | tar -t | grep -v '/$'
}

@test "from the packages alone, replayc verifies a dump of vmstub" {
	verifies_vmstub "$PWD/root/usr"
}

@test "no two packages share a file, and a plug-in's has its build in every path" {
	[ -z "$(for package in *.deb; do files_of "$package"; done | sort | uniq -d)" ]
	for compiler in vmstub pcre2 llvm; do
		identity=$(dpkg-deb --field replayc-plugin-$compiler-*.deb Package | sed 's/.*-//')
		[ -f "root/usr/lib/replayc/$compiler-$identity.so" ]
		run -1 grep -v "$compiler-$identity" <(files_of replayc-plugin-$compiler-*.deb)
	done
}

@test "the tool depends on what it links and what it loads, and on no JDK, LLVM or PCRE2" {
	for soname in $(strings root/usr/bin/replayc | grep -E '^lib[-a-z0-9_]*\.so\.[0-9]+$'); do
		dpkg-query --search "*/x86_64-linux-gnu/$soname" | cut -d : -f 1
	done | sort -u >needed
	grep -q libarchive needed
	diff needed <(depends replayc | sort -u)
	run -1 grep -E 'jdk|llvm|pcre' needed
	depends vmstub | grep -q jdk
}

@test "the library's package is named after its soname, and tells its users what to depend on" {
	readelf -d root/usr/lib/libjitlog.so | grep -qF 'soname: [libjitlog.so.0]'
	[[ $(dpkg-deb --info libjitlog0_*.deb shlibs) == 'libjitlog 0 libjitlog0 (>= '* ]]
	depends libjitlog-dev | grep -qx libjitlog0
}

@test "make install puts every manual page under DESTDIR and PREFIX, and nothing elsewhere" {
	project_make install DESTDIR="$PWD/stage area" PREFIX=/opt/replayc
	[ "$(ls 'stage area')/$(ls 'stage area/opt')" = opt/replayc ]
	for page in "$ROOT"/man/*; do
		cmp "$page" "stage area/opt/replayc/share/man/man${page##*.}/${page##*/}"
	done
	grep -qx prefix=/opt/replayc 'stage area/opt/replayc/lib/pkgconfig/jitlog.pc'
	run -1 grep -rlF 'stage area' 'stage area'
}

# example_runs PREFIX COMPILER...: builds a copy of the example, and verifies a dump of it.
example_runs() {
	local prefix=$1 jit=(compiler.c x86_64.c aarch64.c) flags libraries
	shift
	read -ra flags < <(installed "$prefix" pkg-config --cflags jitlog)
	read -ra libraries < <(installed "$prefix" pkg-config --libs jitlog)
	flags+=(-Wall -Werror -D_GNU_SOURCE '-DEXAMPLE_BUILD="copy"')
	"$@" "${flags[@]}" -DJITLOG_RECORD "${jit[@]}" runtime.c scenes.c host.c -o host "${libraries[@]}"
	"$@" "${flags[@]}" -DJITLOG_REPLAY -shared -fPIC "${jit[@]}" plugin.c \
		-o "$(installed "$prefix" pkg-config --variable=plugindir jitlog)/example-copy.so"
	installed "$prefix" replayc record -o core -- ./host basic
	output=$(installed "$prefix" replayc verify --json core)
	gives .counts '{"match":4,"no-code":1}'
}

@test "a copy of the example builds with pkg-config alone, as C and as C++, and its dump verifies" {
	cd "$BATS_TEST_TMPDIR"
	project_make install-tools PREFIX="$PWD/prefix"
	cp "$BATS_FILE_TMPDIR"/root/usr/share/doc/libjitlog-dev/examples/* .
	example_runs "$PWD/prefix" gcc
	example_runs "$PWD/prefix" g++
}

@test "the tools are built and installed with no word of a JDK, LLVM or PCRE2" {
	project_make --dry-run BUILD="$PWD/unbuilt" deps tools install-tools | sed "s|$ROOT||g; s|$PWD||g" >plan
	grep -q 'install-packages.*libelf-dev' plan
	grep -q 'install .*bin/replayc' plan
	run -1 grep -iE 'jdk|java|llvm|pcre2' plan
}

@test "the archive has the sources, needs no git, and makes itself again byte for byte" {
	project_make dist BUILD="$PWD/first"
	tar -xzf first/replayc-*.tar.gz
	sources=$(echo replayc-*/)
	[ -x "$sources.ci/run" ]
	cmp "$ROOT/replayc/main.c" "$sources/replayc/main.c"
	make -s -C "$sources" BUILD=build --dry-run install >/dev/null
	make -s -C "$sources" BUILD=build dist
	cmp first/replayc-*.tar.gz "$sources"build/replayc-*.tar.gz
}

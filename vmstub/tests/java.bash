# Runs the programs of testdata/java on vmstub and on java, and compares what they do.

JAVA_CLASS_PATH=$BUILD/java:/usr/share/java/xz.jar:/usr/share/java/jzlib.jar
JAVA_CLASS_PATH+=:/usr/share/java/commons-codec.jar

# programs_in FOLDER: prints the main classes in testdata/java/FOLDER.
programs_in() {
	grep -l 'static void main' testdata/java/"$1"/*.java | xargs basename -s .java
}

# transcript COMMAND...: prints its standard output, its exit status and its standard error.
transcript() {
	local errors=$BATS_TEST_TMPDIR/errors status=0

	LC_ALL=C.UTF-8 timeout 60 "$@" 2>"$errors" </dev/null || status=$?
	echo "exit status $status"
	cat "$errors"
}

# same_as_java [VMSTUB_OPTION...] -- [JAVA_OPTION...] CLASS [ARGUMENT...]
# Fails, and shows the difference, unless the two transcripts are equal. java runs only once for
# each command in a bats file.
same_as_java() {
	local options=() expected

	while [ "$1" != -- ]; do
		options+=("$1")
		shift
	done
	shift
	expected=$BATS_FILE_TMPDIR/java-$(cksum <<<"$*" | cut -d' ' -f1)
	[ -e "$expected" ] ||
		transcript "$(jdk_tool java)" -XX:TieredStopAtLevel=1 -XX:+UseSerialGC \
			-cp "$JAVA_CLASS_PATH" "$@" >"$expected"
	if grep -q '^Error: Could not find or load main class' "$expected"; then
		cat "$expected"
		return 1
	fi
	transcript "$BUILD/bin/vmstub" "${options[@]}" -cp "$JAVA_CLASS_PATH" "$@" |
		diff -au --label java --label "vmstub ${options[*]} $*" "$expected" -
}

# jdk_tool NAME: prints the path of a program of the JDK that vmstub runs on.
jdk_tool() {
	if grep -qs '^JAVA_VERSION="17' "${JAVA_HOME:-}/release"; then
		echo "$JAVA_HOME/bin/$1"
	else
		echo "/usr/lib/jvm/java-17-openjdk-amd64/bin/$1"
	fi
}

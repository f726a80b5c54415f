# Runs a PostgreSQL server of one's own under the LLVM shim, for tests and benchmarks. It lives in
# the private folder $SERVER, with its only socket, and never runs as root.
# shellcheck shell=bash

POSTGRESQL=/usr/lib/postgresql/15/bin
LLVM_TEST_DATA=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# These could lead psql to another server.
unset "${!PG@}"

AS_OWNER=()
[ "$(id -u)" != 0 ] ||
	AS_OWNER=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)

# The settings that force the JIT on, by the names that the tests use.
declare -gA JIT_MODES=(
	[off]='-c jit=off'
	[plain]='-c jit_above_cost=0 -c jit_inline_above_cost=-1 -c jit_optimize_above_cost=-1'
	[inlined]='-c jit_above_cost=0 -c jit_inline_above_cost=0 -c jit_optimize_above_cost=-1'
	[optimised]='-c jit_above_cost=0 -c jit_inline_above_cost=-1 -c jit_optimize_above_cost=0'
	[both]='-c jit_above_cost=0 -c jit_inline_above_cost=0 -c jit_optimize_above_cost=0'
)

# create_server: makes the folder and the tables. The owner may not be able to read $BUILD.
create_server() {
	SERVER=$(mktemp -d /tmp/replayc-postgresql.XXXXXX)
	export SERVER
	cp "$BUILD"/lib/replayc/{shim-llvm.so,llvm-*-bridge.so} "$SERVER"
	[ "$(id -u)" != 0 ] || chown -R nobody "$SERVER"
	(cd "$SERVER" && "${AS_OWNER[@]}" "$POSTGRESQL/initdb" --no-sync --auth=trust \
		--username=tester --locale=C --encoding=UTF8 --wal-segsize=1 data >initdb.log)
	cat >>"$SERVER/data/postgresql.conf" <<-END
		listen_addresses = ''
		unix_socket_directories = '$SERVER'
		shared_buffers = 4MB
		max_connections = 10
		dynamic_shared_memory_type = mmap
		autovacuum = off
		fsync = off
		restart_after_crash = off
		max_parallel_workers_per_gather = 0
	END
	start_server
	sql off <"$LLVM_TEST_DATA/tables.sql"
}

# start_server [VARIABLE=VALUE...]: starts it with this environment, and the shim.
# shellcheck disable=SC2120 # The arguments are optional.
start_server() {
	(cd "$SERVER" && "${AS_OWNER[@]}" env LD_PRELOAD="$SERVER/shim-llvm.so" "$@" \
		"$POSTGRESQL/pg_ctl" start --silent --wait --core-files -D data -l server.log 3>&-)
}

stop_server() {
	[ ! -f "$SERVER/data/postmaster.pid" ] ||
		(cd "$SERVER" && "${AS_OWNER[@]}" "$POSTGRESQL/pg_ctl" stop --silent -m "${1:-fast}" -D data)
}

remove_server() {
	[ -n "${SERVER:-}" ] || return 0
	stop_server immediate
	rm -rf "$SERVER"
}

# sql MODE [PSQL_ARGUMENT...]: runs one session, with a mode from JIT_MODES.
sql() {
	local mode=$1
	shift
	PGOPTIONS=${JIT_MODES[$mode]} "$POSTGRESQL/psql" --no-psqlrc --quiet --no-align --tuples-only \
		--set=ON_ERROR_STOP=1 --host="$SERVER" --username=tester --dbname=postgres "$@"
}

# server_core OUT: after a crash, takes the kernel's core and starts the server again.
server_core() {
	await test ! -f "$SERVER/data/postmaster.pid"
	take_core "$1" "$SERVER/data/core $SERVER/data/core.[0-9]*"
	start_server
}

# sleeper TYPE: prints the id of the server's process of this type that is in pg_sleep(), or fails.
sleeper() {
	sql off -c "SELECT pid FROM pg_stat_activity
		WHERE wait_event = 'PgSleep' AND backend_type = '$1' LIMIT 1" | grep .
}

# abort_in_query OUT MODE TYPE: runs the standard input, whose results go to OUT.out, and then a
# query that sleeps inside compiled code. There it aborts the process of this type.
abort_in_query() {
	local out=$1 mode=$2 type=$3 session pid
	cat - >"$out.sql"
	echo "\\! touch '$out.sleepy'
		SELECT count(*) FROM orders WHERE quantity > 8 AND pg_sleep(quantity * 10)::text = '';" \
		>>"$out.sql"
	sql "$mode" <"$out.sql" >"$out.out" 2>"$out.err" 3>&- &
	session=$!
	while [ ! -f "$out.sleepy" ] && kill -0 "$session"; do sleep 0.05; done
	pid=$(await sleeper "$type")
	rm "$out.sleepy"
	kill -ABRT "$pid"
	wait "$session" || true
	server_core "$out"
}

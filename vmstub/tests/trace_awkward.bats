#!/usr/bin/env bats
# Programs and surroundings that are hard on the recorder or the replayer.
# bats file_tags=unsanitized
# shellcheck disable=SC2154 # trace.bash sets the variables

load trace

# copes CHOICE...: the recording ends well, and replays.
copes() {
	choose "$@"
	mkfifo pipe
	record
	grep -q '^done' recorded.out || show recorded
	replays_exactly trace
}

@test "two threads may wait for the same pipe" {
	in_each_mode copes Awkward readers
}

@test "races on the way back from deep calls replay" {
	MODES=parallel in_each_mode copes Awkward returns
}

@test "a thread that spins lets the one that it waits for run" {
	MODES=parallel in_each_mode copes Awkward spins
	MODES=serial in_each_mode copes Awkward spins
	trace_is trace '.switches < 1000' # of 4000 rounds, few need a preemption
}

@test "a compiled loop sees that its weak reference is cleared, recorded or not" {
	vmstub --compile-threshold 100 -cp "$CLASS_PATH" Awkward awaitsClearing
	in_each_mode copes --compile-threshold 100 -- Awkward awaitsClearing
}

@test "the dead keys of a weak map do not pile up" {
	MODES=serial in_each_mode copes Awkward weakMap
	MODES=serial in_each_mode copes -Xmx256m -- Awkward largeWeakValues
}

@test "code with a cycle that is no natural loop counts as the interpreter does" {
	counts() {
		copes --compile-threshold 20 -- Awkward tangledLoops
		replays_exactly trace --interpret
	}
	in_each_mode counts
}

@test "even tiny threads are preempted in some serial recordings" {
	choose Awkward tinyThreads
	TRIES=200 mode=serial record_until grep -qvE '^0*1*2*$|^done' recorded.out
	replays_exactly trace
}

@test "an object is seen between its publication and the next write in parallel" {
	choose Awkward publishes
	TRIES=20 mode=parallel record_until grep -qx 'done 1' recorded.out
	replays_exactly trace
}

@test "what was written to /dev/stdout is written again, and what went to a file is not" {
	choose Awkward device
	vmstub --record trace "${operands[@]}" | cat >recorded.out
	grep -x 'through the device' recorded.out
	vmstub --replay trace | cmp recorded.out -
}

@test "a closed standard output does not become the trace" {
	choose Dice
	vmstub --record trace "${operands[@]}" >&-
	vmstub --replay trace
}

@test "a replay that cannot write its output says so" {
	choose Dice
	mode=serial record
	capture replayed bash -c 'vmstub --replay trace >/dev/full'
	stopped_with "trace: cannot write the program's output: No space"
}

@test "a trace that replaces a readable file is its owner's alone" {
	install -m 644 /dev/null trace
	choose Dice
	mode=serial record
	[ "$(stat -c %a trace)" = 600 ]
}

@test "a jar may move, but a missing one and another main class are named" {
	"$(jdk_tool jar)" cfe dice.jar Dice -C programs/ .
	"$(jdk_tool jar)" cfe other.jar Hashes -C programs/ .
	operands=(-jar dice.jar)
	mode=serial record
	mv dice.jar moved.jar
	replay trace
	stopped_with 'trace: cannot read the jar dice.jar; give -jar'
	operands=(-jar other.jar)
	replay trace
	stopped_with 'trace: the main class differs .* Dice'
	operands=(-jar moved.jar)
	replays_exactly trace
}

@test "the program's own crash in inlined code happens in the interpreter too" {
	cat >Wild.java <<-'END'
		public class Wild {
			static sun.misc.Unsafe unsafe;
			static long peek(long address) { return unsafe.getLong(address); }
			public static void main(String[] arguments) throws Exception {
				var field = sun.misc.Unsafe.class.getDeclaredField("theUnsafe");
				field.setAccessible(true);
				unsafe = (sun.misc.Unsafe) field.get(null);
				long[] addresses = new long[100_000];
				java.util.Arrays.fill(addresses, 0, addresses.length - 1, unsafe.allocateMemory(8));
				long sum = 0;
				for (long address : addresses)
					sum += peek(address);
				System.out.println(sum);
			}
		}
	END
	"$(jdk_tool javac)" -nowarn Wild.java 2>/dev/null
	CLASS_PATH=$PWD
	crashes() {
		choose --compile-threshold 100 -- Wild
		record
		[ "$(<recorded.status)" = 139 ]
		replays_exactly trace --interpret
	}
	in_each_mode crashes
}

/* The natives that concern the process: clocks, memory, its identity, signals and exit. */
#include <signal.h>
#include <string.h>

#include "vmstub/natives/support.h"
#include "vmstub/natives/world.h"
#include "vmstub/runtime/monitor.h"
#include "vmstub/runtime/process.h"

NATIVE(set_stream)
{
	static const char *const names[] = { "in", "out", "err" };
	const struct class *system = thread->head.top->method->holder;

	trace_write(thread, system->mirror);
	*(struct object **)static_field_address(system, names[variant(thread)]) = args[0].ref;
	return NOTHING;
}

NATIVE(current_milliseconds)
{
	return integer(world_milliseconds());
}

NATIVE(nano_time)
{
	return integer(world_nanoseconds(CLOCK_MONOTONIC));
}

/* Returns the nanoseconds since the given second, or -1 if that is too far away. */
NATIVE(nano_adjustment)
{
	int64_t now = world_nanoseconds(CLOCK_REALTIME), seconds;

	if (__builtin_sub_overflow(now / SECOND, args[0].j, &seconds) || seconds > UINT32_MAX ||
	    seconds < -(int64_t)UINT32_MAX)
		return integer(-1);
	return integer(seconds * SECOND + now % SECOND);
}

NATIVE(processors)
{
	return integer(world_processors());
}

NATIVE(free_memory)
{
	return integer(trace_value(heap_free_size()));
}

NATIVE(total_memory)
{
	return integer(trace_value(heap_size()));
}

NATIVE(max_memory)
{
	return integer(heap_max_size());
}

NATIVE(halt)
{
	vm_exit(args[0].i);
}

/* The variant is the number of a system call that takes nothing. */
NATIVE(ask_kernel)
{
	return integer(world_call(thread, variant(thread), 0L, 0L, 0L, 0L, 0L, 0L));
}

NATIVE(environment)
{
	struct list parts = { 0 };

	for (char **next = world_environment(); *next && !failed(thread); next++) {
		const char *equals = strchr(*next, '=');

		if (!equals)
			continue;
		list_add(&parts, new_byte_array(thread, *next, equals - *next));
		list_add(&parts, new_byte_array(thread, equals + 1, strlen(equals + 1)));
	}
	return reference(list_to_array(thread, &parts, "[B"));
}

/* A performance counter is a buffer that nobody else looks at. */
NATIVE(new_counter)
{
	return call_static(thread, "java/nio/ByteBuffer", "allocate", "(I)Ljava/nio/ByteBuffer;",
			   (int)sizeof(int64_t));
}

NATIVE(signal_number)
{
	const char *name = string_text(args[0].ref);

	for (int number = 1; number < SIGRTMIN; number++) {
		if (sigabbrev_np(number) && strcmp(sigabbrev_np(number), name) == 0)
			return integer(number);
	}
	return integer(-1);
}

NATIVE(handle_signal)
{
	return integer(TRACED_VALUE(signal_set_action(args[0].i, args[1].j)));
}

NATIVE(raise_signal)
{
	return integer(TRACED_VALUE(raise(args[0].i)));
}

const struct native system_natives[] = {
	IN_CLASS("java/lang/System"),
	{ "setIn", set_stream, 0 },
	{ "setOut", set_stream, 1 },
	{ "setErr", set_stream, 2 },
	METHOD("currentTimeMillis", current_milliseconds),
	METHOD("nanoTime", nano_time),
	IN_CLASS("java/lang/Runtime"),
	METHOD("availableProcessors", processors),
	METHOD("freeMemory", free_memory),
	METHOD("totalMemory", total_memory),
	METHOD("maxMemory", max_memory),
	IN_CLASS("java/lang/Shutdown"),
	METHOD("beforeHalt", do_nothing),
	METHOD("halt", halt),
	IN_CLASS("java/lang/ProcessEnvironment"),
	METHOD("environ", environment),
	IN_CLASS("jdk/internal/misc/VM"),
	METHOD("initialize", do_nothing),
	METHOD("getNanoTimeAdjustment", nano_adjustment),
	METHOD("getRuntimeArguments", return_null),
	{ "getuid", ask_kernel, SYS_getuid },
	{ "geteuid", ask_kernel, SYS_geteuid },
	{ "getgid", ask_kernel, SYS_getgid },
	{ "getegid", ask_kernel, SYS_getegid },

	IN_CLASS("jdk/internal/misc/Signal"),
	METHOD("findSignal", signal_number),
	METHOD("handle", handle_signal),
	METHOD("raise", raise_signal),
	/* Addresses work as values. Looking one up, like all of the network, is missing. */
	IN_CLASS("java/net/InetAddress"),
	METHOD("init", do_nothing),
	IN_CLASS("java/net/Inet4Address"),
	METHOD("init", do_nothing),
	IN_CLASS("java/net/Inet6Address"),
	METHOD("init", do_nothing),
	IN_CLASS("java/net/InetAddressImplFactory"),
	METHOD("isIPv6Supported", return_false),
	IN_CLASS("jdk/internal/perf/Perf"),
	METHOD("createLong", new_counter),
	/* There is no archive of classes. A seed of 0 leaves Set.of its random order. */
	IN_CLASS("jdk/internal/misc/CDS"),
	METHOD("isDumpingClassList", return_false),
	METHOD("isDumpingArchive", return_false),
	METHOD("isSharingEnabled", return_false),
	METHOD("initializeFromArchive", do_nothing),
	METHOD("getRandomSeedForDumping", do_nothing),
	/* All code is privileged. */
	IN_CLASS("java/security/AccessController"),
	METHOD("getStackAccessControlContext", return_null),
	METHOD("getInheritedAccessControlContext", return_null),
	METHOD("getProtectionDomain", return_null),
	METHOD("ensureMaterializedForStackWalk", do_nothing),
	END_OF_NATIVES,
};

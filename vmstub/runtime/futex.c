/* Blocks and wakes threads through the kernel, or through the scheduler of a traced run. */
#include "vmstub/runtime/futex.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "vmstub/runtime/monitor.h"
#include "vmstub/trace/hooks.h"

bool kernel_futex_wait(uint32_t *word, uint32_t expected, int64_t deadline)
{
	struct timespec time = { deadline / SECOND, deadline % SECOND };

	return syscall(SYS_futex, word, FUTEX_WAIT_BITSET_PRIVATE, expected,
		       deadline == NO_DEADLINE ? NULL : &time, NULL, FUTEX_BITSET_MATCH_ANY) == 0 ||
	       errno != ETIMEDOUT;
}

void kernel_futex_wake(uint32_t *word, int count)
{
	syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count);
}

bool futex_wait(struct thread *thread, uint32_t *word, uint32_t expected, int64_t deadline)
{
	if (is_traced(thread))
		return trace_futex_wait(thread, word, expected, deadline);
	thread_pause(thread);
	bool is_in_time = kernel_futex_wait(word, expected, deadline);

	thread_continue(thread);
	return is_in_time;
}

void futex_wake(uint32_t *word, int count)
{
	(tracing.mode ? trace_futex_wake : kernel_futex_wake)(word, count);
}

/* The clocks by which replays are timed. */
#ifndef REPLAYC_CLOCK_H
#define REPLAYC_CLOCK_H

#include <stdint.h>
#include <time.h>

#define NANOSECONDS_PER_SECOND UINT64_C(1000000000)

static inline uint64_t read_clock(clockid_t clock)
{
	struct timespec time;
	clock_gettime(clock, &time);
	return (uint64_t)time.tv_sec * NANOSECONDS_PER_SECOND + (uint64_t)time.tv_nsec;
}

static inline uint64_t now_nanoseconds(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

/* The processor time of this thread, which other work on the machine does not stretch. */
static inline uint64_t work_nanoseconds(void)
{
	return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

#endif

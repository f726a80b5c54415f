/*
 * The file format of a trace.
 *
 * After TRACE_MAGIC and the version come blocks: a size, a checksum that continues that of the
 * block before, and so many bytes of one raw deflate stream. These numbers have 32 bits, low byte
 * first. The stream is a series of records. Each is LEB128 numbers: thread * KIND_LIMIT + kind,
 * the thread's clock if the kind has one, the kind's numbers, and a size if bytes follow. A clock
 * or counter is stored as the difference from the thread's last, with the sign in the lowest bit.
 */
#ifndef VMSTUB_TRACE_FORMAT_H
#define VMSTUB_TRACE_FORMAT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TRACE_MAGIC "vmstub trace\n\0\0"

enum {
	TRACE_VERSION = 1,
	MAGIC_SIZE = sizeof(TRACE_MAGIC),
	BLOCK_HEADER_SIZE = 8,
	/* Before compression. Damage costs at most so much of what precedes it. */
	BLOCK_INPUT = 8 << 10,
	BLOCK_LIMIT = 2 * BLOCK_INPUT,
	KIND_LIMIT = 32,
	THREAD_LIMIT = 0x8000, /* a thread goes by its lock_id, and 0 is none */
	MOST_NUMBERS = 4,
	LONGEST_BYTES = 1 << 20,
};

enum trace_mode {
	TRACE_OFF,
	TRACE_SERIAL,
	TRACE_PARALLEL
};

enum record_property {
	HAS_CLOCK = 1,
	HAS_BYTES = 2,
	IS_INPUT = 4,
	AT_TICK = 8,   /* happens at the yield point that its clock counts */
	AT_PLACE = 16, /* after that one, at a depth of calls and a bytecode index */
	AT_STEP = 32,  /* after that one, at a count of the runtime's steps */
	ENDS_TURN = 64,
	IS_MARK = 128, /* only tells how far the run has got */
};

/* What the first number of a record is the next value of, if anything. */
enum counter {
	COUNTER_NONE,
	COUNTER_STEPS,
	COUNTER_TIME,
	COUNTER_DATE,
	COUNTER_NAMES,
	COUNTER_CLOCK,
	COUNTERS
};

/* Each kind's name in messages, numbers, counter and properties. Add new ones at the end. */
#define RECORD_KINDS(X)                                                                            \
	X(WORD, "its header", 1, NONE, HAS_BYTES) /* enum word */                                  \
	X(BEGIN, "its start", 4, NONE, 0)         /* mode, analysis, heap size, CPU features */    \
	X(CLASS, "a class", 2, NONE, 0)           /* checksums of its name and its file */         \
	X(VALUE, "a value from outside", 1, NONE, IS_INPUT)                                        \
	X(TIME, "a reading of the clock", 1, TIME, IS_INPUT)                                       \
	X(DATE, "a reading of the date", 1, DATE, IS_INPUT)                                        \
	X(BYTES, "data from outside", 0, NONE, IS_INPUT | HAS_BYTES)                               \
	X(CALL, "a system call", 2, NONE, IS_INPUT | HAS_CLOCK) /* number, result */               \
	X(OUTPUT, "output", 2, NONE, IS_INPUT | HAS_CLOCK)      /* checksum, result */             \
	X(PREEMPT, "a preemption", 0, NONE, HAS_CLOCK | AT_TICK)                                   \
	X(ARRIVAL, "the end of a wait", 1, STEPS, 0) /* at which switch */                         \
	X(IDLE, "all threads waiting", 1, STEPS, IS_MARK)                                          \
	X(END_AT_TICK, "a handover", 0, NONE, HAS_CLOCK | AT_TICK | ENDS_TURN)                     \
	X(END_AT_PLACE, "a handover", 2, NONE, HAS_CLOCK | AT_PLACE | ENDS_TURN)                   \
	X(END_AT_STEP, "a handover", 1, STEPS, HAS_CLOCK | AT_STEP | ENDS_TURN)                    \
	X(MARK_AT_TICK, "a mark", 0, NONE, HAS_CLOCK | AT_TICK | ENDS_TURN | IS_MARK)              \
	X(MARK_AT_PLACE, "a mark", 2, NONE, HAS_CLOCK | AT_PLACE | ENDS_TURN | IS_MARK)            \
	X(MARK_AT_STEP, "a mark", 1, STEPS, HAS_CLOCK | AT_STEP | ENDS_TURN | IS_MARK)             \
	X(LEAVE, "an exit from compiled code", 2, NONE, HAS_CLOCK | AT_PLACE)                      \
	X(OVERFLOW, "a stack overflow", 0, NONE, HAS_CLOCK | AT_TICK)                              \
	X(COMPILE, "a compilation", 4, NONE, HAS_CLOCK | AT_TICK) /* class, method, level, bci */  \
	X(ANSWER, "an input of the compiler", 1, NONE, 0)                                          \
	X(RETIRE, "the end of some code", 1, NONE, HAS_CLOCK | AT_TICK) /* which compilation's */  \
	X(COLLECT, "a collection", 0, NONE, HAS_CLOCK | AT_TICK)                                   \
	X(HEAP_FULL, "a full heap", 3, NONE, HAS_CLOCK) /* depth, bci, size */                     \
	X(CLEARED, "a cleared reference", 1, NAMES, 0)  /* its identity, or 0 after the last */    \
	X(EXIT, "its exit", 1, NONE, HAS_CLOCK | ENDS_TURN)   /* status */                         \
	X(CRASH, "its crash", 1, NONE, HAS_CLOCK | ENDS_TURN) /* signal */

enum record_kind {
#define X(id, name, numbers, counter, properties) RECORD_##id,
	RECORD_KINDS(X)
#undef X
	KIND_COUNT
};

enum word {
	WORD_BUILD,
	WORD_OPTION,
	WORD_CLASS_PATH,
	WORD_JAR,
	WORD_MAIN_CLASS,
	WORD_ARGUMENT
};

struct kind_info {
	const char *name;
	uint8_t numbers, counter, properties;
};

extern const struct kind_info kind_infos[KIND_COUNT];

struct record {
	uint8_t kind;
	uint16_t thread;
	uint32_t size;
	uint64_t clock;
	uint64_t numbers[MOST_NUMBERS];
	const uint8_t *bytes;
};

static inline bool record_is(const struct record *record, unsigned properties)
{
	return kind_infos[record->kind].properties & properties;
}

/* The last value of each thread's counters. All zero at the start of a trace. */
struct counters {
	uint64_t last[THREAD_LIMIT][COUNTERS];
};

enum {
	LONGEST_HEAD = 10 * (MOST_NUMBERS + 3)
};

/* Writes all of a record but its bytes, and returns how long that is. */
size_t encode_record(struct counters *counters, const struct record *record,
		     uint8_t head[LONGEST_HEAD]);

/* Returns the record's size, 0 if it goes on past size bytes, or -1 if it is none. */
ptrdiff_t decode_record(struct counters *counters, const uint8_t *bytes, size_t size,
			struct record *record);

/* These keep small negative numbers short. */
static inline uint64_t fold_sign(int64_t value)
{
	return (uint64_t)value << 1 ^ (uint64_t)(value >> 63);
}

static inline int64_t unfold_sign(uint64_t folded)
{
	return (int64_t)(folded >> 1 ^ -(folded & 1));
}

#endif

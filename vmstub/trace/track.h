/* What the parts of the recorder and the replayer share. */
#ifndef VMSTUB_TRACE_TRACK_H
#define VMSTUB_TRACE_TRACK_H

#include "vmstub/trace/file.h"
#include "vmstub/trace/hooks.h"

enum {
	EXIT_BAD_TRACE = 2,
	MICROSECOND = 1000
};

/* The state of a traced thread. The next thread with its lock_id takes it over. */
struct track {
	struct thread *thread; /* NULL once that has ended */
	uint64_t clock_base;   /* the clock is this less head.countdown */
	uint64_t names;        /* the last number that it gave to a class or a reference */
	uint32_t turn;         /* a futex */
	uint16_t id;
	uint8_t spins;
	bool wants_mark, expects_full_heap;
	struct track *next; /* in one of the scheduler's queues */
	int64_t turn_began;

	/* In a replay: upcoming's place is in no frame below this one. */
	uintptr_t awaited_frame;

	/* These belong to serial.c. */
	const uint32_t *awaited;
	struct track *next_arrival;
	bool is_outside, has_arrived;

	/* These belong to parallel.c. */
	struct record position;
	struct track *askers, *next_unended, **unended_link;
	struct object *wanted;
	uint64_t served_at;
	bool wants_to_write, wants_to_be_alone, is_running, is_asked, is_marked, is_disturbed;
	bool will_hesitate; /* at its next barrier */
};

extern struct track *tracks[THREAD_LIMIT];

struct queue {
	struct track *first, *last;
};

static inline void queue_push(struct queue *queue, struct track *track)
{
	track->next = NULL;
	*(queue->first ? &queue->last->next : &queue->first) = track;
	queue->last = track;
}

static inline struct track *queue_pop(struct queue *queue)
{
	struct track *track = queue->first;

	queue->first = track ? track->next : NULL;
	return track;
}

/* threads.c */

#define NEVER_AGAIN (UINT64_C(1) << 62)

static inline uint64_t clock_of(const struct track *track)
{
	return track->clock_base - (uint64_t)track->thread->head.countdown;
}

/* Makes the thread call trace_tick() at the yield point that is so many ahead. */
void stop_in(struct track *track, uint64_t ticks);

/* Returns a record of the track, at its clock. The place is that of the running bytecode. */
struct record record_at_clock(const struct track *track, enum record_kind kind);
struct record record_at_place(const struct track *track, enum record_kind kind);
struct record record_at_step(const struct track *track, enum record_kind kind);

void give_turn(struct track *track);

/* Returns false if the deadline came first. The thread's frames stand still meanwhile. */
bool await_turn(struct track *track, int64_t deadline);
int64_t monotonic_now(void);

/* Has the threads note how far they have got. The spool's thread calls it. */
void mark_progress(void);

/* spool.c: the trace that is being recorded. Any thread may call these. */

/* Returns 0 or an errno. */
int spool_open(const char *path);
void spool_put(const struct record *record);
void spool_number(const struct track *track, enum record_kind kind, uint64_t number);

/* Writes what there is, and then goes on writing in the background. Returns 0 or an errno. */
int spool_start(void);

/* last may be NULL. Whoever has more to record then waits for the process to end. */
void spool_close(const struct record *last);

/* stream.c: the trace that is being replayed. Only the thread whose turn it is calls these. */

void stream_open(const char *path);

/* The next record. In a parallel trace, those of one turn come together. */
extern struct record upcoming;

/* Ends the process if the trace has no more. */
void stream_advance(void);

/* replay.c */

/* Returns upcoming, which must be of the track and the kind. */
const struct record *expect(const struct track *track, enum record_kind kind);

/* Goes past upcoming, and prepares the thread for the next record. */
void consume(struct track *track);
uint64_t take_number(struct track *track, enum record_kind kind);
void prepare_for_upcoming(struct track *track);
bool is_upcoming(const struct track *track, enum record_kind kind);

/* These return whether the recorded thread was disturbed here. */
bool replay_tick(struct track *track);
bool replay_place(struct track *track, bool is_hoisted);
void replay_step(struct track *track);
void replay_thread_ends(struct track *track);

/* report.c: these say what is wrong with the trace, and end the process. */
extern const char *trace_path;
_Noreturn void refuse_trace(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void stop_replay(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The running thread has done what, in place of upcoming. */
_Noreturn void depart(const char *what);

/* serial.c: the scheduler of both a recording and its replay. */
void serial_add(struct track *track);
void serial_begin(struct track *track);
bool serial_tick(struct track *track);
void serial_yield(struct track *track);
bool serial_wait(struct track *track, const uint32_t *word, int64_t deadline);
void serial_wake(const uint32_t *word, int count);
void serial_leave(void);
void serial_return(struct track *track);
void serial_mark(void);

/* parallel.c: the scheduler of a recording. */
extern int32_t handovers_per_second;
uint32_t owner_token(unsigned id);
bool parallel_tick(struct track *track);

/* kind is the RECORD_END_ that says where the thread is. They return whether it was disturbed. */
bool parallel_take(struct track *track, enum record_kind kind, struct object *read,
		   struct object *written);
bool parallel_try(struct track *track, struct object *object, bool writes);
bool parallel_alone(struct track *track, enum record_kind kind);
void parallel_leave(struct track *track);
void parallel_return(struct track *track);
void parallel_end(struct track *track);
void parallel_mark(void);

/* inputs.c: records the bytes, or in a replay fills them in. */
void trace_bytes(struct track *track, void *bytes, size_t size);

/* memory.c: returns whole pages, or NULL. */
void *allocate_pages(size_t size);
void free_pages(void *memory, size_t size);

/* classes.c */
void expect_class(const struct record *record);
struct class *class_with_key(uint64_t key);

/* finals.c */
void find_fields_assigned_once(struct class *class);

/* collector.c */
void expect_cleared(uint64_t identity);
bool take_due_collection(void);
void pass_due_collection(struct thread *thread);

/* compilations.c */
void repeat_compilation(struct track *track);

#endif

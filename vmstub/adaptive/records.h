/* The adaptive system's own state, and the calls between its parts. */
#ifndef VMSTUB_RECORDS_H
#define VMSTUB_RECORDS_H

#include <pthread.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/advice/advice.h"
#include "vmstub/compiled/code.h"

/* An edge of the call graph, in its caller's list. */
struct edge {
	struct edge *next, *next_of_all;
	const struct method *caller, *callee;
	uint64_t epoch; /* of its last decay */
	uint32_t weight, peak;
	uint16_t bci;
	bool is_hot;
};

struct method_record {
	/* What calls of the method run in the classes loaded so far, unless there are several. */
	const struct method *implementation;
	struct dependent *dependents;
	struct code *loop_entries;
	struct edge *edges;
	float samples;    /* as if they were all taken at its present level */
	uint32_t reports; /* of its counts, under advice or in a trace */
	uint32_t queued;  /* compilations that wait or run */
	uint8_t retirements;
	bool has_implementations;
	bool has_failed, has_failed_at_loop;
};

struct task {
	struct method *method;
	int level;
	int32_t entry_bci;
	double priority;
	const struct advice_line *advice; /* the line that asked for it, or NULL */
	uint32_t class_events;            /* when it began */
};

static inline struct method_record *record_of(const struct method *method)
{
	return method->holder->records + (method - method->holder->methods);
}

static inline struct code *loop_entry_at(const struct method *method, int32_t bci)
{
	struct code *code = record_of(method)->loop_entries;

	while (code && code->entry_bci != bci)
		code = code->next_loop_entry;
	return code;
}

/* Guards the records, the queue, and each method's code and entry. */
extern pthread_mutex_t adaptive_lock;

/* settings.c */

struct log_filter {
	bool is_on;
	bool wants_system_class;
	uint64_t most_blocks, most_nanoseconds;
};

struct settings {
	struct jit_environment environment;
	bool interprets_only;
	int32_t threshold; /* 0 for sampling */
	int top_level;
	unsigned allowed_cpu_features;
	bool samples, has_chosen_sampling;
	const char *advice, *advice_out;
	bool stops_after_advice;
	const char *controller_log;
	bool expects_debugger;
	enum debug_mode debug_mode;
	int32_t stress_seed;
	const char *compile_all;
	const char *statistics_path;
	struct log_filter filter;
	enum jitlog_compression compression;
};

extern struct settings settings;

/* Reads the environment, and checks that the options go together. */
bool complete_settings(void);

/* Whether the controller chooses what to compile. */
static inline bool is_adaptive(void)
{
	return !settings.threshold && !settings.advice && !settings.compile_all;
}

/* From here on, the caller holds adaptive_lock unless a function starts, stops or waits. */

/* controller.c */

int32_t first_countdown(void);
void consider_method(struct method *method);
/* Call it before code, or NULL for the interpreter, takes over the method. */
void move_samples(struct method *method, const struct code *code);

/* controller_log.c */

bool open_controller_log(void);
const char *level_name(int level);
void log_controller(const struct method *method, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* sampler.c */

bool start_sampler(void);
unsigned timer_ticks(void);
/* Empties the buffer, and returns whether it had samples. */
bool organize_samples(void);

/* call_graph.c */

/* Returns true if this sample makes the call hot. */
bool add_call_sample(struct method *caller, uint32_t bci, const struct method *callee);
void drop_dead_edges(void);
bool is_hot_weight(uint64_t peak);
bool has_hot_edge(const struct method *caller, uint32_t bci);

/* profile.c */

extern struct profile *all_profiles;

/* What the interpreter counts at such a bytecode, or ADVICE_KINDS for nothing. */
enum advice_kind kind_of_site(uint8_t opcode);

/* queue.c */

bool queue_add(const struct task *task);
bool queue_take(struct task *task);
void queue_drop_dead(void);

/* resolve_ahead.c: these take no lock. */

/* Returns 0 if the instruction uses none. */
uint16_t constant_used_at(const uint8_t *instruction);
/* Initialises no class, and ignores errors. */
void resolve_ahead(struct thread *thread, struct class *class, uint16_t index, bool may_load);

/* compile_all.c: takes the lock itself. */

bool compile_all(struct thread *thread);

/* compiler_thread.c */

bool start_compiler(void);
void stop_compiler(void);

/* The compilation that is running, for the compiler thread's queries. */
extern struct task current_task;
extern uint32_t events_at_last_code;

void enqueue(const struct task *task);
void run_current_task(void);
/* Has the compiler thread free what has died. */
void request_cleaning(void);
void await_compilation(const struct method *method);

/* deferred.c */
void number_compilation(struct code *code);
void announce_deferred_work(void);
void defer_retirement(struct code *code, const char *reason);

/* install.c */

void install_code(struct code *code, const struct jit_result *result);
void retire_code(struct code *code, const char *reason);

/* hierarchy.c */

/* Takes the lock itself. */
void add_to_hierarchy(const struct class *class);

/* Returns false if the assumption does not hold. */
bool watch_assumption(struct code *code, const struct assumption *assumption);

/* Undoes what add_to_hierarchy() did for a class that is dead. */
void remove_from_hierarchy(struct class *class);
void forget_assumptions(const struct code *code, const struct method *method);

/* reclaim.c and unload.c: but for await_reclaim(), only the compiler thread calls these. */

/* What must outlast a piece of code, and what it must outlast. */
struct code_life {
	struct code *next, **link; /* in the list of code in use, or of retired code */
	uint64_t ticket;           /* of its log */
	uint64_t last_seen;        /* the last collection at which a thread could run it */
	uint32_t callers;          /* that call it directly */
	uint32_t callee_count, loader_count, assumption_count, inlinee_count;
	struct code **callees;
	struct loader **loaders; /* the collectable ones whose classes it mentions */
	const struct method **assumptions;
	const struct method **inlinees; /* kept only for a debugger */
};

struct loader_record {
	struct loader *next_dead;
	uint64_t born;       /* the log's generation */
	uint64_t noted_in;   /* the number of the last compilation that could read it */
	uint32_t code_count; /* that mention it */
	bool is_dead;
};

extern struct code *code_in_use, *retired_code;

/* Call it after each compilation, with NULL if that gave no code. */
void begin_life(struct code *code, const struct jit_result *result, uint64_t ticket);
void await_reclaim(struct code *code);
/* Frees the retired code that no thread can be running or enter. */
void reclaim_code(void);

/* Takes no lock. The running compilation has come upon class, which may be NULL. Returns it. */
const struct class *note_class(const struct class *class);
/* Returns the loaders that were noted since the last call, in memory that it keeps. */
struct loader **take_noted_loaders(uint32_t *count);
void adopt_loader(struct loader *loader);
bool is_dead(const struct class *class);
void unload_dead_loaders(void);

/* debugging.c */

extern uint64_t debugger_changes;
extern bool has_redefinitions, has_watches; /* or has had */

/* recording.c */

extern struct jitlog_anchor *anchor;
void start_recording(void);

/* statistics.c */

/* Only the compiler thread calls it. */
void count_compilation(const struct jit_result *result, int level, double seconds);
void count_forced_transition(void);
bool open_statistics(void);
void write_statistics(void);

#endif

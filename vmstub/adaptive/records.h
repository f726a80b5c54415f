/* The adaptive system's own state, and the calls between its parts. */
#ifndef VMSTUB_RECORDS_H
#define VMSTUB_RECORDS_H

#include <pthread.h>

#include "vmstub/adaptive/adaptive.h"
#include "vmstub/compiled/code.h"

struct method_record {
	/* What calls of the method run in the classes loaded so far, unless there are several. */
	const struct method *implementation;
	struct dependent *dependents;
	struct code *loop_entries;
	int32_t entry_bci; /* of the compilation that is queued */
	uint8_t level;     /* that was last asked for */
	uint8_t retirements;
	bool has_implementations;
	bool is_queued;
	bool has_failed, has_failed_at_loop;
};

static inline struct method_record *record_of(const struct method *method)
{
	return (struct method_record *)method->holder->records +
	       (method - method->holder->methods);
}

static inline struct code *loop_entry_at(const struct method *method, int32_t bci)
{
	struct code *code = __atomic_load_n(&record_of(method)->loop_entries, __ATOMIC_ACQUIRE);

	while (code && code->entry_bci != bci)
		code = __atomic_load_n(&code->next_loop_entry, __ATOMIC_ACQUIRE);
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
	const char *compile_all;
	const char *statistics_path;
	struct log_filter filter;
	enum jitlog_compression compression;
};

extern struct settings settings;

bool read_environment_rules(void);

/* controller.c */

int32_t first_countdown(void);
bool start_sampler(void);

/* compiler_thread.c */

/* Runs body on a thread that neither the collector nor asynchronous signals know. */
bool start_service(const char *name, void *(*body)(void *));
bool start_compiler(void);
void stop_compiler(void);

/* Does nothing if the method is queued already, or could not be compiled before. */
void request_compilation(struct method *method, int level, int32_t entry_bci);
void await_compilation(const struct method *method);

/* install.c: the caller holds adaptive_lock. */

void install_code(struct code *code, const struct jit_result *result);
void retire_code(struct code *code);

/* hierarchy.c */

void add_to_hierarchy(const struct class *class);

/* The caller holds adaptive_lock. Returns false if the assumption does not hold. */
bool watch_assumption(struct code *code, const struct assumption *assumption);

/* recording.c */

extern struct jitlog_anchor *anchor;
void start_recording(void);

/* statistics.c */

/* Only the compiler thread calls it. */
void count_compilation(const struct jit_result *result, int level, double seconds);
bool open_statistics(void);
void write_statistics(void);

#endif

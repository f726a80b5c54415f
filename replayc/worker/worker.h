/*
 * The inside of a worker. It is two processes: a supervisor, which loads the plug-in and reserves
 * the dump's addresses once, and a confined runner, which it forks to do jobs until one goes wrong.
 */
#ifndef REPLAYC_WORKER_H
#define REPLAYC_WORKER_H

#include <stdatomic.h>

#include "replayc/base/alloc.h"
#include "replayc/worker/protocol.h"
#include "replayc/worker/verdict.h"

#define CRASH_FRAMES 48

struct worker {
	const struct plan *plan;
	const char *plugin_path;
	const struct jitlog_plugin *plugin;
	struct jitlog_reader *reader;
	struct jitlog_replay_options options;
	bool is_reserved; /* nothing else is at the dump's addresses */
	bool direct;      /* the dump is served at its own addresses */
};

/* Why a runner ended. */
enum departure {
	DEPARTURE_UNPLANNED,
	DEPARTURE_FINISHED, /* replayc closed the channel */
	DEPARTURE_RENEWAL,  /* the next job, which may be the same again, needs a fresh process */
};

/* What a runner's signal handler found. */
struct crash {
	int signal, code, system_call, error_number;
	uint64_t address;
	bool lacks_memory; /* a further allocation would have failed */
	void *pc;
	void *frames[CRASH_FRAMES]; /* up to the first NULL */
};

/* Memory that supervisor and runner share, so that it outlives a crash. */
struct board {
	struct job jobs[MAX_PACKET_JOBS];
	size_t job_count, next_job;
	_Atomic uint64_t started; /* when the present job began; 0 between jobs */
	bool fresh;               /* it is the runner's first */
	bool translate;           /* it is being tried again, with translated addresses */
	bool in_progress, in_doubt, may_lack_copies; /* as its log says */
	char pass[128];
	enum departure departure;
	struct crash crash;

	uint64_t printed; /* how much of the plug-in's own output was passed on */
	size_t outbox_size;
	uint8_t outbox[MAX_PACKET];
};

extern struct board *board;

/* outbox.c */

/* Makes the board, and sends the worker's standard streams to a file. */
void open_outbox(int channel);

/* Queues an event, with up to three numbers. A text that is too long is cut. */
void send_event(enum event_kind kind, const void *text, size_t size, const uint64_t numbers[3]);
#define NUMBERS(...) ((const uint64_t[3]){ __VA_ARGS__ })

/* While this is on, all other events are dropped. */
void pass_only_reads(bool on);

/* The same for a string, which may be NULL. */
void send_string(enum event_kind kind, const char *text, const uint64_t numbers[3]);

/* Queues any amount, as several events. */
void send_pieces(enum event_kind kind, const void *bytes, size_t size);

/* Queues what the plug-in has printed to its standard streams. */
void send_printed(void);
void forget_printed(void);

/* Returns the last line of that, or "". */
const char *last_printed_line(void);

void flush_outbox(void);

/* Reports the end of a packet of jobs, and waits for the next. Returns false if none will come. */
bool receive_jobs(void);

/* Tells replayc why the worker cannot go on, and ends the process. */
_Noreturn void fail_worker(const char *format, ...) PRINTF_LIKE(1);

/* judge.c */

struct judgement {
	enum verdict verdict;
	uint64_t difference; /* the first, or NO_OFFSET */
	char reason[1024];
	bool bypassed; /* a macro, and crashed on that read */
};

void judge_replay(const struct jitlog_entry *entry, const struct jitlog_result *result,
		  struct judgement *judgement);

/* Judges a runner's death. Returns false if only a translated replay can tell what it means. */
bool judge_crash(const struct worker *worker, int wait_status, bool timed_out,
		 struct judgement *judgement);

/* Reports the present job's result, and moves on to the next. */
void finish_job(const struct judgement *judgement, uint64_t nanoseconds);

/* reads.c */

/* Starts or ends the reports that WANT_READS asks for. */
void watch_reads(struct jitlog_reader *reader, bool watch);

/* faults.c */

/* Serves faults on the dump's memory if direct, and notes any other signal on the board. */
bool catch_faults(bool direct);

/* Notes the present calls on the board as those of a crash, for a translated read that fails. */
void note_failed_read(void);

/* Returns where in the plug-in's file the innermost of its frames stood, or NO_OFFSET. */
uint64_t crash_site(const struct worker *worker);

/* debuggee.c */

_Noreturn void replay_for_debugger(const struct worker *worker);

/* runner.c and supervisor.c */

_Noreturn void run_jobs(const struct worker *worker);
_Noreturn void supervise(const struct worker *worker);

#endif

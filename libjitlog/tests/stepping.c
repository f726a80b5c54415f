/* Single-steps a recording process, and reads its logs after every instruction. */
#include <malloc.h>
#include <sched.h>
#include <signal.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libjitlog/tests/harness.h"

enum {
	LOGS = 6,
	LARGE = 1,
	FREED = 2,
	UNLOADED = 3,
	ROOM = 1500 /* in the budget, beyond an empty anchor */
};

/* How far the child is, so that the parent knows what must be there. */
static volatile struct stage {
	uint64_t opened, ended, freeing, freed, closing;
} stage;

static struct jitlog_entry *expected[LOGS];

/* Grows the directory, a batch and a log in progress; seals, frees, copies and evicts. */
static void work(struct jitlog_config config)
{
	static const uint8_t blob[1100] = { 1 };
	static struct product product;

	reset_code_addresses();
	anchor = open_sample(config);
	stage.opened = true;
	for (int i = 0; i < LOGS; i++) {
		uint64_t born = jitlog_generation(anchor);
		struct jitlog *log = jitlog_begin(anchor, &methods[i], i % 3, NULL);

		if (i == LARGE)
			jitlog_put(log, BLOB, 1, blob, sizeof(blob));
		sample_record_c(log, &methods[i], i % 3, &product);

		uint64_t ticket = jitlog_end(log);

		stage.ended++;
		if (i == FREED || i == UNLOADED) {
			stage.freeing |= 1U << i;
			jitlog_code_freed(anchor, ticket);
			stage.freed |= 1U << i;
		}
		if (i == UNLOADED)
			jitlog_data_freed(anchor, &methods[i], sizeof(methods[i]), born);
	}
}

static void check_inputs(const struct jitlog_entry *entry, const struct jitlog_entry *whole)
{
	assert_in_range(entry->input_count,
			entry->state == JITLOG_IN_PROGRESS ? 0 : whole->input_count,
			whole->input_count);
	for (size_t i = 0; i < entry->input_count; i++) {
		const struct jitlog_input *a = &entry->inputs[i], *b = &whole->inputs[i];

		assert_true(a->kind == b->kind && a->value == b->value &&
			    memcmp(a->arguments, b->arguments, sizeof(a->arguments)) == 0);
		assert_true(!b->bytes || memcmp(a->bytes, b->bytes, b->value) == 0);
	}
}

static void check_entry(const struct jitlog_entry *entry, const struct stage *now)
{
	assert_in_range(entry->id, 1, now->ended + 1);

	const struct jitlog_entry *whole = expected[entry->id - 1];
	uint64_t bit = UINT64_C(1) << (entry->id - 1);

	assert_int_equal(entry->subject, whole->subject);
	assert_int_equal(entry->level, whole->level);
	if (entry->state == JITLOG_IN_PROGRESS) {
		assert_int_equal(entry->id, now->ended + 1);
	} else {
		assert_true(entry->state == JITLOG_FREED ? now->freeing & bit
							 : !(now->freed & bit));
		assert_int_equal(entry->address, whole->address);
		assert_int_equal(entry->size, whole->size);
		assert_true(entry->dropped || entry->digest == whole->digest);
	}
	if (!entry->dropped)
		check_inputs(entry, whole);
}

struct watch {
	pid_t child;
	uint64_t address;
	uint64_t seen; /* a bit for each log that was ever there */
	size_t steps, in_progress, stubs, copies;
};

static void check_moment(struct watch *watch)
{
	struct jitlog_error error;
	struct stage now;
	uint64_t present = 0;

	assert_true(read_process(&watch->child, (uintptr_t)&stage, &now, sizeof(now)));
	reader = jitlog_reader_open(read_process, &watch->child, watch->address, &error);
	if (!reader) {
		assert_int_equal(error.status, JITLOG_NOT_AN_ANCHOR);
		assert_true(!now.opened || now.closing);
		return;
	}
	for (const struct jitlog_entry *entry; (entry = jitlog_reader_next(reader));) {
		check_entry(entry, &now);
		present |= UINT64_C(1) << (entry->id - 1);
		watch->in_progress += entry->state == JITLOG_IN_PROGRESS;
		watch->stubs += entry->dropped != JITLOG_KEPT;
	}
	/* Once a log has been there, it stays until its code is freed. */
	watch->seen |= present | ((UINT64_C(1) << now.ended) - 1);
	assert_int_equal(watch->seen & ~now.freeing & ~present, 0);
	assert_null(jitlog_reader_damage(reader, 0));
	watch->copies += jitlog_reader_info(reader)->copies;
	jitlog_reader_close(reader);
	reader = NULL;
}

static _Noreturn void be_stepped(struct jitlog_config config)
{
	stage = (struct stage){ 0 };
	mallopt(M_PERTURB, 0x5a); /* so that memory that is freed too early shows */
	if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0)
		_exit(1);
	raise(SIGSTOP);
	work(config);
	stage.closing = true;
	jitlog_close(anchor);
	_exit(0);
}

/* The child will use the same anchor and make the same logs as this run without a budget. */
static uint64_t rehearse(void)
{
	work((struct jitlog_config){ 0 });
	read_back();
	assert_int_equal(take_census().whole, LOGS);
	for (size_t i = 0; i < LOGS; i++)
		expected[i] = jitlog_entry_copy(entry_at(i + 1));

	uint64_t address = (uintptr_t)anchor;

	tear_down(NULL);
	return address;
}

/* Stepping is several times faster if both processes share a processor. */
static void stay_on_this_processor(void)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(sched_getcpu(), &set);
	sched_setaffinity(0, sizeof(set), &set);
}

TEST(the_logs_are_whole_after_every_instruction)
{
	START();

	uint64_t budget = measure(anchor).log_bytes + ROOM;

	tear_down(NULL);

	struct watch watch = { .address = rehearse() };
	int status;

	stay_on_this_processor();
	watch.child = fork();
	if (watch.child == 0)
		be_stepped((struct jitlog_config){ .budget = budget,
						   .compression = JITLOG_COMPRESS_NONE });
	while (waitpid(watch.child, &status, 0) == watch.child && WIFSTOPPED(status)) {
		if (!watch.steps++)
			ptrace(PTRACE_SETOPTIONS, watch.child, NULL, PTRACE_O_EXITKILL);
		assert_true(WSTOPSIG(status) == SIGTRAP || WSTOPSIG(status) == SIGSTOP);
		check_moment(&watch);
		assert_int_equal(ptrace(PTRACE_SINGLESTEP, watch.child, NULL, NULL), 0);
	}
	assert_int_equal(status, 0);
	print_message("# %zu instructions\n", watch.steps);
	assert_true(watch.in_progress);
	assert_true(watch.stubs);
	assert_true(watch.copies);
	for (size_t i = 0; i < LOGS; i++)
		free(expected[i]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(the_logs_are_whole_after_every_instruction),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Tests recording in several threads at once, and through fork(). */
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "libjitlog/tests/harness.h"

enum {
	THREADS = 4,
	SHARE = METHODS / THREADS
};

static pthread_t threads[THREADS];
static pthread_barrier_t barrier;

static void start_threads(void *(*body)(void *))
{
	for (size_t i = 0; i < THREADS; i++)
		assert_int_equal(pthread_create(&threads[i], NULL, body, &methods[i * SHARE]), 0);
}

static void join_threads(void)
{
	for (size_t i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
}

static void yield(void)
{
	sched_yield();
}

/* Frees every other method's code. Yielding makes the compilations overlap on one processor too. */
static void *record_share(void *first)
{
	while_compiling = yield;
	for (int i = 0; i < SHARE; i++) {
		uint64_t ticket = record(anchor, (struct method *)first + i, i % 3);

		if (i % 2)
			jitlog_code_freed(anchor, ticket);
	}
	return NULL;
}

TEST(threads_that_compile_at_once_lose_no_log)
{
	bool seen[METHODS] = { false };

	START();
	start_threads(record_share);
	join_threads();
	read_back();
	assert_int_equal(take_census().whole, METHODS);
	for (size_t id = 1; id <= METHODS; id++) {
		size_t number = (entry_at(id)->subject - (uintptr_t)methods) / sizeof(methods[0]);

		assert_false(seen[number]);
		seen[number] = true;
		assert_int_equal(entry_at(id)->state, number % 2 ? JITLOG_FREED : JITLOG_LIVE);
	}
}

TEST(threads_that_evict_at_once_count_every_log_and_keep_live_code_listed)
{
	enum {
		BUDGET = 128 << 10
	};

	START(.budget = BUDGET);
	start_threads(record_share);
	join_threads();
	read_back();

	struct census census = take_census();

	assert_in_range(measure(anchor).log_bytes, 1, BUDGET);
	assert_int_equal(census.whole + measure(anchor).evicted, METHODS);
	assert_int_equal(census.whole - census.freed + census.stubs, METHODS / 2);
}

static void wait_twice(void)
{
	pthread_barrier_wait(&barrier);
	pthread_barrier_wait(&barrier);
}

static void *pause_in_compilation(void *method)
{
	((struct method *)method)->counter = (uint64_t)gettid();
	while_compiling = wait_twice;
	record(anchor, method, 1);
	return NULL;
}

static void pause_threads(void)
{
	pthread_barrier_init(&barrier, NULL, THREADS + 1);
	start_threads(pause_in_compilation);
	pthread_barrier_wait(&barrier);
}

static void release_threads(void)
{
	pthread_barrier_wait(&barrier);
	join_threads();
	pthread_barrier_destroy(&barrier);
}

TEST(each_thread_has_its_own_log_in_progress)
{
	START();
	pause_threads();
	read_back();
	assert_int_equal(take_census().in_progress, THREADS);
	for (size_t id = 1; id <= THREADS; id++)
		assert_int_equal(entry_at(id)->tid,
				 ((struct method *)(uintptr_t)entry_at(id)->subject)->counter);
	release_threads();
}

/* Returns true in the child, where a failed assertion or a deadlock ends the process. */
static bool fork_and_wait(void)
{
	pid_t child = fork();
	int status;

	if (child == 0) {
		setenv("CMOCKA_TEST_ABORT", "1", true);
		alarm(60);
		return true;
	}
	assert_int_equal(waitpid(child, &status, 0), child);
	assert_int_equal(status, 0);
	return false;
}

TEST(a_child_keeps_the_finished_logs_and_its_own_in_progress)
{
	START();
	record(anchor, &methods[1], 1);

	struct jitlog *own = jitlog_begin(anchor, &methods[2], 1, NULL);
	struct jitlog *suspended = jitlog_begin(anchor, &methods[3], 1, NULL);
	struct product product;

	jitlog_suspend(suspended);
	pause_threads();
	if (fork_and_wait()) {
		record(anchor, &methods[4], 1);
		read_back();
		assert_int_equal(take_census().in_progress, 2);
		assert_int_equal(entry_at(2)->tid, getpid());
		assert_int_equal(entry_at(3)->tid, 0);
		sample_record_c(own, &methods[2], 1, &product);
		jitlog_end(own);
		read_back();
		assert_int_equal(take_census().whole, 3);
		_exit(0);
	}
	release_threads();
	read_back();
	assert_int_equal(take_census().whole, 1 + THREADS);
	jitlog_end(own);
	jitlog_end(suspended);
}

/* AddressSanitizer's own allocator can be left locked by such a fork. */
#ifndef __SANITIZE_ADDRESS__

static bool stopping;

static void *record_until_stopped(void *method)
{
	while (!__atomic_load_n(&stopping, __ATOMIC_RELAXED))
		jitlog_code_freed(anchor, record(anchor, method, 1));
	return NULL;
}

TEST(a_child_forked_at_any_moment_can_go_on_recording)
{
	START(.budget = 32 << 10);
	start_threads(record_until_stopped);
	for (int i = 0; i < 40; i++) {
		if (!fork_and_wait())
			continue;
		for (int j = 0; j < 50; j++)
			record(anchor, &methods[j], 1);
		read_back();

		struct census census = take_census();

		assert_int_equal(census.damaged_parts + census.in_progress, 0);
		assert_true(replay_at(measure(anchor).compilations)->as_recorded);
		_exit(0);
	}
	__atomic_store_n(&stopping, true, __ATOMIC_RELAXED);
	join_threads();
}

#endif

int main(void)
{
	const struct CMUnitTest tests[] = {
		LISTED(threads_that_compile_at_once_lose_no_log),
		LISTED(threads_that_evict_at_once_count_every_log_and_keep_live_code_listed),
		LISTED(each_thread_has_its_own_log_in_progress),
		LISTED(a_child_keeps_the_finished_logs_and_its_own_in_progress),
#ifndef __SANITIZE_ADDRESS__
		LISTED(a_child_forked_at_any_moment_can_go_on_recording),
#endif
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

/* What the unit tests share: a fresh anchor for each, and ways to read it back and replay it. */
#ifndef JITLOG_TESTS_HARNESS_H
#define JITLOG_TESTS_HARNESS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "jitlog_reader.h"
#include "libjitlog/tests/sample_runtime.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Defines a test. Its name is a sentence. */
#define TEST(name) static void name(__attribute__((unused)) void **state)
#define LISTED(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

enum {
	METHODS = 4000
};

/* set_up() makes the methods anew, and tear_down() closes the other three. */
extern struct method methods[METHODS];
extern struct jitlog_anchor *anchor;
extern struct jitlog_reader *reader;
extern struct jitlog_replayer *replayer;

int set_up(void **state);
int tear_down(void **state);

/* Opens the anchor, with designated members of its configuration. */
#define START(...) start((struct jitlog_config){ .size = 0, __VA_ARGS__ })
void start(struct jitlog_config config);

/* Reads a process's memory without faulting. The context points to its id, or is NULL for this. */
jitlog_read_function read_process;

/* Opens the reader, and the replayer with the sample plug-in, on the anchor as it is now. */
void read_back(void);

/* Opens the replayer anew. host may be NULL. */
void use_plugin(const struct jitlog_plugin *plugin, const struct jitlog_host *host);

/* Returns the entry with this id, or NULL. */
const struct jitlog_entry *find_entry(uint64_t id);

/* These fail the test if there is no such entry. */
const struct jitlog_entry *entry_at(uint64_t id);
const struct jitlog_result *replay_at(uint64_t id);
const char *name_at(uint64_t id);

struct census {
	size_t whole, stubs, freed, in_progress, damaged_parts;
};

/* Counts the entries. Ids must rise, and each whole, finished log must replay as recorded. */
struct census take_census(void);

#endif

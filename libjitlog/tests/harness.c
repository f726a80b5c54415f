/* Reads a live process as a dump would be read, and replays what is found there. */
#include "libjitlog/tests/harness.h"

#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

struct method methods[METHODS];
struct jitlog_anchor *anchor;
struct jitlog_reader *reader;
struct jitlog_replayer *replayer;

int set_up(void **state)
{
	(void)state;
	for (unsigned i = 0; i < METHODS; i++)
		make_method(&methods[i], i);
	reset_code_addresses();
	while_compiling = NULL;
	unsetenv("JITLOG_BUDGET");
	unsetenv("JITLOG_OMIT");
	return 0;
}

static void close_reader(void)
{
	jitlog_replayer_close(replayer);
	jitlog_reader_close(reader);
	replayer = NULL;
	reader = NULL;
}

int tear_down(void **state)
{
	(void)state;
	close_reader();
	jitlog_close(anchor);
	anchor = NULL;
	return 0;
}

void start(struct jitlog_config config)
{
	tear_down(NULL);
	anchor = open_sample(config);
	assert_non_null(anchor);
}

bool read_process(void *context, uint64_t address, void *out, size_t size)
{
	struct iovec local = { out, size }, remote = { (void *)(uintptr_t)address, size };
	pid_t process = context ? *(pid_t *)context : getpid();

	return syscall(SYS_process_vm_readv, process, &local, 1, &remote, 1, 0) == (long)size;
}

void use_plugin(const struct jitlog_plugin *plugin, const struct jitlog_host *host)
{
	struct jitlog_error error;

	jitlog_replayer_close(replayer);
	replayer = jitlog_replayer_open(reader, plugin, host, &error);
	if (!replayer)
		fail_msg("%s", error.message);
}

void read_back(void)
{
	struct jitlog_error error;

	close_reader();
	reader = jitlog_reader_open(read_process, NULL, (uintptr_t)anchor, &error);
	if (!reader)
		fail_msg("%s", error.message);
	use_plugin(&sample_plugin, NULL);
}

const struct jitlog_entry *find_entry(uint64_t id)
{
	jitlog_reader_seek(reader, id);

	const struct jitlog_entry *entry = jitlog_reader_next(reader);

	return entry && entry->id == id ? entry : NULL;
}

const struct jitlog_entry *entry_at(uint64_t id)
{
	const struct jitlog_entry *entry = find_entry(id);

	if (entry)
		return entry;
	fail_msg("log %llu is missing", (unsigned long long)id);
	abort();
}

const struct jitlog_result *replay_at(uint64_t id)
{
	return jitlog_replay(replayer, entry_at(id), NULL);
}

const char *name_at(uint64_t id)
{
	static char name[JITLOG_MAX_TEXT];

	jitlog_reader_name(reader, entry_at(id), name, sizeof(name));
	return name;
}

struct census take_census(void)
{
	struct census census = { 0 };
	uint64_t last_id = 0;

	jitlog_reader_seek(reader, 1);
	for (const struct jitlog_entry *entry; (entry = jitlog_reader_next(reader));) {
		assert_true(entry->id > last_id);
		last_id = entry->id;
		census.freed += entry->state == JITLOG_FREED;
		if (entry->dropped) {
			census.stubs++;
		} else if (entry->state == JITLOG_IN_PROGRESS) {
			census.in_progress++;
		} else {
			assert_true(jitlog_replay(replayer, entry, NULL)->as_recorded);
			census.whole++;
		}
	}
	while (jitlog_reader_damage(reader, census.damaged_parts))
		census.damaged_parts++;
	return census;
}

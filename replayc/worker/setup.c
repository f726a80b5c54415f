/* Starts a worker: reads its plan, loads the plug-in, and gets out of the dump's way. */
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "replayc/worker/memory.h"
#include "replayc/worker/sandbox.h"
#include "replayc/worker/worker.h"

/* Each start has a new random layout, and even a huge dump is in the way of few. */
#define MAX_STARTS 8

enum argument {
	ARGUMENT_CHANNEL,
	ARGUMENT_PLAN,
	ARGUMENT_STARTS,
};

static int number_in(const char *argument)
{
	return (int)strtol(argument, NULL, 10);
}

static const char *take_string(const char **strings)
{
	const char *string = *strings;
	*strings += strlen(string) + 1;
	return string;
}

static const char *take_optional_string(const char **strings)
{
	const char *string = take_string(strings);
	return *string ? string : NULL;
}

static const struct plan *map_plan(int fd)
{
	struct stat status;
	void *plan = fstat(fd, &status) ? MAP_FAILED
					: mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (plan == MAP_FAILED)
		fail_worker("cannot map the worker's plan: %s", strerror(errno));
	return plan;
}

static void read_plan(int fd, struct worker *worker, struct jitlog_setup *setup)
{
	const struct plan *plan = worker->plan = map_plan(fd);
	const struct core_range *ranges = (const void *)(plan + 1);
	const struct bounds *bounds = (const void *)(ranges + plan->range_count);
	const char *strings = (const void *)(bounds + plan->module_count);
	memory_start(ranges, plan->range_count);
	worker->plugin_path = take_string(&strings);
	setup->sysroot = take_optional_string(&strings);
	worker->options.pass = take_optional_string(&strings);

	struct jitlog_module *modules = allocate(plan->module_count, sizeof(*modules));
	for (size_t i = 0; i < plan->module_count; i++) {
		modules[i] =
			(struct jitlog_module){ .start = bounds[i].start, .end = bounds[i].end };
		modules[i].path = take_string(&strings);
		modules[i].build_id = take_string(&strings);
	}
	setup->modules = modules;
	setup->module_count = plan->module_count;

	struct jitlog_property *settings = allocate(plan->setting_count, sizeof(*settings));
	for (size_t i = 0; i < plan->setting_count; i++) {
		settings[i].name = take_string(&strings);
		settings[i].value = take_string(&strings);
	}
	worker->options.options = settings;
	worker->options.option_count = plan->setting_count;
}

static bool read_dump(void *context, uint64_t address, void *out, size_t size)
{
	uint64_t missing;
	(void)context;
	if (memory_read(address, out, size, &missing))
		return true;
	note_failed_read();
	return false;
}

static bool claim_pages(void *context, uint64_t start, uint64_t end)
{
	(void)context;
	return memory_claim(start, end);
}

static void load_plugin(struct worker *worker)
{
	const char *path = worker->plugin_path;
	void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	if (!library)
		fail_worker("cannot load the plug-in: %s", dlerror());
	const struct jitlog_plugin *plugin = worker->plugin = dlsym(library, JITLOG_PLUGIN_SYMBOL);
	if (!plugin)
		fail_worker("%s is not a plug-in: it has no " JITLOG_PLUGIN_SYMBOL, path);
	struct jitlog_error error;
	if (!jitlog_plugin_check(plugin, NULL, &error))
		fail_worker("%s: %s", path, error.message);

	char identity[MAX_EVENT_TEXT];
	snprintf(identity, sizeof(identity), "%s %s", plugin->compiler->name,
		 plugin->compiler->build);
	unsigned functions = (plugin->frames ? HAS_FRAMES : 0) |
			     (jitlog_plugin_reflects(plugin) ? HAS_REFLECT : 0);
	send_string(EVENT_PLUGIN, identity,
		    NUMBERS(plugin->capabilities, plugin->unwind, functions));
	for (const char *const *pass = plugin->passes; pass && *pass; pass++)
		send_string(EVENT_PASS, *pass, NULL);
	flush_outbox();
}

static void open_anchor(struct worker *worker)
{
	struct jitlog_error error;
	worker->reader = jitlog_reader_open(read_dump, NULL, worker->plan->anchor, &error);
	if (!worker->reader)
		fail_worker("the worker cannot read the anchor: %s", error.message);
	if (!jitlog_plugin_check(worker->plugin, worker->reader, &error))
		fail_worker("%s is refused: %s; use the plug-in of build %s", worker->plugin_path,
			    error.message, jitlog_reader_info(worker->reader)->build);
}

static void prepare_plugin(const struct worker *worker, struct jitlog_setup *setup)
{
	static char message[1024] = "it gave no reason";
	const struct jitlog_info *info = jitlog_reader_info(worker->reader);
	setup->properties = info->properties;
	setup->property_count = info->property_count;
	setup->root = info->root;
	setup->read = read_dump;
	setup->claim = claim_pages;
	setup->message = message;
	setup->message_size = sizeof(message);
	if (worker->plugin->prepare && !worker->plugin->prepare(setup))
		fail_worker("the plug-in cannot replay this dump: %s", message);
}

static void start_again(char **arguments)
{
	int starts = number_in(arguments[ARGUMENT_STARTS]);
	char next[16];
	snprintf(next, sizeof(next), "%d", starts + 1);
	if (starts >= MAX_STARTS)
		return;
	/* A dump can cover all the usual places of libraries; the legacy layout has others. */
	int persona = personality(QUERY_PERSONALITY);
	if (persona != -1)
		personality(persona ^ ADDR_COMPAT_LAYOUT);
	execl("/proc/self/exe", WORKER_NAME, WORKER_FLAG, arguments[ARGUMENT_CHANNEL],
	      arguments[ARGUMENT_PLAN], next, (char *)NULL);
}

/* The addresses are reserved for translation too, so that a read that bypasses it faults. */
static void make_room(struct worker *worker, char **arguments)
{
	enum reservation reservation = memory_reserve();
	if (reservation == RESERVATION_COLLIDES)
		start_again(arguments);

	bool can_translate = worker->plugin->capabilities & JITLOG_CAN_RELOCATE;
	worker->is_reserved = reservation == RESERVED;
	worker->direct = reservation == RESERVED && !worker->plan->relocate &&
			 (memory_fits_pages() || !can_translate);
	if (!worker->direct && !can_translate)
		fail_worker("%s, and the plug-in for %s cannot replay at other addresses",
			    worker->plan->relocate ? "--relocate was given"
						   : "the dump's addresses are not free here",
			    worker->plugin->compiler->name);
}

void worker_main(char **arguments)
{
	static struct worker worker = { .options.size = sizeof(worker.options) };
	static struct jitlog_setup setup = { .size = sizeof(setup) };
	int channel = number_in(arguments[ARGUMENT_CHANNEL]);
	prctl(PR_SET_NAME, WORKER_NAME);
	open_outbox(channel);
	read_plan(number_in(arguments[ARGUMENT_PLAN]), &worker, &setup);
	load_plugin(&worker);
	open_anchor(&worker);
	prepare_plugin(&worker, &setup);
	make_room(&worker, arguments);
	close(number_in(arguments[ARGUMENT_PLAN]));
	if (!prepare_sandbox(channel))
		fail_worker("cannot make the worker's seccomp filter: %s", strerror(errno));
	if (worker.plan->debugged)
		replay_for_debugger(&worker);
	send_string(EVENT_READY, NULL, NUMBERS(worker.direct));
	flush_outbox();
	supervise(&worker);
}

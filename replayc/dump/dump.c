/* Opens a dump and finds its anchors. */
#include "replayc/dump/dump.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "replayc/base/json.h"
#include "replayc/base/status.h"
#include "replayc/dump/replays.h"
#include "replayc/pack/note.h"

void complain_of(const struct dump *dump, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *text = format_arguments(format, arguments);
	va_end(arguments);
	complain("%s: %s", dump->name, text);
	free(text);
}

static bool show_unpacking(void *context, uint64_t done, uint64_t total)
{
	(void)context;
	show_progress("unpacking", done, total);
	return true;
}

/* libcore passes over a binary that is not there, but a mistyped option should not be silent. */
static bool check_paths(const struct options *options)
{
	struct stat status;
	if (options->executable && (stat(options->executable, &status) || !S_ISREG(status.st_mode)))
		complain("--exe: %s is not a file", options->executable);
	else if (options->sysroot && (stat(options->sysroot, &status) || !S_ISDIR(status.st_mode)))
		complain("--sysroot: %s is not a folder", options->sysroot);
	else
		return true;
	return false;
}

static bool open_core(struct dump *dump)
{
	const struct core_options options = {
		.executable = dump->options->executable,
		.sysroot = dump->options->sysroot,
		.progress = show_unpacking,
	};
	bool piped = strcmp(dump->path, "-") == 0;
	dump->name = piped ? "standard input" : dump->path;
	if (piped && isatty(STDIN_FILENO)) {
		complain("standard input is a terminal; pipe a dump into it, or name a file");
		return false;
	}
	struct core_error error = { 0 };
	if (dump->options->pid)
		dump->core = core_open_process((int)dump->options->pid, &options, &error);
	else if (piped)
		dump->core = core_open_fd(STDIN_FILENO, &options, &error);
	else
		dump->core = core_open(dump->path, &options, &error);
	clear_progress();
	if (!dump->core)
		complain_of(dump, "%s%s%s", error.message, *error.advice ? "; " : "", error.advice);
	return dump->core;
}

static void warn_of_losses(const struct dump *dump)
{
	const struct core_info *info = core_info(dump->core);
	if (*info->packing_damage)
		complain_of(dump, "%s", info->packing_damage);
	if (info->truncated) {
		complain_of(dump, "truncated: %s of %s are here", size_text(info->file_size).text,
			    size_text(info->expected_size).text);
		complain("copy it again, or raise the limit that cut it (ulimit -c, or "
			 "ProcessSizeMax for systemd-coredump) and dump again");
	}
	if (!core_thread_count(dump->core))
		complain_of(dump, "it has no threads: the notes that describe them are lost");
	else if (info->notes_lost)
		complain_of(dump, "some notes are lost, so threads and modules may be missing");
}

static bool read_core(void *core, uint64_t address, void *out, size_t size)
{
	return core_read(core, address, out, size, NULL);
}

static bool consider_anchor(void *context, uint64_t address)
{
	struct dump *dump = context;
	struct jitlog_error error = { 0 };
	struct jitlog_reader *reader = jitlog_reader_open(read_core, dump->core, address, &error);
	if (!reader && error.status == JITLOG_NOT_AN_ANCHOR)
		return true;

	if (dump->anchor_count + dump->refused_anchors == MAX_ANCHORS) {
		complain_of(dump, "it has more than %d anchors; the rest are ignored", MAX_ANCHORS);
		jitlog_reader_close(reader);
		dump->refused_anchors++;
		return false;
	}
	if (reader)
		dump->anchors[dump->anchor_count++] =
			(struct anchor){ .reader = reader, .info = jitlog_reader_info(reader) };
	else if (error.status == JITLOG_NEWER_FORMAT)
		complain_of(dump,
			    "its logs have format version %u, and replayc " PROJECT_VERSION
			    " reads up to version %u; use a newer replayc",
			    error.format_version, JITLOG_FORMAT_VERSION);
	else
		complain_of(dump, "its logs cannot be read: %s", error.message);
	dump->refused_anchors += !reader;
	return true;
}

static bool search(struct dump *dump, enum core_scope scope)
{
	struct core_error error = { 0 };
	if (core_search(dump->core, scope, JITLOG_MARKER, JITLOG_MARKER_SIZE, consider_anchor, dump,
			&error))
		return true;
	complain_of(dump, "%s", error.message);
	return false;
}

static bool find_anchors(struct dump *dump, enum anchor_need need)
{
	if (!search(dump, CORE_SEARCH_MODULES))
		return false;
	bool enough = dump->anchor_count || dump->refused_anchors ||
		      (need == ANCHOR_IF_AT_HAND && !dump->pack && core_executable(dump->core) &&
		       core_mapping_count(dump->core));
	if (!enough && !search(dump, CORE_SEARCH_REST))
		return false;
	if (dump->anchor_count || need != ANCHOR_REQUIRED)
		return true;
	explain_missing_anchor(dump);
	return false;
}

void explain_missing_anchor(const struct dump *dump)
{
	const struct core_info *info = core_info(dump->core);
	if (dump->refused_anchors)
		return;
	if (info->lacks_private_memory)
		complain_of(dump,
			    "no anchor, as coredump_filter kept the heap out of the dump; write "
			    "0x33 to /proc/PID/coredump_filter and dump again");
	else if (info->truncated)
		complain_of(dump, "no anchor in the part that is here; any logs were cut off");
	else
		complain_of(dump,
			    "no anchor, so no compilations were recorded; to enable recording, "
			    "build the JIT with -DJITLOG_RECORD and libjitlog (see jitlog(3))");
}

struct dump *open_dump(const char *path, const struct options *options, enum anchor_need need)
{
	struct dump *dump = allocate(1, sizeof(*dump));
	snprintf(dump->process_name, sizeof(dump->process_name), "process %u", options->pid);
	dump->path = options->pid ? dump->process_name : path;
	dump->options = options;
	forget_complaint();
	if (check_paths(options) && open_core(dump) && read_pack_note(dump)) {
		warn_of_losses(dump);
		forget_complaint();
		if (find_anchors(dump, need))
			return dump;
	}
	close_dump(dump);
	return NULL;
}

void close_dump(struct dump *dump)
{
	if (!dump)
		return;
	for (size_t i = 0; i < dump->anchor_count; i++) {
		dismiss_crew(dump->anchors[i].crew);
		jitlog_reader_close(dump->anchors[i].reader);
	}
	free_kept_replays(dump);
	json_decref(dump->pack);
	core_close(dump->core);
	free(dump->warned);
	free(dump->compilations);
	free(dump->live.items);
	free(dump->freed.items);
	free(dump);
}

struct dump *open_twin(struct dump *dump, const struct options *options)
{
	index_compilations(dump);
	struct dump *twin = copy_bytes(dump, sizeof(*dump));
	twin->options = options;
	twin->kept = NULL;
	for (size_t i = 0; i < twin->anchor_count; i++) {
		twin->anchors[i].crew = NULL;
		twin->anchors[i].crew_failed = false;
	}
	return twin;
}

void close_twin(struct dump *twin)
{
	for (size_t i = 0; i < twin->anchor_count; i++)
		dismiss_crew(twin->anchors[i].crew);
	free_kept_replays(twin);
	free(twin);
}

int with_dump(const struct options *options, enum anchor_need need, int (*act)(struct dump *dump))
{
	struct dump *dump = open_dump(operand(options, 0), options, need);
	if (!dump)
		return STATUS_TROUBLE;
	int status = act(dump);
	close_dump(dump);
	return status;
}

json_t *dump_json(const char *path)
{
	json_t *object = allocated(json_object());
	set_text(object, "dump", path);
	return object;
}

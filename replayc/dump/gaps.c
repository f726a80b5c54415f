/* Finds out what a dump lacks, and says why that matters. */
#include "replayc/dump/gaps.h"

#include <inttypes.h>
#include <stdlib.h>

#include "replayc/dump/plugins.h"
#include "replayc/pack/note.h"
#include "replayc/render/process.h"

/* Takes over what. */
static void add_gap(struct gaps *gaps, const char *kind, char *what, const char *effect)
{
	struct gap *gap = APPEND(gaps->items, gaps->count);
	gap->kind = kind;
	gap->what = what;
	gap->effect = effect;
}

static void find_file_gaps(const struct dump *dump, struct gaps *gaps)
{
	const struct core_info *info = core_info(dump->core);
	if (*info->packing_damage)
		add_gap(gaps, "packing", copy_string(info->packing_damage),
			"what was unpacked may be wrong or incomplete");
	if (info->truncated)
		add_gap(gaps, "tail",
			format_string("the end of the file: it is truncated to %s of %s",
				      size_text(info->file_size).text,
				      size_text(info->expected_size).text),
			"logs and inputs in the lost part are unreadable, and stacks may be gone");
	if (info->notes_lost || !core_thread_count(dump->core))
		add_gap(gaps, "notes",
			copy_string(core_thread_count(dump->core)
					    ? "some of the notes on threads and mapped files"
					    : "its notes, so it has no threads"),
			"bt, triage and the default selector need them; list and verify do not");
	if (info->lacks_private_memory)
		add_gap(gaps, "heap",
			copy_string(
				"the heap and the stacks, which coredump_filter kept out; write "
				"0x33 to /proc/PID/coredump_filter"),
			"the logs are there, so nothing can be replayed or unwound");
	if (info->lacks_elf_headers)
		add_gap(gaps, "build-ids",
			copy_string("the build ids, which coredump_filter (bit 4) kept out"),
			"binaries are unconfirmed: a wrong one would give wrong names and inputs");
}

static void find_pack_gap(const struct dump *dump, struct gaps *gaps)
{
	struct pack_facts facts = pack_facts(dump);
	add_gap(gaps, "pack",
		format_string("the heap, stacks and other threads: it is a pack (version %" PRIu64
			      ") of %zu of the %" PRIu64 " compilations in a dump of %s",
			      facts.version, dump->count, facts.compilations,
			      size_text(facts.dump_size).text),
		"a compiler that reads other data than the one that packed it gets unreadable");
}

static void find_binary_gaps(struct dump *dump, struct gaps *gaps)
{
	const struct core_module *module;
	for (size_t i = 0; (module = core_module(dump->core, i)); i++) {
		char *problem = binary_problem(dump, module);
		if (problem)
			add_gap(gaps, "binary", problem,
				"frames there have no names and end the backtrace or are guessed, "
				"and read-only inputs there are unreadable");
	}
}

static bool is_dumped(struct core *core, const struct code_range *code)
{
	struct core_range range;
	for (uint64_t at = code->start; range_holds(code, at); at = range.end)
		if (!core_range_at(core, at, &range) || !range.present)
			return false;
	return true;
}

static void find_code_gaps(const struct dump *dump, struct gaps *gaps)
{
	size_t count = 0;
	for (size_t i = 0; i < dump->live.count; i++)
		count += !is_dumped(dump->core, &dump->live.items[i]);
	if (count)
		add_gap(gaps, "code",
			format_string("%zu of %zu pieces of live code", count, dump->live.count),
			"they verify as match-digest, so overwritten code there would go "
			"unnoticed");
}

static void find_log_gaps(const struct anchor *anchor, struct gaps *gaps)
{
	const struct jitlog_info *info = anchor->info;
	if (info->disabled)
		add_gap(gaps, "recording",
			format_string("all logs of %s: %s", info->compiler, info->disabled),
			"there is nothing to replay");
	if (info->omitted)
		add_gap(gaps, "inputs",
			format_string("inputs of %s that JITLOG_OMIT left out: %s", info->compiler,
				      info->omitted),
			"compilations that read them may diverge");
	if (anchor->lost_logs)
		add_gap(gaps, "damaged-logs",
			format_string("%zu%s logs of %s, damaged or not in the dump",
				      anchor->lost_logs, anchor->lost_more ? " or more" : "",
				      info->compiler),
			"they verify as unreadable, and their code has no names");
	if (info->filtered || info->evicted || info->failed)
		add_gap(gaps, "dropped-logs",
			format_string("logs that %s dropped: %" PRIu64 " filtered, %" PRIu64
				      " evicted (see JITLOG_BUDGET), %" PRIu64 " failed",
				      info->compiler, info->filtered, info->evicted, info->failed),
			"their live code is listed, but verifies as no-log");
}

static void find_plugin_gap(const struct dump *dump, const struct jitlog_info *info,
			    struct gaps *gaps)
{
	char *plugin = find_plugin(info);
	if (!plugin && !dump->options->compiler)
		add_gap(gaps, "plug-in",
			format_string("the plug-in %s-%s.so; put its folder on REPLAYC_PATH",
				      info->compiler, info->build),
			"replay and verify need it, and bt for the lines of compiled code");
	free(plugin);
}

struct gaps find_gaps(struct dump *dump)
{
	struct gaps gaps = { 0 };
	index_compilations(dump);
	find_file_gaps(dump, &gaps);
	if (dump->pack)
		find_pack_gap(dump, &gaps);
	find_binary_gaps(dump, &gaps);
	find_code_gaps(dump, &gaps);
	for (size_t i = 0; i < dump->anchor_count; i++) {
		find_log_gaps(&dump->anchors[i], &gaps);
		find_plugin_gap(dump, dump->anchors[i].info, &gaps);
	}
	if (!dump->anchor_count)
		add_gap(&gaps, "anchor",
			copy_string(dump->refused_anchors
					    ? "an anchor that replayc can read"
					    : "an anchor; jitlog(3) says how to record"),
			"there is nothing to list or replay, but bt still works");
	return gaps;
}

void free_gaps(struct gaps *gaps)
{
	for (size_t i = 0; i < gaps->count; i++)
		free(gaps->items[i].what);
	free(gaps->items);
}

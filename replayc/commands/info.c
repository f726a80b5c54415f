/* replayc info: the process, its modules and anchors, and what the dump lacks. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/gaps.h"
#include "replayc/dump/plugins.h"
#include "replayc/render/inputs.h"
#include "replayc/render/process.h"

static const char *const binary_states[] = {
	[CORE_BINARY_CONFIRMED] = "confirmed", [CORE_BINARY_UNCONFIRMED] = "unconfirmed",
	[CORE_BINARY_IN_DUMP] = "in-dump",     [CORE_BINARY_MISSING] = "missing",
	[CORE_BINARY_MISMATCH] = "mismatch",
};

struct census {
	size_t logs; /* all that list shows */
	size_t in_state[JITLOG_IN_PROGRESS + 1];
	size_t stubs;
	uint64_t live_bytes;
};

static struct census take_census(const struct dump *dump, const struct anchor *anchor)
{
	struct census census = { 0 };
	for (size_t i = 0; i < dump->count; i++) {
		const struct compilation *compilation = &dump->compilations[i];
		if (compilation->anchor != anchor || compilation->lost)
			continue;
		census.logs++;
		census.in_state[compilation->state]++;
		census.stubs += compilation->dropped != JITLOG_KEPT;
		census.live_bytes += compilation->state == JITLOG_LIVE ? compilation->size : 0;
	}
	return census;
}

static void print_sizes(const struct jitlog_info *info, const struct census *census)
{
	print_field("  code", "%s emitted, %s live", size_text(info->code_bytes).text,
		    size_text(census->live_bytes).text);
	print_field("  memory", "%s of a budget of %s, %.1f%% of the code",
		    size_text(info->log_bytes).text, size_text(info->budget).text,
		    info->code_bytes ? 100.0 * (double)info->log_bytes / (double)info->code_bytes
				     : 0);
}

static void print_anchor(const struct dump *dump, const struct anchor *anchor)
{
	const struct jitlog_info *info = anchor->info;
	struct census census = take_census(dump, anchor);
	char *plugin = find_plugin(info);
	end_line();
	print_field("anchor", "%s, build %s, at %#" PRIx64 ", format %u", info->compiler,
		    info->build, info->address, info->format_version);
	print_field("  plug-in", "%s", dump->options->compiler ?: plugin ?: "missing");
	print_field("  logs", "%zu: %zu live, %zu freed, %zu without code, %zu in progress",
		    census.logs, census.in_state[JITLOG_LIVE], census.in_state[JITLOG_FREED],
		    census.in_state[JITLOG_NO_CODE], census.in_state[JITLOG_IN_PROGRESS]);
	print_sizes(info, &census);
	for (size_t i = 0; i < info->property_count; i++)
		print_field(i ? "" : "  about", "%s = %s", info->properties[i].name,
			    info->properties[i].value);
	for (size_t i = 0; i < info->setting_count; i++) {
		char *text = input_text(anchor, NULL, &info->settings[i]);
		print_field(i ? "" : "  system", "%s", text);
		free(text);
	}
	free(plugin);
}

static void print_modules(struct dump *dump)
{
	const struct core_module *module;
	end_line();
	print_field("modules", "%zu", core_module_count(dump->core));
	for (size_t i = 0; (module = core_module(dump->core, i)); i++) {
		const struct core_binary *binary = core_binary(dump->core, module);
		bool moved = *binary->path && strcmp(binary->path, module->path) != 0 &&
			     binary->state != CORE_BINARY_MISMATCH;
		print_line("  %#14" PRIx64 "  %-40s  %-11s  %s%s%s", module->start,
			   *module->build_id ? module->build_id : "-", binary_states[binary->state],
			   module->path, moved ? " => " : "", moved ? binary->path : "");
	}
}

static void print_gaps(const struct gaps *gaps)
{
	end_line();
	if (!gaps->count)
		print_field("lacks", "nothing that replayc needs");
	for (size_t i = 0; i < gaps->count; i++) {
		const struct gap *gap = &gaps->items[i];
		print_field("lacks", "%s", gap->what);
		if (i + 1 == gaps->count || strcmp(gap->kind, gap[1].kind) != 0)
			print_field("", "(%s)", gap->effect);
	}
}

static void print_info(struct dump *dump, const struct gaps *gaps)
{
	const struct core_info *info = core_info(dump->core);
	char *signal = signal_text(&info->signal);
	print_field("dump", "%s, %s in %zu segments, writer: %s%s%s", dump->name,
		    size_text(info->file_size).text, core_segment_count(dump->core), info->writer,
		    *info->packing ? ", packed as " : "", info->packing);
	print_process(dump);
	if (*info->arguments)
		print_field("command", "%s", info->arguments);
	print_field("signal", "%s", signal);
	for (size_t i = 0; i < dump->anchor_count; i++)
		print_anchor(dump, &dump->anchors[i]);
	print_modules(dump);
	print_gaps(gaps);
	free(signal);
}

static void counts_in_json(const struct dump *dump, const struct anchor *anchor, json_t *object)
{
	const struct jitlog_info *info = anchor->info;
	struct census census = take_census(dump, anchor);
	const struct {
		const char *key;
		uint64_t value;
	} counts[] = {
		{ "logs", census.logs },
		{ "code_bytes", info->code_bytes },
		{ "log_bytes", info->log_bytes },
		{ "live_code_bytes", census.live_bytes },
		{ "budget", info->budget },
		{ "compilations", info->compilations },
		{ "live", census.in_state[JITLOG_LIVE] },
		{ "freed", census.in_state[JITLOG_FREED] },
		{ "no_code", census.in_state[JITLOG_NO_CODE] },
		{ "in_progress", census.in_state[JITLOG_IN_PROGRESS] },
		{ "no_log", census.stubs },
		{ "filtered", info->filtered },
		{ "evicted", info->evicted },
		{ "failed", info->failed },
		{ "lost", anchor->lost_logs },
		{ "batches", info->batches },
		{ "format_version", info->format_version },
	};
	for (size_t i = 0; i < LENGTH(counts); i++)
		set_number(object, counts[i].key, counts[i].value);
}

static void anchor_in_json(const struct dump *dump, const struct anchor *anchor, json_t *object)
{
	const struct jitlog_info *info = anchor->info;
	char *plugin = find_plugin(info);
	set_text(object, "compiler", info->compiler);
	set_text(object, "build", info->build);
	set_address(object, "address", info->address);
	set_value(object, "plugin", text_json(dump->options->compiler ?: plugin));
	counts_in_json(dump, anchor, object);
	set_text(object, "disabled", info->disabled);
	json_t *properties = add_array(object, "properties");
	for (size_t i = 0; i < info->property_count; i++) {
		json_t *property = append_object(properties);
		set_text(property, "name", info->properties[i].name);
		set_text(property, "value", info->properties[i].value);
	}
	settings_in_json(anchor, object);
	free(plugin);
}

static void modules_in_json(struct dump *dump, json_t *array)
{
	const struct core_module *module;
	for (size_t i = 0; (module = core_module(dump->core, i)); i++) {
		const struct core_binary *binary = core_binary(dump->core, module);
		json_t *object = append_object(array);
		set_text(object, "path", module->path);
		set_address(object, "start", module->start);
		set_address(object, "end", module->end);
		set_text(object, "build_id", module->build_id);
		set_flag(object, "deleted", module->deleted);
		set_text(object, "binary", binary_states[binary->state]);
		set_text(object, "file", *binary->path ? binary->path : NULL);
	}
}

static void print_info_json(struct dump *dump, const struct gaps *gaps)
{
	const struct core_info *info = core_info(dump->core);
	const struct core_module *executable = core_executable(dump->core);
	json_t *object = dump_json(dump->path);
	set_text(object, "arch", info->arch_name);
	signal_in_json(&info->signal, object);
	set_flag(object, "truncated", info->truncated);
	set_number(object, "size", info->file_size);
	set_number(object, "expected_size", info->expected_size);
	set_text(object, "writer", info->writer);
	set_text(object, "packing", info->packing);
	set_value(object, "pid", json_integer(info->pid));
	set_text(object, "process", info->name);
	set_text(object, "arguments", info->arguments);
	set_value(object, "executable", text_json(executable ? executable->path : NULL));
	set_number(object, "threads", core_thread_count(dump->core));
	json_t *anchors = add_array(object, "anchors");
	for (size_t i = 0; i < dump->anchor_count; i++)
		anchor_in_json(dump, &dump->anchors[i], append_object(anchors));
	modules_in_json(dump, add_array(object, "modules"));
	json_t *lacks = add_array(object, "lacks");
	for (size_t i = 0; i < gaps->count; i++) {
		json_t *gap = append_object(lacks);
		set_text(gap, "kind", gaps->items[i].kind);
		set_text(gap, "what", gaps->items[i].what);
		set_text(gap, "effect", gaps->items[i].effect);
	}
	print_json(object);
}

static int describe_dump(struct dump *dump)
{
	struct gaps gaps = find_gaps(dump);
	if (dump->options->json)
		print_info_json(dump, &gaps);
	else
		print_info(dump, &gaps);
	free_gaps(&gaps);
	return dump->refused_anchors ? STATUS_TROUBLE : STATUS_SAME;
}

static int run_info(const struct options *options)
{
	return with_dump(options, ANCHOR_OPTIONAL, describe_dump);
}

const struct command info_command = {
	.name = "info",
	.usage = "DUMP",
	.summary = "describe the process, its anchors, and what the dump lacks",
	.description = "Describes the process, its signal, modules and anchors, and says what the\n"
		       "dump lacks and why that matters. It needs no plug-in.\n",
	.examples = {
		{ "info core", "See whether a dump holds logs, and which plug-in they need." },
		{ "info --sysroot rootfs core.zst", "Check the binaries that came from a container." },
	},
	.most_operands = 1,
	.run = run_info,
};

/* Runs a plug-in on one log, and collects the code that it emits. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "libjitlog/format/hash.h"
#include "libjitlog/replay/replayer.h"

#define LAST_RESORT_PLACE UINT64_C(0x10000000)

static __attribute__((format(printf, 3, 0))) void end_with(struct jitlog_replayer *replayer,
							   enum jitlog_ending ending,
							   const char *format, va_list arguments)
{
	vsnprintf(replayer->message, sizeof(replayer->message), format, arguments);
	replayer->result.ending = ending;
	replayer->result.message = replayer->message;
	replayer->has_ended = true;
}

static JITLOG_PRINTF_(3) void end(struct jitlog_replayer *replayer, enum jitlog_ending ending,
				  const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	end_with(replayer, ending, format, arguments);
	va_end(arguments);
}

void jl_escape(struct jitlog_replayer *replayer, enum jitlog_ending ending, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	end_with(replayer, ending, format, arguments);
	va_end(arguments);
	_longjmp(replayer->escape, 1);
}

void jl_escape_exhausted(struct jitlog_replayer *replayer)
{
	jl_escape(replayer, JITLOG_EXHAUSTED, "the replay ran out of memory");
}

static JITLOG_PRINTF_(2) void on_refuse(struct jitlog *log, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	end_with(replayer_of(log), JITLOG_REFUSED, format, arguments);
	va_end(arguments);
}

static void on_give_up(struct jitlog *log, const char *reason)
{
	if (!replayer_of(log)->has_ended)
		end(replayer_of(log), JITLOG_GAVE_UP, "%s", reason ? reason : "it gave no reason");
}

static uint64_t on_place(struct jitlog *log)
{
	struct jitlog_replayer *replayer = replayer_of(log);
	const struct jitlog_entry *entry = replayer->entry;
	uint64_t first_code = replayer->reader->description.schema.notes[CODE_COLUMN];

	if (entry && replayer->place_count < entry->place_count)
		return entry->places[replayer->place_count++];
	if (entry && entry->address)
		return entry->address;
	return first_code ? first_code : LAST_RESORT_PLACE;
}

static void on_emit(struct jitlog *log, uint64_t address, const void *bytes, size_t size)
{
	struct jitlog_replayer *replayer = replayer_of(log);

	if (!size)
		return;
	if (size > JITLOG_MAX_CODE_SIZE - replayer->code.count ||
	    replayer->ranges.count == JITLOG_MAX_LOG_ITEMS ||
	    !PUSH(replayer->ranges, (struct jitlog_range){ address, size }))
		jl_escape_exhausted(replayer);
	while (replayer->code.capacity - replayer->code.count < size)
		if (!jl_grow(&replayer->code.items, &replayer->code.capacity, 1))
			jl_escape_exhausted(replayer);
	memcpy(replayer->code.items + replayer->code.count, bytes, size);
	replayer->code.count += size;
	replayer->result.digest = jl_checksum(replayer->result.digest, bytes, size);
}

bool jitlog_plugin_check(const struct jitlog_plugin *plugin, const struct jitlog_reader *reader,
			 struct jitlog_error *error)
{
	if (plugin->size < offsetof(struct jitlog_plugin, reflect))
		return jl_fail(error, JITLOG_BAD_PLUGIN, "the plug-in's descriptor is too small");
	if (plugin->version != JITLOG_PLUGIN_VERSION)
		return jl_fail(error, JITLOG_BAD_PLUGIN,
			       "the plug-in has interface version %u, and this program knows %d",
			       plugin->version, JITLOG_PLUGIN_VERSION);
	if (!plugin->compile || !jl_compiler_is_valid(plugin->compiler))
		return jl_fail(error, JITLOG_BAD_PLUGIN,
			       "the plug-in does not describe a compiler as jitlog(3) asks");

	uint64_t layout = jl_layout_hash(plugin->compiler);

	if (reader && layout != reader->description.info.layout_hash)
		return jl_fail(error, JITLOG_OTHER_LAYOUT,
			       "the plug-in was built for structures with layout %016" PRIx64
			       ", and the dump's have layout %016" PRIx64,
			       layout, reader->description.info.layout_hash);
	return true;
}

void jl_copy_sized(void *own, size_t own_size, const void *given)
{
	size_t size = 0;

	if (given)
		memcpy(&size, given, sizeof(size));
	memset(own, 0, own_size);
	put_bytes(own, given, smaller(size, own_size));
}

struct jitlog_replayer *jitlog_replayer_open(struct jitlog_reader *reader,
					     const struct jitlog_plugin *plugin,
					     const struct jitlog_host *host,
					     struct jitlog_error *error)
{
	if (!jitlog_plugin_check(plugin, reader, error))
		return NULL;

	struct jitlog_replayer *replayer = calloc(1, sizeof(*replayer));

	if (replayer) {
		replayer->table = (struct jitlog_table_){ .size = sizeof(replayer->table),
							  .place = on_place,
							  .emit = on_emit,
							  .give_up = on_give_up,
							  .refuse = on_refuse };
		jl_serve_inputs(&replayer->table);
		jl_serve_diagnostics(&replayer->table);
		replayer->reader = reader;
		replayer->plugin = plugin;
		jl_copy_sized(&replayer->host, sizeof(replayer->host), host);
		jl_cache_start(&replayer->cache, CACHE_FIRST_ENTRIES);
		if (jl_match_kinds(replayer))
			return replayer;
	}
	jitlog_replayer_close(replayer);
	jl_fail(error, JITLOG_NO_MEMORY, "there is no memory for a replay");
	return NULL;
}

void jitlog_replayer_close(struct jitlog_replayer *replayer)
{
	if (!replayer)
		return;
	jl_memory_reset(replayer);
	jl_cache_free(&replayer->cache);
	free(replayer->fallbacks);
	free(replayer->kinds);
	free(replayer->ranges.items);
	free(replayer->code.items);
	free(replayer->text.items);
	free(replayer);
}

static void start(struct jitlog_replayer *replayer, const struct jitlog_entry *entry,
		  const struct jitlog_replay_options *options)
{
	struct jitlog_table_ *table = &replayer->table;

	jl_copy_sized(&replayer->options, sizeof(replayer->options), options);
	replayer->entry = entry;
	replayer->result = (struct jitlog_result){ .ending = JITLOG_EMITTED };
	replayer->has_ended = false;
	replayer->place_count = replayer->ranges.count = replayer->code.count = 0;
	table->direct = replayer->host.direct && !replayer->reader->watch &&
			!(entry && jl_has_overlays(replayer->reader, entry->id));
	table->gates = 0;
	table->closed_from =
		replayer->options.closed_from ? replayer->options.closed_from : UINT64_MAX;
	jl_set_wants(replayer, NULL);
	jl_memory_reset(replayer);
	jl_cache_free(&replayer->cache);
	jl_cache_start(&replayer->cache, CACHE_FIRST_ENTRIES);
}

static const void *root_of(const struct jitlog_replayer *replayer)
{
	return (const void *)(uintptr_t)replayer->reader->description.info.root;
}

static void compile(struct jitlog_replayer *replayer)
{
	struct jitlog_request request = {
		.size = sizeof(request),
		.subject = (const void *)(uintptr_t)replayer->entry->subject,
		.root = root_of(replayer),
		.level = replayer->entry->level,
		.name = replayer->entry->name,
		.options = replayer->options.options,
		.option_count = replayer->options.option_count,
		.closed_from = replayer->options.closed_from,
		.id = replayer->entry->id,
	};

	if (_setjmp(replayer->escape))
		return;
	jl_load_inputs(replayer);
	replayer->plugin->compile((struct jitlog *)(void *)replayer, &request);
}

static bool is_as_recorded(const struct jitlog_result *result, const struct jitlog_entry *entry)
{
	if (result->ending == JITLOG_GAVE_UP)
		return !entry->range_count;
	return result->ending == JITLOG_EMITTED && result->digest == entry->digest &&
	       result->range_count == entry->range_count &&
	       memcmp(result->ranges, entry->ranges, entry->range_count * sizeof(*entry->ranges)) ==
		       0;
}

static void conclude(struct jitlog_replayer *replayer)
{
	const struct jitlog_entry *entry = replayer->entry;
	struct jitlog_result *result = &replayer->result;

	if (!replayer->has_ended && !replayer->ranges.count)
		end(replayer, JITLOG_GAVE_UP, "it emitted nothing");
	if (replayer->has_ended) {
		result->digest = 0;
	} else {
		result->ranges = replayer->ranges.items;
		result->range_count = replayer->ranges.count;
		result->code = replayer->code.items;
		result->size = replayer->code.count;
	}
	result->gate_count = replayer->table.gates;
	result->as_recorded = is_as_recorded(result, entry);
	if (entry->in_doubt && entry->state != JITLOG_IN_PROGRESS && !result->as_recorded &&
	    result->ending <= JITLOG_GAVE_UP)
		end(replayer, JITLOG_UNREADABLE,
		    "the replay differs, but a copy of freed data that it may need %s",
		    entry->may_lack_copies ? "did not fit the budget" : "is damaged");
}

const struct jitlog_result *jitlog_replay(struct jitlog_replayer *replayer,
					  const struct jitlog_entry *entry,
					  const struct jitlog_replay_options *options)
{
	start(replayer, entry, options);
	if (entry->dropped)
		end(replayer, JITLOG_UNREADABLE, "its log was dropped");
	else
		compile(replayer);
	conclude(replayer);
	return &replayer->result;
}

static void start_without_log(struct jitlog_replayer *replayer, unsigned wants)
{
	const struct jitlog_replay_options options = { .size = sizeof(options), .wants = wants };

	start(replayer, NULL, &options);
}

bool jitlog_replay_frames(struct jitlog_replayer *replayer, const struct jitlog_thread *thread)
{
	struct jitlog_thread own;

	jl_copy_sized(&own, sizeof(own), thread);
	own.size = sizeof(own);
	own.root = root_of(replayer);
	start_without_log(replayer, own.wants);
	if (_setjmp(replayer->escape))
		return false;
	if (replayer->plugin->frames)
		replayer->plugin->frames((struct jitlog *)(void *)replayer, &own);
	return true;
}

bool jitlog_replay_describe(struct jitlog_replayer *replayer, uint64_t address)
{
	start_without_log(replayer, JITLOG_WANT_TEXT);
	if (_setjmp(replayer->escape))
		return false;
	if (replayer->plugin->describe)
		replayer->plugin->describe((struct jitlog *)(void *)replayer, root_of(replayer),
					   (const void *)(uintptr_t)address);
	return true;
}

bool jitlog_plugin_reflects(const struct jitlog_plugin *plugin)
{
	return plugin->size > offsetof(struct jitlog_plugin, reflect) && plugin->reflect;
}

const char *jitlog_replay_query(struct jitlog_replayer *replayer, const struct jitlog_query *query)
{
	struct jitlog_query own;

	if (!jitlog_plugin_reflects(replayer->plugin))
		return "the plug-in has no reflection";
	jl_copy_sized(&own, sizeof(own), query);
	own.size = sizeof(own);
	own.root = root_of(replayer);
	start_without_log(replayer, JITLOG_WANT_TEXT);
	if (!_setjmp(replayer->escape))
		replayer->plugin->reflect((struct jitlog *)(void *)replayer, &own);
	if (replayer->result.ending == JITLOG_UNREADABLE)
		end(replayer, JITLOG_UNREADABLE,
		    "it leads to 0x%" PRIx64 ", which is not in the dump",
		    replayer->result.unreadable_address);
	return replayer->result.message;
}

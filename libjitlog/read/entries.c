/* Merges the batches of all threads by id, unpacking only those that the present id falls in. */
#include <stdlib.h>

#include "libjitlog/format/packing.h"
#include "libjitlog/read/reader.h"

enum {
	MOST_LOADED = 4096,
	MOST_LOADED_SIZE = 2 * JITLOG_MAX_BLOCK_SIZE
};

static const struct fault malformed = { JITLOG_DAMAGED, "a log in it is malformed" };

static void report(struct jitlog_reader *reader, struct source *source, uint64_t first_id,
		   struct fault fault)
{
	struct jitlog_damage damage = {
		.loss = source->in_progress ? JITLOG_LOST_PROGRESS : JITLOG_LOST_LOGS,
		.status = fault.status,
		.reason = fault.reason,
		.address = source->address,
		.first_id = first_id,
		.last_id = smaller(source->last_id, reader->description.info.compilations),
	};

	if (!source->is_reported)
		source->is_reported = PUSH(reader->damage, damage);
}

static void rewind_loaded(struct loaded *loaded)
{
	loaded->cursor = cursor_over(loaded->raw);
	loaded->history = (struct record_history){ 0 };
	loaded->record.id = 0;
}

static struct fault unpack(struct loaded *loaded, size_t size)
{
	uint8_t *raw = malloc(size + 1);

	if (!raw)
		return OUT_OF_MEMORY;

	enum jitlog_status status = jl_inflate(loaded->raw, raw, size);

	free(loaded->memory);
	loaded->memory = raw;
	loaded->raw = (struct span){ raw, size };
	if (status == JITLOG_NO_MEMORY)
		return OUT_OF_MEMORY;
	return status ? (struct fault){ status, "zlib cannot unpack it" } : NO_FAULT;
}

static struct fault fetch(struct jitlog_reader *reader, struct loaded *loaded)
{
	struct block_header header;
	struct fault fault = jl_read_header(reader, loaded->source->address, &header);

	if (fault.status)
		return fault;
	if (reader->loaded.count == MOST_LOADED || reader->loaded_size > MOST_LOADED_SIZE)
		return (struct fault){ JITLOG_DAMAGED, "too many batches have the same ids" };
	loaded->memory = malloc((uint32_t)header.state + 1);
	if (!loaded->memory)
		return OUT_OF_MEMORY;
	loaded->raw = (struct span){ loaded->memory, (uint32_t)header.state };
	loaded->word_count = header.word_count;
	fault = jl_read_contents(reader, loaded->source->address, &header, loaded->words,
				 loaded->memory);
	return fault.status || !header.deflated ? fault : unpack(loaded, header.raw_size);
}

static void load(struct jitlog_reader *reader, struct source *source)
{
	struct loaded loaded = { .source = source };
	struct fault fault = fetch(reader, &loaded);

	rewind_loaded(&loaded);
	if (!fault.status && !PUSH(reader->loaded, loaded))
		fault = OUT_OF_MEMORY;
	if (fault.status) {
		free(loaded.memory);
		report(reader, source, source->first_id, fault);
		return;
	}
	source->is_loaded = true;
	reader->loaded_size += loaded.raw.size;
}

static void unload(struct jitlog_reader *reader, struct loaded *loaded)
{
	loaded->source->is_loaded = false;
	reader->loaded_size -= loaded->raw.size;
	free(loaded->memory);
	*loaded = reader->loaded.items[--reader->loaded.count];
}

void jl_unload_all(struct jitlog_reader *reader)
{
	for (size_t i = 0; i < reader->loaded.count; i++)
		free(reader->loaded.items[i].memory);
}

static void take_record(struct loaded *loaded)
{
	const struct source *source = loaded->source;
	struct record *record = &loaded->record;
	struct cursor *in = &loaded->cursor;

	jl_take_record(in, &loaded->history, record);
	cursor_require(in,
		       has_id((struct id_range){ source->first_id, source->last_id }, record->id));
	if (source->in_progress) {
		cursor_require(in, !record->has_code && !record->dropped);
		record->body = take_bytes(in, cursor_left(in));
	} else {
		cursor_require(in, record->position / LOGS_PER_WORD < loaded->word_count);
	}
}

/* Goes on to the first record that the reader has not passed, if there is one. */
static bool advance(struct jitlog_reader *reader, struct loaded *loaded)
{
	while (loaded->record.id < reader->next_id) {
		uint64_t passed = loaded->record.id;

		if (!cursor_left(&loaded->cursor))
			return false;
		take_record(loaded);
		if (loaded->cursor.failed) {
			report(reader, loaded->source,
			       passed ? passed + 1 : loaded->source->first_id, malformed);
			return false;
		}
	}
	return true;
}

/* A log is in its batch a moment before it stops being in progress: the finished one counts. */
static bool comes_before(const struct loaded *a, const struct loaded *b)
{
	return a->record.id < b->record.id ||
	       (a->record.id == b->record.id && b->source->in_progress);
}

static struct loaded *earliest_loaded(struct jitlog_reader *reader)
{
	struct loaded *earliest = NULL;

	for (size_t i = 0; i < reader->loaded.count;) {
		struct loaded *loaded = &reader->loaded.items[i];

		if (!advance(reader, loaded)) {
			unload(reader, loaded);
			continue;
		}
		if (!earliest || comes_before(loaded, earliest))
			earliest = loaded;
		i++;
	}
	return earliest;
}

static struct loaded *next_record(struct jitlog_reader *reader)
{
	struct loaded *earliest = earliest_loaded(reader);

	for (; reader->next_source < reader->sources.count; reader->next_source++) {
		struct source *source = &reader->sources.items[reader->next_source];

		if (earliest && source->first_id > earliest->record.id)
			break;
		if (!source->is_loaded && source->last_id >= reader->next_id) {
			load(reader, source);
			earliest = earliest_loaded(reader);
		}
	}
	return earliest;
}

static enum jitlog_state state_of(const struct loaded *loaded)
{
	if (loaded->source->in_progress)
		return JITLOG_IN_PROGRESS;
	if (!loaded->record.has_code)
		return JITLOG_NO_CODE;
	return is_freed(loaded->words, loaded->record.position) ? JITLOG_FREED : JITLOG_LIVE;
}

static bool has_copy_of_subject(const struct jitlog_reader *reader, const struct record *record)
{
	struct location location = jl_locate(reader, record->id, record->subject);

	return !location.is_gone && location.address != record->subject;
}

/*
 * Makes the entry, unless the log counts as dropped and has no live code. Which logs read an
 * evicted copy is not known, so one of dead code that may have is kept only if its own subject has
 * a copy.
 */
static bool present(struct jitlog_reader *reader, struct loaded *loaded)
{
	const struct record *record = &loaded->record;
	enum jitlog_state state = state_of(loaded);
	bool is_dead = state == JITLOG_FREED || state == JITLOG_NO_CODE;
	bool may_lack =
		has_id(reader->lost, record->id) || (is_dead && has_id(reader->buried, record->id));

	if (is_dead && (record->dropped || (may_lack && !has_copy_of_subject(reader, record))))
		return false;

	struct fault fault = jl_decode_entry(reader, record);

	if (fault.status) {
		report(reader, loaded->source, record->id, fault);
		return false;
	}
	reader->entry.state = state;
	reader->entry.tid = loaded->source->tid;
	reader->entry.in_doubt = may_lack || has_id(reader->doubted, record->id);
	reader->entry.may_lack_copies = may_lack;
	return true;
}

const struct jitlog_entry *jitlog_reader_next(struct jitlog_reader *reader)
{
	for (struct loaded *loaded; (loaded = next_record(reader));) {
		reader->next_id = loaded->record.id + 1;
		if (present(reader, loaded))
			return &reader->entry;
	}
	return NULL;
}

void jitlog_reader_seek(struct jitlog_reader *reader, uint64_t id)
{
	id = id ? id : 1;
	for (size_t i = reader->loaded.count; i-- > 0;) {
		struct loaded *loaded = &reader->loaded.items[i];

		if (id > loaded->source->last_id ||
		    (id < reader->next_id && id < loaded->source->first_id))
			unload(reader, loaded);
		else if (id < reader->next_id)
			rewind_loaded(loaded);
	}
	if (id < reader->next_id)
		reader->next_source = 0;
	reader->next_id = id;
}

/* Opens an anchor: tells a real one from a stray marker, and reads its description. */
#include "libjitlog/read/reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "libjitlog/format/hash.h"

bool jl_grow(void *items, size_t *capacity, size_t item_size)
{
	size_t larger = *capacity * 2 + 8;
	void *memory;

	memcpy(&memory, items, sizeof(memory));
	memory = reallocarray(memory, larger, item_size);
	if (!memory)
		return false;
	memcpy(items, &memory, sizeof(memory));
	*capacity = larger;
	return true;
}

bool jl_fail(struct jitlog_error *error, enum jitlog_status status, const char *format, ...)
{
	va_list arguments;

	if (!error)
		return false;
	*error = (struct jitlog_error){ .status = status };
	va_start(arguments, format);
	vsnprintf(error->message, sizeof(error->message), format, arguments);
	va_end(arguments);
	return false;
}

/* Reads the part that every version of the format starts with. */
static bool identify(struct jitlog_reader *reader, uint64_t address, struct anchor_header *anchor,
		     struct jitlog_error *error)
{
	if (!reader->read(reader->context, address, anchor,
			  offsetof(struct anchor_header, description)) ||
	    memcmp(anchor->marker, JITLOG_MARKER, JITLOG_MARKER_SIZE) != 0 ||
	    anchor->self != address)
		return jl_fail(error, JITLOG_NOT_AN_ANCHOR, "there is no anchor at %#" PRIx64,
			       address);
	if (anchor->version <= JITLOG_FORMAT_VERSION)
		return true;
	jl_fail(error, JITLOG_NEWER_FORMAT,
		"the logs have format version %" PRIu32 ", and this reader knows up to version %d",
		anchor->version, JITLOG_FORMAT_VERSION);
	if (error)
		error->format_version = anchor->version;
	return false;
}

static bool read_anchor(struct jitlog_reader *reader, uint64_t address,
			struct anchor_header *anchor, struct jitlog_error *error)
{
	if (!identify(reader, address, anchor, error))
		return false;
	if (!reader->read(reader->context, address, anchor, sizeof(*anchor)))
		return jl_fail(error, JITLOG_ABSENT,
			       "the end of the anchor at %#" PRIx64 " is not in the dump", address);
	if (anchor->check != jl_anchor_check(anchor) || anchor->size != sizeof(*anchor) ||
	    memcmp(anchor->trailer, ANCHOR_TRAILER, sizeof(anchor->trailer)) != 0)
		return jl_fail(error, JITLOG_DAMAGED, "the anchor at %#" PRIx64 " was overwritten",
			       address);
	return true;
}

static struct fault read_description(struct jitlog_reader *reader, uint64_t address)
{
	static const struct fault malformed = { JITLOG_DAMAGED, "it is malformed" };
	struct block_header header;
	struct fault fault = jl_read_header(reader, address, &header);

	if (fault.status)
		return fault;

	uint32_t size = (uint32_t)header.state;

	if (header.type != BLOCK_DESCRIPTION || size > MAX_DESCRIPTION_SIZE)
		return malformed;
	reader->description_size = size;
	reader->description_payload = malloc(size + 1);
	if (!reader->description_payload)
		return OUT_OF_MEMORY;
	fault = jl_read_contents(reader, address, &header, NULL, reader->description_payload);
	if (fault.status)
		return fault;

	enum jitlog_status status = jl_take_description(
		(struct span){ reader->description_payload, size }, &reader->description);

	if (status == JITLOG_NO_MEMORY)
		return OUT_OF_MEMORY;
	return status ? malformed : NO_FAULT;
}

static bool start_reader(struct jitlog_reader *reader, uint64_t address, struct jitlog_error *error)
{
	struct jitlog_info *info = &reader->description.info;
	struct anchor_header anchor;

	if (!read_anchor(reader, address, &anchor, error))
		return false;
	info->address = address;

	struct fault fault = read_description(reader, anchor.description);

	if (fault.status)
		return jl_fail(error, fault.status,
			       "the anchor at %#" PRIx64 " has lost its description: %s", address,
			       fault.reason);
	info->format_version = anchor.version;
	info->compilations = anchor.last_id;
	info->code_bytes = anchor.code_bytes;
	info->log_bytes = anchor.log_bytes;
	info->filtered = anchor.filtered;
	info->evicted = anchor.evicted;
	info->failed = anchor.failed;
	reader->next_id = 1;
	reader->columns = calloc(reader->description.schema.column_count, sizeof(uint64_t));
	if (!reader->columns || !jl_survey(reader, &anchor))
		return jl_fail(error, JITLOG_NO_MEMORY, "there is no memory to read the logs");
	return true;
}

struct jitlog_reader *jitlog_reader_open(jitlog_read_function *read, void *context,
					 uint64_t address, struct jitlog_error *error)
{
	struct jitlog_reader *reader = calloc(1, sizeof(*reader));

	if (!reader) {
		jl_fail(error, JITLOG_NO_MEMORY, "there is no memory for a reader");
		return NULL;
	}
	reader->read = read;
	reader->context = context;
	if (start_reader(reader, address, error))
		return reader;
	jitlog_reader_close(reader);
	return NULL;
}

void jitlog_reader_close(struct jitlog_reader *reader)
{
	if (!reader)
		return;
	jl_unload_all(reader);
	jl_description_free(&reader->description);

	void *owned[] = {
		reader->description_payload, reader->damage.items,      reader->sources.items,
		reader->overlays.items,      reader->served.items,      reader->loaded.items,
		reader->ranges.items,        reader->patch_sites.items, reader->inputs.items,
		reader->places.items,        reader->columns,           reader
	};

	for (size_t i = 0; i < COUNT_OF(owned); i++)
		free(owned[i]);
}

const struct jitlog_info *jitlog_reader_info(const struct jitlog_reader *reader)
{
	return &reader->description.info;
}

const struct jitlog_damage *jitlog_reader_damage(const struct jitlog_reader *reader, size_t index)
{
	return index < reader->damage.count ? &reader->damage.items[index] : NULL;
}

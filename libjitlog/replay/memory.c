/* Serves fixed data where the plug-in cannot load it from its own address. */
#include <inttypes.h>
#include <stdlib.h>

#include "libjitlog/replay/replayer.h"

enum {
	CHUNK_SIZE = 16384,
	ALIGNMENT = 16,
	FIRST_STRING_SIZE = 128
};

void *jl_scratch(struct jitlog_replayer *replayer, size_t size)
{
	struct chunk *chunk = replayer->chunks;

	if (size > JITLOG_MAX_CODE_SIZE)
		jl_escape_exhausted(replayer);
	size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
	if (!chunk || chunk->size - chunk->used < size) {
		size_t room = size > CHUNK_SIZE ? size : CHUNK_SIZE;

		chunk = malloc(sizeof(*chunk) + room);
		if (!chunk)
			jl_escape_exhausted(replayer);
		*chunk = (struct chunk){ replayer->chunks, 0, room };
		replayer->chunks = chunk;
	}
	chunk->used += size;
	return chunk->bytes + chunk->used - size;
}

void jl_memory_reset(struct jitlog_replayer *replayer)
{
	while (replayer->chunks) {
		struct chunk *next = replayer->chunks->next;

		free(replayer->chunks);
		replayer->chunks = next;
	}
	memset(replayer->windows, 0, sizeof(replayer->windows));
}

static uint64_t id_of(const struct jitlog_replayer *replayer)
{
	return replayer->entry ? replayer->entry->id : 0;
}

static _Noreturn void escape_unreadable(struct jitlog_replayer *replayer, uint64_t address)
{
	bool is_gone = jl_locate(replayer->reader, id_of(replayer), address).is_gone;

	replayer->result.unreadable_address = address;
	jl_escape(replayer, JITLOG_UNREADABLE, "the fixed data at 0x%" PRIx64 " %s", address,
		  is_gone ? "was freed, and its copy did not fit the budget"
			  : "is not in the dump");
}

static struct window open_window(struct jitlog_replayer *replayer, uint64_t address)
{
	const struct jitlog_host *host = &replayer->host;
	struct location location = jl_locate(replayer->reader, id_of(replayer), address);
	struct window window = { address, location.size, NULL };

	if (!location.is_gone && host->direct)
		window.bytes = (const uint8_t *)(uintptr_t)location.address;
	else if (!location.is_gone)
		window.bytes = host->view(host->context, location.address, &window.size);
	if (!window.bytes || !window.size)
		escape_unreadable(replayer, address);
	window.size = smaller(window.size, location.size);
	replayer->windows[replayer->next_window++ % WINDOWS] = window;
	return window;
}

/* Returns the bytes from address on that lie side by side here: at least one. */
static struct window window_at(struct jitlog_replayer *replayer, uint64_t address)
{
	for (const struct window *known = replayer->windows; known < replayer->windows + WINDOWS;
	     known++) {
		uint64_t skip = address - known->start;

		if (skip < known->size)
			return (struct window){ address, known->size - skip, known->bytes + skip };
	}
	return open_window(replayer, address);
}

static bool has_windows(const struct jitlog_replayer *replayer)
{
	return replayer->host.direct || replayer->host.view;
}

static void *gather(struct jitlog_replayer *replayer, uint64_t address, size_t size)
{
	if (size > JITLOG_MAX_CODE_SIZE || address > UINT64_MAX - size)
		escape_unreadable(replayer, address);

	uint8_t *copy = jl_scratch(replayer, size);

	if (!has_windows(replayer)) {
		if (!jl_read_fixed(replayer->reader, id_of(replayer), address, copy, size))
			escape_unreadable(replayer, address);
		return copy;
	}
	for (size_t done = 0; done < size;) {
		struct window window = window_at(replayer, address + done);
		size_t piece = smaller(window.size, size - done);

		memcpy(copy + done, window.bytes, piece);
		done += piece;
	}
	return copy;
}

/* An array must be as aligned here as it was there, which a dump's file need not provide. */
static bool is_aligned_alike(const void *bytes, uint64_t address, size_t size)
{
	uint64_t limits = address | size | ALIGNMENT;

	return (uintptr_t)bytes % (limits & -limits) == 0;
}

static const void *find_bytes(struct jitlog_replayer *replayer, uint64_t address, size_t size)
{
	if (size && has_windows(replayer)) {
		struct window window = window_at(replayer, address);

		if (window.size >= size && is_aligned_alike(window.bytes, address, size))
			return window.bytes;
	}
	return gather(replayer, address, size);
}

const void *jl_fixed_bytes(struct jitlog *log, uint64_t address, size_t size)
{
	struct jitlog_replayer *replayer = replayer_of(log);
	const void *bytes = find_bytes(replayer, address, size);

	jl_tell_watcher(replayer->reader, id_of(replayer), address, size);
	return bytes;
}

static const char *copy_string(struct jitlog_replayer *replayer, uint64_t address)
{
	for (size_t size = FIRST_STRING_SIZE;; size *= 4) {
		char *copy = jl_scratch(replayer, size);

		if (!jl_read_fixed_string(replayer->reader, id_of(replayer), address, copy, size))
			escape_unreadable(replayer, address);
		if (strlen(copy) + 1 < size)
			return copy;
	}
}

static const char *find_string(struct jitlog_replayer *replayer, uint64_t address)
{
	if (!has_windows(replayer))
		return copy_string(replayer, address);
	for (size_t length = 0;;) {
		struct window window = window_at(replayer, address + length);
		size_t limit = smaller(window.size, JITLOG_MAX_CODE_SIZE);
		size_t piece = strnlen((const char *)window.bytes, limit);

		if (piece < limit)
			return length ? gather(replayer, address, length + piece + 1)
				      : (const char *)window.bytes;
		length += piece;
		if (length > JITLOG_MAX_CODE_SIZE)
			escape_unreadable(replayer, address);
	}
}

const char *jl_fixed_string(struct jitlog *log, uint64_t address)
{
	struct jitlog_replayer *replayer = replayer_of(log);
	const char *string = find_string(replayer, address);

	if (replayer->reader->watch)
		jl_tell_watcher(replayer->reader, id_of(replayer), address, strlen(string) + 1);
	return string;
}

/* Divides dumps among shards by their names and sizes alone, so that none opens another's. */
#include "replayc/fleet/share.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "replayc/base/json.h"
#include "replayc/dump/dump.h"

/* With fewer dumps than this for each shard, whole ones cannot be dealt evenly. */
#define ENOUGH_DUMPS 8
/* Nor can one of which so many would be more than a shard's bytes. */
#define LARGE_DUMPS 4

#define FNV_BASIS UINT64_C(0xcbf29ce484222325)
#define FNV_PRIME UINT64_C(0x100000001b3)

struct candidate {
	const char *path;
	uint64_t size;
	size_t place; /* among the operands */
};

static int largest_first(const void *one, const void *other)
{
	const struct candidate *left = one, *right = other;
	if (left->size != right->size)
		return left->size < right->size ? 1 : -1;
	return strcmp(left->path, right->path) ?: (left->place < right->place ? -1 : 1);
}

/* The order of the operands has no say, as a shell's globs follow each machine's locale. */
static struct candidate *rank_dumps(const struct words *paths, uint64_t *total_size)
{
	struct candidate *ranked = allocate(paths->count, sizeof(*ranked));
	for (size_t i = 0; i < paths->count; i++) {
		struct stat file;
		ranked[i] = (struct candidate){ .path = paths->items[i], .place = i };
		if (stat(ranked[i].path, &file) == 0 && S_ISREG(file.st_mode))
			ranked[i].size = (uint64_t)file.st_size;
		*total_size += ranked[i].size;
	}
	qsort(ranked, paths->count, sizeof(*ranked), largest_first);
	return ranked;
}

static uint64_t add_to_hash(uint64_t hash, const char *text, uint64_t number)
{
	char *line = format_string("%" PRIu64 " %s\n", number, text);
	for (const char *byte = line; *byte; byte++)
		hash = (hash ^ (unsigned char)*byte) * FNV_PRIME;
	free(line);
	return hash;
}

/* Dealing there and back again keeps the first shard from getting each round's largest. */
static unsigned owner_of(size_t turn, unsigned shards)
{
	unsigned seat = turn % shards;
	return turn / shards % 2 ? shards - seat : seat + 1;
}

struct share take_share(const struct options *options, enum division division)
{
	const struct shard *shard = &options->shard;
	size_t count = options->operands.count, turn = 0;
	uint64_t total_size = 0;
	struct candidate *ranked = rank_dumps(&options->operands, &total_size);
	struct share share = {
		.options = options,
		.portions = allocate(count, sizeof(struct portion)),
		.busy_shards =
			division == WHOLE_DUMPS && count < shard->count ? count : shard->count,
		.run = add_to_hash(FNV_BASIS, options->only ?: "", shard->count),
	};
	assert(shard->count > 0);
	for (size_t rank = 0; rank < count; rank++) {
		const struct candidate *dump = &ranked[rank];
		bool unwieldy = count / ENOUGH_DUMPS < shard->count ||
				dump->size > total_size / shard->count / LARGE_DUMPS;
		/* Each split dump starts at another shard, which spreads the odd compilations. */
		size_t first = (shard->number - 1 + rank) % shard->count;
		if (unwieldy && division == DUMPS_OR_COMPILATIONS)
			share.portions[dump->place] =
				(struct portion){ dump->path, first, shard->count };
		else if (owner_of(turn++, shard->count) == shard->number)
			share.portions[dump->place] = (struct portion){ dump->path, 0, 1 };
		share.run = add_to_hash(share.run, dump->path, dump->size);
	}
	for (size_t i = 0; i < count; i++)
		if (share.portions[i].path)
			share.portions[share.count++] = share.portions[i];
	free(ranked);
	return share;
}

void share_in_json(const struct share *share, json_t *object)
{
	const struct options *options = share->options;
	if (options->shard.count == 1)
		return;
	json_t *shard = add_object(object, "shard");
	set_number(shard, "number", options->shard.number);
	set_number(shard, "of", options->shard.count);
	set_number(shard, "busy", share->busy_shards);
	set_number(shard, "lines", share->count);
	set_text(shard, "command", options->command->name);
	set_value(shard, "run", json_sprintf("%016" PRIx64, share->run));
}

void report_failed_dump(const struct share *share, const char *path)
{
	const struct options *options = share->options;
	if (!options->json || (options->operands.count == 1 && options->shard.count == 1))
		return;
	json_t *object = dump_json(path);
	share_in_json(share, object);
	set_text(object, "error", first_complaint());
	print_json(object);
}

/* Makes a pack: a small core with only what the replay of some compilations needs. */
#ifndef REPLAYC_PACKER_H
#define REPLAYC_PACKER_H

#include "replayc/dump/selector.h"
#include "replayc/dump/stack.h"
#include "replayc/pack/extents.h"
#include "replayc/worker/verdict.h"

/* The anchors stand where no process has memory, so they are in the way of none of its data. */
#define PACKED_LOGS_ADDRESS UINT64_C(0xffff900000000000)

enum content {
	CONTENT_CODE,
	CONTENT_METADATA,
	CONTENT_HEADERS,
	CONTENT_COUNT
};

struct packer {
	struct dump *dump;
	struct selection selection;
	enum verdict *verdicts; /* the dump's, for each of the selection */

	struct extents contents[CONTENT_COUNT];
	struct extents memory; /* all of those */
	uint8_t *logs;
	size_t logs_size;
	const struct core_module **modules;
	size_t module_count;
	struct stack stack; /* of the thread that took the signal, cut to what is kept */
	json_t *note;

	uint64_t size; /* of the file, once it is written */
};

/* Returns the end of the run of the selection that has the anchor of its item number first. */
static inline size_t end_of_anchor(const struct selection *selection, size_t first)
{
	size_t end = first;
	while (end < selection->count &&
	       selection->items[end]->anchor == selection->items[first]->anchor)
		end++;
	return end;
}

/* Each of these returns false or NULL after a complaint. */

/* replays.c: gives the verdicts of a selection, for the caller to free. */
enum verdict *judge_selection(struct dump *dump, const struct selection *selection);

/* replays.c: adds to the metadata all fixed data that replays take, whatever they show. */
bool trace_selection(struct packer *packer);

/* gather.c: fills in a packer that has its dump and selection. */
bool gather_pack(struct packer *packer);
void free_packer(struct packer *packer);

/* write.c: writes the file, which appears only if it gives the dump's verdicts. */
bool write_pack(struct packer *packer, const char *path);

#endif

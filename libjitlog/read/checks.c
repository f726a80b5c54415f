/* Compares what the checking mode saw of fixed data with what a replay would see. */
#include <string.h>

#include "libjitlog/format/checks.h"
#include "libjitlog/format/hash.h"
#include "libjitlog/read/reader.h"

enum {
	PIECE_SIZE = 4096
};

static void read_text(struct jitlog_reader *reader, uint64_t address, char *out, size_t size)
{
	if (!address || !jl_read_fixed_string(reader, 0, address, out, size))
		*out = '\0';
}

static void read_site(struct jitlog_reader *reader, uint64_t address, struct jitlog_site *site)
{
	struct check_site stored;

	if (!jl_read_fixed(reader, 0, address, &stored, sizeof(stored)))
		stored = (struct check_site){ 0 };
	read_text(reader, stored.function, site->function, sizeof(site->function));
	read_text(reader, stored.file, site->file, sizeof(site->file));
	site->line = (uint32_t)stored.line;
}

enum jitlog_check jitlog_reader_check(struct jitlog_reader *reader,
				      const struct jitlog_entry *entry,
				      const struct jitlog_input *input, struct jitlog_site *site)
{
	const struct jitlog_info *info = &reader->description.info;
	uint64_t address = input->arguments[CHECK_ADDRESS],
		 content = input->arguments[CHECK_CONTENT];
	uint32_t size = (uint32_t)content, checksum = 0;

	if (input->kind >= info->kind_count ||
	    strcmp(info->kinds[input->kind].name, CHECK_KIND_NAME) != 0)
		return JITLOG_NO_CHECK;
	for (uint64_t done = 0; done < size; done += PIECE_SIZE) {
		uint8_t piece[PIECE_SIZE];
		size_t count = smaller(size - done, PIECE_SIZE);

		if (!jl_read_fixed(reader, entry->id, address + done, piece, count))
			return JITLOG_UNCHECKABLE;
		checksum = jl_checksum(checksum, piece, count);
	}
	if (block_state(size, checksum) == content)
		return JITLOG_HELD;
	if (entry->in_doubt)
		return JITLOG_UNCHECKABLE;
	read_site(reader, input->arguments[CHECK_SITE], site);
	return JITLOG_CHANGED;
}

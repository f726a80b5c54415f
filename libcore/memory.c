/* Says where each byte of the process's memory is, or why it is nowhere, and reads it. */
#include "libcore/module.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define CACHED_BLOCKS 64

struct cached_block {
	int fd;
	uint64_t offset;
	size_t size;
	char bytes[BLOCK_SIZE];
};

static const struct {
	const char *text, *advice;
} sources[] = {
	[CORE_IN_DUMP] = { "is in the dump", "" },
	[CORE_IN_BINARY] = { "is read from the module's file", "" },
	[CORE_ZEROS] = { "was never touched, and is zeros", "" },
	[CORE_LACKS_CUT] = { "is in the part of the dump that was cut off",
			     "raise the limit that cut it (ulimit -c, or ProcessSizeMax for "
			     "systemd-coredump) and dump again" },
	[CORE_LACKS_FILE] = { "maps a file whose bytes the dump leaves out",
			      "supply the matching binary, or set bits 2 and 3 of "
			      "coredump_filter and dump again" },
	[CORE_LACKS_WITHHELD] = { "was left out of the dump (MADV_DONTDUMP, or never touched)",
				  "" },
	[CORE_LACKS_FILTERED] = { "was left out of the dump by coredump_filter",
				  "write 0x33 to /proc/PID/coredump_filter and dump again" },
	[CORE_LACKS_EXECUTE_ONLY] = { "is execute-only, which the kernel does not dump", "" },
	[CORE_LACKS_OMITTED] = { "was left out of the pack", "use the dump that it was made from" },
};

const char *core_source_text(enum core_source source)
{
	return (size_t)source < COUNT_OF(sources) ? sources[source].text : "is not in the dump";
}

/* Serves small reads, such as an unwinder's, from a few blocks that are kept. */
static bool read_file(struct core *core, int fd, uint64_t offset, void *out, size_t size)
{
	size_t skip = offset % BLOCK_SIZE;
	if (!core->cache)
		core->cache = calloc(CACHED_BLOCKS, sizeof *core->cache);
	if (!core->cache || size > BLOCK_SIZE - skip)
		return read_exactly(fd, offset, out, size);
	struct cached_block *block = &core->cache[(offset / BLOCK_SIZE + fd * 7) % CACHED_BLOCKS];
	if (!block->size || block->fd != fd || block->offset != offset - skip) {
		block->fd = fd;
		block->offset = offset - skip;
		block->size = read_some(fd, block->offset, block->bytes, BLOCK_SIZE);
	}
	if (skip + size > block->size)
		return read_exactly(fd, offset, out, size);
	memcpy(out, block->bytes + skip, size);
	return true;
}

bool read_dumped(struct core *core, uint64_t address, void *out, size_t size)
{
	for (size_t done = 0; done < size;) {
		const struct core_segment *segment = segment_at(core, address + done);
		if (!segment)
			return false;
		uint64_t skip = address + done - segment->start;
		uint64_t present = segment_bytes_present(core, segment);
		if (skip >= present)
			return false;
		size_t piece = MIN(size - done, present - skip);
		if (!read_file(core, core->fd, segment->offset + skip, (char *)out + done, piece))
			return false;
		done += piece;
	}
	return true;
}

/* With protection keys the kernel cannot read execute-only pages, and dumps them as zeros. */
static bool is_blanked(struct core *core, const struct core_segment *segment)
{
	if (segment->permissions != CORE_EXECUTE)
		return false;
	if (core->last_execute_only == segment)
		return core->last_execute_only_blank;
	bool blank = true;
	uint64_t limit = segment->offset + segment_bytes_present(core, segment);
	for (uint64_t at = segment->offset, end = limit; blank && find_data(core->fd, &at, &end);
	     end = limit) {
		char block[BLOCK_SIZE];
		size_t size = MIN(end - at, sizeof block);
		blank = read_exactly(core->fd, at, block, size) && all_zero(block, size);
		at += size;
	}
	core->last_execute_only = segment;
	core->last_execute_only_blank = blank;
	return blank;
}

/* Narrows a range to the side of boundary that address is on. */
static void split_at(struct core_range *range, uint64_t address, uint64_t boundary)
{
	if (boundary <= address)
		range->start = MAX(range->start, boundary);
	else
		range->end = MIN(range->end, boundary);
}

/* Narrows a range to lie wholly inside or outside [start, end), and returns whether inside. */
static bool split_around(struct core_range *range, uint64_t address, uint64_t start, uint64_t end)
{
	split_at(range, address, start);
	split_at(range, address, end);
	return address >= start && address < end;
}

/* Narrows a range to one of the sorted items, or to the gap between two. */
#define SPLIT_BY(range, address, items, count, end_field)                                          \
	do {                                                                                       \
		size_t below = count_up_to(items, count, sizeof *(items), address);                \
		if (below)                                                                         \
			split_around(range, address, (items)[below - 1].start,                     \
				     (items)[below - 1].end_field);                                \
		if (below < (count))                                                               \
			split_at(range, address, (items)[below].start);                            \
	} while (0)

/*
 * Narrows a range to one loadable segment of a module, or to none, and returns that. Where two
 * share a page, the loader leaves the later one there.
 */
static const Elf64_Phdr *split_by_load(const struct core *core, const struct module *module,
				       const struct image *image, uint64_t address,
				       struct core_range *range)
{
	const Elf64_Phdr *found = NULL;
	uint64_t page = core->info.page_size;
	for (size_t i = 0; i < image->header.e_phnum; i++) {
		const Elf64_Phdr *load = &image->segments[i];
		uint64_t start = module->bias + load->p_vaddr;
		if (load->p_type == PT_LOAD && split_around(range, address, align_down(start, page),
							    align_up(start + load->p_filesz, page)))
			found = load;
	}
	return found;
}

/* Serves what cannot have changed from the module's file. Returns whether the range maps it. */
static bool locate_in_module(struct core *core, struct module *module, uint64_t address,
			     struct core_range *range)
{
	const struct elf_file *file = module_file(core, module);
	const struct image *image = file ? &file->image : module->dumped;
	if (!image)
		return !core->mapping_count;
	const Elf64_Phdr *load = split_by_load(core, module, image, address, range);
	if (!load)
		return false;
	if (!segment_at(core, address))
		range->permissions = load->p_flags & (PF_R | PF_W | PF_X);
	if (!file || (load->p_flags & PF_W) || (range->permissions & CORE_WRITE))
		return true;
	uint64_t offset = load->p_offset + (address - module->bias - load->p_vaddr);
	uint64_t file_start = address - offset;
	split_at(range, address, file_start + file->slice.size);
	if (offset >= file->slice.size) {
		if (offset < align_up(file->slice.size, core->info.page_size) &&
		    load->p_offset + load->p_filesz <= file->slice.size)
			range->source = CORE_ZEROS;
		return true;
	}
	range->start = address - MIN(address - range->start, offset);
	range->source = CORE_IN_BINARY;
	range->fd = file->slice.fd;
	range->offset = file->slice.offset + (range->start - file_start);
	return true;
}

/* Completes a range that the dump has no bytes for. Returns whether it maps a file. */
static bool locate_elsewhere(struct core *core, uint64_t address, struct core_range *range)
{
	struct module *module = module_at(core, address);
	SPLIT_BY(range, address, core->mappings, core->mapping_count, end);
	SPLIT_BY(range, address, core->modules, core->module_count, public.end);
	bool maps_file = core_mapping_at(core, address);
	/* Whatever was mapped over a module since is no longer the module's. */
	if (module && (maps_file || !core->mapping_count))
		maps_file |= locate_in_module(core, module, address, range);
	if (maps_file && range->source == CORE_LACKS_WITHHELD)
		range->source = CORE_LACKS_FILE;
	bool left_out = range->source == CORE_LACKS_WITHHELD || range->source == CORE_LACKS_FILE;
	if (left_out && core->info.lacks_private_memory &&
	    (!maps_file || (range->permissions & CORE_WRITE)))
		range->source = CORE_LACKS_FILTERED;
	return maps_file;
}

/* Completes a range that is in no segment. Returns whether the process had it. */
static bool locate_between_segments(struct core *core, uint64_t address, struct core_range *range)
{
	SPLIT_BY(range, address, core->outlines, core->outline_count, end);
	size_t count =
		count_up_to(core->outlines, core->outline_count, sizeof *core->outlines, address);
	bool outlined = count && address < core->outlines[count - 1].end;
	if (outlined)
		range->permissions = core->outlines[count - 1].permissions & (PF_R | PF_W | PF_X);
	bool maps_file = locate_elsewhere(core, address, range);
	if (outlined && range->source > CORE_ZEROS)
		range->source = CORE_LACKS_OMITTED;
	return outlined || maps_file;
}

/* Describes the range that holds address. If the process had none, the range is the gap. */
static bool locate(struct core *core, uint64_t address, struct core_range *range)
{
	*range = (struct core_range){
		.end = UINT64_MAX, .permissions = CORE_READ, .source = CORE_LACKS_WITHHELD, .fd = -1
	};
	SPLIT_BY(range, address, core->segments, core->segment_count, end);
	const struct core_segment *segment = segment_at(core, address);
	if (!segment)
		return locate_between_segments(core, address, range) && address != UINT64_MAX;
	range->permissions = segment->permissions;
	uint64_t start = segment->start;
	if (split_around(range, address, start, start + segment_bytes_present(core, segment))) {
		range->source = is_blanked(core, segment) ? CORE_LACKS_EXECUTE_ONLY : CORE_IN_DUMP;
		if (range->source == CORE_IN_DUMP) {
			range->fd = core->fd;
			range->offset = segment->offset;
			return true;
		}
	} else if (split_around(range, address, start, start + segment->file_size)) {
		range->source = CORE_LACKS_CUT;
	} else if (segment->rest_is_zero && core->writer == BY_LIBCORE) {
		range->source = CORE_ZEROS;
		return true;
	}
	locate_elsewhere(core, address, range);
	return true;
}

bool core_range_at(struct core *core, uint64_t address, struct core_range *range)
{
	bool mapped = locate(core, address, range);
	range->present = mapped && range->source <= CORE_ZEROS;
	return mapped;
}

bool core_next_range(struct core *core, uint64_t address, struct core_range *range)
{
	for (; address != UINT64_MAX; address = range->end)
		if (core_range_at(core, address, range))
			return true;
	return false;
}

static bool find_present(struct core *core, uint64_t address, struct core_range *range,
			 struct core_error *error)
{
	if (!core_range_at(core, address, range))
		return fail(error, CORE_UNMAPPED, "the process had no memory at 0x%" PRIx64 "%s",
			    address, core->writer == BY_GCORE ? ", or gcore left it out" : "");
	if (range->present)
		return true;
	const struct core_mapping *mapping = core_mapping_at(core, address);
	bool named = mapping && range->source == CORE_LACKS_FILE;
	fail(error, CORE_ABSENT, "the memory at 0x%" PRIx64 " %s%s%s", address,
	     sources[range->source].text, named ? ": " : "", named ? mapping->path : "");
	return advise(error, sources[range->source].advice);
}

static bool read_range(struct core *core, const struct core_range *range, uint64_t address,
		       void *out, size_t size, struct core_error *error)
{
	if (range->source == CORE_ZEROS)
		memset(out, 0, size);
	else if (!read_file(core, range->fd, range->offset + (address - range->start), out, size))
		return fail_system(error, "cannot read the memory at 0x%" PRIx64, address);
	return true;
}

bool core_read(struct core *core, uint64_t address, void *out, size_t size,
	       struct core_error *error)
{
	struct core_range range;
	for (uint64_t done = 0; done < size; done = range.end - address) {
		if (!find_present(core, address + done, &range, error))
			return false;
		if (done == 0 && size <= range.end - address)
			return read_range(core, &range, address, out, size, error);
	}
	for (uint64_t done = 0; done < size; done = range.end - address) {
		uint64_t at = address + done;
		if (!find_present(core, at, &range, error) ||
		    !read_range(core, &range, at, (char *)out + done,
				MIN(size - done, range.end - at), error))
			return false;
	}
	return true;
}

bool read_word(struct core *core, uint64_t address, uint64_t *word)
{
	return core_read(core, address, word, sizeof *word, NULL);
}

bool core_read_string(struct core *core, uint64_t address, char *out, size_t size,
		      struct core_error *error)
{
	if (size == 0)
		return true;
	for (size_t done = 0, piece;; done += piece) {
		out[done] = '\0';
		if (done == size - 1)
			return true;
		struct core_range range;
		uint64_t at = address + done;
		if (!find_present(core, at, &range, error))
			return false;
		piece = MIN(MIN(size - 1 - done, range.end - at), BLOCK_SIZE - at % BLOCK_SIZE);
		if (!read_range(core, &range, at, out + done, piece, error))
			return false;
		if (memchr(out + done, '\0', piece))
			return true;
	}
}

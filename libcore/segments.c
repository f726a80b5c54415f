/* Reads a core's program headers, however cut, unordered or many they are. */
#include "libcore/dump.h"

#include <inttypes.h>

static bool read_first_section(const struct core *core, const Elf64_Ehdr *header,
			       Elf64_Shdr *section)
{
	return header->e_shoff && read_exactly(core->fd, header->e_shoff, section, sizeof *section);
}

/* libelf misreports an extended count whose section header was cut off, so it is taken here. */
static uint64_t count_headers(const struct core *core, const Elf64_Ehdr *header)
{
	if (header->e_phnum != PN_XNUM)
		return header->e_phnum;
	Elf64_Shdr section;
	if (read_first_section(core, header, &section) && section.sh_info >= PN_XNUM)
		return section.sh_info;
	/* What the first header describes follows the table, unless gcore put it last. */
	Elf64_Phdr first[2];
	if (!read_exactly(core->fd, header->e_phoff, first, sizeof first))
		return PN_XNUM;
	uint64_t table_end = MIN(first[0].p_offset, first[1].p_offset);
	return table_end > header->e_phoff ? (table_end - header->e_phoff) / sizeof first[0]
					   : PN_XNUM;
}

static bool begin_elf(struct core *core, const Elf64_Ehdr *header, struct core_error *error)
{
	/* libelf allocates for every section that a header claims. */
	Elf64_Shdr section;
	if (header->e_shnum == 0 && read_first_section(core, header, &section) &&
	    section.sh_size > CORE_MAX_SEGMENTS &&
	    section.sh_size <= core->info.file_size / sizeof section)
		return fail(error, CORE_LIMIT,
			    "it claims %" PRIu64 " sections, and the limit is %d", section.sh_size,
			    CORE_MAX_SEGMENTS);
	core->elf = elf_begin(core->fd, ELF_C_READ, NULL);
	if (!core->elf || elf_kind(core->elf) != ELF_K_ELF ||
	    header->e_phentsize != sizeof(Elf64_Phdr))
		return fail(error, CORE_DAMAGED, "its ELF header is damaged");
	return true;
}

static bool add_segment(struct core *core, const Elf64_Phdr *header)
{
	if (header->p_memsz == 0 || header->p_vaddr + header->p_memsz < header->p_vaddr)
		return true;
	struct core_segment *segment = APPEND(core->segments, core->segment_count);
	if (!segment)
		return false;
	*segment = (struct core_segment){
		.start = header->p_vaddr,
		.end = header->p_vaddr + header->p_memsz,
		.permissions = header->p_flags & (PF_R | PF_W | PF_X),
		.offset = header->p_offset,
		.file_size = MIN(header->p_filesz, header->p_memsz),
		.rest_is_zero = header->p_flags & PF_REST_IS_ZERO,
	};
	return true;
}

static uint64_t bytes_present(const struct core *core, uint64_t offset, uint64_t size)
{
	return offset < core->info.file_size ? MIN(size, core->info.file_size - offset) : 0;
}

uint64_t segment_bytes_present(const struct core *core, const struct core_segment *segment)
{
	return bytes_present(core, segment->offset, segment->file_size);
}

static void add_notes(struct core *core, const Elf64_Phdr *header)
{
	uint64_t room = CORE_MAX_NOTE_BYTES;
	for (size_t i = 0; i < core->note_segment_count; i++)
		room -= core->notes[i]->d_size;
	uint64_t size = MIN(room, bytes_present(core, header->p_offset, header->p_filesz));
	Elf_Data *notes = NULL;
	if (size && core->note_segment_count < MAX_NOTE_SEGMENTS)
		notes = elf_getdata_rawchunk(core->elf, header->p_offset, size, ELF_T_NHDR);
	if (notes) {
		core->note_offsets[core->note_segment_count] = header->p_offset;
		core->notes[core->note_segment_count++] = notes;
	}
	if (!notes || size < header->p_filesz)
		core->info.notes_lost = true;
}

/* Sorts the segments. Where damage made two overlap, the lower one gives way. */
static void order_segments(struct core *core)
{
	sort_items(core->segments, core->segment_count, sizeof *core->segments, compare_starts);
	size_t kept = 0;
	for (size_t i = 0; i < core->segment_count; i++) {
		struct core_segment segment = core->segments[i];
		if (i + 1 < core->segment_count)
			segment.end = MIN(segment.end, core->segments[i + 1].start);
		segment.file_size = MIN(segment.file_size, segment.end - segment.start);
		if (segment.end > segment.start)
			core->segments[kept++] = segment;
	}
	core->segment_count = kept;
}

static void expect_bytes(struct core *core, uint64_t offset, uint64_t size)
{
	if (size)
		core->info.expected_size =
			MAX(core->info.expected_size, add_saturating(offset, size));
}

static bool add_headers(struct core *core, const Elf64_Phdr *headers, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const Elf64_Phdr *header = &headers[i];
		if (header->p_type == PT_NOTE)
			add_notes(core, header);
		else if (header->p_type != PT_LOAD)
			continue;
		else if (!add_segment(core, header))
			return false;
		expect_bytes(core, header->p_offset, header->p_filesz);
	}
	if (count > 1 && headers[0].p_type == PT_NOTE && headers[1].p_filesz &&
	    headers[0].p_offset > headers[1].p_offset)
		core->writer = BY_GCORE;
	return true;
}

bool load_segments(struct core *core, struct core_error *error)
{
	Elf64_Ehdr header;
	if (!read_exactly(core->fd, 0, &header, sizeof header))
		return fail_system(error, "cannot read it");
	core->arch = arch_by_machine(header.e_machine);
	if (!begin_elf(core, &header, error))
		return false;
	uint64_t count = count_headers(core, &header);
	if (count > CORE_MAX_SEGMENTS)
		return fail(error, CORE_LIMIT,
			    "it claims %" PRIu64 " segments, and the limit is %d", count,
			    CORE_MAX_SEGMENTS);
	uint64_t table_size = count * sizeof(Elf64_Phdr);
	expect_bytes(core, header.e_phoff, table_size);
	expect_bytes(core, header.e_shoff,
		     header.e_shoff ? header.e_shnum * sizeof(Elf64_Shdr) : 0);
	count = bytes_present(core, header.e_phoff, table_size) / sizeof(Elf64_Phdr);
	Elf_Data *table = count ? elf_getdata_rawchunk(core->elf, header.e_phoff,
						       count * sizeof(Elf64_Phdr), ELF_T_PHDR)
				: NULL;
	if (!table) {
		fail(error, CORE_DAMAGED,
		     "truncated or damaged: its %" PRIu64 " bytes hold no list of segments",
		     core->info.file_size);
		return advise(error, "copy the dump again, or raise the limit that cut it");
	}
	if (!add_headers(core, table->d_buf, count))
		return fail_memory(error);
	order_segments(core);
	core->info.expected_size = MAX(core->info.expected_size, core->info.file_size);
	core->info.truncated = core->info.expected_size > core->info.file_size;
	return true;
}

bool load_scraps(struct core *core, struct cursor note, uint64_t offset, struct core_error *error)
{
	uint64_t note_end = offset + note.left;
	for (uint64_t end = 0; note.left;) {
		Elf64_Phdr scrap = { .p_vaddr = end + cursor_leb128(&note) };
		uint64_t form = cursor_leb128(&note);
		scrap.p_flags = form & (PF_R | PF_W | PF_X);
		scrap.p_filesz = scrap.p_memsz = form >> SCRAP_PERMISSION_BITS;
		scrap.p_offset = note_end - note.left;
		cursor_take(&note, scrap.p_filesz);
		if (note.failed || core->segment_count >= CORE_MAX_SEGMENTS) {
			core->info.notes_lost = true;
			break;
		}
		if (!add_segment(core, &scrap))
			return fail_memory(error);
		end = scrap.p_vaddr + scrap.p_memsz;
	}
	order_segments(core);
	return true;
}

const struct core_segment *segment_at(const struct core *core, uint64_t address)
{
	size_t below =
		count_up_to(core->segments, core->segment_count, sizeof *core->segments, address);
	return below && address < core->segments[below - 1].end ? &core->segments[below - 1] : NULL;
}

size_t core_segment_count(const struct core *core)
{
	return core->segment_count;
}

const struct core_segment *core_segment(const struct core *core, size_t index)
{
	return index < core->segment_count ? &core->segments[index] : NULL;
}

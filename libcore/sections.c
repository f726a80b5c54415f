/* The debug sections of an ELF file, decompressed only as far as they are read. */
#include "libcore/sections.h"

#include <endian.h>
#include <stdio.h>
#include <sys/mman.h>

#define COMPRESSED_WITH_ZSTD 2
#define MAX_SECTION_SIZE (UINT64_C(1) << 32)
#define MAX_EMBEDDED_SIZE (UINT64_C(1) << 26)
#define SMALLEST_STEP ((uint64_t)32 * 1024)
#define LONGEST_LENGTH_FIELD 12

static void open_compressed(struct section *section, struct cursor stored, bool old_form)
{
	uint32_t method = cursor_u32(&stored);
	if (old_form) {
		section->size = be64toh(cursor_u64(&stored));
	} else {
		cursor_u32(&stored);
		section->size = cursor_u64(&stored);
		cursor_u64(&stored);
		section->needs_libarchive = method == COMPRESSED_WITH_ZSTD;
	}
	if (!stored.failed && section->size <= MAX_SECTION_SIZE)
		section->packed = stored;
	else
		section->size = 0;
}

void section_open(struct section *section, struct elf_file *file, const char *name)
{
	*section = (struct section){ .name = name };
	GElf_Shdr header;
	const Elf_Data *data = elf_file_section(file, name, &header);
	bool old_form = !data;
	if (old_form) {
		char old_name[64];
		snprintf(old_name, sizeof old_name, ".z%s", name + 1);
		data = elf_file_section(file, old_name, &header);
	}
	if (!data)
		return;
	section->address = header.sh_addr;
	if (old_form || (header.sh_flags & SHF_COMPRESSED)) {
		open_compressed(section, cursor_over(data->d_buf, data->d_size), old_form);
	} else {
		section->bytes = data->d_buf;
		section->size = section->ready = section->units_end = data->d_size;
	}
}

static size_t produce_packed(void *context, void *out, size_t size)
{
	struct cursor *packed = context;
	size = MIN(size, packed->left);
	memcpy(out, packed->at, size);
	cursor_take(packed, size);
	return size;
}

static bool start_unpacking(struct section *section)
{
	void *bytes = mmap(NULL, section->size, PROT_READ | PROT_WRITE,
			   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if (bytes == MAP_FAILED)
		return false;
	section->bytes = bytes;
	if (!stream_open(&section->input, produce_packed, &section->packed))
		return true;
	if (!section->needs_libarchive)
		section->inflater = inflater_start(&section->input);
	else if ((section->unarchiver = unarchiver_start(&section->input, false, -1, NULL)))
		unarchiver_next(section->unarchiver);
	return true;
}

unsigned char *section_load(struct section *section, uint64_t end)
{
	if (!section->bytes && (!section->packed.at || !start_unpacking(section)))
		return NULL;
	while (section->ready < MIN(end, section->size)) {
		unsigned char *out = section->bytes + section->ready;
		size_t size = MIN(MAX(end - section->ready, SMALLEST_STEP),
				  section->size - section->ready);
		size = MIN(size, INT32_MAX);
		size_t got = section->inflater ? inflater_produce(section->inflater, out, size)
			     : section->unarchiver
				     ? unarchiver_produce(section->unarchiver, out, size)
				     : 0;
		if (got == 0)
			break;
		section->ready += got;
	}
	return section->bytes;
}

struct cursor section_unit(struct section *section, uint64_t offset)
{
	while (section->units_end <= offset &&
	       section_load(section, add_saturating(section->units_end, LONGEST_LENGTH_FIELD)) &&
	       section->units_end < section->ready) {
		struct cursor unit = cursor_over(section->bytes + section->units_end,
						 section->ready - section->units_end);
		size_t offset_size;
		uint64_t length = cursor_unit_length(&unit, &offset_size);
		section->units_end =
			unit.failed ? UINT64_MAX : add_saturating(unit.at - section->bytes, length);
	}
	const unsigned char *bytes = section_load(section, section->units_end);
	struct cursor rest = cursor_over(bytes, section->ready);
	cursor_take(&rest, offset);
	return rest;
}

uint64_t section_unit_end(struct section *section, uint64_t header)
{
	struct cursor unit = section_unit(section, header);
	size_t offset_size;
	uint64_t length = cursor_unit_length(&unit, &offset_size);
	return unit.failed ? UINT64_MAX : add_saturating(section->ready - unit.left, length);
}

uint64_t section_unit_holding(struct section *section, uint64_t offset)
{
	uint64_t header = 0;
	if (offset >= section->size)
		return UINT64_MAX;
	for (uint64_t end; (end = section_unit_end(section, header)) <= offset;)
		header = end;
	return header;
}

struct elf_file *unpack_embedded_symbols(struct core *core, struct elf_file *file)
{
	GElf_Shdr header;
	const Elf_Data *data = elf_file_section(file, ".gnu_debugdata", &header);
	if (!data)
		return NULL;
	struct section section = { .size = MAX_EMBEDDED_SIZE,
				   .packed = cursor_over(data->d_buf, data->d_size),
				   .needs_libarchive = true };
	const unsigned char *bytes = section_load(&section, section.size);
	struct slice slice = { memfd_create("symbols", MFD_CLOEXEC), 0, section.ready };
	if (!bytes || !may_grow_to(slice.size) || !write_exactly(slice.fd, 0, bytes, slice.size))
		slice.size = 0;
	section_close(&section);
	return adopt_elf_file(core, slice, file->path);
}

void section_close(struct section *section)
{
	if (section->inflater)
		inflater_end(section->inflater);
	if (section->unarchiver)
		unarchiver_end(section->unarchiver);
	stream_close(&section->input);
	if (section->packed.at && section->bytes)
		munmap(section->bytes, section->size);
}

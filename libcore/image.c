/* The headers of an executable or shared library, read from its file or from the dump. */
#include "libcore/image.h"

#include "libcore/dump.h"

#include <stdio.h>

/* Either a file, or the dump from the address of an ELF header on. */
struct origin {
	const struct slice *file;
	struct core *core;
	uint64_t address;
};

static bool read_origin(const struct origin *origin, uint64_t offset, void *out, size_t size)
{
	const struct slice *file = origin->file;
	if (!file)
		return read_dumped(origin->core, origin->address + offset, out, size);
	return add_saturating(offset, size) <= file->size &&
	       read_exactly(file->fd, file->offset + offset, out, size);
}

void format_build_id(char *out, const unsigned char *id, size_t size)
{
	out[0] = '\0';
	for (size_t i = 0; i < size; i++)
		snprintf(out + 2 * i, 3, "%02x", id[i]);
}

void find_build_id(struct image *image, struct cursor notes, size_t alignment)
{
	size_t total = notes.left;
	while (!notes.failed) {
		uint32_t owner_size = cursor_u32(&notes);
		uint32_t size = cursor_u32(&notes);
		uint32_t type = cursor_u32(&notes);
		const char *owner = cursor_take(&notes, owner_size);
		cursor_take(&notes, (notes.left - total) % alignment);
		const unsigned char *id = cursor_take(&notes, size);
		if (id && type == NT_GNU_BUILD_ID && size <= MAX_BUILD_ID_BYTES &&
		    owner_size == sizeof ELF_NOTE_GNU && !memcmp(owner, ELF_NOTE_GNU, owner_size)) {
			format_build_id(image->build_id, id, size);
			return;
		}
		cursor_take(&notes, (notes.left - total) % alignment);
	}
}

static void read_build_id(struct image *image, const struct origin *origin)
{
	for (size_t i = 0; i < image->header.e_phnum && !image->build_id[0]; i++) {
		const Elf64_Phdr *segment = &image->segments[i];
		if (segment->p_type != PT_NOTE)
			continue;
		char notes[2048];
		size_t size = MIN(segment->p_filesz, sizeof notes);
		uint64_t offset = origin->file ? segment->p_offset
					       : segment->p_vaddr - image_header_address(image);
		if (read_origin(origin, offset, notes, size))
			find_build_id(image, cursor_over(notes, size),
				      segment->p_align == 8 ? 8 : 4);
	}
}

static bool read_image(struct image *image, const struct origin *origin)
{
	const Elf64_Ehdr *header = &image->header;
	if (!read_origin(origin, 0, &image->header, sizeof *header) ||
	    memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 ||
	    header->e_ident[EI_CLASS] != ELFCLASS64 || header->e_ident[EI_DATA] != ELFDATA2LSB)
		return false;
	if (origin->file && header->e_type == ET_REL && header->e_phnum == 0) {
		*image = (struct image){ .header = *header };
		return true;
	}
	if ((header->e_type != ET_EXEC && header->e_type != ET_DYN) ||
	    header->e_phentsize != sizeof(Elf64_Phdr) || header->e_phnum > MAX_IMAGE_HEADERS ||
	    !read_origin(origin, header->e_phoff, image->segments,
			 header->e_phnum * sizeof(Elf64_Phdr)))
		return false;
	image->start = UINT64_MAX;
	image->end = 0;
	for (size_t i = 0; i < header->e_phnum; i++) {
		const Elf64_Phdr *segment = &image->segments[i];
		if (segment->p_type != PT_LOAD)
			continue;
		image->start = MIN(image->start, segment->p_vaddr);
		image->end = MAX(image->end, add_saturating(segment->p_vaddr, segment->p_memsz));
	}
	image->build_id[0] = '\0';
	read_build_id(image, origin);
	return image->start < image->end;
}

bool image_from_file(struct image *image, const struct slice *file)
{
	return read_image(image, &(struct origin){ .file = file });
}

bool image_from_dump(struct image *image, struct core *core, uint64_t header_address)
{
	return read_image(image, &(struct origin){ .core = core, .address = header_address });
}

const Elf64_Phdr *image_segment(const struct image *image, uint32_t type)
{
	for (size_t i = 0; i < image->header.e_phnum; i++)
		if (image->segments[i].p_type == type)
			return &image->segments[i];
	return NULL;
}

uint64_t image_header_address(const struct image *image)
{
	for (size_t i = 0; i < image->header.e_phnum; i++) {
		const Elf64_Phdr *segment = &image->segments[i];
		if (segment->p_type == PT_LOAD && segment->p_offset < BLOCK_SIZE)
			return segment->p_vaddr - segment->p_offset;
	}
	return align_down(image->start, BLOCK_SIZE);
}

/* Finds addresses in a core's segments, trusting nothing in its headers. */
#include "libjitlog/tests/image.h"

#include <elf.h>
#include <string.h>

enum {
	MOST_SEGMENTS = 256
};

static bool get_segment(const struct image *image, size_t index, Elf64_Phdr *segment)
{
	size_t at = sizeof(Elf64_Ehdr) + index * sizeof(*segment);

	if (index >= MOST_SEGMENTS || at + sizeof(*segment) > image->size)
		return false;
	memcpy(segment, image->bytes + at, sizeof(*segment));
	return segment->p_type == PT_LOAD && segment->p_offset <= image->size &&
	       segment->p_filesz <= image->size - segment->p_offset;
}

uint8_t *image_at(const struct image *image, uint64_t address, uint64_t size)
{
	Elf64_Phdr segment;

	for (size_t i = 0; get_segment(image, i, &segment); i++) {
		uint64_t skip = address - segment.p_vaddr;

		if (skip < segment.p_filesz && size <= segment.p_filesz - skip)
			return image->bytes + segment.p_offset + skip;
	}
	return NULL;
}

bool image_read(void *context, uint64_t address, void *out, size_t size)
{
	const uint8_t *bytes = image_at(context, address, size);

	if (bytes)
		memcpy(out, bytes, size);
	return bytes != NULL;
}

uint64_t image_anchor(const struct image *image)
{
	Elf64_Phdr segment;

	for (size_t i = 0; get_segment(image, i, &segment); i++)
		if (segment.p_filesz >= JITLOG_MARKER_SIZE &&
		    memcmp(image->bytes + segment.p_offset, JITLOG_MARKER, JITLOG_MARKER_SIZE) == 0)
			return segment.p_vaddr;
	return 0;
}

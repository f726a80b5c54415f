/*
 * Moves a library to its old address, which the JIT's code is full of. The dynamic linker takes no
 * address, so it loads the library where it likes, and the linked result is copied.
 */
#include "libjitlog/shims/pcre2/plugin/image.h"

#include <dlfcn.h>
#include <errno.h>
#include <inttypes.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>

#include "libjitlog/shims/common/library.h"
#include "libjitlog/shims/pcre2/plugin/pages.h"

struct segments {
	const ElfW(Phdr) * first, *end;
};

/* A library's first segment starts with its headers. */
static struct segments segments_of(const struct image *image)
{
	const ElfW(Ehdr) *header = (const void *)image->original;
	const ElfW(Phdr) *first = (const void *)(image->original + header->e_phoff);

	return (struct segments){ first, first + header->e_phnum };
}

static size_t size_of(struct segments segments)
{
	size_t size = 0;

	for (const ElfW(Phdr) *segment = segments.first; segment < segments.end; segment++)
		if (segment->p_type == PT_LOAD)
			size = page_end(segment->p_vaddr + segment->p_memsz);
	return size;
}

/* Before the library has run, its data has no such words but those that the linker relocated. */
static void move_pointers(const struct image *image, uint8_t *data, size_t size)
{
	uintptr_t *word = (uintptr_t *)(data + -(uintptr_t)data % sizeof(*word));

	for (; (uint8_t *)(word + 1) <= data + size; word++)
		if (*word - (uintptr_t)image->original < image->size)
			*word += (uintptr_t)image->start - (uintptr_t)image->original;
}

static bool copy_segment(struct image *image, const ElfW(Phdr) * segment)
{
	uint8_t *start = image->start + segment->p_vaddr;
	size_t first_page = page_start(segment->p_vaddr);

	memcpy(start, image->original + segment->p_vaddr, segment->p_memsz);
	if (segment->p_flags & PF_W) {
		move_pointers(image, start, segment->p_memsz);
		image->data = start;
		image->data_size = segment->p_memsz;
		return true;
	}
	return mprotect(image->start + first_page, segment->p_vaddr + segment->p_memsz - first_page,
			PROT_READ | (segment->p_flags & PF_X ? PROT_EXEC : 0)) == 0;
}

static bool copy_image(struct image *image)
{
	struct segments segments = segments_of(image);

	for (const ElfW(Phdr) *segment = segments.first; segment < segments.end; segment++)
		if (segment->p_type == PT_LOAD && !copy_segment(image, segment))
			return false;
	return true;
}

bool load_image(const struct jitlog_setup *setup, const char *path, uint64_t address,
		struct image *image)
{
	struct link_map *map;

	image->handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
	if (!image->handle || dlinfo(image->handle, RTLD_DI_LINKMAP, &map) != 0)
		return shim_fail(setup, "%s", dlerror());
	image->original = (uint8_t *)map->l_addr;
	image->size = size_of(segments_of(image));

	void *start = mmap((void *)address, image->size, PROT_READ | PROT_WRITE,
			   MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);

	/* Without the claim, the worker sees the collision too, and starts again elsewhere. */
	if (start == MAP_FAILED && errno == EEXIST)
		return true;
	image->start = start;
	if (!address || start != (void *)address || !copy_image(image) ||
	    !setup->claim(setup->context, address, address + image->size))
		return shim_fail(setup, "%s cannot be put at its old address 0x%" PRIx64 " here",
				 path, address);
	return true;
}

void *image_function(const struct image *image, const char *name)
{
	uintptr_t offset = (uintptr_t)dlsym(image->handle, name) - (uintptr_t)image->original;

	return offset < image->size ? image->start + offset : NULL;
}

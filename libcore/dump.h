/* An open core, as libcore's own files see it. */
#ifndef LIBCORE_DUMP_H
#define LIBCORE_DUMP_H

#include "libcore/format.h"
#include "libcore/image.h"
#include "libcore/support.h"

#include <gelf.h>

#define MAX_NOTE_SEGMENTS 16

enum writer {
	BY_UNKNOWN,
	BY_KERNEL,
	BY_GCORE,
	BY_QEMU,
	BY_LIBCORE,
};

/* An executable, library or debug file that came in the same archive as the core. */
struct member {
	const char *path;
	const char *build_id;
	uint64_t offset, size; /* in core.members_fd */
};

struct core {
	int fd;
	Elf *elf;
	struct pool pool;
	const struct arch *arch;
	struct core_info info;
	enum writer writer;
	bool has_scraps;

	/* Where binaries may be. Each is NULL or -1 if there is none. */
	const char *executable_path, *sysroot, *folder;
	int members_fd;
	struct member *members;
	size_t member_count;

	struct core_segment *segments;
	size_t segment_count;
	Elf_Data *notes[MAX_NOTE_SEGMENTS];
	uint64_t note_offsets[MAX_NOTE_SEGMENTS];
	size_t note_segment_count;
	struct core_thread *threads;
	size_t thread_count;
	struct core_mapping *mappings;
	size_t mapping_count;
	struct outline *outlines;
	size_t outline_count;
	const void *auxv;
	size_t auxv_size;
	uint64_t pointer_authentication_mask; /* the bits of a return address that sign it, or 0 */

	/* Filled in on first use. */
	bool modules_listed;
	struct module *modules;
	size_t module_count;
	struct libunwind *libunwind;
	struct cached_block *cache;
	const struct core_segment *last_execute_only;
	bool last_execute_only_blank;
};

/* identify.c */

/* Returns whether a file that begins with these bytes is an ELF core, of whatever kind. */
bool is_elf_core(const void *head, size_t size);

/* Fails, saying what the file is, unless it begins like a core that libcore can read. */
bool check_identity(const void *head, size_t size, struct core_error *error);

/* segments.c */

/* Reads the program headers, and the bytes of the notes. */
bool load_segments(struct core *core, struct core_error *error);

/* Adds the segments in a note of scraps, whose contents are at this offset in the file. */
bool load_scraps(struct core *core, struct cursor note, uint64_t offset, struct core_error *error);
const struct core_segment *segment_at(const struct core *core, uint64_t address);

/* Returns how many of the segment's bytes the file really holds. */
uint64_t segment_bytes_present(const struct core *core, const struct core_segment *segment);

/* notes.c */

bool load_notes(struct core *core, struct core_error *error);

/* memory.c */

/* Reads only what the dump itself holds, and so never looks for modules or binaries. */
bool read_dumped(struct core *core, uint64_t address, void *out, size_t size);
bool read_word(struct core *core, uint64_t address, uint64_t *word);

#endif

/* Finds the build id among a library's notes. */
#include "libjitlog/shims/common/build_id.h"

#include <link.h>
#include <stdio.h>
#include <string.h>

static size_t round_up(size_t size, size_t alignment)
{
	return (size + alignment - 1) & ~(alignment - 1);
}

bool shim_build_id_in(const void *notes, size_t size, size_t alignment,
		      char out[SHIM_BUILD_ID_SIZE])
{
	const unsigned char *bytes = notes;
	ElfW(Nhdr) note;

	alignment = alignment == 8 ? 8 : 4;
	for (size_t at = 0; at + sizeof(note) <= size;) {
		memcpy(&note, bytes + at, sizeof(note));

		size_t name = at + sizeof(note), id = round_up(name + note.n_namesz, alignment);

		if (id + note.n_descsz > size)
			return false;
		if (note.n_type == NT_GNU_BUILD_ID && note.n_namesz == sizeof(ELF_NOTE_GNU) &&
		    memcmp(bytes + name, ELF_NOTE_GNU, sizeof(ELF_NOTE_GNU)) == 0 &&
		    note.n_descsz && note.n_descsz <= SHIM_BUILD_ID_SIZE / 2) {
			for (size_t i = 0; i < note.n_descsz; i++)
				snprintf(out + 2 * i, 3, "%02x", bytes[id + i]);
			return true;
		}
		at = round_up(id + note.n_descsz, alignment);
	}
	return false;
}

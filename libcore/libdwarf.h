/* What the two files that call libdwarf share. */
#ifndef LIBCORE_LIBDWARF_H
#define LIBCORE_LIBDWARF_H

#include "libcore/dwarf.h"
#include "libcore/sections.h"

#include <libdwarf/dwarf.h>
#include <libdwarf/libdwarf.h>

#define SECTION_COUNT 11

struct frame_table {
	bool loaded;
	Dwarf_Cie *common;
	Dwarf_Fde *entries;
	Dwarf_Signed common_count, entry_count;
};

/*
 * libdwarf parses every unit before the one that is wanted. So the code of one unit is read through
 * a window: a second handle, for which .debug_info begins at that unit. Offsets stay the file's.
 */
struct dwarf {
	struct dwarf *whole;  /* which has the sections: this one, unless it is a window */
	struct dwarf *window; /* the latest, or NULL */
	uint64_t start, end;  /* of a window's unit */
	Dwarf_Debug debug;
	Dwarf_Error error; /* never read: without a place for it, libdwarf would abort */
	Dwarf_Obj_Access_Interface access;
	struct section sections[SECTION_COUNT];
	struct section range_lists;
	struct dwarf *shared;
	struct frame_table frames[2]; /* .eh_frame and .debug_frame */
};

/* Calls a function of libdwarf, which all take an error last, and returns whether it succeeded. */
#define ASK(dwarf, function, ...) (function(__VA_ARGS__, &(dwarf)->error) == DW_DLV_OK)

/* Returns the entry at an offset, for dwarf_dealloc_die(), or NULL. */
Dwarf_Die entry_at(struct dwarf *dwarf, uint64_t offset);

/* The same for the first entry of the unit whose header is at offset. Gives where the unit ends. */
Dwarf_Die unit_at(struct dwarf *dwarf, uint64_t offset, uint64_t *end);

/* Reads a constant, an index or a reference, and returns its form, or 0. */
Dwarf_Half read_number(struct dwarf *dwarf, Dwarf_Die entry, Dwarf_Half name,
		       Dwarf_Unsigned *value);
const char *read_text(struct dwarf *dwarf, Dwarf_Die entry, Dwarf_Half name);

#endif

/* Runs DWARF line programs. */
#ifndef LIBCORE_LINES_H
#define LIBCORE_LINES_H

#include "libcore/dwarf.h"

/* Adds the lines of the program that begins at the cursor. Returns its DWARF version, or 0. */
unsigned run_line_program(struct cursor bytes, struct unit *unit);

#endif

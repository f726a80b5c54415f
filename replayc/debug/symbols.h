/* A symbol file for the code that the JIT made. */
#ifndef REPLAYC_SYMBOLS_H
#define REPLAYC_SYMBOLS_H

#include "replayc/dump/dump.h"

/*
 * Writes an ELF file that names all live code, and says how to unwind that which keeps a frame
 * pointer. It holds no code. Returns false if it could not be written.
 */
bool write_symbols(struct dump *dump, FILE *file);

#endif

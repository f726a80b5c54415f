/* Loads on first use the libraries that are slow to start, and that most runs never need. */
#ifndef LIBCORE_LOADER_H
#define LIBCORE_LOADER_H

#include "libcore/support.h"

/*
 * A user lists the functions that it needs in a macro. Applied to LIBRARY_POINTER the list gives
 * the members of a structure, typed by the library's own header, and to LIBRARY_NAME their names.
 */
#define LIBRARY_POINTER(function) __typeof__(function) *(function);
#define LIBRARY_NAME(function) LIBRARY_QUOTE(function) "\0"
#define LIBRARY_QUOTE(function) #function

/* Fills in a structure of function pointers, one for each name in a list that ends with "". */
bool load_library(const char *soname, const char *names, void *functions, struct core_error *error);

#endif

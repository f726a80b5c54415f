/* Turns a mangled C++ name into the short form that a backtrace shows. */
#ifndef LIBCORE_DEMANGLE_H
#define LIBCORE_DEMANGLE_H

#include "libcore/support.h"

/*
 * Returns a function's qualified name without its parameters, such as "std::vector<...>::at", or
 * NULL if the name is not mangled or has a form that is not known here.
 */
const char *demangle(struct pool *pool, const char *name);

#endif

/* Shows the tree of a C value or of a program's object as text. */
#ifndef REPLAYC_RENDER_VALUES_H
#define REPLAYC_RENDER_VALUES_H

#include <jansson.h>

void print_value(const json_t *tree);

#endif

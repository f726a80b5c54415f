/*
 * The library refuses these structures if they are smaller than its own, which is right only while
 * they have the sizes of the first release. Before one grows, make its users take the old size too,
 * as jl_copy_sized() does: programs and plug-ins of every release must keep working.
 */
#include "jitlog.h"

#define KEEPS_SIZE(type, size) _Static_assert(sizeof(struct type) == (size), #type " has grown")

KEEPS_SIZE(jitlog_compiler, 72);
KEEPS_SIZE(jitlog_config, 80);
KEEPS_SIZE(jitlog_statistics, 56);

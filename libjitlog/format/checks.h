/* The extra kind of input in which the checking mode logs each read of fixed data. */
#ifndef JITLOG_CHECKS_H
#define JITLOG_CHECKS_H

#include "libjitlog/format/layout.h"

#define CHECK_KIND_NAME "jitlog-check"

/* Its arguments. The value is always 1, so that each different content of a place is kept. */
enum {
	CHECK_ADDRESS,
	CHECK_SITE,    /* the address of a struct check_site */
	CHECK_CONTENT, /* the size and, in the upper half, the checksum */
};

/* A struct jitlog_site_ as a reader finds it. */
struct check_site {
	uint64_t function, file, line;
};

#endif

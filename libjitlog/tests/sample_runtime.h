/* Makes methods for the sample compiler, and records compilations of them. */
#ifndef JITLOG_TESTS_SAMPLE_RUNTIME_H
#define JITLOG_TESTS_SAMPLE_RUNTIME_H

#include "libjitlog/tests/sample.h"

enum {
	SAMPLE_PROCESSORS = 12
};

/* If set, it is called in the middle of each compilation by the thread that set it. */
extern _Thread_local void (*while_compiling)(void);

/* Fills in a method named "method NUMBER", whose data all follows from the number. */
struct method *make_method(struct method *method, unsigned number);

/* Changes all of a method's variable data. */
void disturb(struct method *method);

/* Opens an anchor for the sample compiler. A log's confidence is its level. */
struct jitlog_anchor *open_sample(struct jitlog_config config);

/* Records a compilation, and returns its ticket. */
uint64_t record(struct jitlog_anchor *anchor, const struct method *method, int level);

/* Makes the next code start at the first address again. */
void reset_code_addresses(void);

struct jitlog_statistics measure(struct jitlog_anchor *anchor);

#endif

/* Opens the anchor that holds the compiler's logs, and says which compilations are trusted. */
#include <string.h>

#include "vmstub/adaptive/records.h"
#include "vmstub/jit/inputs.h"

struct jitlog_anchor *anchor;

/* The packages that every program runs, so that the compiler is well tried on them. */
static bool is_system_class(const struct class *class)
{
	static const char *const packages[] = { "java/lang/", "java/util/", "java/math/",
						"java/io/" };

	for (size_t i = 0; i < sizeof(packages) / sizeof(packages[0]); i++)
		if (strncmp(class->name, packages[i], strlen(packages[i])) == 0)
			return true;
	return false;
}

static unsigned confidence(void *context, const struct jitlog_facts *facts)
{
	enum {
		SIMPLE_BLOCKS = 16,
		FOR_SYSTEM_CLASS = 2,
		FOR_SIMPLE = 1
	};
	const struct log_filter *filter = context;
	bool is_system = is_system_class(((const struct method *)facts->subject)->holder);

	if (filter->is_on && (is_system || !filter->wants_system_class) &&
	    facts->complexity <= filter->most_blocks &&
	    facts->nanoseconds <= filter->most_nanoseconds)
		return JITLOG_MAX_CONFIDENCE;
	return is_system * FOR_SYSTEM_CLASS + (facts->complexity <= SIMPLE_BLOCKS) * FOR_SIMPLE;
}

void start_recording(void)
{
	struct jitlog_config config = { .size = sizeof(config),
					.compiler = &jit_compiler,
					.root = &settings.environment,
					.compression = settings.compression,
					.filter_from =
						settings.filter.is_on ? JITLOG_MAX_CONFIDENCE : 0,
					.confidence = confidence,
					.context = &settings.filter };

	anchor = jitlog_open(&config);
}

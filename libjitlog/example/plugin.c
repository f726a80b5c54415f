/* Makes the compiler's replay build a plug-in for replayc. */
#include <string.h>

#include "compiler.h"
#include "jitlog_plugin.h"

static bool apply(struct options *options, const struct jitlog_property *option)
{
	bool on = strcmp(option->value, "on") == 0;

	if (strcmp(option->name, "inline") == 0)
		options->inlines = on;
	else if (strcmp(option->name, "fold") == 0)
		options->folds = on;
	else
		return false;
	return on || strcmp(option->value, "off") == 0;
}

static void replay(struct jitlog *log, const struct jitlog_request *request)
{
	struct options options = options_at(request->level);
	struct code code;

	for (size_t i = 0; i < request->option_count; i++) {
		if (!apply(&options, &request->options[i])) {
			JITLOG_REFUSE(log, "cannot set %s to %s; set inline or fold to on or off",
				      request->options[i].name, request->options[i].value);
			return;
		}
	}
	compile(log, (const struct symbol *)request->subject, options, &code);
}

static const char *const passes[] = { "parse", "fold", "emit", NULL };

const struct jitlog_plugin jitlog_plugin = {
	.size = sizeof(jitlog_plugin),
	.version = JITLOG_PLUGIN_VERSION,
	.compiler = &example_compiler,
	.capabilities = JITLOG_CAN_RELOCATE | JITLOG_CAN_SET_OPTIONS | JITLOG_CAN_SHOW_PASSES |
			JITLOG_CAN_GATE | JITLOG_CAN_MAP_SOURCE,
	.unwind = JITLOG_UNWIND_FRAME_POINTER,
	.passes = passes,
	.compile = replay,
};

/* replayc show: the recorded inputs of one compilation. */
#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/selector.h"
#include "replayc/render/inputs.h"

static int show_inputs(struct dump *dump)
{
	const struct compilation *compilation = select_one(dump, operand(dump->options, 1));
	if (!compilation)
		return STATUS_TROUBLE;
	if (compilation->lost) {
		complain_of(dump, "the log of %s is damaged or missing",
			    label_of(dump, compilation).text);
		return STATUS_TROUBLE;
	}
	if (dump->options->json) {
		json_t *object = dump_json(dump->path);
		describe_in_json(dump, compilation, object);
		inputs_in_json(compilation, object);
		print_json(object);
	} else {
		describe_in_text(dump, compilation);
		print_inputs(compilation);
	}
	return STATUS_SAME;
}

static int run_show(const struct options *options)
{
	return with_dump(options, ANCHOR_REQUIRED, show_inputs);
}

const struct command show_command = {
	.name = "show",
	.usage = "DUMP [SELECTOR]",
	.summary = "show the recorded inputs of a compilation",
	.description = "Shows the inputs that one compilation read, by name. Without a selector it\n"
		       "takes the compilation at fault. It needs no plug-in.\n",
	.examples = {
		{ "show core", "See what the compilation at fault was told." },
		{ "show core id:42 --json", "Get the inputs of another, for a script." },
	},
	.most_operands = 2,
	.run = run_show,
};

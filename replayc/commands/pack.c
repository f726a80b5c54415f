/* replayc pack: writes a small dump, without the customer's data. */
#include <stdlib.h>

#include "replayc/base/file.h"
#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/pack/packer.h"

static const struct {
	const char *name, *meaning;
} contents[CONTENT_COUNT] = {
	[CONTENT_CODE] = { "code", "the machine code, with its constants" },
	[CONTENT_METADATA] = { "metadata", "what the compiler read: names, bytecode, constants" },
	[CONTENT_HEADERS] = { "headers", "the build ids of the modules" },
};

static uint64_t size_of(const struct extents *extents)
{
	uint64_t size = 0;
	for (size_t i = 0; i < extents->count; i++)
		size += extents->items[i].end - extents->items[i].start;
	return size;
}

static size_t count_verdict(const struct packer *packer, enum verdict verdict)
{
	size_t count = 0;
	for (size_t i = 0; i < packer->selection.count; i++)
		count += packer->verdicts[i] == verdict;
	return count;
}

static void print_verdicts(const struct packer *packer)
{
	char *text = NULL;
	for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
		if (count_verdict(packer, verdict))
			append_string(&text, "%s%zu %s", text ? ", " : "",
				      count_verdict(packer, verdict), verdicts[verdict].name);
	print_field("verified", "%s, as in the dump", text ?: "nothing was compiled");
	free(text);
}

static void print_pack(const struct packer *packer)
{
	const struct dump *dump = packer->dump;
	uint64_t dump_size = core_info(dump->core)->file_size;
	print_field("pack", "%s, %s: %.2f%% of the dump's %s", dump->options->output,
		    size_text(packer->size).text, 100.0 * (double)packer->size / (double)dump_size,
		    size_text(dump_size).text);
	print_field("logs", "%s: %zu of %zu compilation%s, with the recorded inputs",
		    size_text(packer->logs_size).text, packer->selection.count, dump->count,
		    plural(dump->count));
	for (size_t i = 0; i < CONTENT_COUNT; i++)
		print_field(contents[i].name, "%s in %zu range%s: %s",
			    size_text(size_of(&packer->contents[i])).text,
			    packer->contents[i].count, plural(packer->contents[i].count),
			    contents[i].meaning);
	for (size_t i = 0; i < packer->module_count; i++)
		print_field(i ? "" : "modules", "%s", packer->modules[i]->path);
	print_field("process",
		    "its name, pid, signal and memory map, and %zu frame%s of one thread",
		    packer->stack.count, plural(packer->stack.count));
	print_field("left behind", "the rest of the heap, the stacks, the environment, the "
				   "arguments, and all registers but pc and sp");
	print_verdicts(packer);
}

static void extents_in_json(const struct extents *extents, json_t *object)
{
	set_number(object, "bytes", size_of(extents));
	json_t *ranges = add_array(object, "ranges");
	for (size_t i = 0; i < extents->count; i++) {
		json_t *range = append_object(ranges);
		set_address(range, "address", extents->items[i].start);
		set_number(range, "size", extents->items[i].end - extents->items[i].start);
	}
}

static void print_pack_json(const struct packer *packer)
{
	const struct dump *dump = packer->dump;
	json_t *object = dump_json(dump->path);
	set_text(object, "pack", dump->options->output);
	set_number(object, "size", packer->size);
	set_number(object, "dump_size", core_info(dump->core)->file_size);
	set_number(object, "total", packer->selection.count);
	json_t *counts = add_object(object, "counts");
	for (enum verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
		if (count_verdict(packer, verdict))
			set_number(counts, verdicts[verdict].name, count_verdict(packer, verdict));
	set_number(object, "log_bytes", packer->logs_size);
	set_number(object, "frames", packer->stack.count);
	json_t *modules = add_array(object, "modules");
	for (size_t i = 0; i < packer->module_count; i++)
		set_text(append_object(modules), "path", packer->modules[i]->path);
	for (size_t i = 0; i < CONTENT_COUNT; i++)
		extents_in_json(&packer->contents[i], add_object(object, contents[i].name));
	print_json(object);
}

static int pack_dump(struct dump *dump)
{
	const struct options *options = dump->options;
	struct packer packer = { .dump = dump };
	bool written = select_all(dump, operand(options, 1), &packer.selection) &&
		       gather_pack(&packer) && write_pack(&packer, options->output);
	if (written)
		(options->json ? print_pack_json : print_pack)(&packer);
	free_packer(&packer);
	return written ? STATUS_SAME : STATUS_TROUBLE;
}

static int run_pack(const struct options *options)
{
	if (!options->output) {
		complain("pack needs -o FILE; see 'replayc pack --help'");
		return STATUS_TROUBLE;
	}
	if (!spares_dumps(options->output, options->operands.items, 1))
		return STATUS_TROUBLE;
	return with_dump(options, ANCHOR_REQUIRED, pack_dump);
}

const struct command pack_command = {
	.name = "pack",
	.usage = "DUMP [SELECTOR] -o FILE [OPTION]...",
	.summary = "write a small dump, without the customer's data",
	.description =
		"Writes an ELF core with only the logs, the code and the metadata that replay\n"
		"needs, and one backtrace. The heap, the stacks, the environment and the\n"
		"arguments stay behind; names, code and constants go along. It appears only\n"
		"if it gives the dump's verdicts, and every command takes it.\n",
	.options = { "output", "jobs" },
	.examples = {
		{ "pack core -o crash.pack", "Make a file that a customer may send." },
		{ "pack core id:7 -o corpus/bug-1234.pack", "Keep one compilation as a regression test." },
	},
	.most_operands = 2,
	.run = run_pack,
};

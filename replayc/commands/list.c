/* replayc list: one line for each compilation. */
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "replayc/base/json.h"
#include "replayc/cli/command.h"
#include "replayc/dump/compilation.h"
#include "replayc/dump/selector.h"

static void print_row(const struct dump *dump, const struct compilation *compilation)
{
	const struct jitlog_entry *entry = read_entry(compilation);
	struct name name;
	char address[24] = "-";
	if (compilation->address)
		snprintf(address, sizeof(address), "%#" PRIx64, compilation->address);
	print("%-9s %-14s %7" PRIu64 " %5d  ", label_of(dump, compilation).text, address,
	      compilation->size, entry ? entry->level : 0);
	print_styled(compilation->state == JITLOG_LIVE ? STYLE_PLAIN : STYLE_NOTABLE, "%-11s",
		     state_name(compilation));
	print(" %s", name_entry(compilation, entry, &name));
	if (compilation->dropped)
		print_styled(STYLE_FAINT, "  (log %s)", log_fate(compilation));
	if (entry && entry->reason)
		print_styled(STYLE_FAINT, "  (%s)", entry->reason);
	end_line();
}

/* Returns the next compilation whose freed code held the selected address, or NULL. */
static const struct compilation *
next_earlier_tenant(const struct dump *dump, const struct selection *selection, size_t *index)
{
	while (selection->address && *index < dump->freed.count) {
		const struct code_range *range = &dump->freed.items[(*index)++];
		const struct compilation *tenant = &dump->compilations[range->compilation];
		if (range_holds(range, selection->address) && tenant != selection->items[0])
			return tenant;
	}
	return NULL;
}

static void print_list(const struct dump *dump, const struct selection *selection)
{
	/* A script that reads the lines gets nothing else. */
	if (selection->count && isatty(STDOUT_FILENO)) {
		print_styled(STYLE_HEADING, "%-9s %-14s %7s %5s  %-11s %s", "ID", "ADDRESS", "SIZE",
			     "LEVEL", "STATE", "NAME");
		end_line();
	}
	const struct compilation *tenant;
	for (size_t index = 0; (tenant = next_earlier_tenant(dump, selection, &index));)
		print_row(dump, tenant);
	for (size_t i = 0; i < selection->count && !ferror(stdout); i++)
		if (!selection->items[i]->lost)
			print_row(dump, selection->items[i]);
}

static void print_list_json(const struct dump *dump, const struct selection *selection)
{
	json_t *head = dump_json(dump->path);
	json_t *tenants = selection->address ? add_array(head, "earlier_tenants") : NULL;
	const struct compilation *tenant;
	for (size_t index = 0; (tenant = next_earlier_tenant(dump, selection, &index));)
		describe_in_json(dump, tenant, append_object(tenants));

	begin_json_list(head, "logs");
	for (size_t i = 0; i < selection->count; i++) {
		if (selection->items[i]->lost)
			continue;
		json_t *item = allocated(json_object());
		describe_in_json(dump, selection->items[i], item);
		print_json_item(item);
	}
	end_json_list();
}

static int list_compilations(struct dump *dump)
{
	struct selection selection;
	if (!select_all(dump, operand(dump->options, 1), &selection))
		return STATUS_TROUBLE;
	size_t lost = 0;
	for (size_t i = 0; i < selection.count; i++)
		lost += selection.items[i]->lost;
	if (dump->options->json)
		print_list_json(dump, &selection);
	else
		print_list(dump, &selection);
	free(selection.items);
	return lost && lost == selection.count ? STATUS_TROUBLE : STATUS_SAME;
}

static int run_list(const struct options *options)
{
	return with_dump(options, ANCHOR_REQUIRED, list_compilations);
}

const struct command list_command = {
	.name = "list",
	.usage = "DUMP [SELECTOR]",
	.summary = "list the compilations",
	.description = "Prints one line for each compilation, in the order in which they were made:\n"
		       "its id, address, size, level, state and name. It needs no plug-in.\n",
	.examples = {
		{ "list core", "List them all." },
		{ "list core 'java/lang/String.*'", "List those of one class." },
		{ "list core 00007f3a5c0012e4", "Find the code at an address, and its earlier tenants." },
	},
	.most_operands = 2,
	.run = run_list,
};

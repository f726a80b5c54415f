/* Reads the locals of compiled and interpreted calls, from where a plug-in says they are. */
#include "replayc/dump/locals.h"

#include <stdlib.h>
#include <string.h>

#include "replayc/render/position.h"

#define LONGEST_DESCRIPTION 400

/* By DWARF number: rbx, rbp, rsp and r12 to r15; x19 to x29 and sp. */
#define X86_64_PRESERVED UINT32_C(0x0000f0c8)
#define AARCH64_PRESERVED UINT32_C(0xbff80000)

static const char lost_register[] = "in a register that is not known";

bool can_show_locals(struct dump *dump)
{
	if (dump->pack) {
		complain_of(dump, "a pack has no stacks, and so no locals; leave out --locals");
		return false;
	}
	const struct plugin_facts *plugin = NULL;
	for (size_t i = 0; i < dump->anchor_count; i++) {
		plugin = plugin_of(dump, &dump->anchors[i]) ?: plugin;
		if (plugin && plugin->capabilities & JITLOG_CAN_SHOW_LOCALS)
			return true;
	}
	if (plugin)
		complain("%s knows of no local variables; leave out --locals", plugin->path);
	else if (!dump->anchor_count)
		complain_of(dump, "no anchor, so nothing tells of locals; leave out --locals");
	return false;
}

/* A frame that is in a call still has only those registers that the callee had to preserve. */
static bool read_register(const struct dump *dump, const struct frame *frame, uint32_t number,
			  uint64_t *value)
{
	if (!frame || number >= CORE_REGISTERS)
		return false;
	uint32_t known = frame->registers->known;
	if (!frame->interrupted)
		known &= core_info(dump->core)->arch == CORE_X86_64 ? X86_64_PRESERVED
								    : AARCH64_PRESERVED;
	*value = frame->registers->general[number];
	return known >> number & 1;
}

/* Returns why there is no value, or NULL. */
static const char *read_value(const struct dump *dump, const struct frame *frame,
			      const struct jitlog_local *local, uint64_t *bits)
{
	uint64_t base = 0;
	if (local->home == JITLOG_NOWHERE)
		return "optimised out";
	if (local->home > JITLOG_AT_NUMBER || !local->size || local->size > sizeof(*bits))
		return "the plug-in's report is not valid";
	if ((local->home == JITLOG_IN_REGISTER || local->home == JITLOG_AT_REGISTER) &&
	    !read_register(dump, frame, local->base_register, &base))
		return lost_register;
	uint64_t word = local->home == JITLOG_IN_REGISTER ? base : base + (uint64_t)local->number;
	if (local->home == JITLOG_IN_NUMBER || local->home == JITLOG_IN_REGISTER)
		memcpy(bits, &word, local->size);
	else if (!core_read(dump->core, word, bits, local->size, NULL))
		return "not in the dump";
	return NULL;
}

static void read_level(const struct dump *dump, const struct mark *set, size_t depth,
		       const struct frame *frame, struct variables *variables)
{
	variables->known = true;
	for (size_t i = 0; i < set->local_count; i++) {
		if (set->locals[i].depth != depth)
			continue;
		struct variable *variable = APPEND(variables->items, variables->count);
		variable->local = &set->locals[i];
		variable->lack = read_value(dump, frame, variable->local, &variable->bits);
	}
}

/* Going inwards, the first call that has moved on since the report is the last that it covers. */
void read_locals(struct dump *dump, struct anchor *anchor, const struct mark *set,
		 const struct frame *frame, struct call *calls, size_t count)
{
	for (size_t depth = set ? set->position.depth : 0; depth-- > 0 && count-- > 0;) {
		const struct place *told = &set->position.places[depth];
		struct call *call = &calls[count];
		if (strcmp(told->function, call->place.function) != 0)
			return;
		call->variables.anchor = anchor;
		read_level(dump, set, depth, frame, &call->variables);
		if (!same_place(told, &call->place)) {
			call->variables.as_of = told;
			return;
		}
	}
}

static char *description_from(const struct task *task)
{
	if (task->outcome.verdict != VERDICT_MATCH)
		return copy_string("<points to nothing readable>");
	const struct note *note = task->transcript->note_count ? task->transcript->notes : NULL;
	return note && note->text ? format_string("%.*s", LONGEST_DESCRIPTION, note->text) : NULL;
}

static void describe_for_anchor(struct dump *dump, struct anchor *anchor,
				struct backtrace *backtrace)
{
	struct variable **asked = NULL;
	size_t count = 0;
	for (size_t i = 0; i < backtrace->count; i++) {
		struct variables *variables = &backtrace->calls[i].variables;
		for (size_t j = 0; variables->anchor == anchor && j < variables->count; j++)
			if (variables->items[j].local->type == JITLOG_ADDRESS &&
			    variables->items[j].bits)
				*APPEND(asked, count) = &variables->items[j];
	}
	struct task *tasks = allocate(count + 1, sizeof(*tasks));
	for (size_t i = 0; i < count; i++)
		tasks[i] = (struct task){ .thread = backtrace->thread,
					  .object = asked[i]->bits,
					  .wants = JITLOG_WANT_TEXT };
	bool ran = run_tasks(dump, anchor, tasks, count);
	for (size_t i = 0; i < count; i++) {
		asked[i]->description = ran ? description_from(&tasks[i]) : NULL;
		clear_task(&tasks[i]);
	}
	free(tasks);
	free(asked);
}

void describe_locals(struct dump *dump, struct backtrace *backtrace)
{
	for (size_t i = 0; dump->options->locals && i < dump->anchor_count; i++)
		describe_for_anchor(dump, &dump->anchors[i], backtrace);
}

void free_variables(struct variables *variables)
{
	for (size_t i = 0; i < variables->count; i++)
		free(variables->items[i].description);
	free(variables->items);
}

/* Shows the source side of a compilation: bytecode, and the files and lines that it came from. */
#include "vmstub/jit/flow.h"

/* Methods are decoded once for all the positions in them. */
struct source {
	struct source *next;
	struct flow flow;
	const char *name, *file;
	const struct line *lines;
	unsigned line_count;
	bool is_printed;
};

static struct source *source_of(struct compilation *c, const struct method *method)
{
	struct source *source = c->sources;

	while (source && source->flow.method != method)
		source = source->next;
	if (source)
		return source;
	source = NEW(c, struct source);
	source->flow.method = method;
	if (FIXED(c, method->bytecode))
		decode_method(c, method, &source->flow);
	source->name = method_name(c, method);
	source->file = FIXED_STRING(c, FIXED(c, FIXED(c, method->holder)->source_file));
	source->line_count = FIXED(c, method->line_count);
	if (source->line_count)
		source->lines = FIXED_BYTES(c, FIXED(c, method->lines),
					    source->line_count * sizeof(struct line));
	source->next = c->sources;
	c->sources = source;
	return source;
}

static int32_t line_at(const struct source *source, uint32_t bci)
{
	const struct line *best = NULL;

	for (unsigned i = 0; i < source->line_count; i++)
		if (source->lines[i].bci <= bci && (!best || source->lines[i].bci > best->bci))
			best = &source->lines[i];
	return best ? best->number : 0;
}

static const char *describe_constant(struct compilation *c, const struct class *holder,
				     unsigned index)
{
	if (index >= FIXED(c, holder->constant_count))
		return "?";
	const struct constant *entry = FIXED(c, holder->constants) + index;
	union slot number = { .bits = FIXED(c, entry->bits) };
	unsigned tag = FIXED(c, entry->tag);

	if (tag == CONSTANT_INTEGER || tag == CONSTANT_LONG)
		return format_text(c, "%lld",
				   tag == CONSTANT_LONG ? (long long)number.j : number.i);
	if (tag == CONSTANT_FLOAT || tag == CONSTANT_DOUBLE)
		return format_text(c, "%.17g", tag == CONSTANT_FLOAT ? number.f : number.d);
	const char *class = FIXED_STRING(c, FIXED(c, entry->class_name));
	const char *name = FIXED_STRING(c, FIXED(c, entry->name));
	const char *descriptor = FIXED_STRING(c, FIXED(c, entry->descriptor));

	if (tag == CONSTANT_STRING)
		return format_text(c, "\"%.60s\"", name ? name : "");
	return format_text(c, "%s%s%s%s%s", class ? class : "", class && name ? "." : "",
			   name ? name : "", tag == CONSTANT_FIELD ? ":" : "",
			   descriptor ? descriptor : "");
}

static const char *describe(struct compilation *c, const struct flow *flow,
			    const struct instruction *in)
{
	unsigned op = in->opcode, written = flow->code[in->bci];
	const char *name = opcode_name(written == OP_WIDE ? op : written);

	if (opcode_length(written) == 1)
		return name;
	if (is_switch(op))
		return format_text(c, "%s %d cases, default %d", name, in->second, in->operand);
	if (op == OP_IINC)
		return format_text(c, "%s %d, %d", name, in->operand, in->second);
	if (uses_constant(op))
		return format_text(
			c, "%s #%d %s", name, in->operand,
			describe_constant(c, FIXED(c, flow->method->holder), in->operand));
	return format_text(c, "%s %d", name, in->operand);
}

static const struct instruction *instruction_at(const struct flow *flow, uint32_t bci)
{
	for (unsigned low = 0, high = flow->instruction_count; low < high;) {
		unsigned middle = (low + high) / 2;

		if (flow->instructions[middle].bci == bci)
			return &flow->instructions[middle];
		if (flow->instructions[middle].bci < bci)
			low = middle + 1;
		else
			high = middle;
	}
	return NULL;
}

struct jitlog_position *method_position(struct compilation *c, const struct method *method,
					uint32_t bci)
{
	const struct source *source = source_of(c, method);
	const struct instruction *in = instruction_at(&source->flow, bci);
	struct jitlog_position *position = NEW(c, struct jitlog_position);

	position->function = source->name;
	position->file = source->file;
	position->line = line_at(source, bci);
	position->bytecode_index = in ? (int32_t)bci : -1;
	position->bytecode_text = in ? describe(c, &source->flow, in) : NULL;
	return position;
}

const struct jitlog_position *position_of(struct compilation *c, const struct scope *scope,
					  uint32_t bci)
{
	struct jitlog_position *position = method_position(c, scope->method, bci);

	if (scope->caller)
		position->caller = position_of(c, scope->caller->scope, scope->caller->bci);
	return position;
}

void print_bytecode(struct compilation *c, const struct method *method)
{
	struct source *source = source_of(c, method);
	const struct flow *flow = &source->flow;
	int32_t line = 0;

	if (source->is_printed)
		return;
	source->is_printed = true;
	JITLOG_SECTION(c->log, format_text(c, "bytecode of %s", source->name));
	for (unsigned i = 0; i < flow->instruction_count; i++) {
		const struct instruction *in = &flow->instructions[i];
		int32_t previous = line;

		line = line_at(source, in->bci);
		JITLOG_ORIGIN(c->log, method_position(c, method, in->bci));
		narrate(c, "%-10s %5u: %s\n",
			line == previous ? "" : format_text(c, "line %d", line), in->bci,
			describe(c, flow, in));
	}
	for (unsigned i = 0; i < flow->handler_count; i++) {
		const struct handler *h = &flow->handlers[i];

		narrate(c, "from %u to %u, catch %s at %u\n", h->start, h->end,
			h->catch_type
				? describe_constant(c, FIXED(c, method->holder), h->catch_type)
				: "all",
			h->target);
	}
}

/* Adds to the description what all logs share: system configuration, and where addresses lie. */
#include "libjitlog/format/description.h"
#include "libjitlog/record/recorder.h"

size_t jl_note_limit(const struct schema *schema)
{
	size_t count = FIRST_KIND_COLUMN;

	for (const struct shape *shape = schema->shapes;
	     shape < schema->shapes + schema->kind_count; shape++) {
		count += !shape->argument_count;
		for (size_t i = 0; i <= shape->argument_count; i++)
			count += shape->codings[i] == CODING_ADDRESS;
	}
	return count;
}

static void add_note(struct recorder *recorder, uint32_t column, uint64_t value)
{
	struct stream *stream = &recorder->description;

	stream_publish(stream, put_note(stream_end(stream), column, value));
	PUBLISH(recorder->schema.notes[column], value);
}

void jl_note_bases(struct jitlog_anchor *anchor, const struct jitlog_input *input)
{
	struct recorder *recorder = anchor->recorder;
	struct shape *shape = &recorder->schema.shapes[input->kind];

	pthread_mutex_lock(&recorder->lock);
	for (unsigned i = 0; !(shape->flags & SHAPE_HAS_BASES) && i <= shape->argument_count; i++)
		if (shape->codings[i] == CODING_ADDRESS)
			add_note(recorder, shape->first_column + i,
				 i < shape->argument_count ? input->arguments[i] : input->value);
	PUBLISH(shape->flags, shape->flags | SHAPE_HAS_BASES);
	pthread_mutex_unlock(&recorder->lock);
}

void jl_note_first(struct jitlog_anchor *anchor, uint32_t column, uint64_t value)
{
	struct recorder *recorder = anchor->recorder;

	if (OBSERVE(recorder->schema.notes[column]) || !value)
		return;
	pthread_mutex_lock(&recorder->lock);
	if (!recorder->schema.notes[column])
		add_note(recorder, column, value);
	pthread_mutex_unlock(&recorder->lock);
}

struct jitlog_answer_ jitlog_find_setting_(struct jitlog *log, unsigned kind)
{
	if (!log)
		return jitlog_no_answer_();

	const struct schema *schema = log->coder.schema;

	if (kind >= schema->kind_count || schema->shapes[kind].argument_count) {
		log->failed = true;
		return jitlog_no_answer_();
	}
	if (OBSERVE(schema->shapes[kind].flags) & SHAPE_HAS_SETTING)
		return (struct jitlog_answer_){
			schema->notes[setting_column(&schema->shapes[kind])], 0
		};
	return (struct jitlog_answer_){ 0, kind + 1U };
}

/* Of two threads that ask at once, the first one's answer holds for both. */
uint64_t jitlog_keep_setting_(struct jitlog *log, uint64_t question, uint64_t bits)
{
	if (question == jitlog_no_answer_().question)
		return bits;

	struct recorder *recorder = log->anchor->recorder;
	struct shape *shape = &recorder->schema.shapes[question - 1];
	uint32_t column = setting_column(shape);

	pthread_mutex_lock(&recorder->lock);
	if (!(shape->flags & (SHAPE_HAS_SETTING | SHAPE_OMITTED)))
		add_note(recorder, column, bits);
	else if (!(shape->flags & SHAPE_HAS_SETTING))
		recorder->schema.notes[column] = bits;
	PUBLISH(shape->flags, shape->flags | SHAPE_HAS_SETTING);
	pthread_mutex_unlock(&recorder->lock);
	return recorder->schema.notes[column];
}

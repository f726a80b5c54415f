/* Records variable inputs: each is looked up in the cache, and logged when it is first read. */
#include "libjitlog/record/recorder.h"

/* The state of a cached input. */
enum {
	ASKED,
	ANSWERED
};

static bool fits_kind(const struct shape *shape, const struct jitlog_input *input)
{
	uint64_t undeclared = 0;

	for (unsigned i = shape->argument_count; i < JITLOG_MAX_ARGUMENTS; i++)
		undeclared |= input->arguments[i];
	return !undeclared && (value_coding(shape) == CODING_BLOB) == (input->bytes != NULL);
}

static void store(struct jitlog *log, const struct jitlog_input *input)
{
	const struct schema *schema = log->coder.schema;

	if (input->kind >= schema->kind_count || !fits_kind(&schema->shapes[input->kind], input)) {
		log->failed = true;
		return;
	}

	uint8_t flags = OBSERVE(schema->shapes[input->kind].flags);
	uint8_t *out =
		flags & SHAPE_OMITTED ? NULL : jl_log_reserve(log, input->bytes ? input->value : 0);

	if (!out)
		return;
	if (!(flags & SHAPE_HAS_BASES))
		jl_note_bases(log->anchor, input);
	stream_publish(&log->progress, jl_put_input(out, &log->coder, input));
}

static __attribute__((noinline)) uint64_t store_scalar(struct jitlog *log,
						       const struct cached *entry)
{
	store(log, &(struct jitlog_input){
			   entry->kind, { entry->a, entry->b, entry->c }, entry->value, NULL });
	return entry->value;
}

static inline uint64_t answer(struct jitlog *log, struct cached *entry, uint64_t bits)
{
	const struct schema *schema = log->coder.schema;

	if (entry->state == ANSWERED)
		return entry->value;
	entry->state = ANSWERED;
	entry->value = bits;
	if (entry->kind >= schema->kind_count || bits != schema->shapes[entry->kind].default_value)
		return store_scalar(log, entry);
	log->record.default_count++;
	return bits;
}

static inline __attribute__((always_inline)) struct cached *enter(struct jitlog *log,
								  struct key key)
{
	struct cached *entry = log ? cache_enter(&log->cache, key) : NULL;

	if (log && !entry)
		log->failed = true;
	return entry;
}

uint64_t jitlog_first_value_(struct jitlog *log, unsigned kind, uint64_t address, uint64_t bits)
{
	struct cached *entry = enter(log, (struct key){ address, 0, 0, kind });

	return entry ? answer(log, entry, bits) : bits;
}

/* The question is the offset of the entry's end: the call may read inputs, and so move entries. */
static inline struct jitlog_answer_ question_of(const struct jitlog *log,
						const struct cached *entry)
{
	return (struct jitlog_answer_){ 0, (uint64_t)((char *)(entry + 1) -
						      (char *)log->cache.entries) };
}

static __attribute__((noinline, cold)) struct jitlog_answer_
find_slowly(struct jitlog *log, unsigned kind, uint64_t a, uint64_t b, uint64_t c)
{
	struct cached *entry = enter(log, (struct key){ a, b, c, kind });

	if (!entry)
		return jitlog_no_answer_();
	return entry->state == ANSWERED ? (struct jitlog_answer_){ entry->value, 0 }
					: question_of(log, entry);
}

/* Most of the cost of recording is here, so the usual cases make no call. */
struct jitlog_answer_ jitlog_find_(struct jitlog *log, unsigned kind, uint64_t a, uint64_t b,
				   uint64_t c)
{
	if (!log || cache_is_full(&log->cache))
		return find_slowly(log, kind, a, b, c);

	struct key key = { a, b, c, kind };
	uint32_t *place = cache_probe(&log->cache, key);

	if (!*place)
		return question_of(log, cache_add(&log->cache, place, key));

	const struct cached *entry = &log->cache.entries[*place - 1];

	return entry->state == ANSWERED ? (struct jitlog_answer_){ entry->value, 0 }
					: question_of(log, entry);
}

uint64_t jitlog_keep_(struct jitlog *log, uint64_t question, uint64_t bits)
{
	if (question == jitlog_no_answer_().question)
		return bits;
	return answer(log, (struct cached *)((char *)log->cache.entries + question) - 1, bits);
}

static void store_blob(struct jitlog *log, unsigned kind, uint64_t key, const void *bytes,
		       size_t size)
{
	store(log, &(struct jitlog_input){ kind, { key }, size, size ? bytes : "" });
}

static bool is_zeros(const uint8_t *bytes, size_t size)
{
	return !size || (!bytes[0] && memcmp(bytes, bytes + 1, size - 1) == 0);
}

/* Answers with a terminated copy. The log is made from the copy, as the original may change. */
static const void *snapshot(struct jitlog *log, struct cached *entry, const void *bytes,
			    size_t size)
{
	char *copy = jl_log_allocate(log, size + 1);

	if (!copy)
		return bytes;
	memcpy(copy, bytes, size);
	copy[size] = 0;
	entry->state = ANSWERED;
	entry->value = (uintptr_t)copy;
	if (entry->kind & KEY_BLOB)
		size = strlen(copy);
	if (is_zeros((const uint8_t *)copy, size))
		log->record.default_count++;
	else
		store_blob(log, entry->kind & ~(uint32_t)(KEY_BYTES | KEY_BLOB), entry->a, copy,
			   size);
	return copy;
}

const void *jitlog_variable_bytes_(struct jitlog *log, unsigned kind, const void *bytes,
				   size_t size)
{
	struct key key = { (uintptr_t)bytes, size, 0, kind | KEY_BYTES };
	struct cached *entry = bytes ? enter(log, key) : NULL;

	if (!entry)
		return bytes;
	return entry->value ? (const void *)(uintptr_t)entry->value
			    : snapshot(log, entry, bytes, size);
}

const char *jitlog_variable_string_(struct jitlog *log, unsigned kind, const char *string)
{
	struct key key = { (uintptr_t)string, 0, 0, kind | KEY_BLOB };
	struct cached *entry = string ? enter(log, key) : NULL;

	if (!entry)
		return string;
	return entry->value ? (const char *)(uintptr_t)entry->value
			    : snapshot(log, entry, string, strlen(string));
}

void jitlog_put(struct jitlog *log, unsigned kind, uint64_t key, const void *bytes, size_t size)
{
	struct cached *entry = enter(log, (struct key){ key, 0, 0, kind | KEY_BLOB });

	if (!entry || entry->state == ANSWERED)
		return;
	entry->state = ANSWERED;
	store_blob(log, kind, key, bytes, size);
}

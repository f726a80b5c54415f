/* Answers the plug-in's questions about variable inputs: from the log, or else with defaults. */
#include <stdlib.h>

#include "libjitlog/replay/replayer.h"

/* The state of a cached input. The value of a recorded blob is its input until it is used. */
enum {
	UNKNOWN,
	RECORDED,
	USED
};

static bool are_alike(const struct jitlog_kind *a, const struct jitlog_kind *b)
{
	if (strcmp(a->name, b->name) != 0)
		return false;

	struct shape left = jl_shape_of(a), right = jl_shape_of(b);

	return left.argument_count == right.argument_count &&
	       (value_coding(&left) == CODING_BLOB) == (value_coding(&right) == CODING_BLOB);
}

bool jl_match_kinds(struct jitlog_replayer *replayer)
{
	const struct jitlog_info *info = &replayer->reader->description.info;
	const struct jitlog_compiler *compiler = replayer->plugin->compiler;

	replayer->kind_count = compiler->kind_count;
	replayer->fallbacks = calloc(compiler->kind_count + 1, sizeof(*replayer->fallbacks));
	replayer->kinds = malloc((info->kind_count + 1) * sizeof(*replayer->kinds));
	if (!replayer->fallbacks || !replayer->kinds)
		return false;
	memset(replayer->kinds, 0xff, (info->kind_count + 1) * sizeof(*replayer->kinds));
	for (size_t own = 0; own < compiler->kind_count; own++) {
		replayer->fallbacks[own].value = compiler->kinds[own].default_value;
		for (size_t i = 0; i < info->kind_count; i++) {
			if (!are_alike(&info->kinds[i], &compiler->kinds[own]))
				continue;
			/* What the log leaves out equalled the default of its own day. */
			replayer->fallbacks[own].value = info->kinds[i].default_value;
			replayer->kinds[i] = (uint16_t)own;
		}
	}
	for (size_t i = 0; i < info->setting_count; i++) {
		uint16_t own = replayer->kinds[info->settings[i].kind];

		if (own != NO_KIND)
			replayer->fallbacks[own] =
				(struct fallback){ info->settings[i].value, true };
	}
	return true;
}

static inline __attribute__((always_inline)) struct cached *enter(struct jitlog_replayer *replayer,
								  struct key key)
{
	struct cached *entry = cache_enter(&replayer->cache, key);

	if (!entry)
		jl_escape_exhausted(replayer);
	return entry;
}

static void load(struct jitlog_replayer *replayer, struct key key, uint64_t value)
{
	struct cached *entry = enter(replayer, key);

	if (entry->state == UNKNOWN) {
		entry->state = RECORDED;
		entry->value = value;
	}
}

void jl_load_inputs(struct jitlog_replayer *replayer)
{
	const struct jitlog_entry *entry = replayer->entry;
	size_t kind_count = replayer->reader->description.info.kind_count;

	replayer->result.unused_count = entry->input_count;
	for (size_t i = 0; i < entry->input_count; i++) {
		const struct jitlog_input *input = &entry->inputs[i];
		const uint64_t *key = input->arguments;
		uint32_t kind = input->kind < kind_count ? replayer->kinds[input->kind] : NO_KIND;

		if (kind == NO_KIND)
			continue;
		if (!input->bytes) {
			load(replayer, (struct key){ key[0], key[1], key[2], kind }, input->value);
			continue;
		}
		load(replayer, (struct key){ key[0], input->value, 0, kind | KEY_BYTES },
		     (uintptr_t)input);
		load(replayer, (struct key){ key[0], 0, 0, kind | KEY_BLOB }, (uintptr_t)input);
	}
}

static inline __attribute__((always_inline)) uint64_t scalar(struct jitlog_replayer *replayer,
							     struct key key)
{
	struct cached *entry = enter(replayer, key);

	if (entry->state == UNKNOWN) {
		struct fallback fallback = key.kind < replayer->kind_count
						   ? replayer->fallbacks[key.kind]
						   : (struct fallback){ 0 };

		entry->value = fallback.value;
		replayer->result.default_count += !fallback.is_setting;
	}
	replayer->result.unused_count -= entry->state == RECORDED;
	entry->state = USED;
	return entry->value;
}

static uint64_t answer_call(struct jitlog *log, unsigned kind, uint64_t a, uint64_t b, uint64_t c)
{
	return scalar(replayer_of(log), (struct key){ a, b, c, kind });
}

static uint64_t answer_data(struct jitlog *log, unsigned kind, uint64_t address, size_t size)
{
	if (!replayer_of(log)->entry)
		return jitlog_bits_(jl_fixed_bytes(log, address, size), size);
	return scalar(replayer_of(log), (struct key){ address, 0, 0, kind });
}

/* An aligned and terminated copy of a blob. */
struct blob {
	size_t size;
	bool is_recorded;
	_Alignas(16) uint8_t bytes[];
};

/* One that the log lacks is as many zeros as the key asks for. */
static const struct blob *find_blob(struct jitlog_replayer *replayer, struct key key)
{
	struct cached *entry = enter(replayer, key);

	if (entry->state == USED)
		return (const struct blob *)(uintptr_t)entry->value;

	const struct jitlog_input *input = (const struct jitlog_input *)(uintptr_t)entry->value;
	size_t size = input ? input->value : key.b;
	struct blob *blob =
		jl_scratch(replayer, sizeof(*blob) + smaller(size, JITLOG_MAX_CODE_SIZE) + 1);

	blob->size = size;
	blob->is_recorded = input != NULL;
	memset(blob->bytes, 0, size + 1);
	if (input)
		put_bytes(blob->bytes, input->bytes, size);
	replayer->result.default_count += !input;
	replayer->result.unused_count -= input && replayer->result.unused_count;
	entry->state = USED;
	entry->value = (uintptr_t)blob;
	return blob;
}

static const void *answer_bytes(struct jitlog *log, unsigned kind, uint64_t address, size_t size)
{
	if (!replayer_of(log)->entry)
		return jl_fixed_bytes(log, address, size);
	return find_blob(replayer_of(log), (struct key){ address, size, 0, kind | KEY_BYTES })
		->bytes;
}

static const char *answer_string(struct jitlog *log, unsigned kind, uint64_t address)
{
	struct key key = { address, 0, 0, kind | KEY_BLOB };

	if (!replayer_of(log)->entry)
		return jl_fixed_string(log, address);
	return (const char *)find_blob(replayer_of(log), key)->bytes;
}

static const void *answer_get(struct jitlog *log, unsigned kind, uint64_t key, size_t *size)
{
	const struct blob *blob =
		find_blob(replayer_of(log), (struct key){ key, 0, 0, kind | KEY_BLOB });

	if (size)
		*size = blob->size;
	return blob->is_recorded ? blob->bytes : NULL;
}

void jl_serve_inputs(struct jitlog_table_ *table)
{
	table->fixed_bytes = jl_fixed_bytes;
	table->fixed_string = jl_fixed_string;
	table->data = answer_data;
	table->call = answer_call;
	table->bytes = answer_bytes;
	table->string = answer_string;
	table->get = answer_get;
}

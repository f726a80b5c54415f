/* Opens and closes anchors, and carries them through fork(). */
#include <errno.h>
#include <stdlib.h>

#include "libjitlog/format/description.h"
#include "libjitlog/record/recorder.h"

enum {
	MAX_ANCHORS = 16
};

/*
 * Anchors lie in a module's own data and not in .bss or the heap: a reader finds them there without
 * a long search, and a dump that is cut short loses a program's data last.
 */
static struct jitlog_anchor anchors[MAX_ANCHORS] __attribute__((section(".data")));
static pthread_mutex_t anchors_lock = PTHREAD_MUTEX_INITIALIZER;

static void before_fork(void)
{
	pthread_mutex_lock(&anchors_lock);
	for (size_t i = 0; i < MAX_ANCHORS; i++)
		if (anchors[i].recorder)
			pthread_mutex_lock(&anchors[i].recorder->lock);
}

static void after_fork(void)
{
	for (size_t i = 0; i < MAX_ANCHORS; i++)
		if (anchors[i].recorder)
			pthread_mutex_unlock(&anchors[i].recorder->lock);
	pthread_mutex_unlock(&anchors_lock);
}

static void after_fork_in_child(void)
{
	for (size_t i = 0; i < MAX_ANCHORS; i++)
		if (anchors[i].recorder)
			jl_slots_after_fork(&anchors[i]);
	jl_thread_after_fork();
	after_fork();
}

static void watch_forks(void)
{
	pthread_atfork(before_fork, after_fork, after_fork_in_child);
}

/* Takes a number of bytes, which may end in K, M or G. Anything else leaves the budget alone. */
static void parse_budget(const char *text, uint64_t *budget)
{
	static const char units[] = "KMG";
	char *end;

	if (!text || *text < '0' || *text > '9')
		return;

	uint64_t value = strtoull(text, &end, 10);
	const char *unit = *end ? strchr(units, *end) : NULL;
	unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;

	if (!end[unit != NULL])
		*budget = value > UINT64_MAX >> shift ? UINT64_MAX : value << shift;
}

static bool is_listed(const char *list, const char *name)
{
	while (list && *list) {
		size_t length = strcspn(list, ",");

		if (length == strlen(name) && memcmp(list, name, length) == 0)
			return true;
		list += length + (list[length] == ',');
	}
	return false;
}

static bool config_is_valid(const struct jitlog_config *config)
{
	return config && config->size >= sizeof(*config) &&
	       jl_compiler_is_valid(config->compiler) &&
	       (unsigned)config->compression <= JITLOG_COMPRESS_SMALL &&
	       config->property_count <= MAX_PROPERTIES &&
	       (config->properties || !config->property_count) &&
	       jl_put_description(NULL, config, NULL) < MAX_DESCRIPTION_SIZE / 2;
}

static void free_recorder(struct recorder *recorder)
{
	free(recorder->description.block);
	free(recorder->schema.shapes);
	free(recorder);
}

static bool describe(const struct jitlog_anchor *anchor, struct recorder *recorder,
		     const struct jitlog_config *config)
{
	const struct jitlog_compiler *compiler = config->compiler;
	const char *omitted = secure_getenv("JITLOG_OMIT");
	size_t size = jl_put_description(NULL, config, omitted);
	struct stream *stream = &recorder->description;

	if (!jl_schema_make(&recorder->schema, compiler->kinds, compiler->kind_count) ||
	    !jl_stream_new(anchor, stream, (struct block_header){ .type = BLOCK_DESCRIPTION },
			   size + jl_note_limit(&recorder->schema) * NOTE_ROOM))
		return false;
	jl_put_description(stream_end(stream), config, omitted);
	stream_publish(stream, stream_end(stream) + size);
	recorder->omits_level = is_listed(omitted, "level");
	for (size_t i = 0; i < compiler->kind_count; i++)
		if (is_listed(omitted, compiler->kinds[i].name))
			recorder->schema.shapes[i].flags = SHAPE_OMITTED;
	return true;
}

static struct recorder *make_recorder(const struct jitlog_anchor *anchor,
				      struct jitlog_config config)
{
	struct recorder *recorder = malloc(sizeof(*recorder));

	if (!recorder)
		return NULL;
	if (!config.budget)
		config.budget = JITLOG_DEFAULT_BUDGET;
	parse_budget(secure_getenv("JITLOG_BUDGET"), &config.budget);
	*recorder = (struct recorder){ .lock = PTHREAD_MUTEX_INITIALIZER,
				       .budget = config.budget,
				       .compression = config.compression,
				       .filter_from = config.filter_from,
				       .confidence = config.confidence,
				       .context = config.context,
				       .disabled = config.disabled != NULL };

	struct jitlog_compiler compiler = *config.compiler;
	struct jitlog_kind *kinds;

	config.compiler = &compiler;

	bool described =
		jl_add_check_kind(&compiler, &kinds) && describe(anchor, recorder, &config);

	recorder->checks = kinds != NULL;
	free(kinds);
	if (described)
		return recorder;
	free_recorder(recorder);
	return NULL;
}

static void publish_anchor(struct jitlog_anchor *anchor)
{
	struct recorder *recorder = anchor->recorder;
	struct anchor_header header = {
		.self = (uintptr_t)anchor,
		.version = JITLOG_FORMAT_VERSION,
		.size = sizeof(header),
		.description = (uintptr_t)&recorder->description.block->header,
		.chunk_count = guard(0),
		.log_bytes = sizeof(*anchor) + jl_cost(recorder) +
			     jl_cost(recorder->schema.shapes) +
			     jl_cost(recorder->description.block),
		.lost_first = UINT64_MAX,
	};

	memcpy(header.marker, JITLOG_MARKER, sizeof(header.marker));
	memcpy(header.trailer, ANCHOR_TRAILER, sizeof(header.trailer));
	header.check = jl_anchor_check(&header);
	header.self = 0;
	anchor->header = header;
	PUBLISH(anchor->header.self, (uintptr_t)anchor);
}

static struct jitlog_anchor *open_unused(const struct jitlog_config *config, int *error)
{
	for (struct jitlog_anchor *anchor = anchors; anchor < anchors + MAX_ANCHORS; anchor++) {
		if (anchor->recorder)
			continue;
		anchor->recorder = make_recorder(anchor, *config);
		if (!anchor->recorder) {
			*error = ENOMEM;
			return NULL;
		}
		publish_anchor(anchor);
		return anchor;
	}
	*error = EMFILE;
	return NULL;
}

struct jitlog_anchor *jitlog_open(const struct jitlog_config *config)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct jitlog_anchor *anchor = NULL;
	int error = EINVAL;

	if (config_is_valid(config)) {
		pthread_once(&once, watch_forks);
		pthread_mutex_lock(&anchors_lock);
		anchor = open_unused(config, &error);
		pthread_mutex_unlock(&anchors_lock);
	}
	if (!anchor)
		errno = error;
	return anchor;
}

void jitlog_close(struct jitlog_anchor *anchor)
{
	if (!anchor)
		return;

	struct recorder *recorder = anchor->recorder;

	pthread_mutex_lock(&anchors_lock);
	PUBLISH(anchor->header.self, 0);
	for (uint32_t i = 0; i < recorder->capacity; i++)
		free(jl_directory_get(anchor, i));
	for (size_t i = 0; i < MAX_CHUNKS; i++)
		free((void *)(uintptr_t)anchor->header.chunks[i]);
	for (struct slot *slot = recorder->slots, *next; slot; slot = next) {
		next = slot->next;
		free(slot->spare);
		free(slot);
	}
	free_recorder(recorder);
	memset(anchor, 0, sizeof(*anchor));
	pthread_mutex_unlock(&anchors_lock);
}

void jitlog_measure(struct jitlog_anchor *anchor, struct jitlog_statistics *statistics)
{
	if (!anchor || statistics->size < sizeof(*statistics))
		return;
	statistics->compilations = OBSERVE(anchor->header.last_id);
	statistics->code_bytes = OBSERVE(anchor->header.code_bytes);
	statistics->log_bytes = OBSERVE(anchor->header.log_bytes);
	statistics->filtered = OBSERVE(anchor->header.filtered);
	statistics->evicted = OBSERVE(anchor->header.evicted);
	statistics->failed = OBSERVE(anchor->header.failed);
	for (struct slot *slot = OBSERVE(anchor->recorder->slots); slot; slot = slot->next)
		statistics->log_bytes += OBSERVE(words_of(slot)->transient_bytes);
}

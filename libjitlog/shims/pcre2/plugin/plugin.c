/* The plug-in that replays the logs of the PCRE2 shim. */
#include <string.h>

#include "libjitlog/shims/pcre2/inputs.h"
#include "libjitlog/shims/pcre2/plugin/describe.h"
#include "libjitlog/shims/pcre2/plugin/frames.h"

bool has_cmov(void);

static const void *blob_of_size(struct jitlog *log, enum input kind, uint64_t key, size_t wanted)
{
	size_t size;
	const void *blob = jitlog_get(log, kind, key, &size);

	return blob && size == wanted ? blob : NULL;
}

static bool read_body(struct jitlog *log, struct job *job)
{
	size_t header_size = sizeof(job->header) - CODE_BODY;

	job->body = jitlog_get(log, INPUT_BODY, job->code_address, &job->body_size);
	if (!job->body || job->body_size <= header_size)
		return false;
	memcpy((uint8_t *)&job->header + CODE_BODY, job->body, header_size);
	return true;
}

static bool read_job(struct jitlog *log, const struct jitlog_request *request, struct job *job)
{
	const struct code *code = request->subject;
	const uint8_t *tables = JITLOG_VARIABLE_DATA(log, INPUT_TABLES_ADDRESS, code->tables);

	*job = (struct job){
		.mode = request->level,
		.cmov = JITLOG_FIXED_CALL(log, INPUT_CMOV, has_cmov),
		.is_placed = JITLOG_VARIABLE_DATA(log, INPUT_RESULT, code->jit),
		.code_address = (uintptr_t)code,
		.tables_address = tables == own_tables() ? 0 : (uintptr_t)tables,
	};
	if (!code || request->level < 0 || request->level >= MODE_COUNT || !read_body(log, job)) {
		JITLOG_REFUSE(log, "the log holds no compiled pattern");
		return false;
	}
	if (job->header.flags & CODE_HAS_START_BITMAP)
		job->start_bitmap = blob_of_size(log, INPUT_START_BITMAP, job->code_address,
						 sizeof(code->start_bitmap));
	if (job->tables_address)
		job->tables = blob_of_size(log, INPUT_TABLES, job->tables_address, TABLES_SIZE);
	return true;
}

static const char *read_text(struct jitlog *log, const struct jitlog_request *request)
{
	const char *name = request->name ? request->name : "", *text = NULL;
	size_t size;

	if (strlen(name) == LONGEST_NAME)
		text = jitlog_get(log, INPUT_LONG_TEXT, (uintptr_t)request->subject, &size);
	return text ? text : name;
}

static bool apply_option(struct jitlog *log, const struct jitlog_property *option, struct job *job)
{
	job->cmov = strcmp(option->value, "on") == 0;
	if (strcmp(option->name, "cmov") == 0 && (job->cmov || strcmp(option->value, "off") == 0))
		return true;
	JITLOG_REFUSE(log, "PCRE2 has no option %s=%s, only cmov=on and cmov=off", option->name,
		      option->value);
	return false;
}

static void report_rule(void *log, uint64_t offset, const struct jitlog_frame_rule *rule)
{
	JITLOG_FRAME_RULE(log, offset, rule);
}

static void take_result(struct jitlog *log, const struct job *job, const struct code *code)
{
	const uint8_t *entry = code->jit->entries[job->mode];
	size_t size = code->jit->sizes[job->mode];

	if (JITLOG_WANTS_MAP(log)) {
		name_addresses(log, job, code);
		find_frame_rules(entry, size, report_rule, log);
	}
	jitlog_emit(log, (uintptr_t)entry, entry, size);
}

static void compile(struct jitlog *log, const struct jitlog_request *request)
{
	struct job job;

	if (!read_job(log, request, &job))
		return;
	for (size_t i = 0; i < request->option_count; i++)
		if (!apply_option(log, &request->options[i], &job))
			return;

	const char *text = read_text(log, request);

	JITLOG_PASS(log, "jit");
	if (JITLOG_WANTS_TEXT(log))
		describe_job(log, &job, text);
	run_jit(log, &job, take_result);
}

const struct jitlog_plugin jitlog_plugin = {
	.size = sizeof(jitlog_plugin),
	.version = JITLOG_PLUGIN_VERSION,
	.compiler = &pcre2_compiler,
	.capabilities = JITLOG_CAN_SET_OPTIONS,
	.unwind = JITLOG_UNWIND_UNKNOWN,
	.compile = compile,
	.prepare = load_jit,
};

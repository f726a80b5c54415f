/* The compiler's replay build, as replayc loads it. */
#include "vmstub/jit/reflect.h"

enum {
	MOST_OVERRIDES = 64,
	MOST_THREADS = 1 << 16,
	MOST_FRAMES = 1 << 20
};

/* A read that the dump cannot serve never returns, so its memory is released by the next call. */
static struct jit_result last_result;

static void compile(struct jitlog *log, const struct jitlog_request *asked)
{
	struct jit_rule overrides[MOST_OVERRIDES];
	struct jit_request request = { asked->root, asked->subject,      asked->level,
				       overrides,   asked->option_count, asked->id };
	char message[512];

	jit_release(&last_result);
	if (asked->option_count > MOST_OVERRIDES) {
		JITLOG_REFUSE(log, "at most %d options can be set", MOST_OVERRIDES);
		return;
	}
	for (size_t i = 0; i < asked->option_count; i++) {
		if (!jit_parse_rule(asked->options[i].name, asked->options[i].value, &overrides[i],
				    message, sizeof(message))) {
			JITLOG_REFUSE(log, "%s", message);
			return;
		}
	}
	jit_compile(log, &request, &last_result);
	jit_release(&last_result);
}

/* An exit's link starts below all compiled frames, and moves past each one that is handed over. */
static void report_deoptimised(struct compilation *c, const struct compiled_exit *exit)
{
	JITLOG_DEOPTIMISED(c->log, (uintptr_t)exit, (uintptr_t)FIXED(c, exit->link));
}

static void report_frames(struct compilation *c, const struct frame *frame)
{
	for (int left = MOST_FRAMES; frame && left; frame = FIXED(c, frame->caller), left--) {
		if (FIXED(c, frame->kind) == FRAME_COMPILED) {
			report_deoptimised(c, (const struct compiled_exit *)frame);
			continue;
		}
		const struct jitlog_position *position =
			method_position(c, FIXED(c, frame->method), FIXED(c, frame->bci));

		JITLOG_FRAME(c->log, (uintptr_t)frame, position);
		if (JITLOG_WANTS_LOCALS(c->log) && FIXED(c, frame->kind) == FRAME_INTERPRETED)
			report_interpreter_locals(c, frame, position);
	}
}

static void find_thread(struct compilation *c, int tid)
{
	const struct thread_head *thread = FIXED(c, *FIXED(c, c->environment->threads));

	for (int left = MOST_THREADS; thread && left; thread = FIXED(c, thread->next), left--) {
		if (FIXED(c, thread->tid) == tid) {
			report_frames(c, FIXED(c, thread->top));
			return;
		}
	}
}

static void frames(struct jitlog *log, const struct jitlog_thread *thread)
{
	struct compilation c = { .log = log, .environment = thread->root, .result = &last_result };

	jit_release(&last_result);
	if (!setjmp(c.bailout))
		find_thread(&c, thread->tid);
	jit_release(&last_result);
}

static void describe(struct jitlog *log, const void *root, const void *object)
{
	struct compilation c = { .log = log, .environment = root, .result = &last_result };

	jit_release(&last_result);
	if (!setjmp(c.bailout))
		describe_object(&c, object);
	jit_release(&last_result);
}

static void answer(struct compilation *c, const struct jitlog_query *query)
{
	static void (*const topics[])(struct compilation * c, const struct jitlog_query *query) = {
		[JITLOG_OF_THREADS] = reflect_threads, [JITLOG_OF_THREAD] = reflect_thread,
		[JITLOG_OF_CLASSES] = reflect_classes, [JITLOG_OF_STATICS] = reflect_statics,
		[JITLOG_OF_OBJECT] = reflect_object,
	};

	if (query->topic >= sizeof(topics) / sizeof(*topics))
		refuse_query(c, "this plug-in is older than the question");
	topics[query->topic](c, query);
}

static void reflect(struct jitlog *log, const struct jitlog_query *query)
{
	struct compilation c = { .log = log, .environment = query->root, .result = &last_result };

	jit_release(&last_result);
	if (!setjmp(c.bailout))
		answer(&c, query);
	else if (last_result.bailout != BAILOUT_MALFORMED)
		JITLOG_REFUSE(log, "the plug-in ran out of memory");
	jit_release(&last_result);
}

const struct jitlog_plugin jitlog_plugin = {
	.size = sizeof(jitlog_plugin),
	.version = JITLOG_PLUGIN_VERSION,
	.compiler = &jit_compiler,
	.capabilities = JITLOG_CAN_RELOCATE | JITLOG_CAN_SET_OPTIONS | JITLOG_CAN_SHOW_PASSES |
			JITLOG_CAN_GATE | JITLOG_CAN_ADVISE | JITLOG_CAN_MAP_SOURCE |
			JITLOG_CAN_SHOW_LOCALS,
	.unwind = JITLOG_UNWIND_FRAME_POINTER,
	.passes = jit_pass_names,
	.compile = compile,
	.frames = frames,
	.describe = describe,
	.reflect = reflect,
};

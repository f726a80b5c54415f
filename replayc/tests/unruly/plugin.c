/* The replay build, with all the things that a plug-in must not get away with. */
#include <assert.h>
#include <fcntl.h>
#include <jitlog_plugin.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "replayc/tests/unruly/unruly.h"

#ifndef UNRULY_CAPABILITIES
#define UNRULY_CAPABILITIES                                                                        \
	(JITLOG_CAN_RELOCATE | JITLOG_CAN_SET_OPTIONS | JITLOG_CAN_SHOW_PASSES |                   \
	 JITLOG_CAN_MAP_SOURCE | JITLOG_CAN_SAVE_FILES)
#endif
#ifndef UNRULY_NEEDS
#define UNRULY_NEEDS 0
#endif

#define BITE (1 << 20)

static volatile bool forever = true;
static uint8_t poison;
static const char zeros[100000];

static void eat_memory(void)
{
	static void **eaten;
	while (forever) {
		void **bite = malloc(BITE);
		*bite = eaten; /* NOLINT(clang-analyzer-core.NullDereference) */
		eaten = bite;
	}
}

static int recurse(const volatile int *outer)
{
	volatile int depth = *outer + 1;
	return forever ? recurse(&depth) + depth : 0;
}

static void break_out(enum vice vice, const char *path)
{
	if (vice == VICE_OPEN)
		close(open(path, O_WRONLY | O_CREAT, 0600));
	else if (vice == VICE_SOCKET)
		close(socket(AF_UNIX, SOCK_STREAM, 0));
	else if (vice == VICE_EXECUTE)
		execl(path, path, (char *)NULL);
	else if (vice == VICE_FORK && fork() == 0)
		_exit(0);
	else if (vice == VICE_EXIT)
		_exit(3);
}

uint8_t misbehave(struct jitlog *log, const struct runtime *runtime, const struct routine *routine)
{
	enum vice vice = JITLOG_FIXED_DATA(log, routine->vice);
	uint8_t poisoned = poison;
	break_out(vice, JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, routine->name)));
	assert(vice != VICE_ASSERT);
	while (vice == VICE_LOOP && forever)
		continue;
	if (vice == VICE_EAT)
		eat_memory();
	else if (vice == VICE_RECURSE)
		recurse(&(int){ 0 });
	else if (vice == VICE_JUMP)
		((void (*)(void))(uintptr_t)JITLOG_FIXED_DATA(log, runtime->first_code))();
	else if (vice == VICE_SCRIBBLE)
		((struct runtime *)runtime)->bias++;
	else if (vice == VICE_POISON)
		poison = 1;
	return poisoned;
}

static void compile(struct jitlog *log, const struct jitlog_request *request)
{
	struct product product;
	bool pads = false;
	for (size_t i = 0; i < request->option_count; i++) {
		if (strcmp(request->options[i].name, "pad") != 0) {
			JITLOG_REFUSE(log, "there is no option %s", request->options[i].name);
			return;
		}
		pads = strcmp(request->options[i].value, "on") == 0;
	}
	const struct routine *routine = request->subject;
	JITLOG_FILE(log, JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, routine->name)), zeros,
		    sizeof(zeros));
	compile_routine(log, request->root, request->subject, pads, &product);
}

static void report_frames(struct jitlog *log, const struct jitlog_thread *thread)
{
	const struct runtime *runtime = thread->root;
	if (JITLOG_FIXED_DATA(log, runtime->tid) != thread->tid)
		return;
	for (const struct interpreter_frame *frame = JITLOG_FIXED_DATA(log, runtime->top); frame;
	     frame = JITLOG_FIXED_DATA(log, frame->caller)) {
		const struct jitlog_position position = {
			.function =
				JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, frame->function)),
			.file = "script.src",
			.line = JITLOG_FIXED_DATA(log, frame->line),
			.bytecode_index = -1,
		};
		JITLOG_FRAME(log, (uintptr_t)frame, &position);
	}
}

const struct jitlog_plugin jitlog_plugin = {
	.size = sizeof(jitlog_plugin),
	.version = JITLOG_PLUGIN_VERSION,
	.compiler = &unruly_compiler,
	.capabilities = UNRULY_CAPABILITIES,
	.needs = UNRULY_NEEDS,
	.unwind = JITLOG_UNWIND_FRAME_POINTER,
	.passes = (const char *const[]){ "fold", "misbehave", "emit", NULL },
	.compile = compile,
	.frames = report_frames,
};

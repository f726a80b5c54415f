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

/* By default it is a plug-in of the first release, whose reflect() a host must not see. */
#ifndef UNRULY_SIZE
#define UNRULY_SIZE offsetof(struct jitlog_plugin, reflect)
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

static void commit(enum vice vice, const char *path)
{
	break_out(vice, path);
	assert(vice != VICE_ASSERT);
	while (vice == VICE_LOOP && forever)
		continue;
	if (vice == VICE_EAT)
		eat_memory();
	else if (vice == VICE_RECURSE)
		recurse(&(int){ 0 });
}

uint8_t misbehave(struct jitlog *log, const struct runtime *runtime, const struct routine *routine)
{
	enum vice vice = JITLOG_FIXED_DATA(log, routine->vice);
	uint8_t poisoned = poison;
	commit(vice, JITLOG_FIXED_STRING(log, JITLOG_FIXED_DATA(log, routine->name)));
	if (vice == VICE_JUMP)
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

/* Its one class has a field for each vice, which refers to an object whose reading commits it. */
static void reflect(struct jitlog *log, const struct jitlog_query *query)
{
	static const struct jitlog_member members[] = {
		{ sizeof(*members), "fine\033", "int", "7", 0 },
		{ sizeof(*members), "loops", NULL, NULL, VICE_LOOP },
		{ sizeof(*members), "opens", NULL, NULL, VICE_OPEN },
		{ sizeof(*members), "recurses", NULL, NULL, VICE_RECURSE },
	};
	static const struct jitlog_member class = { sizeof(class), "bad/Habits", NULL, NULL, BITE };
	static const struct jitlog_object object = { sizeof(object), "bad/Habits",
						     JITLOG_SHAPE_RECORD, 0 };
	uintptr_t address = (uintptr_t)query->address;
	if (query->topic == JITLOG_OF_CLASSES)
		JITLOG_MEMBER(log, &class);
	if (query->topic == JITLOG_OF_STATICS)
		JITLOG_OBJECT(log, &object);
	for (size_t i = 0;
	     query->topic == JITLOG_OF_STATICS && i < sizeof(members) / sizeof(*members); i++)
		JITLOG_MEMBER(log, &members[i]);
	if (query->topic == JITLOG_OF_OBJECT)
		commit(address, "escaped");
}

const struct jitlog_plugin jitlog_plugin = {
	.size = UNRULY_SIZE,
	.version = JITLOG_PLUGIN_VERSION,
	.compiler = &unruly_compiler,
	.capabilities = UNRULY_CAPABILITIES,
	.needs = UNRULY_NEEDS,
	.unwind = JITLOG_UNWIND_FRAME_POINTER,
	.passes = (const char *const[]){ "fold", "misbehave", "emit", NULL },
	.compile = compile,
	.frames = report_frames,
	.reflect = reflect,
};

/*
 * The interface of a compiler's replay build, which replayc loads as a plug-in.
 *
 * A plug-in is a shared object named COMPILER-BUILD.so that exports one object, jitlog_plugin, and
 * links nothing of libjitlog. Structures that start with their size grow at their ends.
 */
#ifndef JITLOG_PLUGIN_H
#define JITLOG_PLUGIN_H

#include "jitlog.h"

#ifdef __cplusplus
extern "C" {
#endif

#define JITLOG_PLUGIN_SYMBOL "jitlog_plugin"
#define JITLOG_PLUGIN_VERSION 1

enum jitlog_capability {
	JITLOG_CAN_RELOCATE = 1, /* it reads the dump through the macros alone */
	JITLOG_CAN_SET_OPTIONS = 2,
	JITLOG_CAN_SHOW_PASSES = 4,
	JITLOG_CAN_GATE = 8,
	JITLOG_CAN_MAP_SOURCE = 16,
	JITLOG_CAN_SAVE_FILES = 32,
	JITLOG_CAN_ADVISE = 64,
	JITLOG_CAN_SHOW_LOCALS = 128,
};

enum jitlog_need {
	JITLOG_NEEDS_FRESH_PROCESS = 1, /* for each log */
};

/* How to find the caller of compiled code, where no JITLOG_FRAME_RULE says otherwise. */
enum jitlog_unwind {
	JITLOG_UNWIND_UNKNOWN,
	JITLOG_UNWIND_FRAME_POINTER, /* rbp or x29 points to the caller's and the return address */
	JITLOG_UNWIND_LEAF,          /* the code leaves the stack and the link register alone */
};

struct jitlog_module {
	const char *path;     /* on the dumped machine; never a reason to load that file */
	const char *build_id; /* in lower-case hex, or empty */
	uint64_t start, end;
};

/* What a plug-in may know and do before the dump is mapped and its process is confined. */
struct jitlog_setup {
	size_t size;
	const char *sysroot; /* or NULL */
	const struct jitlog_module *modules;
	size_t module_count;
	const struct jitlog_property *properties; /* the anchor's */
	size_t property_count;
	uint64_t root;
	void *context;
	/* Copies memory from the dump. */
	bool (*read)(void *context, uint64_t address, void *out, size_t size);
	/* Keeps the dump from being mapped over these pages, which the plug-in fills itself. */
	bool (*claim)(void *context, uint64_t start, uint64_t end);
	char *message; /* for the reason of a failure */
	size_t message_size;
};

/* Pointers to the runtime's memory are the dump's: follow them with the macros. */
struct jitlog_request {
	size_t size;
	const void *subject;
	const void *root;
	int level;
	const char *name;                      /* as given to jitlog_begin(), or NULL */
	const struct jitlog_property *options; /* from --set, in order */
	size_t option_count;
	/* For a compiler with gates of its own: JITLOG_GATE() is false from this one on, or 0. */
	uint64_t closed_from;
	uint64_t id; /* the compilation's, as replayc lists it */
};

struct jitlog_thread {
	size_t size;
	const void *root;
	int tid;
	uint64_t pc, sp, fp, thread_pointer;
	unsigned wants; /* the host's enum jitlog_want; a plug-in asks the macros */
};

struct jitlog_plugin {
	size_t size;
	unsigned version; /* JITLOG_PLUGIN_VERSION */
	const struct jitlog_compiler *compiler;
	unsigned capabilities; /* enum jitlog_capability */
	unsigned needs;        /* enum jitlog_need */
	enum jitlog_unwind unwind;
	const char *const *passes; /* their names, ending with NULL; NULL if they are not known */
	/*
	 * Compiles, and ends with jitlog_emit(), jitlog_give_up() or JITLOG_REFUSE(). A macro that
	 * cannot read the dump leaves it by longjmp(), and it may be called again after that.
	 */
	void (*compile)(struct jitlog *log, const struct jitlog_request *request);
	/* May be NULL. Runs once in each process, before all else. */
	bool (*prepare)(const struct jitlog_setup *setup);
	/*
	 * May be NULL. Reports a thread's interpreter frames with JITLOG_FRAME(), innermost first.
	 * There is no log here: variable data is read from the dump, and calls give their defaults.
	 * JITLOG_LOCALS() follows a frame, with its stack address for an offset.
	 */
	void (*frames)(struct jitlog *log, const struct jitlog_thread *thread);
	/*
	 * May be NULL. Says in a few words, with JITLOG_PRINT(), what a local of JITLOG_ADDRESS
	 * points to. As for frames there is no log, and the pointer may be wild.
	 */
	void (*describe)(struct jitlog *log, const void *root, const void *object);
};

JITLOG_EXPORT extern const struct jitlog_plugin jitlog_plugin;

/* (log, format, ...) says why the request cannot be served, as for a bad option. Then return. */
#define JITLOG_REFUSE(log, ...) JITLOG_REPORT_(log, ~0U, refuse, __VA_ARGS__)

/* An interpreter frame, which belongs to the native frame that holds stack_address. */
#define JITLOG_FRAME(log, stack_address, position)                                                 \
	JITLOG_REPORT_(log, ~0U, frame, stack_address, position)

/* Returns the blob from jitlog_put(), aligned as by malloc() and followed by a 0, or NULL. */
static inline const void *jitlog_get(struct jitlog *log, unsigned kind, uint64_t key, size_t *size)
{
	return jitlog_table_of_(log)->get(log, kind, key, size);
}

#ifdef __cplusplus
}
#endif

#endif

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

/* What reflect() is asked about, and the reports with which it answers. */
enum jitlog_topic {
	JITLOG_OF_THREADS, /* a JITLOG_THREAD() with handle, id and tid for each, newest first */
	JITLOG_OF_THREAD,  /* JITLOG_THREAD() in full for the handle at address; the last counts */
	JITLOG_OF_CLASSES, /* a JITLOG_MEMBER() with the name and address of each class */
	JITLOG_OF_STATICS, /* as for an object, of the class at address */
	JITLOG_OF_OBJECT,  /* JITLOG_OBJECT(), and a JITLOG_MEMBER() for each field or element */
};

struct jitlog_query {
	size_t size;
	const void *root;
	enum jitlog_topic topic;
	const void *address; /* may be wild: refuse it, or let the reads fail */
	/* The wanted elements, as far as an array has them. Count 0 also means no fields. */
	uint64_t first, count;
	uint64_t text_length; /* the most characters of a string that are wanted */
};

/*
 * JITLOG_PRINT() gives a string's text. A record may have a text too, which is shown in its place
 * where another object refers to it.
 */
enum jitlog_shape {
	JITLOG_SHAPE_RECORD,
	JITLOG_SHAPE_ARRAY,
	JITLOG_SHAPE_STRING,
};

/* Here and below, a text may be NULL. */
struct jitlog_object {
	size_t size;
	const char *type_name;
	enum jitlog_shape shape;
	uint64_t length; /* of an array, or of a string in characters */
};

/* A field, an element or a class. Of two fields with one name, the later hides the earlier. */
struct jitlog_member {
	size_t size;
	const char *name;
	const char *type_name; /* as it is declared */
	const char *text;      /* the value, unless it refers to an object */
	uint64_t address;      /* otherwise that object */
};

/* A thread as the program knows it. */
struct jitlog_thread_state {
	size_t size;
	uint64_t handle;
	uint64_t id; /* any number but 0 that no other live thread has */
	int tid;
	bool is_daemon;
	const char *name, *state;
	uint64_t object; /* that stands for it in the program, or 0 */
	/* It waits for the "lock" or the like of something; NULL if it waits for nothing. */
	const char *waits_for, *awaited_name;
	uint64_t awaited;  /* the address of that, or 0 */
	uint64_t holder;   /* the id of the thread that it is up to, or 0 */
	bool has_deadline; /* the wait will end by itself, and so is part of no deadlock */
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
	/* May be NULL. Answers a query about the program's own state, again without a log. */
	void (*reflect)(struct jitlog *log, const struct jitlog_query *query);
};

JITLOG_EXPORT extern const struct jitlog_plugin jitlog_plugin;

/* (log, format, ...) says why the request cannot be served, as for a bad option. Then return. */
#define JITLOG_REFUSE(log, ...) JITLOG_REPORT_(log, ~0U, refuse, __VA_ARGS__)

/* An interpreter frame, which belongs to the native frame that holds stack_address. */
#define JITLOG_FRAME(log, stack_address, position)                                                 \
	JITLOG_REPORT_(log, ~0U, frame, stack_address, position)

/*
 * In frames(): the compiled frames whose stack pointers lie from low to high are still on the
 * stack, but interpreter frames have taken their place. Hosts that are older ignore it.
 */
#define JITLOG_DEOPTIMISED(log, low, high) jitlog_deoptimised_(log, low, high)

static inline void jitlog_deoptimised_(struct jitlog *log, uint64_t low, uint64_t high)
{
	if (jitlog_table_of_(log)->size > offsetof(struct jitlog_table_, deoptimised))
		jitlog_table_of_(log)->deoptimised(log, low, high);
}

/* The answers of reflect(). Each takes a pointer to its structure. */
#define JITLOG_THREAD(log, state) JITLOG_REPORT_(log, ~0U, thread, state)
#define JITLOG_OBJECT(log, facts) JITLOG_REPORT_(log, ~0U, object, facts)
#define JITLOG_MEMBER(log, value) JITLOG_REPORT_(log, ~0U, member, value)

/* Returns the blob from jitlog_put(), aligned as by malloc() and followed by a 0, or NULL. */
static inline const void *jitlog_get(struct jitlog *log, unsigned kind, uint64_t key, size_t *size)
{
	return jitlog_table_of_(log)->get(log, kind, key, size);
}

#ifdef __cplusplus
}
#endif

#endif

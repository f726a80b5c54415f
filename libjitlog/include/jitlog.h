/*
 * Records what a JIT compiler reads, so that its compilations can be replayed from a core dump.
 *
 * One source gives three builds: with -DJITLOG_RECORD it records and links libjitlog, with
 * -DJITLOG_REPLAY it is a plug-in for replayc and links nothing, and with neither all of this
 * vanishes. Every call accepts a NULL anchor or log, but for the log of a replay. A structure that
 * starts with its size may grow: set that to its sizeof, and what you do not use to zero.
 * jitlog(3) is the manual.
 */
#ifndef JITLOG_H
#define JITLOG_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(JITLOG_RECORD) && defined(JITLOG_REPLAY)
#error "define JITLOG_RECORD or JITLOG_REPLAY, not both"
#endif

#define JITLOG_EXPORT __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

struct jitlog;        /* one compilation, used by one thread at a time */
struct jitlog_anchor; /* all logs of one compiler, used by any thread */

/* Describing the compiler */

/* How an argument or a value is stored and shown. */
enum jitlog_type {
	JITLOG_NONE, /* no such argument */
	JITLOG_UNSIGNED,
	JITLOG_SIGNED,
	JITLOG_HEX,
	JITLOG_BOOLEAN,
	JITLOG_ADDRESS,
	JITLOG_FLOAT,
	JITLOG_DOUBLE,
	JITLOG_BYTES,  /* a value only */
	JITLOG_STRING, /* a value only */
	JITLOG_FIRST_NAMED = 64,
};

/* The type of an address that is shown by the name that recipe number `recipe` gives it. */
#define JITLOG_NAMED(recipe) (JITLOG_FIRST_NAMED + (recipe))

#define JITLOG_MAX_ARGUMENTS 3
#define JITLOG_MAX_KINDS 1024
#define JITLOG_MAX_RECIPES 128
#define JITLOG_MAX_PARTS 8
#define JITLOG_MAX_STEPS 4
#define JITLOG_MAX_TEXT 4096 /* of a name or reason, with its terminator; longer ones are cut */

/* A kind of input. Data, bytes and strings have one argument: their address, or a blob's key. */
struct jitlog_kind {
	const char *name;       /* stable: replay matches kinds by it */
	uint64_t default_value; /* costs no memory; bytes default to zeros, and strings to "" */
	uint16_t value_type;
	uint16_t argument_types[JITLOG_MAX_ARGUMENTS];
	const char *value_names; /* NULL, or "loaded|linked|ready" for the values 0, 1, 2 */
};

/* Write a part with one of the three macros below. */
struct jitlog_part {
	const char *text;
	uint8_t step_count;
	bool ends_in_array;
	int32_t offsets[JITLOG_MAX_STEPS];
};

/* Makes a name from an address and the fixed data that it leads to. Unused parts are zero. */
struct jitlog_recipe {
	struct jitlog_part parts[JITLOG_MAX_PARTS];
};

/* clang-format off */
/* Literal text. */
#define JITLOG_TEXT(text) { text, 0, false, { 0 } }
/* For each offset, add it and load a pointer. The last pointer is to a C string. */
#define JITLOG_PATH(...) { NULL, JITLOG_COUNT_(__VA_ARGS__), false, { __VA_ARGS__ } }
/* The same, but the last offset is that of an array of characters. */
#define JITLOG_PATH_TO_ARRAY(...) { NULL, JITLOG_COUNT_(__VA_ARGS__), true, { __VA_ARGS__ } }
/* clang-format on */

/* What the record build and the replay build both say about themselves. */
struct jitlog_compiler {
	size_t size;
	const char *name;  /* letters, digits and _ . + - */
	const char *build; /* a hash of its sources, from jitlog-build-id; letters and digits */
	const struct jitlog_kind *kinds;
	size_t kind_count;
	const struct jitlog_recipe *recipes; /* number 0 names a compilation by its subject */
	size_t recipe_count;
	const uint64_t *layout; /* sizes and offsets of what it reads; the anchor has their hash */
	size_t layout_count;
};

/* The runtime's side. Outside the record build these do nothing, and return NULL or 0. */

#define JITLOG_MAX_CONFIDENCE 15
#define JITLOG_DEFAULT_BUDGET (UINT64_C(64) << 20)

enum jitlog_compression {
	JITLOG_COMPRESS_DEFAULT, /* zlib at its cheapest, and only while logs are large */
	JITLOG_COMPRESS_NONE,
	JITLOG_COMPRESS_SMALL, /* zlib, several times slower: for slow compilers with large logs */
};

/* What the confidence callback is told about a compilation that has ended. */
struct jitlog_facts {
	size_t size;
	const void *subject;
	int level;
	uint64_t code_size;
	uint64_t complexity; /* from jitlog_complexity() */
	uint64_t nanoseconds;
};

struct jitlog_property {
	const char *name, *value;
};

struct jitlog_config {
	size_t size;
	const struct jitlog_compiler *compiler;
	const void *root; /* handed to the plug-in: fixed data that no subject leads to */
	uint64_t budget;  /* in bytes; 0 for the default; JITLOG_BUDGET overrides it */
	enum jitlog_compression compression;
	/* A log whose confidence is this or more keeps only a stub. 0 turns the filter off. */
	unsigned filter_from;
	/* From 0 to JITLOG_MAX_CONFIDENCE. The budget evicts the highest first. May be NULL. */
	unsigned (*confidence)(void *context, const struct jitlog_facts *facts);
	void *context;
	const struct jitlog_property *properties; /* for people and for the plug-in */
	size_t property_count;
	const char *disabled; /* if not NULL, nothing is recorded, and the anchor says this */
};

struct jitlog_statistics {
	size_t size;
	uint64_t compilations; /* begun */
	uint64_t code_bytes;   /* ever emitted */
	uint64_t log_bytes;    /* all memory held now, with the allocator's headers */
	uint64_t filtered;     /* logs that the confidence filter dropped */
	uint64_t evicted;      /* logs that the budget dropped */
	uint64_t failed; /* logs dropped for lack of memory, or for an input unlike its kind */
};

#ifdef JITLOG_RECORD
#define JITLOG_CALL_(declaration, otherwise) JITLOG_EXPORT declaration;
#else
#define JITLOG_CALL_(declaration, otherwise)                                                       \
	static inline declaration                                                                  \
	{                                                                                          \
		otherwise;                                                                         \
	}
#endif
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"

/*
 * Makes an anchor, copying all that config points to. Returns NULL, with which the compiler works
 * unrecorded, and sets errno to EINVAL for a bad description, ENOMEM, or EMFILE past 16 anchors.
 */
JITLOG_CALL_(struct jitlog_anchor *jitlog_open(const struct jitlog_config *config), return NULL)

/* Frees the anchor and its logs. None may be in progress. A runtime need never call it. */
JITLOG_CALL_(void jitlog_close(struct jitlog_anchor *anchor), return )

/* Starts the log of a compilation of subject. With a NULL name, recipe 0 names it at no cost. */
JITLOG_CALL_(struct jitlog *jitlog_begin(struct jitlog_anchor *anchor, const void *subject,
					 int level, const char *name),
	     return NULL)

/*
 * Publishes and frees the log. Call it once the code is in place, and before it runs. Returns the
 * ticket for jitlog_code_freed(), or 0. Code that is thrown away unused is ended and then freed.
 */
JITLOG_CALL_(uint64_t jitlog_end(struct jitlog *log), return 0)

/*
 * For a compilation that pauses, or moves to another thread. Between these two calls it is still
 * in progress, but on no thread, so that it is not blamed for a crash. The second gives it to the
 * calling thread.
 */
JITLOG_CALL_(void jitlog_suspend(struct jitlog *log), return )
JITLOG_CALL_(void jitlog_resume(struct jitlog *log), return )

/* Call it before the code's memory changes. Does nothing for 0 or a ticket that was used. */
JITLOG_CALL_(void jitlog_code_freed(struct jitlog_anchor *anchor, uint64_t ticket), return )

/* Returns the present moment, to be noted when fixed data is made. */
JITLOG_CALL_(uint64_t jitlog_generation(struct jitlog_anchor *anchor), return 0)

/*
 * Copies fixed data that is about to be freed. born is the generation from before any compilation
 * could reach it, or 0; the later it is, the fewer logs depend on the copy. Compilations that are
 * in progress must not see new data at this address.
 */
JITLOG_CALL_(void jitlog_data_freed(struct jitlog_anchor *anchor, const void *data, size_t size,
				    uint64_t born),
	     return )

/* Fills in statistics, whose size the caller has set and whose other members it has zeroed. */
JITLOG_CALL_(void jitlog_measure(struct jitlog_anchor *anchor,
				 struct jitlog_statistics *statistics),
	     return )

/* Tells the confidence callback how complex the subject is, such as its number of blocks. */
JITLOG_CALL_(void jitlog_complexity(struct jitlog *log, uint64_t complexity), return )

/* Records a blob under a key, for jitlog_get() in the plug-in. The first one for a key counts. */
JITLOG_CALL_(void jitlog_put(struct jitlog *log, unsigned kind, uint64_t key, const void *bytes,
			     size_t size),
	     return )

#pragma GCC diagnostic pop

/* Diagnostics */

/* A place in the source, and the calls through which it was inlined. Texts may be NULL. */
struct jitlog_position {
	const struct jitlog_position *caller;
	const char *function;
	const char *file;
	int32_t line;           /* or 0 */
	int32_t bytecode_index; /* or -1 */
	const char *bytecode_text;
};

/* How to find the caller, from a code offset on. Registers have their DWARF numbers. */
struct jitlog_frame_rule {
	uint32_t base_register;
	int32_t base_offset;           /* the caller's stack pointer is the register plus this */
	int32_t return_address_offset; /* from that; 0 if it is in the link register */
	int32_t frame_pointer_offset;  /* from that; 0 if the register still has the caller's */
};

/* Where a local variable's value is. */
enum jitlog_home {
	JITLOG_NOWHERE,     /* it was optimised out */
	JITLOG_IN_NUMBER,   /* number is the value */
	JITLOG_IN_REGISTER, /* base_register holds it */
	JITLOG_AT_REGISTER, /* in memory, at base_register plus number */
	JITLOG_AT_NUMBER,   /* in memory, at the address number */
};

/* A variable of the source. Registers have their DWARF numbers, and are those of its frame. */
struct jitlog_local {
	const char *name;
	const char *type_name; /* as the source spells it, or NULL */
	uint32_t depth; /* whose it is: 0 for the position itself, 1 for its caller, and so on */
	uint16_t type;  /* enum jitlog_type, from JITLOG_UNSIGNED to JITLOG_DOUBLE */
	uint8_t size;   /* in bytes, up to 8: the low ones of a register or number */
	uint8_t home;   /* enum jitlog_home */
	uint32_t base_register;
	int64_t number;
};

#ifdef __cplusplus
}
#endif

#include "jitlog_builds.h"

/*
 * The compiler's side. It reads the runtime through these expressions alone. Each evaluates its
 * operands once. Pointers that they yield are the runtime's: follow them only with another macro.
 * Arguments and variable values are integers, pointers or floating-point numbers. kind is an
 * index into the compiler's kinds.
 */

/* Data that will not change: a scalar or a structure. It costs nothing to record. */
#define JITLOG_FIXED_DATA(log, lvalue) JITLOG_FIXED_DATA_(__COUNTER__, log, lvalue)

/* Data that may change: one acquiring load, whose value holds for the whole compilation. */
#define JITLOG_VARIABLE_DATA(log, kind, lvalue)                                                    \
	JITLOG_VARIABLE_DATA_(__COUNTER__, log, kind, lvalue)

/*
 * (log, kind, function, up to three arguments): the function's result. It is called once in a
 * compilation for the same arguments, and in replay it needs only a declaration. A fixed call
 * without arguments is system configuration, which the anchor holds once for all logs.
 */
#define JITLOG_FIXED_CALL(log, kind, ...) JITLOG_ANY_CALL_(true, log, kind, __VA_ARGS__)
#define JITLOG_VARIABLE_CALL(log, kind, ...) JITLOG_ANY_CALL_(false, log, kind, __VA_ARGS__)

/*
 * A pointer, of the same type, to size bytes or a string that the compiler may read by itself
 * until the log ends. NULL stays NULL. It may be a copy: make no key and no code from its address.
 */
#define JITLOG_FIXED_BYTES(log, pointer, size)                                                     \
	((JITLOG_TYPE_(pointer))JITLOG_FIXED_BYTES_(log, pointer, size))
#define JITLOG_FIXED_STRING(log, string) JITLOG_FIXED_STRING_(log, string)
#define JITLOG_VARIABLE_BYTES(log, kind, pointer, size)                                            \
	((JITLOG_TYPE_(pointer))jitlog_variable_bytes_(log, kind, pointer, size))
#define JITLOG_VARIABLE_STRING(log, kind, string) jitlog_variable_string_(log, kind, string)

/*
 * The address, or 0, that an expression allocates for the code. Replay does not evaluate it, and
 * yields the recorded addresses in order, or a likely one if the compilation never got so far.
 */
#define JITLOG_PLACE(log, allocation) JITLOG_PLACE_(log, allocation)

/*
 * These three are functions in every build:
 *
 * void jitlog_emit(struct jitlog *log, uint64_t address, const void *bytes, size_t size);
 *	Reports finished code, which will stand at address. There may be several ranges.
 * void jitlog_patch_site(struct jitlog *log, uint64_t offset, uint64_t size);
 *	Declares bytes that the runtime may change later. Offsets run through the ranges in order.
 * void jitlog_give_up(struct jitlog *log, const char *reason);
 *	Ends with no code, whatever was emitted.
 */

/*
 * Diagnostics. Outside replay they compile to nothing. In replay their operands are evaluated only
 * if the user wants the result, and are not kept after the call. A position may be NULL.
 */

/* Starts a pass. What follows, a crash included, belongs to it. */
#define JITLOG_PASS(log, name) JITLOG_REPORT_(log, ~0U, pass, name)

/* Whether text and decisions of the present pass will be shown. */
#define JITLOG_WANTS_TEXT(log) JITLOG_WANTS_(log, JITLOG_WANT_TEXT)

/* Starts a section of text under a title, such as "bytecode" or "IR". */
#define JITLOG_SECTION(log, title) JITLOG_REPORT_(log, JITLOG_WANT_TEXT, section, title)

/* (log, format, ...) adds to the section. Lines end with \n, and may be written in pieces. */
#define JITLOG_PRINT(log, ...) JITLOG_REPORT_(log, JITLOG_WANT_TEXT, print, __VA_ARGS__)

/* (log, position, format, ...) says in one line what was decided, and because of which input. */
#define JITLOG_DECISION(log, ...) JITLOG_REPORT_(log, JITLOG_WANT_TEXT, decision, __VA_ARGS__)

/* Whether to make an optional transformation. True, unless a replay closes the numbered gates. */
#define JITLOG_GATE(log, position, name) JITLOG_GATE_(log, position, name)

/* Whether the user will see the gates, so that their names are worth making. */
#define JITLOG_WANTS_GATES(log) JITLOG_WANTS_(log, JITLOG_WANT_GATES)

/* Whether the next three will be used. */
#define JITLOG_WANTS_MAP(log) JITLOG_WANTS_(log, JITLOG_WANT_MAP)

/* The code from this offset to the next mapped one comes from position. */
#define JITLOG_MAP(log, offset, position)                                                          \
	JITLOG_REPORT_(log, JITLOG_WANT_MAP, map, offset, position)

/* (log, address, format, ...) names an address, a uint64_t, that the code mentions. */
#define JITLOG_NAME_ADDRESS(log, ...) JITLOG_REPORT_(log, JITLOG_WANT_MAP, name, __VA_ARGS__)

/* From this offset on, rule (a pointer) overrides the plug-in's usual way to unwind. */
#define JITLOG_FRAME_RULE(log, offset, rule)                                                       \
	JITLOG_REPORT_(log, JITLOG_WANT_MAP, frame_rule, offset, rule)

/* Whether the user asked for files, such as those that a bug report needs. */
#define JITLOG_WANTS_FILES(log) JITLOG_WANTS_(log, JITLOG_WANT_FILES)

/* Hands over a whole file under a plain name, as a plug-in can open none. */
#define JITLOG_FILE(log, name, bytes, size)                                                        \
	JITLOG_REPORT_(log, JITLOG_WANT_FILES, file, name, bytes, size)

/* Whether the user asked for advice, with which the runtime can repeat its decisions. */
#define JITLOG_WANTS_ADVICE(log) JITLOG_WANTS_(log, JITLOG_WANT_ADVICE)

/* (log, file name, format, ...) appends text to a file that all compilations share. */
#define JITLOG_ADVISE(log, ...) JITLOG_REPORT_(log, JITLOG_WANT_ADVICE, advise, __VA_ARGS__)

/* Whether the next three will be used. They say what a section's text means, before it comes. */
#define JITLOG_WANTS_STRUCTURE(log) JITLOG_WANTS_(log, JITLOG_WANT_STRUCTURE)

/* The next line starts a basic block, which lasts to the next one or the section's end. */
#define JITLOG_BLOCK(log, name) JITLOG_REPORT_(log, JITLOG_WANT_STRUCTURE, block, name)

/* Control may go from the present block to the one of this name in the same section. */
#define JITLOG_EDGE(log, name) JITLOG_REPORT_(log, JITLOG_WANT_STRUCTURE, edge, name)

/* The next line is, or comes from, position. */
#define JITLOG_ORIGIN(log, position) JITLOG_REPORT_(log, JITLOG_WANT_STRUCTURE, origin, position)

/*
 * Whether a pack is being made, which holds the fixed data that is read and no other. The compiler
 * then also reads the rest of the objects that it uses, for its future versions' sake.
 */
#define JITLOG_WANTS_OBJECTS(log) JITLOG_WANTS_(log, JITLOG_WANT_OBJECTS)

/* Whether the user asked for local variables. */
#define JITLOG_WANTS_LOCALS(log) JITLOG_WANTS_(log, JITLOG_WANT_LOCALS)

/*
 * From this offset to the next report, an array of locals tells the values that the variables had
 * at position. A NULL position says that nothing is known. A frame that is in a call is looked up
 * at the call's last byte.
 */
#define JITLOG_LOCALS(log, offset, position, array, count)                                         \
	JITLOG_REPORT_(log, JITLOG_WANT_LOCALS, locals, offset, position, array, count)

#endif

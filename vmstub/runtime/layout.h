/*
 * The runtime's structures, as far as the compiler and compiled code depend on them.
 *
 * Classes, methods, fields, constants and bytecode live in their loader's arena, outside the
 * collected heap. Their strings are symbols, which all loaders share, so
 * equal names have equal addresses. A member is fixed, and so never written once another
 * thread can reach its structure, unless it is marked "changes" or "set once". A member that is
 * set once goes from zero to its final value in one release store.
 */
#ifndef VMSTUB_LAYOUT_H
#define VMSTUB_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * One local variable or operand. A long or double takes two slots, and its value is in the first.
 * Smaller integers are widened to 32 bits. The upper half of an int or float means nothing.
 */
union slot {
	uint64_t bits;
	int32_t i;
	int64_t j;
	float f;
	double d;
	struct object *ref;
};

/* The header grows, where an option asks for it, in front of the object, so offsets stay put. */
struct object {
	struct class *class;
	/*
	 * 0 when free, and the owner's lock_id while it is held once and nobody waits. Compiled
	 * code makes those two transitions itself by compare-and-swap; other values are the
	 * runtime's.
	 */
	uint32_t lock;
	uint32_t hash;
};

struct array {
	struct object header;
	int32_t length;
	/* In a parallel trace, who may use it: see trace/parallel.c. Instances have it too. */
	uint32_t owner;
	_Alignas(8) uint8_t data[];
};

enum access_flag {
	ACC_PUBLIC = 0x0001,
	ACC_PRIVATE = 0x0002,
	ACC_PROTECTED = 0x0004,
	ACC_STATIC = 0x0008,
	ACC_FINAL = 0x0010,
	ACC_SYNCHRONIZED = 0x0020,
	ACC_VOLATILE = 0x0040,
	ACC_VARARGS = 0x0080,
	ACC_NATIVE = 0x0100,
	ACC_INTERFACE = 0x0200,
	ACC_ABSTRACT = 0x0400,
	ACC_SYNTHETIC = 0x1000,
	ACC_ENUM = 0x4000,
};

enum constant_tag {
	CONSTANT_UTF8 = 1,
	CONSTANT_INTEGER = 3,
	CONSTANT_FLOAT = 4,
	CONSTANT_LONG = 5,
	CONSTANT_DOUBLE = 6,
	CONSTANT_CLASS = 7,
	CONSTANT_STRING = 8,
	CONSTANT_FIELD = 9,
	CONSTANT_METHOD = 10,
	CONSTANT_INTERFACE_METHOD = 11,
	CONSTANT_NAME_AND_TYPE = 12,
	CONSTANT_METHOD_HANDLE = 15,
	CONSTANT_METHOD_TYPE = 16,
	CONSTANT_DYNAMIC = 17,
	CONSTANT_INVOKE_DYNAMIC = 18,
	CONSTANT_MODULE = 19,
	CONSTANT_PACKAGE = 20,
};

/*
 * An entry of a constant pool. An invokedynamic resolves to a static method with the entry's
 * descriptor. A signature-polymorphic call resolves to a static method that takes the receiver
 * first. Other entries resolve to a class, field, method or (for ldc) object.
 */
struct constant {
	void *resolved;         /* set once */
	const char *class_name; /* of a class, field or method */
	const char *name;       /* of a member; the text of a string */
	const char *descriptor;
	/*
	 * A number's value. For a member, the index of its class; for a method handle, its kind <<
	 * 16 and the index of its member; for a dynamic entry, the index of its bootstrap method.
	 */
	uint64_t bits;
	uint8_t tag;
	uint32_t shortcut; /* set once: what the interpreter has checked and keeps */
};

/* An attribute table as it is in the class file, from its count on. */
struct attributes {
	const uint8_t *bytes;
	uint32_t size;
};

struct field {
	struct class *holder;
	const char *name;
	const char *descriptor;
	void *address;   /* of a static's value, which has the width of its type */
	uint32_t offset; /* of an instance field, from the start of the object */
	uint16_t access;
	bool is_constant; /* static, final and not written after initialisation (System.out is) */
	uint8_t watches;  /* changes: not 0 while a debugger wants reads or writes reported */
	/* For a parallel trace: nothing writes it once it is shared, and code relies on that. */
	bool is_assigned_once, lacks_barriers;
	struct attributes attributes;
};

struct handler {
	uint16_t start, end, target;
	uint16_t catch_type; /* an index into the constant pool, or 0 for any */
};

struct line {
	uint16_t bci, number;
};

/* A local variable of the source, in scope from bci start for length bytes. */
struct variable {
	const char *name, *descriptor;
	uint16_t start, length, slot;
};

struct thread;

/* A method written in C. The receiver, if there is one, is the first argument. */
typedef union slot native_function(struct thread *thread, const union slot *arguments);

/*
 * A virtual or interface call goes through the receiver's vtable if vtable_index is not negative,
 * else through its interface table if selector is not 0, else straight to the method.
 */
struct method {
	void *entry; /* changes: where compiled code calls, with this structure in rax */
	struct class *holder;
	const char *name;
	const char *descriptor;
	const uint8_t *bytecode; /* NULL if native, abstract or replaced by the runtime */
	const struct handler *handlers;
	const struct line *lines;
	const struct variable *variables;
	uint32_t bytecode_size;
	int32_t vtable_index;
	uint32_t selector;
	uint16_t access;
	uint16_t max_locals, max_stack;
	uint16_t argument_slots; /* the receiver included */
	uint16_t handler_count, line_count, variable_count;
	uint8_t intrinsic; /* enum intrinsic */
	char return_type;  /* the first letter of the result's descriptor, with L for arrays too */
	uint8_t result_slots;
	uint8_t variant;         /* tells apart the methods that share one native function */
	native_function *native; /* or NULL */
	struct attributes attributes;

	/*
	 * Changes: the newest redefinition, which calls run in place of this method. Its holder is
	 * a version of the class with a constant pool of its own, in which the class's name
	 * resolves to the original. Every older version points to the newest.
	 */
	struct method *replacement;
	uint16_t breakpoint_count; /* changes */

	/* The members from here on change, and belong to the adaptive system. */
	uint8_t summary; /* enum summary: what compiling this method proved about it */
	uint8_t traps;   /* enum trap: which assumptions have failed in it */
	int32_t countdown;
	struct code *code; /* NULL while it is interpreted */
	struct profile *profile;
};

enum class_state {
	CLASS_LOADED,
	CLASS_LINKED,
	CLASS_INITIALIZING,
	CLASS_INITIALIZED,
	CLASS_FAILED,
};

enum {
	DISPLAY_SIZE = 8,
	INTERFACE_TABLE_SIZE = 16,
	SIZE_CLASSES = 17,
};

/* Remembers what an interface method means for one class. Fixed once it is in a table. */
struct interface_cell {
	const struct interface_cell *next;
	struct method *target;
	uint32_t selector;
};

struct class
{
	uint8_t state; /* changes */
	/* The thread's free list for instances, or 0 if only the runtime allocates them. */
	uint8_t size_class;
	/*
	 * S is a subtype of T exactly if S->display[T->depth] == T. For interfaces, arrays of
	 * references and classes too deep for the display, depth is DISPLAY_SIZE, and the runtime
	 * decides and keeps its last "yes" in S->last_supertype.
	 */
	uint8_t depth;
	char element_type; /* for an array, the first letter of its element's descriptor; else 0 */
	uint16_t access;
	uint16_t constant_count, method_count, field_count, interface_count;
	uint32_t instance_size, vtable_size;
	struct class *display[DISPLAY_SIZE];
	struct class *last_supertype; /* changes */
	struct class *element;
	struct object *mirror;     /* set once, before the class has instances or runs any code */
	struct class *array_class; /* set once */
	const char *name;          /* as in class files: java/lang/String, [I */
	const char *source_file;   /* or NULL */
	struct class *super;
	struct class **interfaces; /* interface_count direct ones, the inherited ones, and NULL */
	struct constant *constants;
	struct method *methods;
	struct field *fields;
	struct method_record *records; /* one for each method; the adaptive system's */
	struct loader *loader;
	struct class *host;               /* of a hidden class: the class that it was made for */
	const char *origin;               /* the directory or jar that it came from, or NULL */
	struct object *protection_domain; /* set once */
	struct object *failure;           /* set once: why it could not be initialised */
	struct thread *initializer;       /* changes */
	struct attributes attributes;
	struct class *newest; /* changes: the version that the last redefinition made, or NULL */
	struct class *older;  /* of such a version: the one before it */
	bool is_prepared;     /* changes: a debugger may see it */
	char primitive_type;  /* the descriptor letter of int.class and its like; else 0 */
	uintptr_t
		weak_layout; /* for a weak reference, the collector's description of an instance */
	uint64_t trace_key;  /* what a trace calls it */
	bool leaks_this;     /* for a parallel trace: a constructor may pass the object on */
	/* Changes: chains by selector % INTERFACE_TABLE_SIZE, filled in as calls miss. */
	const struct interface_cell *interface_table[INTERFACE_TABLE_SIZE];
	struct method *vtable[];
};

struct defined_class {
	struct defined_class *next;
	struct class *class;
	size_t statics_size;
};

/* Leads replayc to one loader's classes. The collector does not scan it, so the loader can die. */
struct class_list {
	struct class_list *next; /* changes */
	struct defined_class *const *first;
};

enum frame_kind {
	FRAME_INTERPRETED,
	FRAME_NATIVE,
	FRAME_COMPILED, /* stands for a run of compiled frames: see struct compiled_exit */
};

/* An activation. It lives on its thread's native stack, and so do its slots. */
struct frame {
	struct frame *caller;
	struct method *method;
	union slot *locals;
	union slot *stack;     /* the bottom of the operand stack */
	struct object *locked; /* what a synchronized method holds */
	uint32_t bci;          /* current whenever the frame calls, yields or throws */
	uint16_t stack_size;   /* in slots; read when the frame is resumed */
	uint8_t kind;
	bool lacks_dead_locals; /* compiled code handed it back without them */
};

/* What a frame pointer points to. If return_address is in compiled code, caller is its frame. */
struct link {
	struct link *caller;
	const uint8_t *return_address;
};

/* In the thread's chain while the runtime works for compiled code. */
struct compiled_exit {
	struct frame frame;
	struct link *link;         /* leads to the innermost compiled frame */
	const uint64_t *registers; /* that frame's, or NULL */
};

/* The values of Thread.threadStatus. */
enum thread_status {
	THREAD_NEW = 0x000,
	THREAD_TERMINATED = 0x002,
	THREAD_RUNNABLE = 0x005,
	THREAD_SLEEPING = 0x0e1,
	THREAD_WAITING = 0x191,
	THREAD_TIMED_WAITING = 0x1a1,
	THREAD_PARKED = 0x291,
	THREAD_TIMED_PARKED = 0x2a1,
	THREAD_BLOCKED = 0x401,
};

enum {
	MAX_LOCK_ID = 0x7fff /* and the mask for the owner in a lock word */
};

/* The part of a thread that compiled code reaches through r15. The collector scans it. */
struct thread_head {
	/* Yield points call the runtime if the stack pointer is below; UINTPTR_MAX asks all. */
	uintptr_t stack_limit;
	struct object *exception; /* pending, or NULL */
	struct frame *top;
	struct object *java_thread;
	uint32_t lock_id;

	/* These four are for traced runs, and all but countdown for parallel ones. */
	uint32_t owner; /* the owner word of its new objects, or 0 */
	/* For a read and for a write: the bits of an owner word that call for the slow path. */
	uint32_t barriers[2];
	/* Each yield point lowers it, and calls the runtime below 0. Code keeps it in r14. */
	int64_t countdown;
	uint64_t steps;

	uint64_t helper_arguments[3];
	void *helper_stub;
	void *trap_stub;
	struct thread_head *next; /* in the list of live threads */
	int32_t tid;              /* the kernel's */
	/* Chained through their first word, and zero otherwise. */
	void *free_lists[SIZE_CLASSES];
	bool interprets_only;    /* changes: a debugger follows it instruction by instruction */
	struct object *off_heap; /* stands for the memory outside the heap, in a barrier */

	/* These change, and tell replayc print what the thread waits for. */
	struct class *awaited_class;    /* another thread initialises it */
	struct object *awaited_monitor; /* it is blocked on its lock, or in its wait() */

	/* These belong to compiled/stale.c. */
	uintptr_t stale_frame; /* the frame pointer of the innermost one, or 0 */
	uintptr_t leaves_from; /* all frames from this one outwards are stale; or 0 */
	int32_t stale_epoch;
	struct local_write *local_writes;
};

#endif

/*
 * The one layer through which natives see the outside world, so that a trace has one place to
 * record it. Whatever is not a system call has a function of its own.
 */
#ifndef VMSTUB_NATIVES_WORLD_H
#define VMSTUB_NATIVES_WORLD_H

#include <sys/syscall.h>
#include <time.h>

#include "vmstub/runtime/thread.h"

/*
 * Makes the named system call, again if a signal interrupts it, while the thread's frames stand
 * still. Returns its result, or errno negated. An argument of 64 bits must be passed as such.
 */
#define SYSTEM_CALL(thread, name, ...)                                                             \
	world_call(thread, SYS_##name, __VA_ARGS__, 0L, 0L, 0L, 0L, 0L)
int64_t world_call(struct thread *thread, long number, ...);

int64_t world_nanoseconds(clockid_t clock);
int64_t world_milliseconds(void); /* of the date */
int world_processors(void);
char **world_environment(void);

/* One variable, or NULL. A trace then need not hold the whole environment. */
const char *world_variable(const char *name);

/* Returns the path without links and dots, or NULL with *error set. */
const char *world_real_path(const char *path, int *error);

struct child {
	char **arguments, **environment;
	const char *directory; /* or NULL */
	int streams[3];        /* what become its standard streams */
};

/* Starts a program, which is searched for in PATH. Returns its pid, or errno negated. */
int64_t world_spawn(const struct child *child);

struct account {
	const char *name, *home; /* name is NULL if there is no such account */
	uint32_t id;
};

/* Looks a user or group up by its name or, if that is NULL, by its id. */
struct account world_account(bool is_group, const char *name, uint32_t id);

/* The locale that the environment asks for: its name, such as en_US.UTF-8, and its encoding. */
const char *world_locale(void);
const char *world_encoding(void);

#endif

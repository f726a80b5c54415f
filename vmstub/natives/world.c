/* Asks the kernel and the C library about the outside world. */
#include "vmstub/natives/world.h"

#include <errno.h>
#include <grp.h>
#include <langinfo.h>
#include <limits.h>
#include <locale.h>
#include <pwd.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <unistd.h>

#include "vmstub/runtime/heap.h"
#include "vmstub/runtime/text.h"
#include "vmstub/trace/hooks.h"

enum {
	ACCOUNT_BUFFER_SIZE = 16 << 10,
};

static int64_t call_kernel(long number, const long words[SYSTEM_CALL_ARGUMENTS])
{
	long result;

	do {
		result =
			syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]);
		result = result == -1 ? -errno : result;
	} while (result == -EINTR && number != SYS_close);
	return result;
}

int64_t world_call(struct thread *thread, long number, ...)
{
	long words[SYSTEM_CALL_ARGUMENTS];
	va_list arguments;

	va_start(arguments, number);
	for (int i = 0; i < SYSTEM_CALL_ARGUMENTS; i++)
		words[i] = va_arg(arguments, long);
	va_end(arguments);
	if (is_traced(thread))
		return trace_system_call(thread, call_kernel, number, words);
	thread_pause(thread);
	int64_t result = call_kernel(number, words);

	thread_continue(thread);
	return result;
}

int64_t world_nanoseconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	int64_t nanoseconds = now.tv_sec * 1000000000 + now.tv_nsec;

	return tracing.mode ? trace_time(clock, nanoseconds) : nanoseconds;
}

int64_t world_milliseconds(void)
{
	struct timespec now;

	/* A program may poll it, and equal values compress well. */
	clock_gettime(CLOCK_REALTIME, &now);
	int64_t date = now.tv_sec * 1000 + now.tv_nsec / 1000000;

	return tracing.mode ? trace_time(CLOCK_REALTIME, date * 1000000) / 1000000 : date;
}

int world_processors(void)
{
	cpu_set_t allowed;

	return (int)trace_value(sched_getaffinity(0, sizeof(allowed), &allowed) == 0
					? CPU_COUNT(&allowed)
					: sysconf(_SC_NPROCESSORS_ONLN));
}

char **world_environment(void)
{
	size_t count = 0;

	if (!tracing.mode)
		return environ;
	while (environ[count])
		count++;
	count = (uint32_t)trace_value((int64_t)count);
	const char **copy = heap_allocate_scanned((count + 1) * sizeof(*copy));

	for (size_t i = 0; i < count; i++)
		copy[i] = TRACED_TEXT(environ[i]);
	return (char **)copy;
}

const char *world_variable(const char *name)
{
	return TRACED_TEXT(getenv(name));
}

const char *world_real_path(const char *path, int *error)
{
	char resolved[PATH_MAX];
	int failure = (int)TRACED_VALUE(realpath(path, resolved) ? 0 : errno);

	if (!failure)
		return TRACED_TEXT(text_printf("%s", resolved));
	*error = failure;
	return NULL;
}

static int64_t spawn(const struct child *child)
{
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t ignored;
	pid_t pid;

	posix_spawn_file_actions_init(&actions);
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		posix_spawn_file_actions_adddup2(&actions, child->streams[fd], fd);
	posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
	if (child->directory)
		posix_spawn_file_actions_addchdir_np(&actions, child->directory);
	sigemptyset(&ignored);
	sigaddset(&ignored, SIGPIPE);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigdefault(&attributes, &ignored);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
	int error = posix_spawnp(&pid, child->arguments[0], &actions, &attributes, child->arguments,
				 child->environment);

	posix_spawnattr_destroy(&attributes);
	posix_spawn_file_actions_destroy(&actions);
	return error ? -error : pid;
}

int64_t world_spawn(const struct child *child)
{
	return TRACED_VALUE(spawn(child));
}

static struct account find_group(const char *name, uint32_t id)
{
	char buffer[ACCOUNT_BUFFER_SIZE];
	struct group entry, *found = NULL;

	if (name)
		getgrnam_r(name, &entry, buffer, sizeof(buffer), &found);
	else
		getgrgid_r(id, &entry, buffer, sizeof(buffer), &found);
	if (!found)
		return (struct account){ 0 };
	return (struct account){ text_printf("%s", found->gr_name), NULL, found->gr_gid };
}

static struct account find_user(const char *name, uint32_t id)
{
	char buffer[ACCOUNT_BUFFER_SIZE];
	struct passwd entry, *found = NULL;

	if (name)
		getpwnam_r(name, &entry, buffer, sizeof(buffer), &found);
	else
		getpwuid_r(id, &entry, buffer, sizeof(buffer), &found);
	if (!found)
		return (struct account){ 0 };
	return (struct account){ text_printf("%s", found->pw_name),
				 text_printf("%s", found->pw_dir), found->pw_uid };
}

struct account world_account(bool is_group, const char *name, uint32_t id)
{
	struct account account = { 0 };

	if (!is_replaying())
		account = (is_group ? find_group : find_user)(name, id);
	account.name = trace_text(account.name);
	account.home = trace_text(account.home);
	account.id = trace_value(account.id);
	return account;
}

/* The process itself stays in the C locale, so that the runtime's own output does not vary. */
static const char *locale_item(nl_item item)
{
	locale_t locale = newlocale(LC_ALL_MASK, "", NULL);
	const char *value =
		text_printf("%s", locale ? nl_langinfo_l(item, locale) : nl_langinfo(item));

	if (locale)
		freelocale(locale);
	return value;
}

const char *world_locale(void)
{
	return TRACED_TEXT(locale_item(_NL_LOCALE_NAME(LC_MESSAGES)));
}

const char *world_encoding(void)
{
	return TRACED_TEXT(locale_item(CODESET));
}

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

#include "vmstub/runtime/text.h"

enum {
	SYSTEM_CALL_ARGUMENTS = 6,
	ACCOUNT_BUFFER_SIZE = 16 << 10,
};

int64_t world_call(struct thread *thread, long number, ...)
{
	long words[SYSTEM_CALL_ARGUMENTS], result;
	va_list arguments;

	va_start(arguments, number);
	for (int i = 0; i < SYSTEM_CALL_ARGUMENTS; i++)
		words[i] = va_arg(arguments, long);
	va_end(arguments);
	thread_pause(thread);
	do {
		result =
			syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]);
		result = result == -1 ? -errno : result;
	} while (result == -EINTR && number != SYS_close);
	thread_continue(thread);
	return result;
}

int64_t world_nanoseconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * 1000000000 + now.tv_nsec;
}

int world_processors(void)
{
	cpu_set_t allowed;

	if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0)
		return CPU_COUNT(&allowed);
	return sysconf(_SC_NPROCESSORS_ONLN);
}

char **world_environment(void)
{
	return environ;
}

char *world_real_path(const char *path, int *error)
{
	char resolved[PATH_MAX];

	if (realpath(path, resolved))
		return text_printf("%s", resolved);
	*error = errno;
	return NULL;
}

int64_t world_spawn(const struct child *child)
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

struct account world_account(bool is_group, const char *name, uint32_t id)
{
	char buffer[ACCOUNT_BUFFER_SIZE];
	struct passwd entry, *found = NULL;

	if (is_group)
		return find_group(name, id);
	if (name)
		getpwnam_r(name, &entry, buffer, sizeof(buffer), &found);
	else
		getpwuid_r(id, &entry, buffer, sizeof(buffer), &found);
	if (!found)
		return (struct account){ 0 };
	return (struct account){ text_printf("%s", found->pw_name),
				 text_printf("%s", found->pw_dir), found->pw_uid };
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
	return locale_item(_NL_LOCALE_NAME(LC_MESSAGES));
}

const char *world_encoding(void)
{
	return locale_item(CODESET);
}

/* Writes a worker's plan, and starts replayc again as that worker. */
#include "replayc/worker/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "replayc/base/clock.h"
#include "replayc/base/status.h"
#include "replayc/worker/protocol.h"

#define PARTING_MILLISECONDS 1000

static void note_file(struct kit *kit, int fd)
{
	for (size_t i = 0; i < kit->file_count; i++)
		if (kit->files[i] == fd)
			return;
	*APPEND(kit->files, kit->file_count) = fd;
}

static uint64_t put_ranges(struct core *core, struct kit *kit)
{
	uint64_t count = 0;
	struct core_range range = { 0 };
	for (uint64_t at = 0; core_next_range(core, at, &range) && range.end > at; at = range.end) {
		fwrite(&range, sizeof(range), 1, kit->plan);
		if (range.fd >= 0)
			note_file(kit, range.fd);
		count++;
	}
	return count;
}

static void put_string(FILE *file, const char *string)
{
	fprintf(file, "%s%c", string ? string : "", '\0');
}

static void put_strings(struct dump *dump, const char *plugin, FILE *file)
{
	const struct options *options = dump->options;
	const struct core_module *module;
	put_string(file, plugin);
	put_string(file, options->sysroot);
	put_string(file, options->pass);
	for (size_t i = 0; (module = core_module(dump->core, i)); i++) {
		put_string(file, module->path);
		put_string(file, module->build_id);
	}
	for (size_t i = 0; i < options->settings.count; i++) {
		const char *setting = options->settings.items[i];
		int length = (int)strcspn(setting, "=");
		fprintf(file, "%.*s%c", length, setting, '\0');
		put_string(file, setting + length + 1);
	}
}

bool make_kit(struct dump *dump, const struct anchor *anchor, const char *plugin, struct kit *kit)
{
	int fd = memfd_create("replayc-plan", MFD_CLOEXEC);
	if (fd < 0)
		return false;
	FILE *file = kit->plan = allocated(fdopen(fd, "w"));
	struct plan plan = {
		.anchor = anchor->info->address,
		.timeout = (uint64_t)(dump->options->timeout * NANOSECONDS_PER_SECOND) + 1,
		.memory_limit = (uint64_t)dump->options->memory_limit << 20,
		.module_count = core_module_count(dump->core),
		.setting_count = dump->options->settings.count,
		.relocate = dump->options->relocate,
		.debugged = kit->debugged,
		.terminal = kit->terminal,
	};
	fseek(file, sizeof(plan), SEEK_SET);
	plan.range_count = put_ranges(dump->core, kit);
	for (size_t i = 0; i < plan.module_count; i++) {
		const struct core_module *module = core_module(dump->core, i);
		fwrite(&(struct bounds){ module->start, module->end }, sizeof(struct bounds), 1,
		       file);
	}
	put_strings(dump, plugin, file);
	return fseek(file, 0, SEEK_SET) == 0 && fwrite(&plan, sizeof(plan), 1, file) == 1 &&
	       fflush(file) == 0 && !ferror(file);
}

void free_kit(struct kit *kit)
{
	if (kit->plan)
		fclose(kit->plan);
	free(kit->files);
}

static _Noreturn void become_worker(const struct kit *kit, int channel, pid_t parent)
{
	if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
		_exit(STATUS_TROUBLE);
	/* Without ASLR, which is inherited, a worker lies just where such a dump's process did. */
	int persona = personality(QUERY_PERSONALITY);
	if (persona != -1)
		personality(persona & ~(ADDR_NO_RANDOMIZE | READ_IMPLIES_EXEC));

	close_range(STDERR_FILENO + 1, ~0U, CLOSE_RANGE_CLOEXEC);
	for (size_t i = 0; i < kit->file_count; i++)
		fcntl(kit->files[i], F_SETFD, 0);
	fcntl(fileno(kit->plan), F_SETFD, 0);
	fcntl(channel, F_SETFD, 0);
	execl("/proc/self/exe", WORKER_NAME, WORKER_FLAG, format_string("%d", channel),
	      format_string("%d", fileno(kit->plan)), "1", (char *)NULL);
	_exit(STATUS_TROUBLE);
}

bool launch_worker(const struct kit *kit, struct process *process)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
		return false;
	pid_t parent = getpid();
	*process = (struct process){ fork(), ends[0] };
	if (process->pid == 0)
		become_worker(kit, ends[1], parent);
	int error = errno;
	close(ends[1]);
	if (process->pid < 0)
		close(ends[0]);
	errno = error;
	return process->pid > 0;
}

void end_worker(const struct process *process, bool idle)
{
	/* A worker that ends by itself waits for its runner, whose time and memory then count. */
	if (idle && shutdown(process->channel, SHUT_WR) == 0)
		poll(&(struct pollfd){ .fd = process->channel }, 1, PARTING_MILLISECONDS);
	kill(process->pid, SIGKILL);
	close(process->channel);
	TEMP_FAILURE_RETRY(waitpid(process->pid, NULL, 0));
}

/* Confines the process in which a plug-in meets a dump, with seccomp and resource limits. */
#include "replayc/worker/sandbox.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <seccomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "replayc/base/alloc.h"

#define MAX_PRINTED_BYTES (UINT64_C(256) << 20)
#define OWN_PID 0x7ead0001 /* above all real ones; stands in the filter until it is applied */

static const int allowed[] = {
	SCMP_SYS(brk),          SCMP_SYS(mmap),          SCMP_SYS(mremap),
	SCMP_SYS(munmap),       SCMP_SYS(mprotect),      SCMP_SYS(madvise),
	SCMP_SYS(pread64),      SCMP_SYS(futex),         SCMP_SYS(sched_yield),
	SCMP_SYS(getpid),       SCMP_SYS(gettid),        SCMP_SYS(getrandom),
	SCMP_SYS(gettimeofday), SCMP_SYS(clock_gettime), SCMP_SYS(clock_nanosleep),
	SCMP_SYS(nanosleep),    SCMP_SYS(getrusage),     SCMP_SYS(sysinfo),
	SCMP_SYS(sigaltstack),  SCMP_SYS(rt_sigreturn),  SCMP_SYS(rt_sigprocmask),
	SCMP_SYS(exit),         SCMP_SYS(exit_group),    SCMP_SYS(restart_syscall),
};

/* The C library tries these for printf() and abort(), and does without. */
static const int declined[] = {
	SCMP_SYS(fstat), SCMP_SYS(newfstatat),   SCMP_SYS(lseek),
	SCMP_SYS(ioctl), SCMP_SYS(rt_sigaction),
};

/* Made once, as a process may be started for each log. */
static struct sock_filter instructions[BPF_MAXINSNS];
static struct sock_fprog program = { .filter = instructions };

static int allow_on(scmp_filter_ctx filter, int call, int first_argument)
{
	return seccomp_rule_add(filter, SCMP_ACT_ALLOW, call, 1,
				SCMP_A0(SCMP_CMP_MASKED_EQ, UINT32_MAX, first_argument));
}

/* Like libseccomp, returns 0 or a negated errno. */
static int add_rules(scmp_filter_ctx filter, int channel)
{
	int error = 0;
	for (size_t i = 0; !error && i < LENGTH(allowed); i++)
		error = seccomp_rule_add(filter, SCMP_ACT_ALLOW, allowed[i], 0);
	for (size_t i = 0; !error && i < LENGTH(declined); i++)
		error = seccomp_rule_add(filter, SCMP_ACT_ERRNO(EPERM), declined[i], 0);
	for (int fd = STDOUT_FILENO; !error && fd <= STDERR_FILENO; fd++)
		error = allow_on(filter, SCMP_SYS(write), fd)
				?: allow_on(filter, SCMP_SYS(writev), fd);
	return error ?: allow_on(filter, SCMP_SYS(tgkill), OWN_PID) ?: allow_on(filter, SCMP_SYS(read), channel)
			?: allow_on(filter, SCMP_SYS(write), channel);
}

static int export_program(scmp_filter_ctx filter)
{
	int fd = memfd_create("replayc-filter", MFD_CLOEXEC);
	if (fd < 0)
		return -errno;
	int error = seccomp_export_bpf(filter, fd);
	ssize_t size = pread(fd, instructions, sizeof(instructions), 0);
	close(fd);
	program.len = size > 0 ? (size_t)size / sizeof(instructions[0]) : 0;
	return error ?: program.len ? 0 : -EIO;
}

bool prepare_sandbox(int channel)
{
	scmp_filter_ctx filter = allocated(seccomp_init(SCMP_ACT_TRAP));
	int error = add_rules(filter, channel) ?: export_program(filter);
	seccomp_release(filter);
	errno = -error;
	return !error;
}

/* Returns the size of the address space, with all that is reserved for the dump, or 0. */
static uint64_t mapped_bytes(void)
{
	char line[128] = "";
	FILE *sizes = fopen("/proc/self/statm", "re");
	if (!sizes)
		return 0;
	bool known = fgets(line, sizeof(line), sizes);
	fclose(sizes);
	return known ? strtoull(line, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE) : 0;
}

static bool lower_limit(int resource, uint64_t most)
{
	struct rlimit limit;
	if (getrlimit(resource, &limit) != 0)
		return false;
	limit.rlim_cur = limit.rlim_max = most < limit.rlim_cur ? most : limit.rlim_cur;
	return setrlimit(resource, &limit) == 0;
}

bool enter_sandbox(uint64_t memory_limit, bool debugged)
{
	for (size_t i = 0; i < program.len; i++)
		if (instructions[i].k == OWN_PID)
			instructions[i].k = (uint32_t)getpid();
	uint64_t mapped = mapped_bytes();
	/* Not being dumpable also keeps a crash away from a core_pattern that is a pipe. */
	return mapped && lower_limit(RLIMIT_AS, mapped + memory_limit) &&
	       lower_limit(RLIMIT_FSIZE, MAX_PRINTED_BYTES) &&
	       (debugged ? lower_limit(RLIMIT_CORE, 0) : prctl(PR_SET_DUMPABLE, 0) == 0) &&
	       prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
	       prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}

char *describe_system_call(int number)
{
	static const struct {
		const char *prefix, *purpose;
	} purposes[] = {
		{ "open", "open a file" },
		{ "creat", "open a file" },
		{ "socket", "use the network" },
		{ "exec", "start a program" },
		{ "fork", "start a process" },
		{ "vfork", "start a process" },
		{ "clone", "start a process or thread" },
	};
	char *name = seccomp_syscall_resolve_num_arch(SCMP_ARCH_NATIVE, number);
	if (!name)
		return format_string("make system call %d", number);
	const char *purpose = "make a system call";
	for (size_t i = 0; i < LENGTH(purposes); i++)
		if (strncmp(name, purposes[i].prefix, strlen(purposes[i].prefix)) == 0)
			purpose = purposes[i].purpose;
	char *phrase = format_string("%s (%s)", purpose, name);
	free(name);
	return phrase;
}

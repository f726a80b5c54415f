/* Preloaded into a program, gives its process the oddity that $ODDITY names. */
#include <dlfcn.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PAGE 4096
#define DISK_SIZE 100000

static void *code;
static size_t code_size;

static bool wanted(const char *oddity)
{
	const char *chosen = getenv("ODDITY");
	return chosen && strcmp(chosen, oddity) == 0;
}

static int make_file(const char *path, size_t size)
{
	int fd = open(path, O_RDWR | O_CREAT, 0600);
	if (fd < 0 || ftruncate(fd, size) != 0)
		err(1, "%s", path);
	return fd;
}

void *mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	bool is_code = protection & PROT_EXEC;
	if (is_code && wanted("code-in-file")) {
		flags = MAP_SHARED;
		fd = make_file("code.cache", size);
	}
	void *memory = (void *)syscall(SYS_mmap, address, size, protection, flags, fd, offset);
	if (is_code) {
		code = memory;
		code_size = size;
	}
	return memory;
}

ssize_t pwrite(int fd, const void *bytes, size_t size, off_t offset)
{
	if (!wanted("full-disk") || offset + size < DISK_SIZE)
		return syscall(SYS_pwrite64, fd, bytes, size, offset);
	errno = ENOSPC;
	return -1;
}

static void hide_code(int number __attribute__((unused)))
{
	mprotect(code, code_size, PROT_EXEC);
}

/* The kernel leaves out its list of mapped files when that grows too large. */
static void map_many_files(void)
{
	char name[251] = "";
	memset(name, 'n', sizeof name - 1);
	int fd = make_file(name, PAGE);
	for (int i = 0; i < 20000; i++)
		if (mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, fd, 0) == MAP_FAILED)
			err(1, "mmap");
}

static void unlink_program(void)
{
	char *path = realpath("/proc/self/exe", NULL);
	if (!path || unlink(path) != 0)
		err(1, "unlink");
	free(path);
}

/* The library is the JIT of replayc's tests, with a libjitlog of its own. */
static void run_second_jit(void)
{
	void *library = dlopen(getenv("SECOND_JIT"), RTLD_NOW);
	int (*run)(int, const char **) = library ? dlsym(library, "main") : NULL;
	if (!run)
		errx(1, "%s", dlerror());
	run(3, (const char *[]){ "unruly", "plain", "guest", NULL });
}

__attribute__((constructor)) static void start(void)
{
	if (wanted("many-files"))
		map_many_files();
	if (wanted("unlink"))
		unlink_program();
	if (wanted("execute-only"))
		sigaction(SIGABRT, &(struct sigaction){ .sa_handler = hide_code }, NULL);
	if (wanted("second-jit"))
		run_second_jit();
}

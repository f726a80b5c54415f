/* Fetches binaries and debug files from the servers in DEBUGINFOD_URLS. */
#include "libcore/loader.h"
#include "libcore/module.h"

#include <elfutils/debuginfod.h>
#include <stdlib.h>
#include <sys/stat.h>

#define FUNCTIONS(each)                                                                            \
	each(debuginfod_begin) each(debuginfod_end) each(debuginfod_find_executable)               \
		each(debuginfod_find_debuginfo)

struct elf_file *download_elf_file(struct core *core, const char *build_id, bool debug)
{
	struct {
		FUNCTIONS(LIBRARY_POINTER)
	} library;
	const char *servers = getenv(DEBUGINFOD_URLS_ENV_VAR);
	if (!servers || !servers[0] || !build_id[0] ||
	    !load_library(DEBUGINFOD_SONAME, FUNCTIONS(LIBRARY_NAME), &library, NULL))
		return NULL;
	debuginfod_client *client = library.debuginfod_begin();
	if (!client)
		return NULL;
	char *path = NULL;
	int fd = (debug ? library.debuginfod_find_debuginfo : library.debuginfod_find_executable)(
		client, (const unsigned char *)build_id, 0, &path);
	library.debuginfod_end(client);
	struct elf_file *file = NULL;
	struct stat status;
	if (fd >= 0 && path && fstat(fd, &status) == 0)
		file = adopt_elf_file(core, (struct slice){ fd, 0, status.st_size }, path);
	else
		close_if_open(fd);
	free(path);
	return file;
}

/* Writes files that the user asked for, and never over a dump. */
#include "replayc/base/file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "replayc/base/output.h"

static bool is_same_file(const char *path, const char *dump)
{
	struct stat one, other;
	int failed = strcmp(dump, "-") == 0 ? fstat(STDIN_FILENO, &other) : stat(dump, &other);
	return !failed && stat(path, &one) == 0 && S_ISREG(one.st_mode) &&
	       one.st_dev == other.st_dev && one.st_ino == other.st_ino;
}

bool spares_dumps(const char *path, const char *const *dumps, size_t dump_count)
{
	for (size_t i = 0; i < dump_count; i++) {
		if (is_same_file(path, dumps[i])) {
			complain("%s is the dump itself; name another file to write", path);
			return false;
		}
	}
	return true;
}

FILE *create_file(const char *path, const char *const *dumps, size_t dump_count)
{
	if (!spares_dumps(path, dumps, dump_count))
		return NULL;
	FILE *file = fopen(path, "we");
	if (!file)
		complain("cannot write %s: %s", path, strerror(errno));
	return file;
}

bool finish_file(FILE *file, const char *path)
{
	bool failed = ferror(file);
	failed |= fclose(file) != 0;
	if (failed)
		complain("cannot write %s: %s", path, strerror(errno));
	return !failed;
}

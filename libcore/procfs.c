/* Reads what /proc says about a thread, its siblings and its memory. */
#include "libcore/live.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int open_proc(int tid, const char *name)
{
	char path[128];
	snprintf(path, sizeof path, "/proc/%d/%s", tid, name);
	return open(path, O_RDONLY | O_CLOEXEC);
}

static size_t read_and_close(int fd, char *out, size_t size)
{
	size_t length = read_some(fd, 0, out, size - 1);
	close_if_open(fd);
	out[length] = '\0';
	return length;
}

size_t read_small_file(const char *path, char *out, size_t size)
{
	return read_and_close(open(path, O_RDONLY | O_CLOEXEC), out, size);
}

size_t read_proc(int tid, const char *name, char *out, size_t size)
{
	return read_and_close(open_proc(tid, name), out, size);
}

static FILE *open_proc_stream(int tid, const char *name)
{
	int fd = open_proc(tid, name);
	FILE *stream = fd >= 0 ? fdopen(fd, "r") : NULL;
	if (!stream)
		close_if_open(fd);
	return stream;
}

/* Returns what follows key and its blanks, if the line begins with key. */
static const char *value_of(const char *line, const char *key)
{
	size_t length = strlen(key);
	return strncmp(line, key, length) == 0 ? line + length + strspn(line + length, " \t")
					       : NULL;
}

bool read_task_status(int tid, struct task_status *status)
{
	*status = (struct task_status){ 0 };
	FILE *stream = open_proc_stream(tid, "status");
	if (!stream)
		return false;
	for (char line[256]; fgets(line, sizeof line, stream);) {
		const char *value;
		if ((value = value_of(line, "State:")))
			status->dead = *value == 'Z' || *value == 'X';
		else if ((value = value_of(line, "Tgid:")))
			status->pid = strtol(value, NULL, 10);
		else if ((value = value_of(line, "TracerPid:")))
			status->tracer = strtol(value, NULL, 10);
		else if ((value = value_of(line, "Uid:")))
			status->user = strtoul(value, NULL, 10);
		else if ((value = value_of(line, "SigIgn:")) || (value = value_of(line, "SigCgt:")))
			status->handled |= strtoull(value, NULL, 16);
	}
	fclose(stream);
	return status->pid > 0;
}

bool each_thread(int tid, bool (*visit)(void *context, int tid), void *context)
{
	int fd = open_proc(tid, "task");
	DIR *folder = fd >= 0 ? fdopendir(fd) : NULL;
	if (!folder) {
		close_if_open(fd);
		return true;
	}
	bool going = true;
	for (const struct dirent *entry; going && (entry = readdir(folder));)
		if (entry->d_name[0] != '.')
			going = visit(context, strtol(entry->d_name, NULL, 10));
	closedir(folder);
	return going;
}

static bool parse_area(char *line, struct area *area)
{
	char mode[5];
	int path_at = 0;
	*area = (struct area){ 0 };
	if (sscanf(line, "%" SCNx64 "-%" SCNx64 " %4s %" SCNx64 " %*s %" SCNu64 " %n", &area->start,
		   &area->end, mode, &area->offset, &area->inode, &path_at) != 5)
		return false;
	area->permissions = (mode[0] == 'r' ? CORE_READ : 0) | (mode[1] == 'w' ? CORE_WRITE : 0) |
			    (mode[2] == 'x' ? CORE_EXECUTE : 0);
	area->shared = mode[3] == 's';
	line[strcspn(line, "\n")] = '\0';
	restore_newlines(line + path_at);
	area->path = line + path_at;
	return true;
}

/* Reads an area's lines after its first. The flags come last. */
static void parse_details(FILE *stream, struct area *area)
{
	for (char line[512]; fgets(line, sizeof line, stream);) {
		const char *value;
		if ((value = value_of(line, "Anonymous:")) || (value = value_of(line, "Swap:")) ||
		    (value = value_of(line, "Private_Hugetlb:")))
			area->changed |= *value != '0';
		if (value_of(line, "VmFlags:")) {
			area->withheld =
				strstr(line, " dd") || strstr(line, " io") || strstr(line, " pf");
			return;
		}
	}
}

bool each_area(int tid, bool (*visit)(void *context, const struct area *area), void *context)
{
	FILE *stream = open_proc_stream(tid, "smaps");
	if (!stream)
		return false;
	char *line = NULL;
	size_t capacity = 0;
	bool going = true, any = false;
	while (going && getline(&line, &capacity, stream) > 0) {
		struct area area;
		if (!parse_area(line, &area))
			continue;
		parse_details(stream, &area);
		going = visit(context, &area);
		any = true;
	}
	free(line);
	fclose(stream);
	return any;
}

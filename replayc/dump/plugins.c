/* Finds the plug-in for an anchor's compiler, by its name and build identity. */
#include "replayc/dump/plugins.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct folders {
	char **paths;
	size_t count;
};

static void add_own_folder(struct folders *folders)
{
	char *prefix = realpath("/proc/self/exe", NULL);
	for (int level = 0; prefix && level < 2 && strchr(prefix, '/'); level++)
		*strrchr(prefix, '/') = '\0';
	if (prefix)
		*APPEND(folders->paths, folders->count) = format_string("%s/lib/replayc", prefix);
	free(prefix);
}

static struct folders plugin_folders(void)
{
	struct folders folders = { 0 };
	/* An empty element is not the current folder, where a customer's files may lie. */
	for (const char *list = getenv("REPLAYC_PATH"); list && *list; list += *list == ':') {
		size_t length = strcspn(list, ":");
		if (length)
			*APPEND(folders.paths, folders.count) = copy_bytes(list, length);
		list += length;
	}
	add_own_folder(&folders);
	return folders;
}

static void free_folders(struct folders *folders)
{
	for (size_t i = 0; i < folders->count; i++)
		free(folders->paths[i]);
	free(folders->paths);
}

char *find_plugin(const struct jitlog_info *info)
{
	/* The dump chooses among the installed plug-ins, and cannot lead elsewhere. */
	if (strchr(info->compiler, '/') || strchr(info->build, '/'))
		return NULL;
	struct folders folders = plugin_folders();
	char *path = NULL;
	for (size_t i = 0; !path && i < folders.count; i++) {
		path = format_string("%s/%s-%s.so", folders.paths[i], info->compiler, info->build);
		if (access(path, F_OK) != 0) {
			free(path);
			path = NULL;
		}
	}
	free_folders(&folders);
	return path;
}

static void list_other_builds(const char *folder, const char *compiler, char **builds)
{
	DIR *listing = opendir(folder);
	if (!listing)
		return;
	size_t length = strlen(compiler);
	for (const struct dirent *file; (file = readdir(listing));) {
		if (strncmp(file->d_name, compiler, length) != 0 || file->d_name[length] != '-')
			continue;
		const char *build = file->d_name + length + 1;
		int build_length = (int)strcspn(build, "-.");
		if (strcmp(build + build_length, ".so") == 0)
			append_string(builds, "%s%.*s", *builds ? ", " : "", build_length, build);
	}
	closedir(listing);
}

void complain_of_missing_plugin(const struct dump *dump, const struct jitlog_info *info)
{
	struct folders folders = plugin_folders();
	char *places = NULL, *builds = NULL;
	for (size_t i = 0; i < folders.count; i++) {
		append_string(&places, "%s%s", i ? " or " : "", folders.paths[i]);
		list_other_builds(folders.paths[i], info->compiler, &builds);
	}
	complain_of(dump,
		    "no plug-in for %s build %s%s%s; put %s-%s.so in %s, add its folder to "
		    "REPLAYC_PATH, or give --compiler FILE",
		    info->compiler, info->build, builds ? ", only for build " : "",
		    builds ? builds : "", info->compiler, info->build,
		    places ? places : "lib/replayc");
	free(places);
	free(builds);
	free_folders(&folders);
}

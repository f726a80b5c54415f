/* Finds the plug-in for an anchor's compiler, by its name and build identity, and shims. */
#include "replayc/dump/plugins.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SHIM_PREFIX "shim"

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

/* Finds PREFIX-SUFFIX.so. A dump chooses among the installed files, and cannot lead elsewhere. */
static char *find_installed(const char *prefix, const char *suffix)
{
	if (strchr(prefix, '/') || strchr(suffix, '/'))
		return NULL;
	struct folders folders = plugin_folders();
	char *path = NULL;
	for (size_t i = 0; !path && i < folders.count; i++) {
		path = format_string("%s/%s-%s.so", folders.paths[i], prefix, suffix);
		if (access(path, F_OK) != 0) {
			free(path);
			path = NULL;
		}
	}
	free_folders(&folders);
	return path;
}

char *find_plugin(const struct jitlog_info *info)
{
	return find_installed(info->compiler, info->build);
}

static void list_suffixes(const char *folder, const char *prefix, char **suffixes)
{
	DIR *listing = opendir(folder);
	if (!listing)
		return;
	size_t length = strlen(prefix);
	for (const struct dirent *file; (file = readdir(listing));) {
		if (strncmp(file->d_name, prefix, length) != 0 || file->d_name[length] != '-')
			continue;
		const char *suffix = file->d_name + length + 1;
		int suffix_length = (int)strcspn(suffix, "-.");
		if (strcmp(suffix + suffix_length, ".so") == 0)
			append_string(suffixes, "%s%.*s", *suffixes ? ", " : "", suffix_length,
				      suffix);
	}
	closedir(listing);
}

/* Where files were looked for, and what else with their prefix is there. Either may be NULL. */
struct stock {
	char *places, *suffixes;
};

static struct stock take_stock(const char *prefix)
{
	struct folders folders = plugin_folders();
	struct stock stock = { 0 };
	for (size_t i = 0; i < folders.count; i++) {
		append_string(&stock.places, "%s%s", i ? " or " : "", folders.paths[i]);
		list_suffixes(folders.paths[i], prefix, &stock.suffixes);
	}
	free_folders(&folders);
	return stock;
}

void complain_of_missing_plugin(const struct dump *dump, const struct jitlog_info *info)
{
	struct stock stock = take_stock(info->compiler);
	complain_of(dump,
		    "no plug-in for %s build %s%s%s; put %s-%s.so in %s, add its folder to "
		    "REPLAYC_PATH, or give --compiler FILE",
		    info->compiler, info->build, stock.suffixes ? ", only for build " : "",
		    stock.suffixes ?: "", info->compiler, info->build,
		    stock.places ?: "lib/replayc");
	free(stock.places);
	free(stock.suffixes);
}

char *find_shim(const char *name)
{
	char *path = find_installed(SHIM_PREFIX, name);
	char *absolute = path ? realpath(path, NULL) : NULL;
	free(path);
	if (absolute)
		return absolute;
	struct stock stock = take_stock(SHIM_PREFIX);
	complain("no shim '%s' in %s; %s%s", name, stock.places ?: "lib/replayc",
		 stock.suffixes ? "the shims are: " : "none is installed", stock.suffixes ?: "");
	free(stock.places);
	free(stock.suffixes);
	return NULL;
}

/* Writes the files that a plug-in handed over. */
#include "replayc/render/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "replayc/base/file.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"

/* A name may come from the dump, and must not lead out of the folder or hide in it. */
static bool is_fit(const struct handed_file *file)
{
	if (!*file->name || *file->name == '.' || file->name[strspn(file->name, NAME_CHARACTERS)])
		complain("'%s' is no plain file name, so that file is not saved", file->name);
	else if (file->size != file->promised_size)
		complain("%s did not arrive whole, so it is not saved", file->name);
	else
		return true;
	return false;
}

static bool write_file(const struct dump *dump, const struct handed_file *file, const char *path)
{
	FILE *stream = create_file(path, &dump->path, 1);
	if (stream && file->size)
		fwrite(file->bytes, 1, file->size, stream);
	return stream && finish_file(stream, path);
}

static bool save_file(const struct dump *dump, const struct handed_file *file, const char *folder,
		      struct saved *saved)
{
	char *path = format_string("%s/%s", folder, file->name);
	bool written = is_fit(file) && write_file(dump, file, path);
	if (written)
		*APPEND(saved->paths, saved->count) = path;
	else
		free(path);
	return written;
}

bool save_files(const struct dump *dump, const struct transcript *transcript, const char *folder,
		struct saved *saved)
{
	if (!transcript->file_count) {
		complain("the replay made no files to save");
		return false;
	}
	/* They may hold as much of a customer's data as the dump does. */
	mode_t mask = umask(S_IRWXG | S_IRWXO);
	bool has_folder = mkdir(folder, S_IRWXU) == 0 || errno == EEXIST, all = has_folder;
	if (!has_folder)
		complain("cannot make the folder %s: %s", folder, strerror(errno));
	for (size_t i = 0; has_folder && i < transcript->file_count; i++)
		all &= save_file(dump, &transcript->files[i], folder, saved);
	umask(mask);
	return all;
}

void free_saved(struct saved *saved)
{
	for (size_t i = 0; i < saved->count; i++)
		free(saved->paths[i]);
	free(saved->paths);
}

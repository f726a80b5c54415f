/* Undoes one layer of compression, or walks one archive, with libarchive. */
#include "libcore/loader.h"
#include "libcore/stream.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAGIC(text) text, sizeof(text) - 1
#define TAR_MAGIC_OFFSET 257

/* clang-format off */
#define FUNCTIONS(each) \
	each(archive_read_new) each(archive_read_free) each(archive_read_open1) \
	each(archive_read_set_read_callback) each(archive_read_set_seek_callback) \
	each(archive_read_set_callback_data) each(archive_read_next_header) \
	each(archive_read_data) each(archive_error_string) \
	each(archive_entry_pathname) each(archive_entry_filetype) \
	each(archive_read_support_filter_xz) each(archive_read_support_filter_zstd) \
	each(archive_read_support_filter_lz4) each(archive_read_support_filter_bzip2) \
	each(archive_read_support_format_raw) each(archive_read_support_format_tar) \
	each(archive_read_support_format_zip)
/* clang-format on */

struct unarchiver {
	struct {
		FUNCTIONS(LIBRARY_POINTER)
	} library;
	struct archive *archive;
	struct stream *input;
	int seekable_fd;
	char trouble[200];
};

static const struct {
	const char *name;
	bool has_members;
	size_t offset;
	const char *magic;
	size_t size;
} kinds[] = {
	{ "tar", true, TAR_MAGIC_OFFSET, MAGIC("ustar") },
	{ "zip", true, 0, MAGIC("PK\3\4") },
	{ "xz", false, 0, MAGIC("\3757zXZ\0") },
	{ "zstd", false, 0, MAGIC("\x28\xb5\x2f\xfd") },
	{ "zstd", false, 1, MAGIC("\x2a\x4d\x18") }, /* a skippable frame, as pzstd begins with */
	{ "lz4", false, 0, MAGIC("\x04\x22\x4d\x18") },
	{ "lz4", false, 0, MAGIC("\x02\x21\x4c\x18") },
	{ "bzip2", false, 0, MAGIC("BZh") },
};

const char *archive_kind(const unsigned char *head, size_t size, bool *has_members)
{
	for (size_t i = 0; i < COUNT_OF(kinds); i++) {
		if (size >= kinds[i].offset + kinds[i].size &&
		    memcmp(head + kinds[i].offset, kinds[i].magic, kinds[i].size) == 0) {
			*has_members = kinds[i].has_members;
			return kinds[i].name;
		}
	}
	return NULL;
}

static la_ssize_t read_input(struct archive *archive __attribute__((unused)), void *context,
			     const void **bytes)
{
	const struct unarchiver *unarchiver = context;
	size_t size;
	*bytes = stream_next(unarchiver->input, &size);
	return size;
}

/* A zip file is best read by its directory, which is at its end. */
static la_int64_t seek_input(struct archive *archive __attribute__((unused)), void *context,
			     la_int64_t offset, int whence)
{
	const struct unarchiver *unarchiver = context;
	struct stream *input = unarchiver->input;
	if (whence == SEEK_CUR)
		offset -= input->end - input->start;
	input->start = input->end;
	input->ended = false;
	off_t position = lseek(unarchiver->seekable_fd, offset, whence);
	return position < 0 ? ARCHIVE_FATAL : position;
}

static void note_trouble(struct unarchiver *unarchiver)
{
	const char *text = unarchiver->library.archive_error_string(unarchiver->archive);
	if (!unarchiver->trouble[0])
		snprintf(unarchiver->trouble, sizeof unarchiver->trouble, "%s",
			 text ? text : "it is damaged");
}

/* Returns false if libarchive would have to run another program for one of the filters. */
static bool choose_formats(struct unarchiver *unarchiver, bool has_members)
{
	__auto_type library = &unarchiver->library;
	struct archive *archive = unarchiver->archive;
	if (has_members)
		return library->archive_read_support_format_tar(archive) == ARCHIVE_OK &&
		       library->archive_read_support_format_zip(archive) == ARCHIVE_OK;
	return library->archive_read_support_filter_xz(archive) == ARCHIVE_OK &&
	       library->archive_read_support_filter_zstd(archive) == ARCHIVE_OK &&
	       library->archive_read_support_filter_lz4(archive) == ARCHIVE_OK &&
	       library->archive_read_support_filter_bzip2(archive) == ARCHIVE_OK &&
	       library->archive_read_support_format_raw(archive) == ARCHIVE_OK;
}

struct unarchiver *unarchiver_start(struct stream *input, bool has_members, int seekable_fd,
				    struct core_error *error)
{
	struct unarchiver *unarchiver = calloc(1, sizeof *unarchiver);
	if (!unarchiver) {
		fail_memory(error);
		return NULL;
	}
	__auto_type library = &unarchiver->library;
	if (!load_library("libarchive.so.13", FUNCTIONS(LIBRARY_NAME), library, error) ||
	    !((unarchiver->archive = library->archive_read_new()) || fail_memory(error))) {
		free(unarchiver);
		return NULL;
	}
	unarchiver->input = input;
	unarchiver->seekable_fd = seekable_fd;
	library->archive_read_set_callback_data(unarchiver->archive, unarchiver);
	library->archive_read_set_read_callback(unarchiver->archive, read_input);
	if (has_members && seekable_fd >= 0)
		library->archive_read_set_seek_callback(unarchiver->archive, seek_input);
	if (!choose_formats(unarchiver, has_members) ||
	    library->archive_read_open1(unarchiver->archive) != ARCHIVE_OK)
		note_trouble(unarchiver);
	return unarchiver;
}

const char *unarchiver_next(struct unarchiver *unarchiver)
{
	__auto_type library = &unarchiver->library;
	while (!unarchiver->trouble[0]) {
		struct archive_entry *entry;
		int status = library->archive_read_next_header(unarchiver->archive, &entry);
		if (status == ARCHIVE_EOF)
			break;
		if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
			note_trouble(unarchiver);
		} else if (library->archive_entry_filetype(entry) == AE_IFREG) {
			const char *path = library->archive_entry_pathname(entry);
			return path ? path : "";
		}
	}
	return NULL;
}

size_t unarchiver_produce(void *context, void *out, size_t size)
{
	struct unarchiver *unarchiver = context;
	/* libarchive drops all that one call has gathered when it meets the end of a cut input. */
	size_t done = 0;
	while (done < size && !unarchiver->trouble[0]) {
		la_ssize_t got = unarchiver->library.archive_read_data(
			unarchiver->archive, (char *)out + done, MIN(size - done, BLOCK_SIZE));
		if (got < 0)
			note_trouble(unarchiver);
		if (got <= 0)
			break;
		done += got;
	}
	return done;
}

const char *unarchiver_trouble(const struct unarchiver *unarchiver)
{
	return unarchiver->trouble[0] ? unarchiver->trouble : NULL;
}

void unarchiver_end(struct unarchiver *unarchiver)
{
	unarchiver->library.archive_read_free(unarchiver->archive);
	free(unarchiver);
}

/* Gets the core out of whatever it arrived in, recognising each layer by its content. */
#include "libcore/unpack.h"

#include "libcore/output.h"
#include "libcore/stream.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_LAYERS 6
#define MAX_MEMBERS 65536
#define HEAD_SIZE BLOCK_SIZE
#define MEMBER_ALIGNMENT 65536 /* so that each can be mapped, whatever the page size */

struct unpacker {
	struct core *core;
	const struct core_options *options;
	struct core_error *error;
	bool failed; /* error is set, and all streams end */
	int input;
	uint64_t input_done, input_size, produced, members_end;
	const char *layers[MAX_LAYERS]; /* the outermost first */
	size_t depth;
	const char *member; /* the path of the archive's member being read, or NULL */
	size_t core_count;
	char core_names[700];
	struct core_error refusal; /* why there is no core, if there turns out to be none */
};

/* A layer's stream, with what it produces counted against the limit. */
struct layer {
	struct unpacker *unpacker;
	size_t (*produce)(void *context, void *out, size_t size);
	void *context;
	uint64_t size;
};

static void unpack_stream(struct unpacker *unpacker, struct stream *stream);

static void report_progress(struct unpacker *unpacker)
{
	const struct core_options *options = unpacker->options;
	uint64_t total = unpacker->input_size;
	uint64_t done = total ? MIN(unpacker->input_done, total) : unpacker->input_done;
	if (!unpacker->failed && options->progress &&
	    !options->progress(options->context, done, total))
		unpacker->failed =
			!fail(unpacker->error, CORE_CANCELLED, "unpacking was cancelled");
}

static size_t produce_input(void *context, void *out, size_t size)
{
	struct unpacker *unpacker = context;
	while (!unpacker->failed) {
		ssize_t got = read(unpacker->input, out, size);
		if (got >= 0) {
			unpacker->input_done += got;
			return got;
		}
		if (errno == EAGAIN)
			poll(&(struct pollfd){ .fd = unpacker->input, .events = POLLIN }, 1, -1);
		else if (errno != EINTR)
			unpacker->failed = !fail_system(unpacker->error, "cannot read it");
		report_progress(unpacker);
	}
	return 0;
}

static size_t produce_layer(void *context, void *out, size_t size)
{
	struct layer *layer = context;
	struct unpacker *unpacker = layer->unpacker;
	uint64_t limit = unpacker->options->unpack_limit ?: CORE_MAX_UNPACKED_BYTES;
	size_t got = unpacker->failed ? 0 : layer->produce(layer->context, out, size);
	layer->size += got;
	if (MAX(layer->size, unpacker->produced) > limit && !unpacker->failed) {
		fail(unpacker->error, CORE_LIMIT,
		     "it unpacks to more than the limit of %" PRIu64 " bytes", limit);
		unpacker->failed =
			!advise(unpacker->error, "unpack it yourself, and name the core file");
	}
	if (got)
		report_progress(unpacker);
	return unpacker->failed ? 0 : got;
}

/* Unpacks what a producer gives. */
static void unpack_layer(struct unpacker *unpacker, size_t (*produce)(void *, void *, size_t),
			 void *context)
{
	struct layer layer = { .unpacker = unpacker, .produce = produce, .context = context };
	struct stream stream;
	if (stream_open(&stream, produce_layer, &layer))
		unpack_stream(unpacker, &stream);
	else
		unpacker->failed = !fail_memory(unpacker->error);
	stream_close(&stream);
}

static bool fail_scratch(struct unpacker *unpacker)
{
	fail_system(unpacker->error, "cannot unpack it in %s", scratch_folder());
	unpacker->failed = true;
	return advise(unpacker->error, "set TMPDIR to a folder that has room for the whole dump");
}

/* Copies the rest of a stream to the end of a scratch file, which is made if *fd is -1. */
static uint64_t copy_stream(struct unpacker *unpacker, struct stream *stream, int *fd,
			    uint64_t start)
{
	if (*fd < 0 && (*fd = open_scratch_file()) < 0)
		return fail_scratch(unpacker);
	uint64_t end = start;
	for (;;) {
		size_t size;
		const unsigned char *bytes = stream_next(stream, &size);
		if (size == 0)
			break;
		if (!may_grow_to(end + size) || !write_sparsely(*fd, end, bytes, size))
			return fail_scratch(unpacker);
		end += size;
		unpacker->produced += size;
	}
	if (!may_grow_to(end) || ftruncate(*fd, end) != 0)
		return fail_scratch(unpacker);
	return end - start;
}

static void describe_packing(struct unpacker *unpacker)
{
	char text[MAX_LAYERS * 16] = "";
	size_t length = 0;
	for (size_t i = unpacker->depth; i--;)
		length += snprintf(text + length, sizeof text - length, "%s%s", length ? ", " : "",
				   unpacker->layers[i]);
	unpacker->core->info.packing = pool_text(&unpacker->core->pool, text, sizeof text);
}

static void keep_core(struct unpacker *unpacker, struct stream *stream)
{
	size_t length = strlen(unpacker->core_names);
	snprintf(unpacker->core_names + length, sizeof unpacker->core_names - length, "%s%s",
		 length ? ", " : "", unpacker->member ? unpacker->member : "");
	if (unpacker->core_count++)
		return;
	describe_packing(unpacker);
	copy_stream(unpacker, stream, &unpacker->core->fd, 0);
}

static void keep_member(struct unpacker *unpacker, struct stream *stream)
{
	struct core *core = unpacker->core;
	if (core->member_count == MAX_MEMBERS)
		return;
	struct slice slice = { .offset = align_up(unpacker->members_end, MEMBER_ALIGNMENT) };
	slice.size = copy_stream(unpacker, stream, &core->members_fd, slice.offset);
	slice.fd = core->members_fd;
	unpacker->members_end = slice.offset + slice.size;
	struct image image;
	if (unpacker->failed || !image_from_file(&image, &slice))
		return;
	struct member *member = APPEND(core->members, core->member_count);
	if (member)
		*member = (struct member){ pool_text(&core->pool, unpacker->member, PATH_MAX),
					   pool_text(&core->pool, image.build_id, SIZE_MAX),
					   slice.offset, slice.size };
}

/* What came out before the trouble still counts: a cut layer gives a cut core. */
static void note_trouble(struct unpacker *unpacker, const char *trouble)
{
	struct core *core = unpacker->core;
	if (!trouble)
		return;
	fail(&unpacker->refusal, CORE_DAMAGED, "its %s data is cut short or damaged (%s)",
	     unpacker->layers[unpacker->depth - 1], trouble);
	advise(&unpacker->refusal, "copy the dump again");
	if (!core->info.packing_damage[0])
		core->info.packing_damage =
			pool_text(&core->pool, unpacker->refusal.message, SIZE_MAX);
}

static void unpack_deflated(struct unpacker *unpacker, struct stream *stream)
{
	struct inflater *inflater = inflater_start(stream);
	if (!inflater) {
		unpacker->failed = !fail_memory(unpacker->error);
		return;
	}
	unpack_layer(unpacker, inflater_produce, inflater);
	note_trouble(unpacker, inflater_end(inflater));
}

static void unpack_apport(struct unpacker *unpacker, struct stream *stream)
{
	struct apport apport;
	if (apport_start(&apport, stream)) {
		unpack_layer(unpacker, apport_produce, &apport);
	} else if (!unpacker->member) {
		fail(&unpacker->refusal, CORE_NOT_A_CORE,
		     "not a core dump: it is an apport report without one");
		advise(&unpacker->refusal, "ask for a report that has a CoreDump field");
	}
}

static void unpack_archive(struct unpacker *unpacker, struct stream *stream, bool has_members)
{
	int seekable_fd = unpacker->depth == 1 && unpacker->input_size ? unpacker->input : -1;
	struct unarchiver *unarchiver =
		unarchiver_start(stream, has_members, seekable_fd, unpacker->error);
	if (!unarchiver) {
		unpacker->failed = true;
		return;
	}
	if (has_members && !unpacker->member) {
		fail(&unpacker->refusal, CORE_NOT_A_CORE,
		     "not a core dump: it is a %s archive that holds none",
		     unpacker->layers[unpacker->depth - 1]);
		advise(&unpacker->refusal, "ask for an archive with the core file in it");
	}
	const char *outer = unpacker->member;
	for (const char *path; !unpacker->failed && (path = unarchiver_next(unarchiver));) {
		if (has_members)
			unpacker->member = path;
		unpack_layer(unpacker, unarchiver_produce, unarchiver);
		unpacker->member = outer;
		if (!has_members)
			break;
	}
	note_trouble(unpacker, unarchiver_trouble(unarchiver));
	unarchiver_end(unarchiver);
}

/* Unpacks a stream that is itself a layer of packing. Returns false if it is none. */
static bool unpack_inner(struct unpacker *unpacker, struct stream *stream,
			 const unsigned char *head, size_t size)
{
	bool has_members;
	const char *archived = archive_kind(head, size, &has_members);
	const char *deflated = deflate_wrapping(head, size);
	if (!archived && !deflated && !is_apport_report(head, size))
		return false;
	if (unpacker->depth == MAX_LAYERS) {
		fail(&unpacker->refusal, CORE_LIMIT, "it is packed in more than %d layers",
		     MAX_LAYERS);
		return true;
	}
	unpacker->layers[unpacker->depth++] = archived ? archived : deflated ? deflated : "apport";
	if (archived)
		unpack_archive(unpacker, stream, has_members);
	else if (deflated)
		unpack_deflated(unpacker, stream);
	else
		unpack_apport(unpacker, stream);
	unpacker->depth--;
	return true;
}

static void unpack_stream(struct unpacker *unpacker, struct stream *stream)
{
	size_t size;
	const unsigned char *head = stream_peek(stream, HEAD_SIZE, &size);
	size = MIN(size, HEAD_SIZE);
	if (is_elf_core(head, size)) {
		if (check_identity(head, size, &unpacker->refusal))
			keep_core(unpacker, stream);
	} else if (unpacker->member && size > SELFMAG && memcmp(head, ELFMAG, SELFMAG) == 0) {
		keep_member(unpacker, stream);
	} else if (!unpack_inner(unpacker, stream, head, size) && !unpacker->member) {
		if (size || !unpacker->depth)
			check_identity(head, size, &unpacker->refusal);
		else
			fail(&unpacker->refusal, CORE_NOT_A_CORE,
			     "not a core dump: its %s data is empty or cut short",
			     unpacker->layers[unpacker->depth - 1]);
	}
}

bool unpack(struct core *core, int fd, const struct core_options *options, struct core_error *error)
{
	struct unpacker unpacker = {
		.core = core, .options = options, .error = error, .input = fd
	};
	struct stat status;
	if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && lseek(fd, 0, SEEK_SET) == 0)
		unpacker.input_size = status.st_size;
	unpack_layer(&unpacker, produce_input, &unpacker);
	if (unpacker.failed)
		return false;
	if (unpacker.core_count > 1) {
		fail(error, CORE_AMBIGUOUS, "the archive holds %zu cores: %s", unpacker.core_count,
		     unpacker.core_names);
		return advise(error, "unpack the archive, and name one of them");
	}
	if (unpacker.core_count == 0 && error)
		*error = unpacker.refusal;
	return unpacker.core_count == 1;
}

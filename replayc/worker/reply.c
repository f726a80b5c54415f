/* Packs the reports of a plug-in's reflect() into events, and unpacks them. */
#include "replayc/worker/reply.h"

#include <string.h>

#include "replayc/base/alloc.h"

#define MOST_TEXTS 4
#define AT(member) offsetof(struct reply, member)

static const struct form {
	size_t size;
	size_t texts[MOST_TEXTS + 1]; /* their offsets in a reply, up to a 0 */
} forms[] = {
	[REPLY_THREAD] = { sizeof(struct jitlog_thread_state),
			   { AT(thread.name), AT(thread.state), AT(thread.waits_for),
			     AT(thread.awaited_name) } },
	[REPLY_OBJECT] = { sizeof(struct jitlog_object), { AT(object.type_name) } },
	[REPLY_VALUE] = { sizeof(struct jitlog_member),
			  { AT(value.name), AT(value.type_name), AT(value.text) } },
};

static const char **text_in(struct reply *reply, size_t offset)
{
	return (const char **)(void *)((char *)reply + offset);
}

size_t pack_reply(struct reply reply, char *bytes, size_t room)
{
	const struct form *form = &forms[reply.kind];
	size_t longest = (room - form->size) / MOST_TEXTS - 1;
	char *end = mempcpy(bytes, &reply.thread, form->size);
	for (const size_t *offset = form->texts; *offset; offset++) {
		const char *text = *text_in(&reply, *offset) ?: "";
		end = mempcpy(end, text, strnlen(text, longest));
		*end++ = '\0';
	}
	return (size_t)(end - bytes);
}

/* A ruined worker may send any byte for a bool. */
static void mend_flag(bool *flag)
{
	*flag = *(const unsigned char *)flag != 0;
}

struct reply unpack_reply(uint64_t kind, const char *bytes, size_t size)
{
	if (kind >= LENGTH(forms) || size < forms[kind].size)
		return (struct reply){ .kind = REPLY_NONE };
	const struct form *form = &forms[kind];
	struct reply reply = { kind, .texts = copy_bytes(bytes + form->size, size - form->size) };
	const char *next = reply.texts, *end = next + (size - form->size);
	memcpy(&reply.thread, bytes, form->size);
	for (const size_t *offset = form->texts; *offset; offset++) {
		*text_in(&reply, *offset) = next;
		next += strlen(next);
		next += next < end;
	}
	if (kind == REPLY_THREAD) {
		mend_flag(&reply.thread.is_daemon);
		mend_flag(&reply.thread.has_deadline);
	}
	return reply;
}

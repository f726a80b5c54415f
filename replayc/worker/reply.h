/* One report of a plug-in's reflect(), and the form in which it leaves the worker. */
#ifndef REPLAYC_REPLY_H
#define REPLAYC_REPLY_H

#include <jitlog_plugin.h>

enum reply_kind {
	REPLY_NONE, /* what came was damaged */
	REPLY_THREAD,
	REPLY_OBJECT,
	REPLY_VALUE,
};

struct reply {
	enum reply_kind kind;
	union {
		struct jitlog_thread_state thread;
		struct jitlog_object object;
		struct jitlog_member value;
	};
	char *texts; /* the one allocation that holds an unpacked reply's texts */
};

/* Writes the structure and then its texts, each cut to its share of the room. Returns the size. */
size_t pack_reply(struct reply reply, char *bytes, size_t room);

/* Takes any bytes. In the result no text is NULL, but it may be empty. */
struct reply unpack_reply(uint64_t kind, const char *bytes, size_t size);

#endif

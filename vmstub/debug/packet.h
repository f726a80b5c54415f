/* Reads and writes the plain parts of packets: headers, numbers and strings. */
#ifndef VMSTUB_DEBUG_PACKET_H
#define VMSTUB_DEBUG_PACKET_H

#include "vmstub/classfile/cursor.h"
#include "vmstub/debug/protocol.h"

/* All zero when empty. Its owner frees bytes. */
struct packet {
	uint8_t *bytes;
	size_t size, capacity;
};

/*
 * A command that is being answered. It keeps its first error, which is then the whole reply. From
 * there on, whatever reads a pointer from it returns NULL.
 */
struct command {
	uint32_t id;
	struct cursor in;
	struct packet out;
	enum jdwp_error error;
	bool is_answered_later;
};

/* Returns NULL, for those who fail with it. */
void *refuse(struct command *command, enum jdwp_error error);

/* Refuses the command unless the condition holds. Returns whether it is still without error. */
static inline bool require_that(struct command *command, bool condition, enum jdwp_error error)
{
	if (!condition)
		refuse(command, error);
	return condition && !command->error;
}

uint64_t get_number(struct command *command, size_t size);

static inline uint8_t get_byte(struct command *command)
{
	return get_number(command, 1);
}

static inline int32_t get_int(struct command *command)
{
	return (int32_t)get_number(command, 4);
}

/* Reads the length of a list, whose elements take at least a byte each. Returns 0 on failure. */
int32_t get_count(struct command *command);

/* Returns modified UTF-8, in the collected heap. */
const char *get_text(struct command *command);

/* Starts a packet. last is a reply's error, or the set and number of a command. */
void put_header(struct packet *packet, uint32_t id, uint8_t flags, uint16_t last);

void put_bytes(struct packet *packet, const void *bytes, size_t size);
void put_number(struct packet *packet, uint64_t value, size_t size);

static inline void put_byte(struct packet *packet, uint8_t value)
{
	put_number(packet, value, 1);
}

static inline void put_int(struct packet *packet, int64_t value)
{
	put_number(packet, value, 4);
}

/* text is UTF-8, modified or not. NULL stands for the empty string. */
void put_text(struct packet *packet, const char *text);

/* Writes a 0 for a number that is not known yet, and returns its place for set_int. */
size_t reserve_int(struct packet *packet);
void set_int(struct packet *packet, size_t place, uint32_t value);

#endif

/* Reads and writes numbers, and converts strings between UTF-8 and the VM's modified UTF-8. */
#include "vmstub/debug/packet.h"

#include <stdlib.h>
#include <string.h>

#include "vmstub/classfile/arena.h"
#include "vmstub/runtime/heap.h"

enum {
	HIGH_SURROGATES = 0xd800,
	LOW_SURROGATES = 0xdc00,
	FIRST_SUPPLEMENTARY = 0x10000,
};

void *refuse(struct command *command, enum jdwp_error error)
{
	if (!command->error)
		command->error = error;
	return NULL;
}

uint64_t get_number(struct command *command, size_t size)
{
	uint64_t value = cursor_big(&command->in, size);

	return require_that(command, !command->in.failed, JDWP_ILLEGAL_ARGUMENT) ? value : 0;
}

int32_t get_count(struct command *command)
{
	int32_t count = get_int(command);
	bool fits = count >= 0 && (size_t)count <= command->in.left;

	return require_that(command, fits, JDWP_ILLEGAL_ARGUMENT) ? count : 0;
}

static uint8_t *encode_surrogate(uint8_t *to, uint32_t unit)
{
	*to++ = 0xe0 | unit >> 12;
	*to++ = 0x80 | (unit >> 6 & 0x3f);
	*to++ = 0x80 | (unit & 0x3f);
	return to;
}

const char *get_text(struct command *command)
{
	size_t size = get_count(command);
	const uint8_t *from = cursor_bytes(&command->in, size);

	if (command->error)
		return NULL;
	uint8_t *text = heap_allocate_bytes(2 * size + 1), *to = text;

	for (size_t i = 0; i < size; i++) {
		if (from[i] == 0) {
			*to++ = 0xc0;
			*to++ = 0x80;
		} else if (from[i] >= 0xf0 && size - i >= 4) {
			uint32_t point = from[i] & 7;

			for (int more = 0; more < 3; more++)
				point = point << 6 | (from[++i] & 0x3f);
			point -= FIRST_SUPPLEMENTARY;
			to = encode_surrogate(to, HIGH_SURROGATES | (point >> 10 & 0x3ff));
			to = encode_surrogate(to, LOW_SURROGATES | (point & 0x3ff));
		} else {
			*to++ = from[i];
		}
	}
	*to = 0;
	return (char *)text;
}

void put_bytes(struct packet *packet, const void *bytes, size_t size)
{
	if (size == 0)
		return;
	if (size > packet->capacity - packet->size) {
		packet->capacity = 2 * (packet->size + size);
		packet->bytes = must_have(realloc(packet->bytes, packet->capacity));
	}
	memcpy(packet->bytes + packet->size, bytes, size);
	packet->size += size;
}

void put_number(struct packet *packet, uint64_t value, size_t size)
{
	uint64_t swapped = __builtin_bswap64(value);

	put_bytes(packet, (uint8_t *)&swapped + sizeof(swapped) - size, size);
}

void put_header(struct packet *packet, uint32_t id, uint8_t flags, uint16_t last)
{
	packet->size = 0;
	reserve_int(packet);
	put_int(packet, id);
	put_byte(packet, flags);
	put_number(packet, last, sizeof(last));
}

/* Returns the ten bits of the surrogate at text, or -1 if it is none of those from first on. */
static int32_t surrogate_at(const uint8_t *text, uint32_t first)
{
	if (text[0] != 0xed || (text[1] & 0xf0) != (0x80 | (first >> 6 & 0x30)) || !text[2])
		return -1;
	return (text[1] & 0x0f) << 6 | (text[2] & 0x3f);
}

void put_text(struct packet *packet, const char *text)
{
	size_t place = reserve_int(packet), start = packet->size;

	for (const uint8_t *next = (const uint8_t *)text; next && *next;) {
		int32_t high = surrogate_at(next, HIGH_SURROGATES);
		int32_t low = high < 0 ? -1 : surrogate_at(next + 3, LOW_SURROGATES);

		if (low >= 0) {
			uint32_t point = FIRST_SUPPLEMENTARY + (high << 10 | low);

			put_byte(packet, 0xf0 | point >> 18);
			for (int shift = 12; shift >= 0; shift -= 6)
				put_byte(packet, 0x80 | (point >> shift & 0x3f));
			next += 6;
		} else if (next[0] == 0xc0 && next[1] == 0x80) {
			put_byte(packet, 0);
			next += 2;
		} else {
			put_byte(packet, *next++);
		}
	}
	set_int(packet, place, packet->size - start);
}

size_t reserve_int(struct packet *packet)
{
	put_int(packet, 0);
	return packet->size - sizeof(uint32_t);
}

void set_int(struct packet *packet, size_t place, uint32_t value)
{
	value = __builtin_bswap32(value);
	memcpy(packet->bytes + place, &value, sizeof(value));
}

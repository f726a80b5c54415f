/* Decodes the core in one of Ubuntu's apport reports. */
#include "libcore/stream.h"

#include <string.h>

static const char core_field[] = "\nCoreDump: base64";

bool is_apport_report(const void *head, size_t size)
{
	static const char *const fields[] = { "ProblemType: ", "ExecutablePath: ", core_field + 1 };
	for (size_t i = 0; i < COUNT_OF(fields); i++) {
		const char *found = memmem(head, size, fields[i], strlen(fields[i]));
		if (found && (found == head || found[-1] == '\n') &&
		    !memchr(head, '\0', found - (const char *)head))
			return true;
	}
	return false;
}

bool apport_start(struct apport *apport, struct stream *text)
{
	*apport = (struct apport){ .text = text };
	for (size_t matched = 1; core_field[matched];) {
		int byte = stream_byte(text);
		if (byte < 0)
			return false;
		matched = byte == core_field[matched] ? matched + 1 : byte == '\n';
	}
	return true;
}

/* Returns the value of a base64 digit, or -1. */
static int digit_value(int byte)
{
	if (byte >= 'A' && byte <= 'Z')
		return byte - 'A';
	if (byte >= 'a' && byte <= 'z')
		return byte - 'a' + 26;
	if (byte >= '0' && byte <= '9')
		return byte - '0' + 52;
	return byte == '+' ? 62 : byte == '/' ? 63 : -1;
}

size_t apport_produce(void *context, void *out, size_t size)
{
	struct apport *apport = context;
	size_t done = 0;
	while (done < size && !apport->ended) {
		int byte = stream_byte(apport->text);
		int value = digit_value(byte);
		if (value < 0) {
			/* Each line is encoded alone, and all are indented. */
			apport->bit_count = 0;
			apport->ended =
				byte < 0 || (byte == '\n' && stream_byte(apport->text) != ' ');
			continue;
		}
		apport->bits = apport->bits << 6 | value;
		apport->bit_count += 6;
		if (apport->bit_count >= 8) {
			apport->bit_count -= 8;
			((unsigned char *)out)[done++] = apport->bits >> apport->bit_count;
		}
	}
	return done;
}

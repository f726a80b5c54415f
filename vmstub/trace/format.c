/* Turns records into bytes, and back. */
#include "vmstub/trace/format.h"

const struct kind_info kind_infos[KIND_COUNT] = {
#define X(id, name, numbers, counter, properties) { name, numbers, COUNTER_##counter, properties },
	RECORD_KINDS(X)
#undef X
};

static uint8_t *put_number(uint8_t *next, uint64_t number)
{
	for (; number >= 0x80; number >>= 7)
		*next++ = (uint8_t)(number | 0x80);
	*next = (uint8_t)number;
	return next + 1;
}

static uint64_t to_difference(uint64_t *last, uint64_t value)
{
	uint64_t difference = value - *last;

	*last = value;
	return fold_sign((int64_t)difference);
}

size_t encode_record(struct counters *counters, const struct record *record,
		     uint8_t head[LONGEST_HEAD])
{
	const struct kind_info *info = &kind_infos[record->kind];
	uint64_t *last = counters->last[record->thread];
	uint8_t *next = put_number(head, (uint64_t)record->thread * KIND_LIMIT + record->kind);

	if (info->properties & HAS_CLOCK)
		next = put_number(next, to_difference(&last[COUNTER_CLOCK], record->clock));
	for (int i = 0; i < info->numbers; i++)
		next = put_number(next,
				  i == 0 && info->counter
					  ? to_difference(&last[info->counter], record->numbers[0])
					  : record->numbers[i]);
	if (info->properties & HAS_BYTES)
		next = put_number(next, record->size);
	return next - head;
}

struct source {
	const uint8_t *next, *end;
	bool is_short, is_wrong;
};

static uint64_t take_number(struct source *source)
{
	uint64_t number = 0;

	for (int shift = 0; shift < 64; shift += 7) {
		if (source->next == source->end) {
			source->is_short = true;
			return 0;
		}
		number |= (uint64_t)(*source->next & 0x7f) << shift;
		if (*source->next++ < 0x80)
			return number;
	}
	source->is_wrong = true;
	return 0;
}

ptrdiff_t decode_record(struct counters *counters, const uint8_t *bytes, size_t size,
			struct record *record)
{
	struct source source = { bytes, bytes + size, false, false };
	uint64_t tag = take_number(&source);

	if (tag % KIND_LIMIT >= KIND_COUNT || tag / KIND_LIMIT >= THREAD_LIMIT)
		return -1;
	const struct kind_info *info = &kind_infos[tag % KIND_LIMIT];
	uint64_t *last = counters->last[tag / KIND_LIMIT];
	uint64_t elapsed = info->properties & HAS_CLOCK ? take_number(&source) : 0;

	*record = (struct record){ .kind = tag % KIND_LIMIT, .thread = tag / KIND_LIMIT };
	for (int i = 0; i < info->numbers; i++)
		record->numbers[i] = take_number(&source);
	uint64_t length = info->properties & HAS_BYTES ? take_number(&source) : 0;

	if (source.is_wrong || length > LONGEST_BYTES)
		return -1;
	if (source.is_short || length > (size_t)(source.end - source.next))
		return 0;
	record->bytes = source.next;
	record->size = length;
	record->clock = last[COUNTER_CLOCK] += unfold_sign(elapsed);
	if (info->counter)
		record->numbers[0] = last[info->counter] += unfold_sign(record->numbers[0]);
	return source.next + length - bytes;
}

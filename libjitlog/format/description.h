/* The description: the block that says which compiler recorded, and how to decode its logs. */
#ifndef JITLOG_DESCRIPTION_H
#define JITLOG_DESCRIPTION_H

#include "libjitlog/format/bytes.h"
#include "libjitlog/format/schema.h"

enum {
	MAX_DESCRIPTION_SIZE = 1 << 23,
	MAX_PROPERTIES = 256,
	NOTE_ROOM = 2 + NUMBER_ROOM,
};

/* Its texts point into the payload that it was taken from. */
struct description {
	struct jitlog_info info;
	struct jitlog_recipe *recipes;
	size_t recipe_count;
	struct schema schema;
};

/* Returns the size of the description, and writes it unless out is NULL. */
size_t jl_put_description(uint8_t *out, const struct jitlog_config *config, const char *omitted);

/* Notes follow the description, as the recorder comes to know them. */
static inline uint8_t *put_note(uint8_t *out, uint32_t column, uint64_t value)
{
	return put_number(put_number(out, column), value);
}

/* Fills in a zeroed description, which must be freed even if this fails. */
enum jitlog_status jl_take_description(struct span payload, struct description *description);
void jl_description_free(struct description *description);

#endif

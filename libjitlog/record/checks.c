/* The checking mode, which logs a checksum of each piece of fixed data that the compiler reads. */
#include <stdlib.h>

#include "libjitlog/format/checks.h"
#include "libjitlog/record/recorder.h"

static bool is_expected;

void jitlog_expect_checks_(void)
{
	PUBLISH(is_expected, true);
}

bool jl_add_check_kind(struct jitlog_compiler *compiler, struct jitlog_kind **copy)
{
	static const struct jitlog_kind check = { CHECK_KIND_NAME,
						  0,
						  JITLOG_BOOLEAN,
						  { JITLOG_ADDRESS, JITLOG_ADDRESS, JITLOG_HEX },
						  NULL };
	size_t count = compiler->kind_count;

	*copy = NULL;
	if (!OBSERVE(is_expected) || count == JITLOG_MAX_KINDS)
		return true;
	*copy = malloc((count + 1) * sizeof(check));
	if (!*copy)
		return false;
	put_bytes((uint8_t *)*copy, compiler->kinds, count * sizeof(check));
	(*copy)[count] = check;
	compiler->kinds = *copy;
	compiler->kind_count++;
	return true;
}

void jitlog_check_(struct jitlog *log, const void *data, size_t size,
		   const struct jitlog_site_ *site)
{
	if (!log || !data || !size || size > UINT32_MAX || !log->anchor->recorder->checks)
		return;

	struct jitlog_answer_ known = jitlog_find_(
		log, log->coder.schema->kind_count - 1, (uintptr_t)data, (uintptr_t)site,
		block_state((uint32_t)size, jl_checksum(0, data, size)));

	if (known.question)
		jitlog_keep_(log, known.question, true);
}

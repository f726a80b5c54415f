/* Makes a method's profile, with a site for each branch, virtual call and division. */
#include "vmstub/adaptive/profile.h"

#include <stdlib.h>

#include "vmstub/jit/flow.h"

static bool is_profiled(uint8_t opcode)
{
	return is_branch(opcode) || opcode == OP_INVOKEVIRTUAL || opcode == OP_INVOKEINTERFACE ||
	       opcode == OP_IDIV || opcode == OP_IREM;
}

/* Site 0 takes whatever is counted at another bytecode. */
static unsigned number_sites(const struct method *method, uint16_t *site_of_bci)
{
	unsigned count = 1;

	for (uint32_t bci = 0; bci < method->bytecode_size;
	     bci += instruction_length(method->bytecode, bci)) {
		if (!is_profiled(method->bytecode[bci]))
			continue;
		if (site_of_bci)
			site_of_bci[bci] = count;
		count++;
	}
	return count;
}

void profile_start(struct method *method)
{
	if (method->profile)
		return;
	size_t head = (sizeof(struct profile) + method->bytecode_size * sizeof(uint16_t) + 7) &
		      ~(size_t)7;
	struct profile *profile =
		calloc(1, head + number_sites(method, NULL) * sizeof(union profile_site));
	struct profile *none = NULL;

	if (!profile)
		return;
	profile->sites = (union profile_site *)((char *)profile + head);
	number_sites(method, profile->site_of_bci);
	if (!__atomic_compare_exchange_n(&method->profile, &none, profile, false, __ATOMIC_RELEASE,
					 __ATOMIC_RELAXED))
		free(profile);
}

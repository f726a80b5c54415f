/* Makes a method's profile, with a site for each branch, virtual call and division. */
#include "vmstub/adaptive/profile.h"

#include <stdlib.h>

#include "vmstub/advice/follow.h"
#include "vmstub/jit/flow.h"

struct profile *all_profiles;

enum advice_kind kind_of_site(uint8_t opcode)
{
	if (opcode == OP_INVOKEVIRTUAL || opcode == OP_INVOKEINTERFACE)
		return ADVICE_RECEIVER;
	if (opcode == OP_IDIV || opcode == OP_IREM)
		return ADVICE_DIVISOR;
	return is_branch(opcode) ? ADVICE_BRANCH : ADVICE_KINDS;
}

/* Site 0 takes whatever is counted at another bytecode. */
static unsigned number_sites(const struct method *method, uint16_t *site_of_bci)
{
	unsigned count = 1;

	for (uint32_t bci = 0; bci < method->bytecode_size;
	     bci += instruction_length(method->bytecode, bci)) {
		if (kind_of_site(method->bytecode[bci]) == ADVICE_KINDS)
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

	if (!profile)
		return;
	profile->sites = (union profile_site *)((char *)profile + head);
	number_sites(method, profile->site_of_bci);
	profile->method = method;
	pthread_mutex_lock(&adaptive_lock);
	if (method->profile) {
		free(profile);
	} else {
		profile->next = all_profiles;
		all_profiles = profile;
		__atomic_store_n(&method->profile, profile, __ATOMIC_RELEASE);
	}
	pthread_mutex_unlock(&adaptive_lock);
}

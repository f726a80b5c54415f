/* Branch, receiver and value profiles, which the interpreter keeps once a method is warm. */
#ifndef VMSTUB_PROFILE_H
#define VMSTUB_PROFILE_H

#include "vmstub/runtime/layout.h"

/* Threads update a site without locks: a lost count costs nothing but precision. */
union profile_site {
	struct {
		uint32_t counts[2]; /* not taken, taken */
	} branch;
	struct {
		uint64_t candidate; /* the majority's value, if there is a majority */
		uint32_t hits, misses;
	} vote;
};

struct profile {
	struct profile *next;
	struct method *method;
	union profile_site *sites;
	uint16_t site_of_bci[];
};

/* For each conditional branch, if method->profile is not NULL. */
static inline void profile_branch(struct profile *profile, uint32_t bci, bool taken)
{
	profile->sites[profile->site_of_bci[bci]].branch.counts[taken]++;
}

/* For the receiver's class at invokevirtual and invokeinterface, and idiv's or irem's divisor. */
static inline void profile_vote(struct profile *profile, uint32_t bci, uint64_t value)
{
	union profile_site *site = &profile->sites[profile->site_of_bci[bci]];

	if (site->vote.candidate == value) {
		site->vote.hits++;
	} else if (site->vote.hits > site->vote.misses) {
		site->vote.misses++;
	} else {
		/* A site that changed its mind starts with a doubt against it. */
		site->vote.misses = site->vote.hits != 0;
		site->vote.hits = 2;
		site->vote.candidate = value;
	}
}

/* Gives method an empty profile, unless it has one. */
void profile_start(struct method *method);

#endif

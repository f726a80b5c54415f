/* The dynamic call graph. Its weights halve as samples come in, so that it follows a new phase. */
#include <stdlib.h>

#include "vmstub/adaptive/records.h"

enum {
	HALF_LIFE = 1024, /* in samples */
	HOT_WEIGHT = 8,
};

static uint64_t samples;
static struct edge *all_edges;

static void decay(struct edge *edge)
{
	uint64_t halvings = samples / HALF_LIFE - edge->epoch;

	edge->weight = halvings < 32 ? edge->weight >> halvings : 0;
	edge->epoch += halvings;
}

bool add_call_sample(struct method *caller, uint32_t bci, const struct method *callee)
{
	struct method_record *record = record_of(caller);
	struct edge *edge = record->edges;

	while (edge && (edge->bci != bci || edge->callee != callee))
		edge = edge->next;
	if (!edge) {
		edge = malloc(sizeof(*edge));
		if (!edge)
			return false;
		*edge = (struct edge){ .next = record->edges,
				       .next_of_all = all_edges,
				       .caller = caller,
				       .callee = callee,
				       .bci = bci };
		record->edges = all_edges = edge;
	}
	samples++;
	decay(edge);
	edge->weight++;
	edge->peak = edge->weight > edge->peak ? edge->weight : edge->peak;
	if (edge->is_hot || edge->weight < HOT_WEIGHT)
		return false;
	return edge->is_hot = true;
}

bool is_hot_weight(uint64_t peak)
{
	return peak >= HOT_WEIGHT;
}

bool has_hot_edge(const struct method *caller, uint32_t bci)
{
	const struct edge *edge = record_of(caller)->edges;

	while (edge && (edge->bci != bci || !edge->is_hot))
		edge = edge->next;
	return edge != NULL;
}

void drop_dead_edges(void)
{
	for (struct edge **link = &all_edges, *edge; (edge = *link);) {
		struct edge **sibling = &record_of(edge->caller)->edges;

		if (!is_dead(edge->caller->holder) && !is_dead(edge->callee->holder)) {
			link = &edge->next_of_all;
			continue;
		}
		while (*sibling != edge)
			sibling = &(*sibling)->next;
		*sibling = edge->next;
		*link = edge->next_of_all;
		free(edge);
	}
}

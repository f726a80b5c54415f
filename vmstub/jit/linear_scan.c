/*
 * Linear-scan register allocation with splitting. Each range of a value is allocated when the scan
 * reaches it, leaves its register at calls or under pressure, and gets another before its next use.
 */
#include "vmstub/jit/allocation.h"

/* Those that pass arguments come last, so that they are free for the values that will be passed. */
static const uint8_t general_registers[] = { RBX, R10, R12, R13, R14, R9,
					     R8,  RCX, RDX, RSI, RDI, NO_REGISTER };
/* Code that counts its yield points keeps the count in r14. */
static const uint8_t registers_in_trace[] = { RBX, R10, R12, R13, R9,         R8,
					      RCX, RDX, RSI, RDI, NO_REGISTER };
static const uint8_t floating_registers[] = { XMM0,      XMM0 + 1,  XMM0 + 2,   XMM0 + 3,
					      XMM0 + 4,  XMM0 + 5,  XMM0 + 6,   XMM0 + 7,
					      XMM0 + 8,  XMM0 + 9,  XMM0 + 10,  XMM0 + 11,
					      XMM0 + 12, XMM0 + 13, NO_REGISTER };

struct wakeup {
	struct wakeup *next;
	struct interval *interval;
};

struct scan {
	struct compilation *c;
	struct allocation *a;
	uint32_t now;
	struct wakeup **wakeups; /* by position */
	struct interval *holders[REGISTER_COUNT];
	uint32_t free_from[REGISTER_COUNT];
};

unsigned location_at(const struct interval *interval, uint32_t position)
{
	uint32_t low = 0, high = interval->stays.count;

	while (low < high) {
		uint32_t middle = (low + high) / 2;
		const struct stay *stay = &interval->stays.items[middle];

		if (position < stay->from)
			high = middle;
		else if (position >= stay->to)
			low = middle + 1;
		else
			return stay->reg;
	}
	return LOCATION_STACK + interval->slot;
}

static struct block *block_at(const struct scan *s, uint32_t position)
{
	return s->a->block_at[position / POSITIONS];
}

static uint32_t next_call(const struct scan *s, uint32_t position)
{
	return s->a->next_call[position / POSITIONS + (position % POSITIONS > AT_CLOBBER)];
}

static void wake_at(struct scan *s, struct interval *interval, uint32_t position)
{
	interval->wakeup = position;
	if (position == NEVER)
		return;
	struct wakeup *wakeup = NEW(s->c, struct wakeup);

	*wakeup = (struct wakeup){ s->wakeups[position], interval };
	s->wakeups[position] = wakeup;
}

static void pass_uses(const struct scan *s, struct interval *interval)
{
	for (; interval->uses && interval->uses->at <= s->now;
	     interval->uses = interval->uses->next)
		interval->last_use = interval->uses->at;
}

/* Moves position back to the start of the outermost loop around it that starts after limit. */
static uint32_t out_of_loops(const struct scan *s, uint32_t position, uint32_t limit)
{
	for (const struct loop *loop = block_at(s, position)->loop; loop; loop = loop->parent)
		if (block_start(s->a, loop->header) > limit)
			position = block_start(s->a, loop->header);
	return position;
}

static uint32_t next_range_start(const struct interval *interval)
{
	return interval->ranges->next ? interval->ranges->next->from : NEVER;
}

/* Leaves the value in memory, and asks for a register again after the position given. */
static void spill(struct scan *s, struct interval *interval, uint32_t after)
{
	const struct use *use = interval->uses;
	uint32_t end = interval->ranges->to;

	interval->is_spilled = true;
	while (use && use->at - AT_USE <= after)
		use = use->next;
	if (!use || use->at >= end) {
		wake_at(s, interval, next_range_start(interval));
		return;
	}
	uint32_t reload = use->at - AT_USE, early = out_of_loops(s, reload, after);

	if (early < reload && next_call(s, early) > reload)
		wake_at(s, interval, early);
	else /* The last use reads memory as cheaply as a reload would. */
		wake_at(s, interval,
			end - reload > POSITIONS ? reload : next_range_start(interval));
}

/* Higher for a value that is needed later. One that the loop used earlier is needed next turn. */
static uint32_t distance_to_use(const struct scan *s, struct interval *interval)
{
	enum {
		NEXT_TURN = 1 << 28,
		AFTER_LOOP = 1 << 29,
		UNUSED = 1 << 30
	};
	const struct loop *loop = block_at(s, s->now)->loop;

	pass_uses(s, interval);
	const struct block *user = interval->uses ? block_at(s, interval->uses->at) : NULL;

	if (user && (!loop || (loop_contains(loop, user) && user->frequency)))
		return interval->uses->at - s->now;
	if (loop && interval->last_use > block_start(s->a, loop->header) &&
	    interval->start < block_start(s->a, loop->header))
		return NEXT_TURN;
	return user ? AFTER_LOOP + interval->uses->at - s->now : UNUSED;
}

static uint32_t later(uint32_t a, uint32_t b)
{
	return a > b ? a : b;
}

static void evict(struct scan *s, enum reg reg)
{
	struct interval *victim = s->holders[reg];
	struct stay *stay = &victim->stays.items[victim->stays.count - 1];
	/* The moves into a block fill its phis and its other values at once. */
	uint32_t cut = s->now % POSITIONS == AT_PHIS ? s->now - AT_PHIS : s->now;

	stay->to = out_of_loops(s, cut, later(victim->last_use, stay->from));
	if (stay->to <= stay->from)
		victim->stays.count--;
	spill(s, victim, s->now);
}

static unsigned take_register(struct scan *s, struct interval *interval, const uint8_t *registers)
{
	uint32_t furthest = distance_to_use(s, interval);
	unsigned best = NO_REGISTER;

	for (const uint8_t *reg = registers; *reg != NO_REGISTER; reg++)
		if (s->free_from[*reg] <= s->now)
			return *reg;
	for (const uint8_t *reg = registers; *reg != NO_REGISTER; reg++) {
		uint32_t distance = distance_to_use(s, s->holders[*reg]);

		if (distance > furthest) {
			furthest = distance;
			best = *reg;
		}
	}
	if (best != NO_REGISTER)
		evict(s, best);
	return best;
}

/* Where the value, or a phi's input, is on the likeliest edge into this block that is done. */
static unsigned incoming_location(const struct scan *s, const struct interval *interval)
{
	const struct block *block = block_at(s, s->now), *likeliest = NULL;
	unsigned location = NO_REGISTER;

	for (unsigned i = 0; i < block->predecessors.count; i++) {
		const struct block *from = block->predecessors.items[i];
		const struct interval *source = interval;

		if (interval->start == s->now)
			source = s->a->interval_of[interval->value->inputs[i]->id];
		if (!source || from->order >= block->order ||
		    (likeliest && likeliest->frequency >= from->frequency))
			continue;
		likeliest = from;
		location = location_at(source, block_end(s->a, from) - 1);
	}
	return location;
}

static bool is_usable(const struct scan *s, const struct interval *interval, unsigned location)
{
	return location < REGISTER_COUNT &&
	       (location >= XMM0) == is_floating(interval->value->type) &&
	       s->free_from[location] <= s->now;
}

/* Prefers a register that saves a move. */
static unsigned choose_register(struct scan *s, struct interval *interval, unsigned incoming)
{
	const struct node *value = interval->value;
	const struct interval *phi = interval->feeds, *input = NULL;

	if (s->now % POSITIONS == AT_RESULT && value->input_count)
		input = s->a->interval_of[value->inputs[0]->id];
	unsigned hints[] = {
		incoming,
		phi && phi->start < s->now ? location_at(phi, phi->start) : NO_REGISTER,
		interval->stays.count ? interval->stays.items[interval->stays.count - 1].reg
				      : NO_REGISTER,
		interval->hint,
		input ? location_at(input, s->now - AT_RESULT + AT_USE) : NO_REGISTER,
	};

	for (size_t i = 0; i < sizeof(hints) / sizeof(hints[0]); i++)
		if (is_usable(s, interval, hints[i]))
			return hints[i];
	return take_register(s, interval,
			     is_floating(value->type) ? floating_registers
			     : s->c->tracing          ? registers_in_trace
						      : general_registers);
}

static void begin_stay(struct scan *s, struct interval *interval, enum reg reg, uint32_t to)
{
	APPEND(s->c, interval->stays, (struct stay){ s->now, to, reg });
	s->holders[reg] = interval;
	s->free_from[reg] = to;
	if (s->now == interval->start || s->now == block_start(s->a, block_at(s, s->now)))
		return;
	struct reload *reload = NEW(s->c, struct reload);

	*reload = (struct reload){ s->a->reloads[s->now / POSITIONS], interval };
	s->a->reloads[s->now / POSITIONS] = reload;
}

/* Returns 0 if there is none. */
static uint32_t last_use_before(const struct interval *interval, uint32_t position)
{
	uint32_t last = 0;

	for (const struct use *use = interval->uses; use && use->at < position; use = use->next)
		last = use->at;
	return last;
}

static void allocate_interval(struct scan *s, struct interval *interval)
{
	while (interval->ranges->to <= s->now)
		interval->ranges = interval->ranges->next;
	pass_uses(s, interval);
	const struct range *range = interval->ranges;
	uint32_t call = next_call(s, s->now);
	bool meets_call = call < range->to;
	uint32_t last_use = meets_call ? last_use_before(interval, call) : 0;
	bool enters_block = s->now == range->from && s->now % POSITIONS != AT_RESULT;
	unsigned incoming = enters_block ? incoming_location(s, interval) : NO_REGISTER;
	bool comes_in_memory =
		incoming != NO_REGISTER && incoming >= LOCATION_STACK && s->now != interval->start;
	unsigned reg = comes_in_memory || (meets_call && !last_use)
			       ? NO_REGISTER
			       : choose_register(s, interval, incoming);

	if (reg == NO_REGISTER) {
		spill(s, interval, s->now);
	} else if (meets_call) {
		begin_stay(s, interval, reg, out_of_loops(s, call, last_use));
		spill(s, interval, call);
	} else {
		begin_stay(s, interval, reg, range->to);
		wake_at(s, interval, next_range_start(interval));
	}
}

static void assign_slots(struct compilation *c, struct allocation *a)
{
	LIST(uint32_t) free_from = { 0 };

	for (unsigned i = c->debug_mode == DEBUG_MIMIC ? FIXED(c, c->method->max_locals) : 0; i > 0;
	     i--)
		APPEND(c, free_from, NEVER);
	if (free_from.count * sizeof(uint64_t) >= FRAME_LIMIT)
		bail_out(c, BAILOUT_LARGE_FRAME);
	for (unsigned i = 0; i < a->intervals.count; i++) {
		struct interval *interval = a->intervals.items[i];
		unsigned slot = 0;

		if (!interval->is_spilled)
			continue;
		while (slot < free_from.count && free_from.items[slot] > interval->start)
			slot++;
		if (slot * sizeof(uint64_t) >= FRAME_LIMIT)
			bail_out(c, BAILOUT_LARGE_FRAME);
		if (slot == free_from.count)
			APPEND(c, free_from, 0);
		free_from.items[slot] = interval->end;
		interval->slot = slot;
	}
	a->slot_count = free_from.count;
}

void allocate_registers(struct compilation *c)
{
	struct allocation *a = c->allocation = NEW(c, struct allocation);
	struct scan s = { .c = c, .a = a };

	build_intervals(c, a);
	uint32_t end = a->block_starts[c->blocks.count];

	s.wakeups = NEW_ARRAY(c, struct wakeup *, end);
	for (unsigned i = a->intervals.count; i-- > 0;)
		wake_at(&s, a->intervals.items[i], a->intervals.items[i]->start);
	for (s.now = 0; s.now < end; s.now++)
		for (const struct wakeup *w = s.wakeups[s.now]; w; w = w->next)
			if (w->interval->wakeup == s.now)
				allocate_interval(&s, w->interval);
	assign_slots(c, a);
}

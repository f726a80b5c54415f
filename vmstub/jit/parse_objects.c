/* Parses the bytecodes that touch the heap or the constants: fields, arrays, types, monitors. */
#include "vmstub/jit/parse.h"
#include "vmstub/jit/passes.h"

const struct constant *constant_at(struct parser *p, unsigned index)
{
	if (!index || index >= FIXED(p->c, p->holder->constant_count))
		bail_out(p->c, BAILOUT_MALFORMED);
	return FIXED(p->c, p->holder->constants) + index;
}

void *resolved(struct parser *p, unsigned index)
{
	return read_resolved(p->c, p->holder, index, constant_at(p, index));
}

static struct node *insert_helper(struct parser *p, enum helper helper, enum type type,
				  struct node *argument)
{
	struct node *node = insert_node(&p->at, IR_HELPER, type, argument != NULL, &argument);

	node->number = helper;
	node->state = state_before(p);
	return node;
}

struct node *resolve_later(struct parser *p, enum type type, struct node *object)
{
	struct node *node = insert_helper(p, HELPER_RESOLVE, type, object);

	decide(p->c, node, "left to the runtime: constant #%d was not resolved",
	       p->instruction->operand);
	return node;
}

struct node *check_not_null(struct parser *p, struct node *object)
{
	struct node *null = constant(p->c, TYPE_REF, 0);
	struct node *check =
		insert_check(&p->at, object, object, IF_NOT_EQUAL, null, state_before(p));

	check->flags = NODE_NOT_NULL;
	return check;
}

void ensure_initialized(struct parser *p, const struct class *class)
{
	/* A static method runs only once its class is initialised, or in the initialiser. */
	if ((class == p->holder && FIXED(p->c, p->flow->method->access) & ACC_STATIC) ||
	    read_is_initialized(p->c, class))
		return;
	struct node *node = INSERT(&p->at, IR_INITIALIZE, TYPE_VOID, address_constant(p->c, class));

	node->state = state_before(p);
	decide(p->c, node, "initialisation checked: %s was not initialised",
	       class_name(p->c, class));
}

static void parse_ldc(struct parser *p, unsigned index)
{
	const struct constant *entry = constant_at(p, index);
	static const uint8_t types[] = { TYPE_INT, TYPE_FLOAT, TYPE_LONG, TYPE_DOUBLE };
	unsigned tag = FIXED(p->c, entry->tag);

	if (tag >= CONSTANT_INTEGER && tag <= CONSTANT_DOUBLE) {
		push(p, constant(p->c, types[tag - CONSTANT_INTEGER], FIXED(p->c, entry->bits)));
		return;
	}
	if (tag == CONSTANT_DYNAMIC)
		bail_out(p->c, BAILOUT_DYNAMIC_CONSTANT);
	void *object = resolved(p, index);

	if (object && tag == CONSTANT_CLASS)
		object = FIXED(p->c, ((const struct class *)object)->mirror);
	push(p, object ? constant(p->c, TYPE_REF, (intptr_t)object)
		       : resolve_later(p, TYPE_REF, NULL));
}

/* Where a value is in memory. */
struct place {
	struct node *base, *index;
	int64_t offset;
	char letter;
	unsigned flags;
	const struct field *field;
	bool is_guarded; /* a trace has no need of another barrier */
};

/* Code that must stop anywhere gets its barriers now, so that no pass can take them away. */
static void guard_early(struct parser *p, struct place *place, struct node *object, bool is_store)
{
	if (!(p->c->tracing & TRACING_STOPS_ANYWHERE) || !(p->c->tracing & TRACING_BARRIERS))
		return;
	insert_barrier(&p->at, object ? object : statics_of(p->c, place->field),
		       is_store ? ACCESS_WRITES : 0, state_before(p));
	place->is_guarded = true;
}

/* Stores value, or if that is NULL pushes what is there. */
static void access_place(struct parser *p, const struct place *place, struct node *value)
{
	struct node *index = place->index ? place->index : constant(p->c, TYPE_INT, 0);
	struct node *node =
		value ? INSERT(&p->at, IR_STORE, TYPE_VOID, place->base, index, value)
		      : INSERT(&p->at, IR_LOAD, type_of_letter(place->letter), place->base, index);

	node->number = place->offset;
	node->letter = place->letter;
	node->flags = place->flags;
	node->field = place->field;
	if (p->c->tracing & TRACING_BARRIERS && !place->is_guarded)
		node->state = state_before(p);
	if (!value)
		push(p, node);
	else if (place->flags & NODE_ORDERED)
		insert_node(&p->at, IR_FENCE, TYPE_VOID, 0, NULL);
}

static bool fold_static_final(struct parser *p, struct place *place, char letter)
{
	struct compilation *c = p->c;
	const struct field *field = place->field;
	const struct class *holder = FIXED(c, field->holder);

	if (!c->options[OPTION_FOLD] || !FIXED(c, field->is_constant) ||
	    !read_is_initialized(c, holder) || !gate_is_open_at(c, p->at.scope, p->at.bci))
		return false;
	decide_at(c, p->at.scope, p->at.bci, "%s is a constant: %s was initialised",
		  FIXED_STRING(c, FIXED(c, field->name)), class_name(c, holder));
	guard_early(p, place, NULL, false);
	push(p, constant(c, type_of_letter(letter), read_static_final(c, field, letter)));
	return true;
}

/* The interpreter reports the access. Once it has resolved the field, new code can know better. */
static void report_if_watched(struct parser *p, const struct field *field)
{
	if (!read_is_watched(p->c, field))
		return;
	struct node *zero = constant(p->c, TYPE_INT, 0);
	struct node *check = insert_check(&p->at, zero, zero, IF_NOT_EQUAL, zero, state_before(p));

	check->trap = field ? TRAP_NONE : TRAP_HIERARCHY;
	check->flags = NODE_PINNED;
	decide(p->c, check, "the interpreter makes this access: the field %s",
	       field ? "is watched" : "was not resolved, and may be watched");
}

/* A field that is not resolved may turn out to be volatile. */
static void parse_field(struct parser *p, unsigned op, unsigned index)
{
	struct compilation *c = p->c;
	bool is_static = op <= OP_PUTSTATIC, is_store = op == OP_PUTSTATIC || op == OP_PUTFIELD;
	char first = FIXED(c, *FIXED(c, constant_at(p, index)->descriptor));
	const struct field *field = resolved(p, index);
	struct place place = { .letter = first == '[' ? 'L' : first, .field = field };

	report_if_watched(p, field);
	struct node *value = is_store ? pop(p, type_of_letter(first)) : NULL;
	unsigned access = field ? FIXED(c, field->access) : ACC_VOLATILE;

	if (field && !(access & ACC_STATIC) == is_static)
		bail_out(c, BAILOUT_MALFORMED);
	place.flags = access & ACC_VOLATILE ? NODE_ORDERED : 0;
	if (!is_static) {
		place.index = field ? NULL : resolve_later(p, TYPE_LONG, NULL);
		place.offset = field ? FIXED(c, field->offset) : 0;
		place.base = check_not_null(p, pop(p, TYPE_REF));
		guard_early(p, &place, place.base, is_store);
	} else if (!field) {
		place.base = resolve_later(p, TYPE_LONG, NULL);
		place.is_guarded = true;
	} else if (!is_store && fold_static_final(p, &place, first)) {
		return;
	} else {
		ensure_initialized(p, FIXED(c, field->holder));
		place.base = address_constant(c, FIXED(c, field->address));
		guard_early(p, &place, NULL, is_store);
	}
	access_place(p, &place, value);
}

static struct node *length_of(struct parser *p, struct node *array)
{
	return insert_load(&p->at, 'I', array, offsetof(struct array, length), NODE_IMMUTABLE);
}

static void parse_element(struct parser *p, unsigned op)
{
	bool is_store = op >= OP_IASTORE;
	struct place place = { .letter = "IJFDLBCS"[op - (is_store ? OP_IASTORE : OP_IALOAD)],
			       .offset = offsetof(struct array, data),
			       .flags = NODE_ELEMENT };
	struct node *value = is_store ? pop(p, type_of_letter(place.letter)) : NULL;
	struct node *index = pop(p, TYPE_INT);

	place.base = check_not_null(p, pop(p, TYPE_REF));
	struct node *length = length_of(p, place.base);

	place.index = insert_check(&p->at, index, index, IF_BELOW, length, state_before(p));
	if (op == OP_AASTORE) {
		struct node *element = insert_load(&p->at, 'J', insert_class_of(&p->at, place.base),
						   offsetof(struct class, element), NODE_IMMUTABLE);

		insert_check(&p->at, value, value, IF_CASTS, element, state_before(p));
	}
	guard_early(p, &place, place.base, is_store);
	access_place(p, &place, value);
}

static void push_new(struct parser *p, struct node *node, const struct class *class)
{
	node->state = state_before(p);
	node->class = class;
	node->flags = NODE_NOT_NULL | NODE_EXACT;
	push(p, node);
}

static void parse_new(struct parser *p, unsigned index)
{
	const struct class *class = resolved(p, index);

	if (class)
		ensure_initialized(p, class);
	push_new(p,
		 class ? INSERT(&p->at, IR_NEW, TYPE_REF, address_constant(p->c, class))
		       : resolve_later(p, TYPE_REF, NULL),
		 class);
}

static void parse_new_array(struct parser *p, const struct instruction *in)
{
	struct compilation *c = p->c;
	struct node *length = pop(p, TYPE_INT);
	const struct class *class;

	if (in->opcode == OP_ANEWARRAY) {
		class = resolved(p, in->operand);
		class = class ? read_array_class(c, class) : NULL;
	} else if ((unsigned)in->operand - FIRST_ARRAY_TYPE < PRIMITIVE_TYPES) {
		class = FIXED(c, c->environment->primitive_arrays[in->operand - FIRST_ARRAY_TYPE]);
	} else {
		bail_out(c, BAILOUT_MALFORMED);
	}
	struct node *type = class ? address_constant(c, class) : resolve_later(p, TYPE_LONG, NULL);

	push_new(p, INSERT(&p->at, IR_NEW_ARRAY, TYPE_REF, type, length), class);
}

static void parse_new_multiarray(struct parser *p, const struct instruction *in)
{
	struct node *array = insert_helper(p, HELPER_NEW_MULTIARRAY, TYPE_REF, NULL);

	for (int32_t i = 0; i < in->second; i++)
		pop(p, TYPE_INT);
	push_new(p, array, NULL);
}

static void parse_type_test(struct parser *p, const struct instruction *in)
{
	struct node *object = pop(p, TYPE_REF), *node;
	const struct class *class = resolved(p, in->operand);
	struct node *type =
		class ? address_constant(p->c, class) : resolve_later(p, TYPE_LONG, object);

	if (in->opcode == OP_CHECKCAST) {
		node = insert_check(&p->at, object, object, IF_CASTS, type, state_before(p));
		node->class = class;
	} else {
		node = INSERT(&p->at, IR_TEST, TYPE_INT, object, type);
		node->condition = IF_INSTANCE;
	}
	push(p, node);
}

static void parse_monitor(struct parser *p, enum op op)
{
	struct node *object = check_not_null(p, pop(p, TYPE_REF));

	INSERT(&p->at, op, TYPE_VOID, object)->state = state_before(p);
}

bool parse_object(struct parser *p)
{
	const struct instruction *in = p->instruction;
	unsigned op = in->opcode;

	if (op == OP_LDC)
		parse_ldc(p, in->operand);
	else if (op >= OP_GETSTATIC && op <= OP_PUTFIELD)
		parse_field(p, op, in->operand);
	else if ((op >= OP_IALOAD && op <= OP_SALOAD) || (op >= OP_IASTORE && op <= OP_SASTORE))
		parse_element(p, op);
	else if (op == OP_ARRAYLENGTH)
		push(p, length_of(p, check_not_null(p, pop(p, TYPE_REF))));
	else if (op == OP_NEW)
		parse_new(p, in->operand);
	else if (op == OP_NEWARRAY || op == OP_ANEWARRAY)
		parse_new_array(p, in);
	else if (op == OP_MULTIANEWARRAY)
		parse_new_multiarray(p, in);
	else if (op == OP_CHECKCAST || op == OP_INSTANCEOF)
		parse_type_test(p, in);
	else if (op == OP_MONITORENTER || op == OP_MONITOREXIT)
		parse_monitor(p, op == OP_MONITORENTER ? IR_LOCK : IR_UNLOCK);
	else
		return false;
	return true;
}

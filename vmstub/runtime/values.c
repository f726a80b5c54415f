/* Widens, boxes and unboxes primitive values. */
#include "vmstub/runtime/values.h"

#include <string.h>

#include "vmstub/classfile/descriptor.h"
#include "vmstub/runtime/java.h"
#include "vmstub/runtime/text.h"

bool widen_value(union slot *value, char from, char to)
{
	int64_t integer = from == 'J' ? value->j : value->i;

	if (from == to)
		return true;
	if (is_reference_type(from) || !strchr(primitive_of(from)->widens_to, to))
		return false;
	if (to == 'D')
		value->d = from == 'F' ? value->f : (double)integer;
	else if (to == 'F')
		value->f = (float)integer;
	else
		value->j = integer;
	return true;
}

struct object *box_value(struct thread *thread, union slot value, char type)
{
	if (is_reference_type(type) || type == 'V')
		return type == 'V' ? NULL : value.ref;
	const char *box = primitive_of(type)->box;
	const char *descriptor = text_printf("(%c)L%s;", type, box);

	if (type == 'F' || type == 'D')
		return call_static(thread, box, "valueOf", descriptor,
				   type == 'F' ? value.f : value.d)
			.ref;
	if (type == 'J')
		return call_static(thread, box, "valueOf", descriptor, value.j).ref;
	return call_static(thread, box, "valueOf", descriptor, value.i).ref;
}

bool unbox_value(const struct object *box, char type, union slot *value)
{
	const struct primitive *primitive = box ? primitive_of_box(box->class->name) : NULL;

	if (!primitive || primitive->type == 'V')
		return false;
	/* The value is the only instance field of each box. */
	*value = load_value((const char *)box + instance_header_size, primitive->type);
	return widen_value(value, primitive->type, type);
}

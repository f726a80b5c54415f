/* Carries an exception through compiled frames. A handler that was not compiled is interpreted. */
#include "vmstub/adaptive/events.h"
#include "vmstub/compiled/stubs.h"
#include "vmstub/debug/hooks.h"
#include "vmstub/runtime/exceptions.h"
#include "vmstub/runtime/monitor.h"

static bool has_handler(struct thread *thread, const struct stop *stop)
{
	for (unsigned depth = 0; depth < stop->site->frame_count; depth++) {
		const struct site_frame *frame = frame_at_stop(stop, depth);
		struct method *method = method_of_frame(stop, frame);

		if (method->handler_count && find_handler(thread, method, frame->bci) >= 0) {
			adaptive_handler_missed(stop->code);
			return true;
		}
	}
	return false;
}

static void unlock_all(struct thread *thread, const struct stop *stop)
{
	for (unsigned depth = 0; depth < stop->site->frame_count; depth++) {
		struct object *locked =
			slot_at_stop(stop, frame_at_stop(stop, depth), SLOT_LOCKED).ref;

		if (locked)
			monitor_exit(thread, locked);
	}
}

struct outcome leave_runtime(struct thread *thread, struct compiled_exit *exit, uint64_t value)
{
	struct stop stop;

	if (failed(thread))
		debug_exception_arrived(thread);
	while (failed(thread) && find_stop(exit->link, exit->registers, &stop)) {
		if (stop.site->flags & SITE_CATCHES && !is_stale(thread, &stop))
			break;
		if (!(stop.site->flags & SITE_ENTRY) && has_handler(thread, &stop)) {
			value = deoptimize(thread, exit, &stop);
		} else {
			unlock_all(thread, &stop);
			exit->link = exit->link->caller;
			exit->registers = NULL;
		}
	}
	find_stale_frame(thread, exit->link);
	end_exit(thread, exit);
	return (struct outcome){ value, exit->link };
}

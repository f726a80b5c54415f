/* The adaptive system without a compiler: every method stays interpreted. */
#include "vmstub/adaptive/adaptive.h"

#include <stdlib.h>
#include <string.h>

int adaptive_parse_option(char **arguments)
{
	return strcmp(arguments[0], "--interpret") == 0;
}
void adaptive_print_options(FILE *out)
{
	fputs("  --interpret    no JIT\n", out);
}
bool adaptive_start(struct thread_head **threads)
{
	return threads != NULL;
}
bool adaptive_wants_no_main(void)
{
	return false;
}
bool adaptive_run_instead_of_main(struct thread *thread)
{
	(void)thread;
	return false;
}
void adaptive_finish(void)
{
}
void adaptive_thread_started(struct thread_head *thread)
{
	(void)thread;
}
void adaptive_class_loaded(struct class *class)
{
	(void)class;
}
void adaptive_yielded(struct thread *thread)
{
	(void)thread;
}
void adaptive_method_is_warm(struct thread *thread, struct method *method)
{
	(void)thread;
	method->countdown = INT32_MAX;
}
bool adaptive_loop_is_warm(struct thread *thread, struct frame *frame, union slot *result)
{
	(void)result;
	adaptive_method_is_warm(thread, frame->method);
	return false;
}
void adaptive_exception_caught(struct method *method)
{
	(void)method;
}
union slot compiled_call(struct thread *thread, struct method *method, const union slot *arguments)
{
	(void)thread;
	(void)method;
	(void)arguments;
	abort();
}
bool compiled_walk(const struct frame *frame, frame_visitor *visit, void *context)
{
	(void)frame;
	(void)visit;
	(void)context;
	abort();
}

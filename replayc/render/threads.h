/* Shows the dumped program's own threads. */
#ifndef REPLAYC_RENDER_THREADS_H
#define REPLAYC_RENDER_THREADS_H

#include "replayc/dump/backtrace.h"
#include "replayc/reflection/reflection.h"

/* backtrace is NULL for a thread whose registers the dump lacks. */
void print_program_thread(const struct dump *dump, const struct program_thread *thread,
			  const struct backtrace *backtrace);
json_t *program_thread_json(const struct program_thread *thread, const struct backtrace *backtrace);

#endif

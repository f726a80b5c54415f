/* The parts of the plug-in, as they see each other. */
#ifndef SHIMS_LLVM_PLUGIN_H
#define SHIMS_LLVM_PLUGIN_H

#include "jitlog_plugin.h"
#include "libjitlog/shims/llvm/bridge/bridge.h"
#include "libjitlog/shims/llvm/object.h"

/* Returns a recorded text, or NULL. */
static inline const char *get_text(struct jitlog *log, enum input kind, uint64_t key)
{
	size_t size;

	return jitlog_get(log, kind, key, &size);
}

/* Reads the log and the options into a job, or refuses them. free_job() follows in either case. */
bool read_job(struct jitlog *log, const struct jitlog_request *request, struct job *job);
void free_job(struct job *job);

/* Links the object as the recorded one was, and emits its code. */
void link_object(struct jitlog *log, const struct object *object);

/* Reports how to unwind a section of code, which starts at this offset of the compilation. */
void report_frame_rules(struct jitlog *log, const struct object *object, size_t section,
			uint64_t offset);

/* Hands over the module's bitcode, and a script that takes it through opt and llc. */
void save_reproducer(struct jitlog *log, const struct job *job, bool has_own_features);

#endif

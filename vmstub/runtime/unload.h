/* Finding the class loaders that nothing reaches any more. */
#ifndef VMSTUB_UNLOAD_H
#define VMSTUB_UNLOAD_H

#include "vmstub/runtime/classes.h"

/* Call once the collector is initialised. */
void unloading_start(void);

/* Makes a new loader collectable. */
void watch_loader(struct loader *loader);

/* Counts memory that collectable loaders took outside the heap, and collects if it adds up. */
void note_loader_growth(size_t size);

/* Hands the loaders that collections have found dead to the adaptive system. Call with no lock. */
void report_dead_loaders(void);

#endif

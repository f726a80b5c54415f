/* Advice in a running program: noting it down for --advice-out, and following --advice. */
#ifndef VMSTUB_FOLLOW_H
#define VMSTUB_FOLLOW_H

#include "vmstub/adaptive/records.h"
#include "vmstub/advice/advice.h"

/* names.c */

/* Both return a symbol, which stays for ever. */
const char *name_of_method(const struct method *method);
const char *class_part(const char *method_name);

/* Makes class the one that its name means in advice. */
void remember_class(struct class *class);
void forget_class(struct class *class);
/* The constant of host for which the runtime generates a class of that name, or 0. */
uint16_t site_of_generated(const struct class *host, const char *name);
/* Both return NULL if it is not loaded. */
struct class *class_named(const char *name);
struct method *method_named(const char *name);

/* note.c: the caller holds adaptive_lock. */

void note_compilation(const struct task *task, const struct jit_result *result);
void note_profile(const struct profile *profile);
void write_noted_advice(void);

/* follow.c */

extern struct advice followed;

bool start_following(void);

/* A class was loaded or initialised, which is the clock that advice goes by. */
void count_class_event(void);
uint32_t class_events(void);

void follow_due_advice(struct thread *thread);
/* method has been interpreted for so long that the moment of its advice may never come. */
void advice_is_overdue(struct thread *thread, const struct method *method);
/* Both compile what is left: as far as it is loaded, or after loading all its classes. */
void follow_advice_at_exit(void);
void follow_all_advice(struct thread *thread);

/* lookup.c: what the advice says, in place of this run's own profiles. */

void index_advice(void);

/* Iterates over the inlining of a "compile" line; start with that line itself. */
const struct advice_line *next_inlining(const struct advice_line *previous);
/* The method in which the call of an "inline" line is, and the call's place; or NULL. */
const char *caller_of_inlining(const struct advice_line *compilation,
			       const struct advice_line *inlining, uint32_t *bci);
const struct advice_line *advised_inlining(const struct advice_line *compilation, uint32_t context);
union profile_site advised_site(const struct method *method, uint32_t bci);
unsigned advised_traps(const struct method *method);
bool advises_hot_call(const struct method *method, uint32_t bci);

#endif

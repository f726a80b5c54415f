/* Turns a log, which is not trusted, and the user's options into a job for the bridge. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "libjitlog/shims/llvm/plugin/plugin.h"

#define MAX_LEVEL 3

/* Reads a whole text as a decimal number. */
static bool parse_number(const char *text, uint64_t most, uint64_t *number)
{
	char *end;

	errno = 0;
	*number = strtoull(text, &end, 10);
	return *text >= '0' && *text <= '9' && !*end && !errno && *number <= most;
}

static bool parse_step(char *word, struct step *step)
{
#define WORD_OF(name, its_word) its_word,
	static const char *const single_passes[] = { SINGLE_PASSES(WORD_OF) NULL };
	char *inliner = strstr(word, RECIPE_INLINER);
	uint64_t level, threshold = 0;

	for (const char *const *pass = single_passes; *pass; pass++) {
		if (strcmp(word, *pass) == 0) {
			*step = (struct step){ .pass = *pass };
			return true;
		}
	}
	if (inliner) {
		*inliner = '\0';
		if (!parse_number(inliner + strlen(RECIPE_INLINER), INT_MAX, &threshold))
			return false;
	}
	if (*word != 'O' || !parse_number(word + 1, MAX_LEVEL, &level))
		return false;
	*step = (struct step){ NULL, (unsigned)level, inliner ? (int)threshold : NO_INLINER };
	return true;
}

static bool parse_stage(const char *recipe, struct stage *stage)
{
	char words[MAX_RECIPE], *rest = words;

	if (!memccpy(words, recipe, '\0', sizeof(words)))
		return false;

	const char *kind = strsep(&rest, " ");

	stage->by_function = strcmp(kind, RECIPE_FUNCTION) == 0;
	while (rest)
		if (stage->step_count == MAX_STEPS ||
		    !parse_step(strsep(&rest, " "), &stage->steps[stage->step_count++]) ||
		    /* A function pass manager cannot hold an inliner. */
		    (stage->by_function && strstr(recipe, "inline")))
			return false;
	return stage->by_function || strcmp(kind, RECIPE_MODULE) == 0;
}

static bool read_stages(struct jitlog *log, struct job *job)
{
	for (const char *recipe; (recipe = get_text(log, INPUT_PASSES, job->stage_count));) {
		if (job->stage_count == MAX_RECIPES) {
			JITLOG_REFUSE(log, "the module went through more than %d pass managers",
				      MAX_RECIPES);
			return false;
		}
		if (!parse_stage(recipe, &job->stages[job->stage_count++])) {
			JITLOG_REFUSE(log, "cannot make sense of the log's passes: %s", recipe);
			return false;
		}
	}
	return true;
}

/* These texts go into a shell script, so they may hold only what LLVM's names do. */
static bool read_target(struct jitlog *log, struct job *job)
{
	static const char allowed[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
				      "0123456789_.,+-";

	if (!get_text(log, INPUT_TRIPLE, 0))
		return true;
	for (enum input kind = 0; kind < TARGET_INPUTS; kind++) {
		const char *text = job->target[kind] = get_text(log, kind, 0) ?: "";

		if (text[strspn(text, allowed)]) {
			JITLOG_REFUSE(log, "the log's %s is no name of LLVM's: %s",
				      llvm_compiler.kinds[kind].name, text);
			return false;
		}
	}
	/* A dump may catch the shim between two of these. */
	if (!*job->target[TARGET_INPUTS - 1])
		job->target[INPUT_TRIPLE] = NULL;
	return true;
}

static bool read_options(struct jitlog *log, const struct jitlog_request *request, struct job *job)
{
	job->disabled = calloc(request->option_count + 1, sizeof(*job->disabled));
	if (!job->disabled) {
		JITLOG_REFUSE(log, "out of memory");
		return false;
	}
	for (size_t i = 0; i < request->option_count; i++) {
		const struct jitlog_property *option = &request->options[i];

		if (strcmp(option->name, "opt-bisect-limit") == 0) {
			if (parse_number(option->value, UINT64_MAX, &job->bisect_limit))
				continue;
		} else if (strcmp(option->value, "off") == 0) {
			job->disabled[job->disabled_count++] = option->name;
			continue;
		}
		JITLOG_REFUSE(log, "cannot set %s to %s; set opt-bisect-limit=NUMBER or PASS=off",
			      option->name, option->value);
		return false;
	}
	return true;
}

bool read_job(struct jitlog *log, const struct jitlog_request *request, struct job *job)
{
	*job = (struct job){ .bisect_limit = UINT64_MAX };
	job->bitcode = jitlog_get(log, INPUT_BITCODE, 0, &job->bitcode_size);
	if (!job->bitcode) {
		jitlog_give_up(log, "the log has no bitcode");
		return false;
	}
	return read_options(log, request, job) && read_stages(log, job) && read_target(log, job);
}

void free_job(struct job *job)
{
	free(job->disabled);
}

/* Prints what libcore makes of a dump, as plain lines for the bats files to compare. */
#include <inttypes.h>
#include <libcore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_PLACES 16
#define X86_STACK_POINTER 7

static struct core_error error;

static int complain(void)
{
	static const char *const statuses[] = { "ok",       "system", "not-a-core", "unsupported",
						"damaged",  "limit",  "ambiguous",  "cancelled",
						"unmapped", "absent", "no-command", "bad-command" };
	printf("%s: %s\n%s\n", statuses[error.status], error.message, error.advice);
	return 2;
}

static uint64_t number(const char *text)
{
	return text ? strtoull(text, NULL, 0) : 0;
}

static void print_signal(const struct core_signal *signal)
{
	printf("signal %s", core_signal_name(signal->number) ?: "none");
	if (signal->has_address)
		printf(" at 0x%" PRIx64, signal->address);
	if (core_signal_cause(signal))
		printf(" (%s)", core_signal_cause(signal));
}

static bool info(struct core *core, char **operands __attribute__((unused)))
{
	const struct core_info *facts = core_info(core);
	printf("arch %s\npid %d\nname %s\narguments %s\n", facts->arch_name, facts->pid,
	       facts->name, facts->arguments);
	print_signal(&facts->signal);
	printf("\nthreads %zu\nmappings %zu\n", core_thread_count(core), core_mapping_count(core));
	printf("executable %s\n", core_executable(core) ? core_executable(core)->path : "unknown");
	return true;
}

static bool file(struct core *core, char **operands __attribute__((unused)))
{
	const struct core_info *facts = core_info(core);
	printf("writer %s\npacking %s\nsegments %zu\n", facts->writer, facts->packing,
	       core_segment_count(core));
	if (facts->truncated)
		printf("truncated %" PRIu64 " of %" PRIu64 "\n", facts->file_size,
		       facts->expected_size);
	printf("%s%s%s%s\n", facts->notes_lost ? "notes lost\n" : "",
	       facts->lacks_private_memory ? "no private memory\n" : "",
	       facts->lacks_elf_headers ? "no ELF headers\n" : "", facts->packing_damage);
	struct core_range range;
	struct stat status;
	for (uint64_t at = 0; core_next_range(core, at, &range); at = range.end)
		if (range.source == CORE_IN_DUMP && fstat(range.fd, &status) == 0)
			return printf("disk %jd\n", (intmax_t)status.st_blocks * 512);
	return true;
}

static bool registers(struct core *core, char **operands __attribute__((unused)))
{
	for (size_t i = 0; i < core_thread_count(core); i++) {
		const struct core_thread *thread = core_thread(core, i);
		printf("%d pc 0x%" PRIx64 "\n", thread->tid, thread->registers.pc);
		const char *name;
		for (unsigned j = 0; (name = core_register_name(core_info(core)->arch, j)); j++)
			printf("%d %s 0x%" PRIx64 "\n", thread->tid, name,
			       thread->registers.general[j]);
	}
	return true;
}

static bool modules(struct core *core, char **operands __attribute__((unused)))
{
	static const char *const states[] = { "confirmed", "unconfirmed", "in-dump", "missing",
					      "mismatch" };
	for (size_t i = 0; i < core_module_count(core); i++) {
		const struct core_module *module = core_module(core, i);
		const struct core_binary *binary = core_binary(core, module);
		printf("0x%" PRIx64 " %s %s %s%s from %s\n", module->start,
		       module->build_id[0] ? module->build_id : "-", module->name,
		       states[binary->state], module->deleted ? " deleted" : "", binary->path);
	}
	return true;
}

static bool read_bytes(struct core *core, char **operands)
{
	unsigned char bytes[16384];
	size_t size = number(operands[1]) % sizeof bytes;
	if (!core_read(core, number(operands[0]), bytes, size, &error))
		return false;
	for (size_t i = 0; i < size; i++)
		printf("%02x", bytes[i]);
	return printf("\n");
}

static bool read_string(struct core *core, char **operands)
{
	char text[256];
	return core_read_string(core, number(operands[0]), text, sizeof text, &error) &&
	       printf("%s\n", text);
}

static bool print_address(void *context __attribute__((unused)), uint64_t address)
{
	return printf("0x%" PRIx64 "\n", address);
}

static bool search(struct core *core, char **operands)
{
	return core_search(core, operands[1] ? number(operands[1]) : CORE_SEARCH_ALL, operands[0],
			   strlen(operands[0]), print_address, NULL, &error);
}

static void print_places(struct core *core, uint64_t address)
{
	struct core_place places[MAX_PLACES];
	size_t count = core_places(core, address, places, MAX_PLACES);
	for (size_t i = 0; i < count; i++) {
		printf(" %s", places[i].function ?: "?");
		if (places[i].file)
			printf(" %s:%u", places[i].file, places[i].line);
		if (places[i].inlined)
			printf(" inlined in");
	}
	printf("%s", count ? "" : " ?");
}

static bool places(struct core *core, char **operands)
{
	for (; *operands; operands++) {
		print_places(core, number(*operands));
		printf("\n");
	}
	return true;
}

static bool symbol(struct core *core, char **operands)
{
	struct core_symbol found;
	if (number(operands[0]) ? core_symbol_at(core, number(operands[0]), &found)
				: core_symbol_named(core, operands[0], &found))
		return printf("%s 0x%" PRIx64 " %" PRIu64 " %s\n", found.name, found.address,
			      found.size, found.module->name);
	return printf("none\n");
}

struct backtrace {
	struct core *core;
	int tid;
	uint64_t claimed; /* a page of generated code */
	enum core_step step;
	int frame_size; /* to give a rule by, or 0 */
};

static enum core_step classify(void *context, uint64_t pc)
{
	const struct backtrace *backtrace = context;
	return pc - backtrace->claimed < 4096 ? backtrace->step : CORE_STEP_UNKNOWN;
}

static bool give_rule(void *context, uint64_t pc, struct core_frame_rule *rule)
{
	const struct backtrace *backtrace = context;
	*rule = (struct core_frame_rule){ .base_register = X86_STACK_POINTER,
					  .base_offset = backtrace->frame_size,
					  .return_address_offset = -8,
					  .frame_pointer_offset = -16 };
	return backtrace->frame_size && pc - backtrace->claimed < 4096;
}

static bool print_frame(void *context, const struct core_frame *frame)
{
	const struct backtrace *backtrace = context;
	printf("%d 0x%" PRIx64 " 0x%" PRIx64, backtrace->tid, frame->registers.pc,
	       frame->registers.sp);
	print_places(backtrace->core, frame->lookup_pc);
	printf("%s%s%s", frame->generated ? " generated" : "", frame->guessed ? " guessed" : "",
	       frame->trampoline ? " trampoline" : "");
	if (frame->signal.number) {
		printf(" ");
		print_signal(&frame->signal);
	}
	return printf("\n");
}

static bool backtrace(struct core *core, char **operands)
{
	struct backtrace backtrace = { .core = core };
	if (operands[0]) {
		backtrace.claimed = number(operands[0]);
		backtrace.step = number(operands[1]);
		backtrace.frame_size = operands[1] ? number(operands[2]) : 0;
	}
	struct core_unwind_options options = { .classify = classify,
					       .rule = give_rule,
					       .context = &backtrace };
	bool whole = true;
	for (size_t i = 0; i < core_thread_count(core); i++) {
		backtrace.tid = core_thread(core, i)->tid;
		whole &= core_unwind(core, core_thread(core, i), &options, print_frame, &backtrace,
				     &error);
	}
	return whole;
}

static struct core *open_operand(const char *path, const struct core_options *options)
{
	if (getenv("AS_BINARY"))
		return core_open_binary(path, &error);
	return strcmp(path, "-") ? core_open(path, options, &error)
				 : core_open_fd(STDIN_FILENO, options, &error);
}

static const struct {
	const char *name;
	bool (*run)(struct core *core, char **operands);
} commands[] = {
	{ "info", info },       { "file", file },       { "registers", registers },
	{ "modules", modules }, { "read", read_bytes }, { "string", read_string },
	{ "search", search },   { "places", places },   { "symbol", symbol },
	{ "bt", backtrace },
};

/* Exits as a shell would report the command's end. */
static int record(char **operands)
{
	const char *marker = getenv("MARKER");
	struct core_capture_options options = { .path = operands[0],
						.arguments = operands + 1,
						.marker = marker,
						.marker_size = marker ? strlen(marker) : 0 };
	struct core_capture_result result;
	if (!core_capture(&options, &result, &error))
		return complain();
	return WIFSIGNALED(result.wait_status) ? 128 + WTERMSIG(result.wait_status)
					       : WEXITSTATUS(result.wait_status);
}

int main(int argc, char **argv)
{
	struct core_options options = { .executable = getenv("EXE"),
					.sysroot = getenv("SYSROOT"),
					.unpack_limit = number(getenv("UNPACK_LIMIT")) };
	if (argc > 3 && strcmp(argv[1], "record") == 0)
		return record(argv + 2);
	for (size_t i = 0; argc > 2 && i < sizeof commands / sizeof *commands; i++) {
		if (strcmp(argv[1], commands[i].name) != 0)
			continue;
		struct core *core = open_operand(argv[2], &options);
		bool ok = core && commands[i].run(core, argv + 3);
		core_close(core);
		return ok ? 0 : complain();
	}
	fputs("usage: inspect COMMAND DUMP [OPERANDS], or inspect record OUT COMMAND...\n", stderr);
	return 2;
}

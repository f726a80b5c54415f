/* The instructions that branch, return and throw, and the yield points of loops. */
#include "vmstub/debug/hooks.h"
#include "vmstub/interp/handler.h"

/* Out of line, so that the handler that calls it has no variable whose address is taken. */
struct loop_outcome {
	union slot result;
	bool is_finished;
};

static __attribute__((noinline)) struct loop_outcome offer_loop(struct thread *thread,
								struct frame *frame)
{
	struct loop_outcome outcome = { 0 };

	outcome.is_finished = adaptive_loop_is_warm(thread, frame, &outcome.result);
	return outcome;
}

SLOW_PATH(pause_at_loop)
{
	save_place(frame, pc, sp);
	if ((uintptr_t)frame < thread->head.stack_limit || thread->head.countdown < 0)
		thread_yield_point(thread);
	if (!failed(thread) && frame->method->countdown < 0) {
		struct loop_outcome outcome = offer_loop(thread, frame);

		if (outcome.is_finished)
			return outcome.result;
	}
	pc = frame->method->bytecode;
	sp = frame->stack;
	return NEXT_UNLESS_FAILED(frame->bci, frame->stack_size);
}

static inline bool loop_must_pause(struct thread *thread, struct frame *frame)
{
	return UNLIKELY((--thread->head.countdown | --frame->method->countdown) < 0 ||
			(uintptr_t)frame <
				__atomic_load_n(&thread->head.stack_limit, __ATOMIC_RELAXED));
}

/* offset is a variable. */
#define JUMP(offset)                                                                               \
	(pc += (offset),                                                                           \
	 (offset) <= 0 && loop_must_pause(thread, frame) ? GO(pause_at_loop) : NEXT(0, 0))

static inline void count_branch(const struct frame *frame, const uint8_t *pc, bool taken)
{
	const struct method *method = frame->method;
	struct profile *profile = method->profile;

	if (profile)
		profile_branch(profile, pc - method->bytecode, taken);
}

#define BRANCH(name, operands, condition)                                                          \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		sp -= (operands);                                                                  \
		if (!(condition)) {                                                                \
			count_branch(frame, pc, false);                                            \
			return NEXT(3, 0);                                                         \
		}                                                                                  \
		count_branch(frame, pc, true);                                                     \
		int offset = operand_s16(pc + 1);                                                  \
                                                                                                   \
		return JUMP(offset);                                                               \
	}

#define COMPARISON(name, sign)                                                                     \
	BRANCH(if##name, 1, sp[0].i sign 0)                                                        \
	BRANCH(if_icmp##name, 2, sp[0].i sign sp[1].i)

#define RETURN(name, value)                                                                        \
	INSTRUCTION(name)                                                                          \
	{                                                                                          \
		return (value);                                                                    \
	}

/* clang-format off */
COMPARISON(eq, ==)
COMPARISON(ne, !=)
COMPARISON(lt, <)
COMPARISON(ge, >=)
COMPARISON(gt, >)
COMPARISON(le, <=)
BRANCH(if_acmpeq, 2, sp[0].ref == sp[1].ref)
BRANCH(if_acmpne, 2, sp[0].ref != sp[1].ref)
BRANCH(ifnull, 1, !sp[0].ref)
BRANCH(ifnonnull, 1, sp[0].ref)

RETURN(ireturn, int_slot(sp[-1].i))
RETURN(lreturn, sp[-2])
RETURN(freturn, int_slot(sp[-1].i))
RETURN(dreturn, sp[-2])
RETURN(areturn, sp[-1])
RETURN(return, long_slot(0))
/* clang-format on */

INSTRUCTION(goto)
{
	int offset = operand_s16(pc + 1);

	return JUMP(offset);
}

INSTRUCTION(goto_w)
{
	int offset = operand_s32(pc + 1);

	return JUMP(offset);
}

INSTRUCTION(jsr)
{
	sp[0] = int_slot(pc + 3 - frame->method->bytecode);
	return NEXT(operand_s16(pc + 1), 1);
}

INSTRUCTION(jsr_w)
{
	sp[0] = int_slot(pc + 5 - frame->method->bytecode);
	return NEXT(operand_s32(pc + 1), 1);
}

INSTRUCTION(ret)
{
	pc = frame->method->bytecode + locals[pc[1]].i;
	return NEXT(0, 0);
}

static inline const uint8_t *switch_table(const struct frame *frame, const uint8_t *pc)
{
	const uint8_t *bytecode = frame->method->bytecode;

	return bytecode + switch_operands(pc - bytecode);
}

INSTRUCTION(tableswitch)
{
	const uint8_t *table = switch_table(frame, pc);
	uint32_t low = operand_s32(table + 4), high = operand_s32(table + 8);
	uint32_t index = (--sp)->i - low;
	int offset = operand_s32(index <= high - low ? table + 12 + 4 * index : table);

	return JUMP(offset);
}

INSTRUCTION(lookupswitch)
{
	const uint8_t *table = switch_table(frame, pc), *pairs = table + 8;
	int32_t key = (--sp)->i, offset = operand_s32(table);

	for (int32_t low = 0, end = operand_s32(table + 4); low < end;) {
		int32_t middle = (low + end) / 2, match = operand_s32(pairs + 8 * middle);

		if (match == key) {
			offset = operand_s32(pairs + 8 * middle + 4);
			break;
		}
		if (match < key)
			low = middle + 1;
		else
			end = middle;
	}
	return JUMP(offset);
}

INSTRUCTION(athrow)
{
	if (!sp[-1].ref)
		return GO(null_pointer);
	save_place(frame, pc, sp);
	thread->head.exception = sp[-1].ref;
	if (UNLIKELY(debug_is_enabled))
		debug_code_threw(thread);
	return GO(unwind);
}

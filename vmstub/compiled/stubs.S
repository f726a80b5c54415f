/* The transitions between compiled code and C. Each keeps a frame pointer and unwind tables. */
#include "vmstub/compiled/stubs.h"

	.intel_syntax noprefix
	.text

.macro begin name
	.globl \name
	.type \name, @function
	.p2align 4
\name:
	.cfi_startproc
	push rbp
	.cfi_def_cfa_offset 16
	.cfi_offset rbp, -16
	mov rbp, rsp
	.cfi_def_cfa_register rbp
.endm

.macro finish name
	leave
	.cfi_def_cfa rsp, 8
	.cfi_restore rbp
	ret
	.cfi_endproc
	.size \name, . - \name
.endm

.macro if_traced to, from
	cmp byte ptr [rip + code_counts_ticks], 0
	je 9f
	mov \to, \from
9:
.endm

.set countdown, THREAD_COUNTDOWN

.macro load_countdown
	if_traced r14, "[r15 + countdown]"
.endm

.macro store_countdown
	if_traced "[r15 + countdown]", r14
.endm

begin enter_compiled
	.irp register, rbx, r12, r13, r14, r15, r9
	push \register
	.endr
	.cfi_offset rbx, -24
	.cfi_offset r12, -32
	.cfi_offset r13, -40
	.cfi_offset r14, -48
	.cfi_offset r15, -56
	mov r15, rdi
	mov rax, rsi
	mov r11, rdx
	cmp r8, 6
	jbe 2f
	test r8, 1
	jz 1f
	push rax		/* keeps the stack aligned */
1:	push [rcx + r8 * 8 - 8]
	dec r8
	cmp r8, 6
	ja 1b
2:	mov rdi, [rcx]
	mov rsi, [rcx + 8]
	mov rdx, [rcx + 16]
	mov r8, [rcx + 32]
	mov r9, [rcx + 40]
	mov rcx, [rcx + 24]
	load_countdown
	call r11
	store_countdown
	lea rsp, [rbp - 40]
	.irp register, r15, r14, r13, r12, rbx
	pop \register
	.endr
finish enter_compiled

begin interpreter_entry
	.irp register, r9, r8, rcx, rdx, rsi, rdi
	push \register
	.endr
	mov rdi, r15
	mov rsi, rbp
	mov rdx, rsp
	mov rcx, rax
	store_countdown
	call on_interpreter_entry
	load_countdown
	mov rbp, rdx
finish interpreter_entry

/* Applies a macro to each register that may hold a value, and to the number of its location. */
.macro each_register general, floating
	\general rcx, 1
	\general rdx, 2
	\general rbx, 3
	\general rsi, 6
	\general rdi, 7
	.irp n, 8, 9, 10, 12, 13, 14
	\general r\n, \n
	.endr
	.irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13
	\floating xmm\n, (16+\n)
	.endr
.endm

.macro save register, location
	mov [rsp + 8 * \location], \register
.endm

.macro save_xmm register, location
	movq [rsp + 8 * \location], \register
.endm

.macro restore register, location
	mov \register, [rsp + 8 * \location]
.endm

.macro restore_xmm register, location
	movq \register, [rsp + 8 * \location]
.endm

.macro call_with_registers function
	sub rsp, SAVED_REGISTERS_SIZE
	save rax, 0
	save r11, 11
	each_register save, save_xmm
	mov rdi, r15
	mov rsi, rbp
	mov rdx, rsp
	store_countdown
	call \function
	mov rbp, rdx
.endm

begin helper_stub
	call_with_registers on_helper
	each_register restore, restore_xmm
	load_countdown
finish helper_stub

begin trap_stub
	call_with_registers on_trap
	load_countdown
finish trap_stub

	.section .note.GNU-stack, "", @progbits
